"""Choosing a design for a chunk by coding a sample of it in each way that might suit."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rsse_compress import kernels
from rsse_compress.core.arrays import Ints
from rsse_compress.models.mixing import coding, presets, search
from rsse_compress.models.mixing.cells import Cells
from rsse_compress.models.mixing.coding import Links, Sheet
from rsse_compress.models.mixing.design import (
    MIN_PERIOD,
    REACH,
    REFERENCES,
    Design,
    longest_period,
)
from rsse_compress.models.mixing.presets import Effort, Kind

_SAMPLE_SHARE = 96  # the cells for each one in the sample
_LEAST_SAMPLE = 1 << 15  # bits
_SAMPLE_ROWS = 64
_LEAST_STRIPE = 256
_NOTED = 1 << 13  # places that a sample can find repeats at

_SEQUENCE_ROW = 4096
_SPAN = 16
_THRESHOLDS = {
    Effort.QUICK: 180,
    Effort.BEST: 250,
}  # in 256ths: how sure a skip must be to be offered
_PARENT_ROWS = 4096  # that the columns are compared on
_TALL = 4  # rows for each column, from which parents pay for naming them
_BITS_PER_REFERENCE = 60  # that a row must cost for each further reference to pay
_CLEAR_GAIN = 0.9


@dataclass(frozen=True)
class Candidate:
    design: Design
    bits: float  # expected, for each cell


def _bits(candidate: Candidate) -> float:
    return candidate.bits


def _cost(distances: Ints) -> float:
    """Roughly the bits that naming these distances takes."""
    return float(np.frexp(distances)[1].sum() + np.count_nonzero(distances > 1))


class Trial:
    """One chunk's cells, and what the encoder finds out about them."""

    def __init__(self, cells: Cells, effort: Effort) -> None:
        self.effort = effort
        self.alphabet = cells.alphabet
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
        self._reach = search.Reach.of(self.period * (self.alphabet - 1).bit_length(), effort)
        self._choose_sample()

    def _choose_sample(self) -> None:
        """Rows spread over the chunk, and a stripe of each."""
        size = max(self.count // _SAMPLE_SHARE, _LEAST_SAMPLE // (self.alphabet - 1).bit_length())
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
        model = coding.new_model(design, cells, self._parents[:, : design.parents])
        if design.key_bits:
            step = max(self.count // _NOTED, 8) | 1
            stop = self.sheet.start + self.count
            shape = coding.shape_of(design, self.sheet)
            kernels.mixing.model.remember(self.sheet.padded, stop, step, shape, model.recent)
        for half in (rows[:-1:2].copy(), rows[1::2].copy() if len(rows) > 1 else rows):
            size = coding.run(False, np.empty(0, np.uint8), design, self.sheet, half, model)
        return 8 * size / int((half[:, 1] - half[:, 0]).sum())

    @functools.cached_property
    def _vectors(self) -> Any:
        matrix = self.sheet.matrix(self.period, self.phase)
        return search.as_vectors(matrix, self.alphabet, self._reach)

    @functools.cached_property
    def _parents(self) -> Ints:
        """For each column, the columns before it that tell most about it, if that is worthwhile."""
        width = (self.alphabet - 1).bit_length()
        tall = self.row and self.rows >= _TALL * self.period
        picks = min(8 // width, 4 + 2 * self.effort) if tall else 0
        if not picks:
            return np.ones((self.period, 0), np.int64)
        reach = search.Reach.of(self.rows, Effort.BEST)
        matrix = self.sheet.matrix(self.period, self.phase)[:: -(-self.rows // _PARENT_ROWS)]
        vectors = search.as_vectors(np.ascontiguousarray(matrix.T), self.alphabet, reach)
        return search.find_similar(vectors, np.arange(self.period), picks, self.rows, reach)

    def _similar_rows(self, numbers: Ints, picks: int) -> Ints:
        return search.find_similar(self._vectors, numbers, picks, self.period, self._reach)

    def _sequence(self) -> Candidate:
        width = (self.alphabet - 1).bit_length()
        design = self._design(Kind.SEQUENCE, key_bits=48 if width == 1 else 32 // width * width)
        # Among runs, a match is a worse guide than the cell before.
        cells = self.sheet.cells
        step = self.count // _NOTED | 1
        if 4 * np.count_nonzero(cells[1::step] != cells[:-1:step]) < cells[1::step].size:
            design = replace(design, follows=0)
        return Candidate(design, self._rate(design))

    def _image(self) -> Candidate:
        row = self.row if self.row >= 2 * REACH + 1 else self.period
        distances = (row, 2 * row, 3 * row) if self.alphabet <= 16 else (row, row - 1, row + 1)
        span = min(_SPAN, min(distances) - REACH)
        design = self._design(Kind.IMAGE, distances=distances, span=span)
        return Candidate(design, self._rate(design))

    def _table(self, references: Ints) -> Candidate:
        distances = (self.period, 2 * self.period, 3 * self.period)
        parents = self._parents.shape[1]
        design = self._design(Kind.TABLE, parents, distances=distances, chosen=references.shape[1])
        named = _cost(references) / (self._sampled.size * self.period)
        named += _cost(self._parents) / self.count
        return Candidate(design, self._rate(design, references) + named)

    def choose(self) -> Candidate:
        sequence = self._sequence()
        if not self.row:
            return sequence
        references = self._similar_rows(self._sampled, REFERENCES)
        table = self._table(references)
        chosen = 1 + int(table.bits * self.period / _BITS_PER_REFERENCE)
        if chosen < REFERENCES:
            table = self._table(references[:, :chosen])
        image = self._image()
        if table.bits > _CLEAR_GAIN * image.bits:
            table = min(table, self._table(references[:, :0]), key=_bits)
        # A sample is too short for columns to be learnt, so it understates what a table gains.
        return min(sequence, image if image.bits < _CLEAR_GAIN * table.bits else table, key=_bits)

    def links(self, design: Design) -> Links:
        references = np.ones((self.rows, 0), np.int64)
        if design.chosen:
            references = self._similar_rows(np.arange(self.rows), design.chosen)
        return Links(references, self._parents[:, : design.parents])
