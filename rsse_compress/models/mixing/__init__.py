"""Lossless coding by context mixing: a chunk's skeleton and symbols, to bytes and back.

>>> symbols = Symbols.from_values([0, 1, 2, 2, 1] * 2000, alphabet=3)
>>> stored = encode(symbols, 5, b"", Effort.QUICK)
>>> len(stored) < 100
True
>>> restored, skeleton = decode(FieldReader(stored), 10000, 3, output_size=10000)
>>> restored.values()[:6].tolist()
[0, 1, 2, 2, 1, 0]
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.limits import MAX_SKELETON_BYTES
from rsse_compress.container.zstd_strings import QUICK, THOROUGH, read_zstd_string, zstd_string
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError
from rsse_compress.models.mixing import coding
from rsse_compress.models.mixing.cells import Parts, from_cells, to_cells
from rsse_compress.models.mixing.design import MAX_CELLS, MAX_PERIOD, Design
from rsse_compress.models.mixing.presets import Effort
from rsse_compress.models.mixing.trial import Trial

__all__ = ["MAX_SYMBOLS", "Effort", "Estimate", "decode", "encode", "estimate"]

#: The most symbols in a chunk that the encoder takes.
MAX_SYMBOLS = MAX_CELLS - MAX_PERIOD

_SMALL_SKELETON = 1 << 17
_TABLES_WORK = 5_000  # nanoseconds for each byte of a skeleton's tables, at most


@dataclass(frozen=True)
class Estimate:
    """A chunk's cells, the design that suits them, and the size that a sample of them promises."""

    size: float  # in bytes, with the skeleton
    head: bytes  # the fields before the design
    trial: Trial
    design: Design

    @functools.cached_property
    def links(self) -> coding.Links:
        return self.trial.links(self.design)

    def price(self) -> int:
        """The bits of the cells' code, without the head, the design and the links."""
        return coding.price(self.design, self.trial.sheet, self.links)

    def price_cells(self) -> NDArray[np.float32]:
        """The bits that each cell takes of `price`."""
        return coding.price_cells(self.design, self.trial.sheet, self.links)

    def encode(self) -> bytes:
        out = FieldWriter()
        out.raw(self.head)
        coding.write_cells(out, self.design, self.trial.sheet, self.links)
        return out.getvalue()


def estimate(
    symbols: Symbols, period: int | None, skeleton: bytes, effort: Effort, phase: int = 0
) -> Estimate:
    """Choose how to model 1 to `MAX_SYMBOLS` symbols, and tell what that would give.

    `period` is the length of a row, and `phase` the column of the first symbol. The rows of a FASTA
    alignment are found from the skeleton.
    """
    if not 0 < symbols.count <= MAX_SYMBOLS:
        raise ValueError(f"context mixing takes 1 to {MAX_SYMBOLS} symbols, not {symbols.count}")
    cells = to_cells(symbols, skeleton, period, phase)
    trial = Trial(cells, effort)
    best = trial.choose()
    out = FieldWriter()
    out.raw(
        zstd_string(cells.skeleton, THOROUGH if len(cells.skeleton) < _SMALL_SKELETON else QUICK)
    )
    out.varint(trial.count if cells.merged else 0)
    head = out.getvalue()
    best.design.write(out)
    size = len(out.getvalue()) + best.bits * trial.count / 8
    return Estimate(size, head, trial, best.design)


def encode(
    symbols: Symbols, period: int | None, skeleton: bytes, effort: Effort, phase: int = 0
) -> bytes:
    """A chunk's skeleton field and data. The arguments are those of `estimate`."""
    return estimate(symbols, period, skeleton, effort, phase).encode()


def decode(
    fields: FieldReader, count: int, alphabet: int, output_size: int
) -> tuple[Symbols, bytes]:
    """The `count` symbols, and a skeleton that is still to be checked."""
    if not 0 < count <= min(MAX_CELLS - 1, 8 * output_size):
        raise ContainerError(f"damaged container: a mixed chunk cannot have {count} symbols")
    skeleton = read_zstd_string(fields, "skeleton", 0, MAX_SKELETON_BYTES)
    merged = fields.varint("number of cells", 0, min(MAX_CELLS - 1, 8 * output_size))
    if not merged:
        return Symbols.from_values(coding.read_cells(fields, count, alphabet), alphabet), skeleton
    spend(_TABLES_WORK * min(len(skeleton), 1 << 15))
    parts = Parts.of(skeleton, alphabet)
    if parts.runs or not parts.can_merge:
        raise ContainerError("damaged container: a mixed chunk's skeleton does not fit its cells")
    values, skeleton = from_cells(coding.read_cells(fields, merged, sum(parts.sizes)), parts, count)
    return Symbols.from_values(values, alphabet), skeleton
