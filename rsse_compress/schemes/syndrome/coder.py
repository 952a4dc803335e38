"""The paper's Definition 3 and Algorithm 1, which every short-block scheme runs.

The iterations are cut into stages, each with one inner code. A stage works on all the blocks that
reach it before the next begins, so that each kernel sees a single code.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.channels.base import Channel
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.stored import read_code, write_code
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.limits import (
    MAX_CHUNK_BLOCKS,
    MAX_CODE_LENGTH,
    MAX_ITERATION,
    MAX_STAGES,
)
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks, Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import TIGHT_WIDTHS, Symbols, add_blocks, from_blocks, word_count
from rsse_compress.entropy.index_codes import IndexCode, read_index_code
from rsse_compress.entropy.messages import pack_symbols, unpack_symbols
from rsse_compress.errors import ContainerError, InputError
from rsse_compress.schemes.base import Cost
from rsse_compress.schemes.syndrome.scramble import Scramble, Scrambler

# Children of a coder's key. Only the encoder draws coins.
_SCRAMBLE, SHIFTS, _COINS = range(3)

_TRACK_SHIFTS = 1 << 32  # from the start of one track to the next

#: No coder expects more iterations than this, so L stays far below the format's limit.
MOST_ITERATIONS = 1 << 24

#: A class whose chances sum to within this of 1 always accepts: the rest is rounding.
ROUNDING = 1e-14


def nanoseconds(n: int, k: int, alphabet: int, scrambled: bool = False) -> float:
    """The time that one block takes outside the search."""
    if alphabet in TIGHT_WIDTHS:
        words = word_count(n, alphabet)
        syndrome_words = words * word_count(n - k, alphabet) * (k < n)
        time = timing.nanoseconds("tight_block", word=words, syndrome_word=syndrome_words)
    else:
        time = timing.nanoseconds("loose_block", block=1, symbol=n, product=k * (n - k))
    if scrambled:
        time += timing.nanoseconds("scramble", bit=n * (alphabet == 2), symbol=n * (alphabet > 2))
    return time


class StageSearch(Protocol):
    """The encoder of one stage: the paper's kappa, applied until it accepts."""

    def find(self, syndromes: Blocks, shifts: Key, coins: Key) -> tuple[Ints, Blocks]:
        """For each block, the iterations used and the error pattern accepted.

        The blocks of a track take consecutive shifts. The pattern's syndrome is the last shift
        taken minus the block's. A block that uses up the stage gets 0 iterations, and any pattern.
        `syndromes` may be overwritten.
        """


@dataclass(frozen=True)
class Stage:
    """A run of iterations with one code. The last stage has no end, written as 0."""

    code: LinearCode
    iterations: int = 0


@dataclass(frozen=True)
class SyndromeDecoder:
    """Rebuilds each block from its message and the shift of its iteration."""

    stages: tuple[Stage, ...]
    index_code: IndexCode
    scramble: Scramble = Scramble.NONE
    shifted: bool = True  # a plain covering code has no shifts
    restart: int = 0  # blocks in a track; 0 puts all in one
    kind: ClassVar[int] = 1

    @property
    def block(self) -> int:
        return self.stages[0].code.n

    @property
    def alphabet(self) -> int:
        return self.stages[0].code.alphabet

    def write(self, out: FieldWriter) -> None:
        out.varint(self.shifted, self.scramble, self.restart, len(self.stages))
        for stage in self.stages:
            write_code(stage.code, out)
        out.varint(*(stage.iterations for stage in self.stages[:-1]))
        self.index_code.write(out)

    def scrambler(self, count: int, key: Key) -> Scrambler | None:
        if self.scramble == Scramble.NONE:
            return None
        return Scrambler(self.scramble, self.block, self.alphabet, count, key.child(_SCRAMBLE))

    def by_stage(self, indices: Ints) -> Iterator[tuple[LinearCode, Ints | slice, Ints]]:
        """Each stage's code, the blocks that it accepted, and the numbers of their shifts."""
        if len(self.stages) == 1:
            yield self.stages[0].code, slice(None), self._last_shifts(indices)
            return
        rows = np.arange(indices.size)
        for stage in self.stages:
            length = stage.iterations or MAX_ITERATION
            accepted = np.flatnonzero(indices <= length)
            later = np.flatnonzero(indices > length)
            numbers = self._last_shifts(np.minimum(indices, length))
            yield stage.code, rows[accepted], numbers[accepted]
            rows = rows[later]
            indices = indices[later] - length

    def _last_shifts(self, used: Ints) -> Ints:
        """The blocks of a track take consecutive shifts. Tracks let a search run side by side."""
        moves = used.copy()
        moves[:1] -= 1
        if 0 < self.restart < used.size:
            starts = np.arange(0, used.size, self.restart)
            moves[starts[1:]] += _TRACK_SHIFTS - np.add.reduceat(used, starts)[:-1]
        return np.cumsum(moves, out=moves)

    def decode(self, payload: FieldReader, count: int, key: Key) -> Blocks:
        return self._rebuild(self.index_code.unpack(payload, count), payload, key)

    def decode_one(self, index: int, message: Bytes, key: Key) -> Blocks:
        if message.size != (k := self.code_at(index).k):
            raise InputError(
                f"the message of iteration {index} has {k} symbols, not {message.size}"
            )
        out = FieldWriter()
        pack_symbols(Symbols.from_values(message, self.alphabet), out)
        return self._rebuild(np.array([index], np.int64), FieldReader(out.getvalue()), key)

    def code_at(self, index: int) -> LinearCode:
        """The inner code of an iteration."""
        return next(code for code, _, numbers in self.by_stage(np.array([index])) if numbers.size)

    def _rebuild(self, indices: Ints, messages: FieldReader, key: Key) -> Blocks:
        blocks = np.empty((indices.size, word_count(self.block, self.alphabet)), np.int64)
        for number, (code, rows, numbers) in enumerate(self.by_stage(indices)):
            if numbers.size == 0:
                continue
            symbols = unpack_symbols(messages, numbers.size * code.k, self.alphabet)
            words = symbols.blocks(code.k, numbers.size, pad=code.checks)
            shifts = key.child(SHIFTS, number) if self.shifted else None
            syndrome_map(code).fill_checks(words, shifts, numbers)
            if numbers.size == indices.size:
                blocks = words
            else:
                blocks[rows] = words
        scrambler = self.scrambler(indices.size, key)
        return scrambler.backward(blocks) if scrambler else blocks


