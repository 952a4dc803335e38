"""What the decoder expects of the output symbols. A prior changes the cost, never the law."""

from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.coins.contexts import FIRST_LAW, LAW_AFTER, ROW_CLASS, SHAPE, UNITS
from rsse_compress.schemes.coins.streams import NumberReader, NumberWriter, damaged

#: A law's edges cut the integers below 2^DEPTH into a run for each symbol.
DEPTH = 16
WHOLE = 1 << DEPTH

MOST_LAWS = 64
MOST_CLASSES = 64
MOST_RUNS = 4096  # laws times symbols
MOST_ENTRIES = 1 << 20  # of the table, and of the rows' classes
_UNIFORM_DEPTH = 14


@dataclass(frozen=True, eq=False)
class Prior:
    """A few laws, and which of them each symbol follows.

    The symbols lie in rows of `period`, and the first is in column `phase`. Each row has a class,
    and `table` gives each class one law, or one for each column.
    """

    edges: Ints  # for each law: 0, and where each symbol's run ends
    table: Bytes
    row_classes: Bytes  # empty if there is one class
    period: int = 1
    phase: int = 0

    @classmethod
    def of_one_law(cls, edges: Ints) -> "Prior":
        return cls(edges.reshape(1, -1), np.zeros((1, 1), np.uint8), np.zeros(0, np.uint8))

    @classmethod
    def near(cls, chances: Floats) -> "Prior":
        """The one law that is about `chances`.

        >>> Prior.near(np.array([0.75, 0.25, 0])).edges.tolist()
        [[0, 49152, 65532, 65536]]
        """
        return cls.of_one_law(rounded_edges(chances, _UNIFORM_DEPTH))

    def laws_of(self, count: int) -> Bytes:
        """The law of each of `count` symbols, and a spare element."""
        if len(self.edges) == 1:
            return np.zeros(count + 1, np.uint8)
        laws = np.zeros(count + 1, np.uint8)
        rows = _row_count(count, self.period, self.phase)
        classes = self.row_classes if self.row_classes.size else np.zeros(rows, np.uint8)
        table = np.broadcast_to(self.table, (len(self.table), self.period))
        head = min(count, self.period - self.phase)
        whole, rest = divmod(count - head, self.period)
        laws[:head] = table[classes[0], self.phase : self.phase + head]
        laws[head : count - rest].reshape(whole, self.period)[:] = self.table[
            classes[1 : 1 + whole]
        ]
        laws[count - rest : count] = table[classes[-1], :rest]
        return laws

    def write(self, out: NumberWriter) -> None:
        out.write(SHAPE, len(self.edges) - 1)
        for edges in self.edges:
            spare = _spare_digits(edges)
            out.write(SHAPE, DEPTH - 1 - spare)
            out.write(UNITS, (np.diff(edges)[:-1] >> spare) - 1)
        if len(self.edges) == 1:
            return
        classes, columns = self.table.shape
        out.write(SHAPE, [self.period - 1, self.phase, classes - 1, columns > 1])
        out.write(ROW_CLASS, self.row_classes)
        out.write(FIRST_LAW, self.table[0])
        out.write(LAW_AFTER + self.table[:-1].ravel(), self.table[1:])

    @property
    def stored_bits(self) -> int:
        out = NumberWriter()
        self.write(out)
        return 8 * out.finish().size


def rounded_edges(chances: Floats, depth: int | Ints) -> Ints:
    """The edges of laws in multiples of 2^-depth, of which every symbol gets at least one.

    The last axis of `chances` is in proportion to a law. An array of depths broadcasts over it.
    """
    alphabet = chances.shape[-1]
    totals = np.cumsum(chances, axis=-1)
    ends = np.rint(totals / totals[..., -1:] * (1 << depth))
    edges = np.zeros((*ends.shape[:-1], alphabet + 1), np.int64)
    edges[..., 1:] = ends
    numbers = np.arange(alphabet + 1)
    beyond = np.minimum(np.maximum.accumulate(edges - numbers, axis=-1), (1 << depth) - alphabet)
    return beyond + numbers << DEPTH - depth


def expected_coins(edges: Ints) -> Floats:
    """The coins that a symbol of each law takes, if they are fair: each edge splits its nodes."""
    depths = np.arange(DEPTH)[:, None]
    inner = edges[..., None, 1:-1]
    sizes = WHOLE >> depths
    nodes = np.where(inner % sizes > 0, inner // sizes, -1)
    new = np.diff(np.maximum.accumulate(nodes, axis=-1), axis=-1, prepend=-1) > 0
    return (new * sizes).sum(axis=(-2, -1)) / WHOLE


def read_prior(numbers: NumberReader, alphabet: int, count: int) -> Prior:
    """For `count` symbols, at least one."""
    laws = 1 + numbers.read("number of laws", SHAPE, min(MOST_LAWS, MOST_RUNS // alphabet) - 1)
    edges = np.array([_read_law(numbers, alphabet) for _ in range(laws)])
    if laws == 1:
        return Prior.of_one_law(edges)
    period = 1 + numbers.read("period of a prior", SHAPE, count - 1)
    phase = numbers.read("phase of a prior", SHAPE, period - 1)
    classes = 1 + numbers.read("number of classes", SHAPE, MOST_CLASSES - 1)
    columns = period if numbers.read("flag for columns", SHAPE, 1) else 1
    if classes * columns > min(count, MOST_ENTRIES):
        raise damaged(f"a prior has a table of {classes} by {columns}")
    rows = _row_count(count, period, phase) if classes > 1 else 0
    if rows > MOST_ENTRIES:
        raise damaged(f"a prior has classes for {rows} rows")
    row_classes = numbers.read_many("class of a row", ROW_CLASS, rows, classes - 1)
    table = [numbers.read_many("law of a column", FIRST_LAW, columns, laws - 1)]
    for _ in range(classes - 1):
        table.append(numbers.read_many("law of a column", LAW_AFTER + table[-1], columns, laws - 1))
    return Prior(edges, np.array(table, np.uint8), row_classes.astype(np.uint8), period, phase)


def _read_law(numbers: NumberReader, alphabet: int) -> Ints:
    depth = 1 + numbers.read("depth of a law", SHAPE, DEPTH - 1)
    runs = 1 + numbers.read_many("run of a symbol", UNITS, alphabet - 1, WHOLE)
    if runs.sum() >= 1 << depth:
        raise damaged("a law of the prior leaves nothing for its last symbol")
    return np.r_[0, runs.cumsum() << DEPTH - depth, WHOLE]


def _row_count(count: int, period: int, phase: int) -> int:
    return -(-(count + phase) // period)


def _spare_digits(edges: Ints) -> int:
    """How many of the lowest binary digits are zero in every edge."""
    together = int(np.bitwise_or.reduce(edges))
    return (together & -together).bit_length() - 1
