"""Choosing a design for a chunk by pricing a sample of it in each way that might suit.

Each rule here has an input that needs it: in tests/test_sizes.py.
"""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rsse_compress.container.zstd_strings import zstd_string
from rsse_compress.core.arrays import Ints
from rsse_compress.kernels.mixing.features import remember
from rsse_compress.kernels.mixing.similar import Vectors
from rsse_compress.models.mixing import coding, presets, search
from rsse_compress.models.mixing.cells import Cells
from rsse_compress.models.mixing.coding import Links, Sheet
from rsse_compress.models.mixing.design import (
    MAX_KEY_BITS,
    MIN_PERIOD,
    REACH,
    REFERENCES,
    Design,
    longest_period,
)
from rsse_compress.models.mixing.presets import Effort, Kind

_SAMPLE_SHARE = 128  # the cells for each one in the sample
_LEAST_SAMPLE = 1 << 15  # bits
_SAMPLE_ROWS = 64
_LEAST_STRIPE = 256
_NOTED = 1 << 13  # places that a sample can find repeats at

_SEQUENCE_ROW = 4096
_SPAN = 16
#: In 256ths: how sure a skip must be to be offered. Skips are fast, but know little.
_THRESHOLDS = {Effort.QUICK: 180, Effort.BEST: 250}
_DENSE_THRESHOLD = 90  # for many dense bits: a third less time, for a twentieth more size
_FEWEST_ROWS = 128  # in fewer, a column saves less than naming its parents takes
_PARENT_CELLS = 1 << 21  # that columns are compared on, at the quick effort
_BITS_PER_LINK = 60  # that a row or column must cost for each further link to pay
_CLEAR_GAIN = 0.9  # a ratio of sizes that a sample's error does not explain
_LARGE = 1 << 19  # cells, from which the quick effort tries fewer designs
_UNLEARNT = 0.1  # by how much a sample overstates the size
_GOOD_FIT = 0.25  # of the cells' own bits: below it, rows are surely what matters
_TEXT_BITS = 4.5  # for each byte under zstd, below which bytes are taken for text
_TEXT_GAIN = 0.8  # the model's size over zstd's, on text


@dataclass(frozen=True)
class RatedDesign:
    design: Design
    bits: float  # expected, for each cell


def _best(*options: RatedDesign) -> RatedDesign:
    return min(options, key=lambda each: each.bits)


def _plain_bits(alphabet: int) -> float:
    """The logarithm, to a 64th and by integers, so that every processor chooses alike."""
    return ((alphabet**64).bit_length() - 1) / 64


def _cost(distances: Ints) -> float:
    """Roughly the bits that naming these distances takes."""
    return float(np.frexp(distances)[1].sum() + np.count_nonzero(distances > 1))


