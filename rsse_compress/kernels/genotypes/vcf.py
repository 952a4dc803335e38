"""Marking the GT field of a VCF's records."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Ints
from rsse_compress.kernels.genotypes.lines import (
    TAB,
    LineShape,
    Marks,
    field_stop,
    keep_call,
    mark_cell,
    next_field,
    next_line,
    settle_line,
    word_of,
)
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.words import load_word, store_word, trailing_zeros
from rsse_compress.kernels.text.marks import NUMBER, TAIL, find_byte

_ALT, _FORMAT = 4, 8
_COMMA, _DOT, _SLASH, _ZERO, _COLON, _BAR = b",./0:|"
#: The words of GT in lower case, and of a gVCF's names for any allele that it does not list.
_GT, _ANY_ALLELE, _NON, _REF = (
    int.from_bytes(word, "little") for word in (b"gt", b"<*>", b"<NON", b"_REF>")
)
#: The kinds of a call of three characters, less the first. The two zero bits tell 0 from 1.
_TAILS = TAIL << 8 | TAIL << 16
_BUT_ALLELES = 0xFFFEFFFE


class Genotypes(NamedTuple):
    """The cells of diploid calls, by whether they are phased and by their two alleles."""

    kinds: Cube[np.uint8]  # 0 for a call that takes no symbol; empty if each allele is a cell
    values: Cube[np.uint8]
    #: The word of the usual 0/0, or 0; and the kinds and values of 0/0, 0/1, 1/0 and 1/1.
    usual: int
    usual_kinds: Ints
    usual_values: Ints


@inline
def _count_alleles(text: Bytes, start: int, stop: int) -> int:
    """From ALT: the alleles that a call may name, with REF."""
    count, last = 2, start
    for at in range(start, stop):
        if text[at] == _COMMA:
            count, last = count + 1, at + 1
    word = word_of(text, last, stop)
    is_none = (last == stop) | (word == _DOT) | (word == _ANY_ALLELE)
    if stop - last == 9:
        is_none = word_of(text, last, last + 4) == _NON and word_of(text, last + 4, stop) == _REF
    return count - is_none


@inline
def _is_phase_mark(letter: int) -> bool:
    return (letter == _SLASH) | (letter == _BAR)


@inline
def _call_stop(text: Bytes, start: int, stop: int) -> int:
    while start < stop and text[start] != _COLON:
        start += 1
    return start


@inline
def _mark_usual(
    text: Bytes, at: int, end: int, is_open: Bytes, genotypes: Genotypes, marks: Marks
) -> tuple[int, int]:
    """Mark samples whose calls are such as 0/1, for as long as they last and a tab follows.

    Returns their number, and where the next one starts.
    """
    count = 0
    while count < is_open.size and is_open[count] and at + 8 <= end:
        word = load_word(text, at)
        stop = at + 3
        if word & _BUT_ALLELES == genotypes.usual | _COLON << 24:
            while stop + 8 <= end and not find_byte(load_word(text, stop), TAB):
                stop += 8
            if stop + 8 > end:
                break
            stop += trailing_zeros(find_byte(load_word(text, stop), TAB)) >> 3
        elif word & _BUT_ALLELES != genotypes.usual | TAB << 24:
            break
        pair = (word << 1 & 2) | (word >> 16 & 1)
        store_word(marks.kinds, at, genotypes.usual_kinds[pair] | _TAILS)
        marks.values[at] = genotypes.usual_values[pair]
        at, count = stop + 1, count + 1
    return count, at


@inline
def _mark_genotype(
    text: Bytes, start: int, stop: int, alleles: int, genotypes: Genotypes, marks: Marks
) -> bool:
    """Mark a diploid call as a symbol, if it can be one."""
    start += start < stop and _is_phase_mark(text[start])
    if stop - start != 3 or not _is_phase_mark(text[start + 1]):
        return False
    first, second = text[start] - _ZERO, text[start + 2] - _ZERO
    if min(first, second) < 0 or max(first, second, 1) >= min(alleles, genotypes.kinds.shape[1]):
        return False
    is_phased = int(text[start + 1] == _BAR)
    kind = genotypes.kinds[is_phased, first, second]
    if kind:
        mark_cell(marks, start, stop, kind, genotypes.values[is_phased, first, second])
    return kind != 0


@routine
def _mark_alleles(
    text: Bytes, at: int, stop: int, alleles: int, marks: Marks
) -> tuple[int, int, bool]:
    """Mark each allele of a call. Returns its cells, its symbols, and whether one did not fit."""
    cells = symbols = 0
    is_misfit = False
    at += at < stop and _is_phase_mark(text[at])
    while at < stop:
        start, allele = at, text[at] - _ZERO
        while at < stop and not _is_phase_mark(text[at]):
            at += 1
        if at - start == 1 and 0 <= allele <= 9 and max(allele, 1) < alleles:
            mark_cell(marks, start, at, NUMBER + max(allele - 1, 0), allele > 0)
            symbols += 1
            cells += 1
        else:
            is_misfit |= text[start] != _DOT
            if text[start] == _DOT or 0 <= allele <= 9:
                marks.kinds[start] = text[start]
                cells += 1
        at += 1
    return cells, symbols, is_misfit


@routine
def _mark_record(
    text: Bytes, at: int, end: int, shape: LineShape, genotypes: Genotypes, marks: Marks
) -> tuple[int, int, int]:
    """Returns the cells, or -1 if the record is irregular; the symbols; and the misfits."""
    alleles = 0
    for column in range(_FORMAT + 1):
        if at > end:
            return -1, 0, 0
        stop = field_stop(text, at, end, shape.delimiter)
        if column == _ALT:
            alleles = _count_alleles(text, at, stop)
        if column == _FORMAT and word_of(text, at, _call_stop(text, at, stop)) | 0x2020 != _GT:
            return -1, 0, 0
        at = next_field(text, stop, end, shape.delimiter)
    sample = cells = symbols = misfits = 0
    has_usual = alleles > 1 and genotypes.usual > 0
    while at <= end and sample < shape.is_open.size:
        if has_usual:
            count, at = _mark_usual(text, at, end, shape.is_open[sample:-1], genotypes, marks)
            sample, cells, symbols = sample + count, cells + count, symbols + count
        stop = field_stop(text, at, end, shape.delimiter)
        call_stop = _call_stop(text, at, stop)
        if shape.is_open[sample] and genotypes.kinds.size:
            cells += 1
            if _mark_genotype(text, at, call_stop, alleles, genotypes, marks):
                symbols += 1
            elif not keep_call(text, at, call_stop, shape, marks):
                misfits += 1
        elif shape.is_open[sample]:
            found = _mark_alleles(text, at, call_stop, alleles, marks)
            cells, symbols, misfits = cells + found[0], symbols + found[1], misfits + found[2]
        at = next_field(text, stop, end, shape.delimiter)
        sample += 1
    if at <= end or sample < shape.is_open.size:
        return -1, 0, 0
    return cells, symbols, misfits if alleles > 1 else 0


@kernel
def mark_records(text: Bytes, shape: LineShape, genotypes: Genotypes, marks: Marks) -> None:
    """Mark whole lines."""
    start, end, at = next_line(text, 0)
    while start < end:
        cells, symbols, misfits = _mark_record(text, start, end, shape, genotypes, marks)
        settle_line(start, end, cells, symbols, misfits, shape, marks)
        start, end, at = next_line(text, at)
