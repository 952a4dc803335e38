"""The encoder of long blocks."""

from dataclasses import dataclass

import numpy as np

from rsse_compress import kernels
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.polar.walk_format import COINS, SHIFTS, WalkDecoder, complement

_BATCH_BITS = 1 << 20  # enough work to hide the cost of setting up a call


@dataclass(frozen=True)
class WalkCoder:
    """A decoder, and a polar quantiser of `paths` paths; with none it rounds at random."""

    decoder: WalkDecoder
    paths: int
    cost: Cost

    @property
    def label(self) -> str:
        rule = self.decoder.rule
        low, high = rule.dimensions[-1], rule.dimensions[0]
        search = {0: "randomised", 1: "greedy"}.get(self.paths, f"list of {self.paths}")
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
        decoder, n, count = self.decoder, self.decoder.rule.n, len(blocks)
        targets, heavy = decoder.targets(count, key)
        indices, errors = np.empty(count, np.int64), np.array(blocks, order="C")
        data = np.empty(
            count * (n + decoder.flip_bits) // 8 + 2 * kernels.entropy.packing.SLACK, np.uint8
        )
        bits = kernels.polar.walk_encode.encode(
            errors,
            n,
            decoder.flip_bits,
            decoder.patience,
            targets,
            decoder.rule.at(targets),
            key.child(SHIFTS).stream(),
            kernels.polar.quantiser.new_quantiser(n, self.paths, key.child(COINS).stream()),
            decoder.shuffle(key),
            np.empty((2, blocks.shape[1]), np.int64),
            indices,
            data,
        )
        errors ^= blocks
        return indices, data, bits, complement(errors, heavy, n)