class Trial:
    """One chunk's cells, and what the encoder finds out about them."""

    def __init__(self, cells: Cells, effort: Effort) -> None:
        self.effort = effort
        self.alphabet = cells.alphabet
        self.width = (cells.alphabet - 1).bit_length()
        self.count = cells.values.size
        longest = longest_period(self.count)
        # Short rows are taken several at a time.
        self.row = cells.period or 0
        self.period = -(-MIN_PERIOD // self.row) * self.row if self.row else 0
        self.phase = cells.phase % self.row if self.row else 0
        if not self.row or self.period > longest or self.row == self.count:
            self.row = self.phase = 0
            self.period = min(_SEQUENCE_ROW, longest)
        self.rows = -(-(self.phase + self.count) // self.period)
        self.sheet = Sheet.blank(self.count, self.period)
        self.sheet.cells[:] = cells.values
        self._reach = search.Reach.of(self.period * self.width, effort)
        self._choose_sample()

    def _choose_sample(self) -> None:
        """Rows spread over the chunk, and a stripe of each."""
        size = max(self.count // _SAMPLE_SHARE, _LEAST_SAMPLE // self.width)
        self._stripe = min(self.period, max(size // _SAMPLE_ROWS, _LEAST_STRIPE, size // self.rows))
        count = min(self.rows, max(size // self._stripe, 2))
        self._sampled = (2 * np.arange(count) + 1) * self.rows // (2 * count)
        stripes = -(-self.period // self._stripe)
        pairs = np.arange(count) // 2
        turns = pairs * max(stripes // (pairs[-1] + 1), 1) % stripes
        self._offsets = turns * (self.period - self._stripe) // max(stripes - 1, 1)

    def _design(self, kind: Kind, parents: int = 0, **settings: Any) -> Design:
        text = presets.preset(kind, self.alphabet, self.effort)
        contexts = presets.contexts(text, self.alphabet, parents, self.period, self.count)
        threshold = _THRESHOLDS[self.effort]
        design = Design(self.alphabet, self.period, self.phase, _SPAN, threshold, 1, 0, contexts)
        return replace(design, parents=parents, **settings)

    def _rate(self, design: Design, references: Ints | None = None) -> float:
        """Bits a cell in half of the sample, once the model has learnt from the other half."""
        if references is None:
            references = np.ones((self._sampled.size, 0), np.int64)
        rows = coding.list_rows(design, self.sheet, self._sampled, references)
        rows[:, 0] = np.minimum(rows[:, 0] + self._offsets, rows[:, 1] - 1)
        rows[:, 1] = np.minimum(rows[:, 1], rows[:, 0] + self._stripe)
        # Tables for the whole chunk would take longer to set up than the sample takes to code.
        cells = 2 * max(self._sampled.size * self._stripe, _NOTED)
        most = (cells * design.width).bit_length() - 1
        smaller = (replace(each, bits=min(each.bits, most)) for each in design.contexts)
        design = replace(design, contexts=tuple(smaller))
        model = coding.new_model(design, cells, self._parents_of(design))
        if design.key_bits:
            step = max(self.count // _NOTED, 8) | 1
            stop = self.sheet.start + self.count
            shape = coding.shape_of(design, self.sheet)
            remember(self.sheet.padded, stop, step, shape, model.recent)
        coding.price_rows(design, self.sheet, rows[:-1:2].copy(), model)
        rows = rows[1::2].copy() if len(rows) > 1 else rows
        cells = int((rows[:, 1] - rows[:, 0]).sum())
        return coding.price_rows(design, self.sheet, rows, model) / cells

    @functools.cached_property
    def _vectors(self) -> Vectors:
        matrix = self.sheet.matrix(self.period, self.phase)
        return search.as_vectors(matrix, self.alphabet, self._reach)

    @functools.cached_property
    def _parents(self) -> Ints:
        """For each column, the columns before it that tell most about it."""
        text = presets.preset(Kind.LINKED_COLUMNS, self.alphabet, self.effort)
        picks = min(8 // self.width, presets.parents_used(text))
        step = 1 if self.effort == Effort.BEST else -(-self.count // _PARENT_CELLS)
        step = min(max(step, self.rows // 4096), self.rows // _FEWEST_ROWS)
        matrix = self.sheet.matrix(self.period, self.phase)[::step]
        reach = search.Reach.of(self.rows * self.width // 8, self.effort)
        vectors = search.as_vectors(matrix.T, self.alphabet, reach)
        return search.find_similar(vectors, np.arange(self.period), picks, self.rows, reach)

    def _parents_of(self, design: Design) -> Ints:
        if not design.parents:
            return np.ones((self.period, 0), np.int64)
        return self._parents[:, : design.parents]

    @property
    def _has_time_for_parents(self) -> bool:
        """A large, squarish table of bits has little time to spare, and rows serve it as well."""
        squarish = self.period < 4 * self.rows < 16 * self.period
        is_too_slow = self.effort == Effort.QUICK and self.count > _PARENT_CELLS and squarish
        return self.rows >= _FEWEST_ROWS and not is_too_slow

    def _similar_rows(self, numbers: Ints, picks: int) -> Ints:
        return search.find_similar(self._vectors, numbers, picks, self.period, self._reach)

    @property
    def _has_runs(self) -> bool:
        """Among runs, the cell before is a better guide than a chance match."""
        cells = self.sheet.cells
        step = self.count // _NOTED | 1
        changes = cells[1::step] != cells[:-1:step]
        return 4 * int(np.count_nonzero(changes)) < changes.size

    def _sequence(self) -> RatedDesign:
        # A key is long enough that chance seldom repeats it.
        length = 4
        while self.alphabet**length < 64 * self.count:
            length += 1
        key_bits = min(length * self.width, MAX_KEY_BITS)
        design = self._design(Kind.SEQUENCE, key_bits=key_bits)
        design = replace(design, follows=int(not self._has_runs))
        return RatedDesign(design, self._rate(design))

    def _image(self) -> RatedDesign:
        row = self.row if self.row >= 2 * REACH + 1 else self.period
        distances = (row, 2 * row, 3 * row) if self.alphabet <= 16 else (row, row - 1, row + 1)
        span = min(_SPAN, min(distances) - REACH)
        design = self._design(Kind.IMAGE, distances=distances, span=span)
        return RatedDesign(design, self._rate(design))

    def _table(self, references: Ints, parents: int = 0) -> RatedDesign:
        distances = (self.period, 2 * self.period, 3 * self.period)
        kind = Kind.LINKED_COLUMNS if parents else Kind.TABLE
        design = self._design(kind, parents, distances=distances, chosen=references.shape[1])
        named = _cost(references) / (self._sampled.size * self.period)
        named += _cost(self._parents_of(design)) / self.count
        return RatedDesign(design, self._rate(design, references) + named)

    def _best_grid(self) -> RatedDesign:
        image = self._image()
        references = self._similar_rows(self._sampled, REFERENCES)
        best = self._table(references)
        if image.bits < _CLEAR_GAIN * best.bits and self._is_smooth_downwards(references):
            return image
        options = [image, best]
        references = references[:, : 1 + int(best.bits * self.period / _BITS_PER_LINK)]
        is_noise = min(image.bits, best.bits) > _CLEAR_GAIN * _plain_bits(self.alphabet)
        if is_noise and self.effort == Effort.QUICK and self.count > _LARGE:
            return _best(*options)
        if references.shape[1] < REFERENCES:
            options.append(self._table(references))
        if self._has_time_for_parents:
            parents = min(1 + int(best.bits * self.rows / _BITS_PER_LINK), self._parents.shape[1])
            options.append(self._table(references, parents))
            if options[-1].bits < best.bits:
                options.append(self._table(references[:, :0], parents))
        return _best(*options)

    @staticmethod
    def _is_smooth_downwards(references: Ints) -> bool:
        """Whether the row above is mostly the best, as in a picture and not in a table."""
        return 2 * int(np.count_nonzero(references[:, 0] == 1)) > len(references)

    def choose(self) -> RatedDesign:
        best = self._best_grid() if self.row else self._sequence()
        # Rows of bits that repeat out of step with the rows are rare, and slow to look for.
        has_time = self.width > 1 or self.effort == Effort.BEST or self.count <= _LARGE
        if self.row and has_time and best.bits > _GOOD_FIT * self.width:
            best = _best(best, self._sequence())
        # The whole chunk teaches more than a sample does, but noise teaches nothing.
        gain = max(_plain_bits(self.alphabet) - best.bits, 0)
        best = replace(best, bits=best.bits - _UNLEARNT * min(best.bits, gain))
        if self.effort == Effort.QUICK and self.count * best.bits > _LARGE and self.width == 1:
            best = replace(best, design=replace(best.design, threshold=_DENSE_THRESHOLD))
        if best.design.key_bits and self.width > 4:
            # Text takes far more than a sample to learn, but ends well below zstd.
            zstd_bits = 8 * len(zstd_string(self.sheet.cells.data, 1)) / self.count
            if zstd_bits < _TEXT_BITS:
                best = replace(best, bits=min(best.bits, _TEXT_GAIN * zstd_bits))
        return best

    def links(self, design: Design) -> Links:
        references = np.ones((self.rows, 0), np.int64)
        if design.chosen:
            references = self._similar_rows(np.arange(self.rows), design.chosen)
        return Links(references, self._parents_of(design))
