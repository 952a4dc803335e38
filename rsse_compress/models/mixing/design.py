"""The settings of the model. They are stored with each chunk, so the encoder is free to choose."""

from dataclasses import dataclass
from enum import IntEnum

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.errors import ContainerError

MAX_CELLS = 1 << 24  # with the phase
MAX_CONTEXTS = 16
GROUP = 4  # contexts come in groups of this many
MAX_SLOTS = 1 << 23
MIN_PERIOD = 32
MAX_PERIOD = 1 << 21
MAX_KEY_BITS = 48
REFERENCES = 3
REACH = 4  # a reference is read up to this many cells ahead
CLOSED = 256  # a threshold that lets no span be skipped
CLEARED_PER_CELL = 32


class Scope(IntEnum):
    """The cells that share a context's weights."""

    CHUNK = 0
    COLUMN = 1
    ROW = 2


@dataclass(frozen=True)
class Context:
    mask: int
    scope: Scope
    bits: int  # of its hash
    rate: int


@dataclass(frozen=True)
class Design:
    alphabet: int  # of the cells
    period: int
    phase: int
    span: int
    threshold: int
    follows: int
    key_bits: int  # 0 for a grid
    contexts: tuple[Context, ...]
    distances: tuple[int, ...] = (0,) * REFERENCES  # of the references that no row chooses
    chosen: int = 0  # references that each row chooses
    parents: int = 0

    @property
    def width(self) -> int:
        return (self.alphabet - 1).bit_length()

    def row_count(self, cells: int) -> int:
        return -(-(self.phase + cells) // self.period)

    def slots(self, context: Context) -> int:
        columns = self.period if context.scope == Scope.COLUMN else 1
        return (1 << context.bits) + columns * (self.alphabet - 1)

    def write(self, out: FieldWriter) -> None:
        out.varint(self.period, self.phase, self.span, self.threshold, self.follows, self.key_bits)
        if not self.key_bits:
            out.varint(self.chosen, *self.distances[self.chosen :], self.parents)
        out.varint(len(self.contexts) // GROUP)
        for context in self.contexts:
            mask = context.mask.to_bytes(8, "little")
            out.varint(context.bits * len(Scope) + context.scope)
            out.raw(bytes([context.rate, sum(1 << at for at in range(8) if mask[at])]))
            out.raw(mask.replace(b"\0", b""))

    @classmethod
    def read(cls, fields: FieldReader, cells: int, alphabet: int) -> "Design":
        period = fields.varint("period of a mixed chunk", MIN_PERIOD, longest_period(cells))
        phase = fields.varint("phase", 0, min(period, MAX_CELLS - cells) - 1)
        span = fields.varint("length of a span", 4, min(64, period - REACH))
        threshold = fields.varint("threshold of a skip", 0, CLOSED)
        follows = fields.varint("choice of guide", 0, 1)
        key_bits = fields.varint("size of a match's key", 0, MAX_KEY_BITS)
        distances = [0] * REFERENCES
        chosen = parents = 0
        if not key_bits:
            chosen = fields.varint("number of chosen references", 0, REFERENCES)
            for index in range(chosen, REFERENCES):
                distances[index] = fields.varint("distance", span + REACH, REFERENCES * period)
            parents = fields.varint("number of parents", 0, 8 // (alphabet - 1).bit_length())
        count = GROUP * fields.varint("number of groups of contexts", 1, MAX_CONTEXTS // GROUP)
        contexts = tuple(_read_context(fields, period) for _ in range(count))
        design = cls(
            alphabet,
            period,
            phase,
            span,
            threshold,
            follows,
            key_bits,
            contexts,
            tuple(distances),
            chosen,
            parents,
        )
        if sum(map(design.slots, contexts)) > most_slots(cells):
            raise ContainerError("damaged container: a mixed chunk's tables are over the limit")
        return design


def longest_period(cells: int) -> int:
    return min(max(cells, MIN_PERIOD), MAX_PERIOD)


def most_slots(cells: int) -> int:
    return min((1 << 18) + 256 * cells, MAX_SLOTS)


def _read_context(fields: FieldReader, period: int) -> Context:
    bits, scope = divmod(fields.varint("size of a context", 3, 23 * 3 - 1), len(Scope))
    if scope == Scope.ROW and 1 << bits > CLEARED_PER_CELL * period:
        raise ContainerError("damaged container: a context has too many weights for one row")
    rate, used = fields.raw("context", 2)
    mask = sum(fields.raw("context", 1)[0] << 8 * at for at in range(8) if used >> at & 1)
    return Context(mask, Scope(scope), bits, rate)
