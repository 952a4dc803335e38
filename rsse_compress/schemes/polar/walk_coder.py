"""The encoder of long blocks."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.entropy import packing
from rsse_compress.kernels.polar import quantiser, walk_encode
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.polar.walk_format import COINS, SHIFTS, WalkDecoder, complement

_BATCH_BITS = 1 << 20  # enough work to hide the cost of setting up a call


@dataclass(frozen=True)
class WalkCoder:
    """A decoder, and a polar quantiser with this `span`: see `quantiser.new_quantiser`."""

    decoder: WalkDecoder
    span: int
    cost: Cost

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of release 1.0.0 holds the length of the list, in place of its span."""
        if "paths" in state:
            paths = state.pop("paths")
            state["span"] = {4: 256, 16: 2048}.get(paths, paths)
        vars(self).update(state)

    @property
    def label(self) -> str:
        rule = self.decoder.rule
        low = rule.dimensions[-1]
        high = rule.dimensions[0]
        search = {0: "randomised", 1: "greedy"}.get(self.span, f"lists over {self.span} bits")
        search = "rough" if self.span < 0 else search
        return f"polar [{rule.n}, {low}{f'..{high}' if high > low else ''}], {search}"

    @property
    def batch(self) -> int:
        return max(1, _BATCH_BITS // self.decoder.rule.n)

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        indices, data, bits, decoded = self._simulate(blocks, key)
        self.decoder.index_code.pack(indices, out)
        out.raw(data[: -(-bits // 8)].data)
        return decoded

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        indices, data, bits, _ = self._simulate(block, key)
        return int(indices[0]), np.unpackbits(data, count=bits)

    def _simulate(self, blocks: Blocks, key: Key) -> tuple[Ints, Bytes, int, Blocks]:
        """Returns L, the messages and their length in bits, and the output."""
        decoder = self.decoder
        n = decoder.rule.n
        count = len(blocks)
        targets, heavy = decoder.targets(count, key)
        errors = np.array(blocks, order="C")
        indices = np.empty(count, np.int64)
        room = count * (n + decoder.flip_bits) // 8 + 2 * packing.SLACK
        data = np.empty(room, np.uint8)
        aims = walk_encode.WalkAims(
            n, decoder.flip_bits, decoder.patience, targets, decoder.rule.at(targets)
        )
        work = walk_encode.WalkWork(
            shifts=key.child(SHIFTS).stream(),
            shuffle=decoder.shuffle(key),
            quantiser=quantiser.new_quantiser(n, self.span, key.child(COINS).stream()),
            error=np.empty(blocks.shape[1], np.int64),
            codeword=np.empty(blocks.shape[1], np.int64),
        )
        bits = walk_encode.encode(errors, aims, work, indices, data)
        errors ^= blocks
        return indices, data, bits, complement(errors, heavy, n)