def read_decoder(fields: FieldReader, channel: Channel) -> SyndromeDecoder:
    n, alphabet = channel.block, channel.alphabet
    if n > MAX_CODE_LENGTH:
        raise ContainerError(f"damaged container: a code of length {n}, over {MAX_CODE_LENGTH}")
    shifted = bool(fields.varint("shift flag", 0, 1))
    scramble = Scramble(fields.varint("scramble", 0, 2 if arithmetic(alphabet).is_field else 1))
    restart = fields.varint("length of a track", 0, MAX_CHUNK_BLOCKS)
    count = fields.varint("number of stages", 1, MAX_STAGES)
    codes = [read_code(fields, n, alphabet) for _ in range(count)]
    lengths = [fields.varint("stage length", 1, MAX_ITERATION) for _ in codes[1:]]
    stages = tuple(map(Stage, codes, [*lengths, 0]))
    return SyndromeDecoder(stages, read_index_code(fields), scramble, shifted, restart)


@dataclass(frozen=True, eq=False)
class SyndromeCoder:
    """A decoder, with a search for each of its stages."""

    decoder: SyndromeDecoder
    searches: tuple[StageSearch, ...]
    cost: Cost
    batch: ClassVar[int] = 1

    @property
    def label(self) -> str:
        return " / ".join(stage.code.label for stage in self.decoder.stages)

    def encode(self, blocks: Blocks, key: Key, out: FieldWriter) -> Blocks:
        indices, accepted, decoded = self._simulate(blocks, key)
        self.decoder.index_code.pack(indices, out)
        for code, words in accepted:
            pack_symbols(Symbols.from_blocks(words, code.k, code.alphabet, code.checks), out)
        return decoded

    def encode_one(self, block: Blocks, key: Key) -> tuple[int, Bytes]:
        indices, accepted, _ = self._simulate(block, key)
        code, words = accepted[-1]
        return int(indices[0]), from_blocks(words, code.n, code.alphabet)[0, : code.k].copy()

    def _simulate(
        self, blocks: Blocks, key: Key
    ) -> tuple[Ints, list[tuple[LinearCode, Blocks]], Blocks]:
        """Returns L, each stage's accepted words as the code sees them, and the output."""
        alphabet = self.decoder.alphabet
        scrambler = self.decoder.scrambler(len(blocks), key)
        waiting = scrambler.forward(blocks) if scrambler else blocks
        accepted = []
        rows = None
        passed = 0
        for number, (stage, search) in enumerate(
            zip(self.decoder.stages, self.searches, strict=True)
        ):
            syndromes = syndrome_map(stage.code).syndromes(waiting)
            steps, found = search.find(
                syndromes, key.child(SHIFTS, number), key.child(_COINS, number)
            )
            words = add_blocks(waiting, found, alphabet)
            if rows is None:
                indices = steps
                errors = found
            else:
                indices[rows], errors[rows] = steps + passed, found
            if not stage.iterations or steps.all():
                accepted.append((stage.code, words))
                break
            accepted.append((stage.code, words.take(np.flatnonzero(steps), axis=0)))
            later = np.flatnonzero(steps == 0)
            waiting = waiting.take(later, axis=0)
            rows = later if rows is None else rows[later]
            passed += stage.iterations
        if scrambler or rows is not None:
            words = add_blocks(
                blocks, scrambler.backward(errors) if scrambler else errors, alphabet
            )
        return indices, accepted, words
