"""Tables made from columns whose right reading is known."""

from dataclasses import dataclass

import numpy as np

from tests.formats.reading import read_all

SMILES = ["CCO", "CC#N", "c1ccccc1", "CC(=O)O", "C#C", "C1CC1"]


@dataclass
class Column:
    """A kept column has no `values`. In any other, a cell that is not among them stays."""

    name: str
    cells: list
    values: tuple = ()
    is_string: bool = False

    def shifted(self):
        """The cells with each symbol replaced by the next of the alphabet."""
        following = dict(zip(self.values, self.values[1:] + self.values[:1], strict=True))
        if self.is_string:
            return [cell.translate(str.maketrans(following)) for cell in self.cells]
        return [following.get(cell, cell) for cell in self.cells]


class Maker:
    def __init__(self, rows, seed=0):
        self.rows = rows
        self.random = np.random.default_rng(seed)

    def _draw(self, values, shape, missing, chances=None):
        cells = np.array([*values, missing], object)
        indexes = self.random.choice(len(values), shape, p=chances)
        if missing is not None:
            indexes[self.random.random(shape) < 0.03] = len(values)
        return cells[indexes].tolist()

    def symbols(self, pattern, count, values="01", missing=None, chances=None):
        cells = self._draw(values, (count, self.rows), missing, chances)
        return [Column(pattern.format(at), each, tuple(values)) for at, each in enumerate(cells, 1)]

    def strings(self, name, length, values="01", missing=None):
        cells = map("".join, self._draw(values, (self.rows, length), missing))
        return Column(name, list(cells), tuple(values), is_string=True)

    def numbers(self, name, low, high, pattern="{}"):
        cells = self.random.integers(low, high + 1, self.rows).tolist()
        return Column(name, list(map(pattern.format, cells)))

    def words(self, name, words):
        return Column(name, self._draw(words, self.rows, None))

    def counting(self, name, pattern="{}", first=0, repeat=1):
        return Column(name, [pattern.format(first + row // repeat) for row in range(self.rows)])

    def rising(self, name):
        return Column(name, list(map(str, self.random.integers(1, 4, self.rows).cumsum() - 1)))


def text_of(columns, separator=",", has_header=True, shifted=False):
    cells = [column.shifted() if shifted else column.cells for column in columns]
    header = [[column.name for column in columns]] * has_header
    return "".join(separator.join(row) + "\n" for row in [*header, *zip(*cells, strict=True)])


def check(columns, separator=",", has_header=True, save=str.encode, **options):
    """Every symbol can change, to a value of its own alphabet, and nothing else can."""
    reading = read_all(save(text_of(columns, separator, has_header)), **options)
    assert reading.source.format == "text"
    assert shift(reading) == save(text_of(columns, separator, has_header, shifted=True))
    return reading.source


def shift(reading):
    values = np.concatenate([piece.symbols.values() for piece in reading.pieces])
    return reading.render((values.astype(int) + 1) % reading.source.alphabet)
