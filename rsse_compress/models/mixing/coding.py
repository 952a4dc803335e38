"""Running the model over cells, in either direction."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.budget import reserve, spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.entropy import numbers as gamma
from rsse_compress.kernels.mixing import weights
from rsse_compress.kernels.mixing.features import LONGEST_SPAN, MixerShape
from rsse_compress.kernels.mixing.model import GATE_BITS, code_cells
from rsse_compress.models.mixing.design import REFERENCES, Design, Scope
from rsse_compress.models.priors.arithmetic import log2

_MARGIN = 128  # cells that the kernels may read beyond those that they need
_GATES = 1 << 10
_MATCH_BITS = 20
_NO_CODE = np.empty(0, np.uint8)
_NO_PRICES = np.empty(0, np.float32)

# Nanoseconds at most, for a decoder's budget.
_CALL_WORK = 300_000
_CONTEXT_WORK = 30_000
_CELL_WORK = 40
_MATCH_WORK = 100
_WEIGHT_WORK = 8
_FAR_WEIGHT_WORK = 20  # in tables too large for the processor's cache
_NEAR_SLOTS = 1 << 18
_SLOT_WORK = 2
_NUMBER_WORK = 1000


@dataclass(frozen=True)
class Links:
    """What the encoder searched for. Each entry counts back, from 1."""

    references: Ints  # for each row, in rows
    parents: Ints  # for each column, in cells


@dataclass(frozen=True)
class Sheet:
    """Cells, with zeros around them for references that reach outside."""

    padded: Bytes
    start: int
    count: int

    @classmethod
    def blank(cls, count: int, period: int) -> "Sheet":
        start = (REFERENCES + 1) * period + _MARGIN
        return cls(np.zeros(start + count + period + _MARGIN, np.uint8), start, count)

    @property
    def cells(self) -> Bytes:
        return self.padded[self.start : self.start + self.count]

    def matrix(self, period: int, phase: int) -> Bytes:
        """The rows, the first and last filled out with zeros."""
        rows = -(-(phase + self.count) // period)
        return self.padded[self.start - phase :][: rows * period].reshape(rows, period)


@functools.cache
def _chances() -> NDArray[np.uint16]:
    """The logistic function, with a power of two that is straight between whole exponents."""
    most = weights.MAX_ODDS
    odds = np.arange(-most, most + 1)
    power = 64 + (odds & 63) << 16 + (odds >> 6)
    return np.clip((power << 16) // (power + (1 << 22)), 1, 65535).astype(np.uint16)


@functools.cache
def _steps() -> Ints:
    surprises = range(1 << weights.SURPRISE_BITS)
    return np.array([math.isqrt((1 << 16) // (surprise + 1)) for surprise in surprises])


@functools.cache
def _prices() -> NDArray[np.float32]:
    """The bits that an outcome takes, by its chance in 65536ths."""
    return (16 - log2(np.maximum(np.arange(1 << 16), 1.0))).astype(np.float32)


def new_model(design: Design, count: int, parents: Ints) -> weights.Model:
    """A model that has learnt nothing, for `count` cells."""
    contexts = np.zeros(weights.FIELD_WORDS, np.int64)
    base = 0
    for index, context in enumerate(design.contexts):
        entry = contexts[index:]
        entry.view(np.uint64)[weights.MASK] = context.mask
        entry[weights.SHIFT] = 64 - context.bits
        entry[weights.BASE] = base
        entry[weights.BY_COLUMN] = -1 if context.scope == Scope.COLUMN else 0
        entry[weights.CLEARED] = design.slots(context) if context.scope == Scope.ROW else 0
        base += design.slots(context)
    ended = np.zeros((len(parents), design.parents + 1), np.int32)
    ended[:, :-1] = parents
    rates = [context.rate for context in design.contexts]
    return weights.Model(
        len(design.contexts),
        contexts,
        np.zeros(base, np.int32),
        np.outer(rates, _steps()).astype(np.uint16).ravel(),
        _chances(),
        np.full(_GATES, 1 << GATE_BITS - 1, np.int64),
        np.zeros(1 << min(count.bit_length(), _MATCH_BITS) if design.key_bits else 0, np.uint32),
        ended,
        np.empty(LONGEST_SPAN, np.int64),
        _NO_PRICES,
        _NO_PRICES,
    )


def shape_of(design: Design, sheet: Sheet) -> MixerShape:
    return MixerShape(
        design.alphabet,
        design.width,
        design.period,
        sheet.start - design.phase,
        design.key_bits,
        design.span,
        design.threshold,
        design.follows,
    )


def list_rows(design: Design, sheet: Sheet, numbers: Ints, references: Ints) -> NDArray[np.int32]:
    """The start, stop and distances of the rows that have these numbers."""
    rows = np.empty((numbers.size, 2 + REFERENCES), np.int32)
    starts = sheet.start - design.phase + numbers * design.period
    rows[:, 0] = np.maximum(starts, sheet.start)
    rows[:, 1] = np.minimum(starts + design.period, sheet.start + sheet.count)
    rows[:, 2:] = design.distances
    rows[:, 2 : 2 + design.chosen] = references * design.period
    return rows


def run(
    decoding: bool,
    data: Bytes,
    design: Design,
    sheet: Sheet,
    rows: NDArray[np.int32],
    model: weights.Model,
) -> int:
    """The size of the code for these rows. An encoder drops what does not fit in `data`."""
    return code_cells(decoding, data, sheet.padded, rows, shape_of(design, sheet), model)


def price_rows(design: Design, sheet: Sheet, rows: NDArray[np.int32], model: weights.Model) -> int:
    """The bits that these rows would take, to a byte. The model learns from them."""
    return 8 * run(False, _NO_CODE, design, sheet, rows, model)


def price(design: Design, sheet: Sheet, links: Links) -> int:
    """The bits that the code of all the cells would take, without the design and the links."""
    return 8 * _run_all(False, _NO_CODE, design, sheet, links)


def price_cells(design: Design, sheet: Sheet, links: Links) -> NDArray[np.float32]:
    """The bits that each cell would take. They add up to `price`.

    The cells of a skipped span share its flag. A refused skip falls to the cell that broke it.
    """
    paid = np.zeros(sheet.padded.size, np.float32)
    model = new_model(design, sheet.count, links.parents)._replace(prices=_prices(), paid=paid)
    price_rows(design, sheet, _all_rows(design, sheet, links), model)
    return paid[sheet.start : sheet.start + sheet.count]


def _all_rows(design: Design, sheet: Sheet, links: Links) -> NDArray[np.int32]:
    return list_rows(design, sheet, np.arange(design.row_count(sheet.count)), links.references)


def _run_all(decoding: bool, data: Bytes, design: Design, sheet: Sheet, links: Links) -> int:
    rows = _all_rows(design, sheet, links)
    return run(decoding, data, design, sheet, rows, new_model(design, sheet.count, links.parents))


def _link_contexts(design: Design, rows: int) -> Ints:
    """Each place among a row's references, and among a column's parents, has its own statistics."""
    references = np.tile(np.arange(design.chosen), rows)
    parents = np.tile(REFERENCES + np.arange(design.parents), design.period)
    return np.concatenate([references, parents], dtype=np.int64)


def _write_links(out: FieldWriter, design: Design, links: Links) -> None:
    values = np.concatenate([links.references.ravel(), links.parents.ravel()]) - 1
    if values.size:
        code = gamma.new_numbers(np.empty(values.size * gamma.MOST_BYTES + 1, np.uint8))
        gamma.write_all(code, _link_contexts(design, len(links.references)), values)
        out.sized(code.data[: gamma.finish(code)].data)


def write_cells(out: FieldWriter, design: Design, sheet: Sheet, links: Links) -> None:
    design.write(out)
    _write_links(out, design, links)
    data = np.empty(sheet.count * design.width // 4 + 64, np.uint8)
    size = _run_all(False, data, design, sheet, links)
    if size > data.size:  # the model was wrong more often than chance would be
        data = np.empty(size, np.uint8)
        _run_all(False, data, design, sheet, links)
    out.sized(data[:size].data)


def _read_code(fields: FieldReader, name: str) -> Bytes:
    return np.array(fields.sized(name), np.uint8)  # a copy: the kernels take writable arrays


def _read_links(fields: FieldReader, design: Design, rows: int) -> Links:
    contexts = _link_contexts(design, rows)
    values = np.empty(contexts.size, np.int64)
    if values.size:
        code = gamma.new_numbers(_read_code(fields, "list of links"))
        gamma.begin_reading(code)
        gamma.read_all(code, contexts, values)
        if gamma.bytes_read(code) != code.data.size:
            raise ContainerError("damaged container: the list of links has the wrong size")
    references, parents = np.split(values + 1, [rows * design.chosen])
    references = references.reshape(rows, design.chosen)
    farthest = np.arange(rows)[:, None] + REFERENCES
    if (references > farthest).any() or (parents > design.period).any():
        raise ContainerError("damaged container: a link of a mixed chunk reaches too far back")
    return Links(references, parents.reshape(design.period, design.parents))


def _declare(design: Design, count: int) -> None:
    """Charge what decoding may take. It is called before anything is allocated."""
    slots = sum(map(design.slots, design.contexts))
    rows = design.row_count(count)
    cleared = sum(design.slots(each) for each in design.contexts if each.scope == Scope.ROW)
    numbers = rows * design.chosen + design.period * design.parents
    weight = _WEIGHT_WORK if slots <= _NEAR_SLOTS else _FAR_WEIGHT_WORK
    cell = _CELL_WORK + _MATCH_WORK * bool(design.key_bits)
    spend(_CALL_WORK + _CONTEXT_WORK * len(design.contexts))
    spend(count * (cell + weight * design.width * len(design.contexts)))
    spend(_SLOT_WORK * slots + rows * cleared / 4 + _NUMBER_WORK * numbers)
    reserve(
        4 * slots + 5 * count + 8 * design.period + 32 * numbers + 64 * rows + (4 << _MATCH_BITS)
    )


def read_cells(fields: FieldReader, count: int, alphabet: int) -> Bytes:
    design = Design.read(fields, count, alphabet)
    _declare(design, count)
    links = _read_links(fields, design, design.row_count(count))
    data = _read_code(fields, "code of a mixed chunk")
    sheet = Sheet.blank(count, design.period)
    if _run_all(True, data, design, sheet, links) != data.size:
        raise ContainerError("damaged container: the code of a mixed chunk has the wrong size")
    return sheet.cells
