"""Marking calls that spell their alleles, as `A G`, `AG` or `R` do: .ped, .tped and HapMap."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.genotypes.lines import (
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

#: The kinds of a call whose alleles stand in their site's usual order, and in the other.
USUAL, REVERSED = 3, 4
#: The entries of a site's census: its first two alleles, by how many copies the first is the
#: commoner, and by how many calls it stands first more often than second.
FIRST, SECOND, LEAD, ORDER = range(4)
NO_LIST = 255
_QUOTE = 34


class Spelling(NamedTuple):
    fields: int  # in a call
    size: int  # its characters
    between: int  # those between its alleles, as a word
    is_allele: Bytes  # by character
    codes: Matrix[np.uint8]  # by two alleles: the one letter for both, or 0
    has_heterozygotes: bool


class SiteLists(NamedTuple):
    """The lists of spellings that sites have used."""

    numbers: Cube[np.uint8]  # by order and alleles; `NO_LIST` until it is used
    members: Matrix[np.uint8]  # by number: the two alleles, and whether the second stands first
    used: Ints  # one number: the lists so far


class Spans(NamedTuple):
    """Where the labels and then the calls of one line lie."""

    starts: Ints
    stops: Ints


@routine
def _split(text: Bytes, at: int, end: int, shape: LineShape, fields: int, spans: Spans) -> bool:
    """Returns whether the line has the right number of fields."""
    for index in range(spans.starts.size):
        start = stop = at
        for _ in range(1 if index < shape.labels else fields):
            if at > end:
                return False
            stop = field_stop(text, at, end, shape.delimiter)
            at = next_field(text, stop, end, shape.delimiter)
        is_quoted = stop - start > 1 and text[start] == _QUOTE and text[stop - 1] == _QUOTE
        spans.starts[index], spans.stops[index] = start + is_quoted, stop - is_quoted
    return at > end


@inline
def _alleles(text: Bytes, start: int, stop: int, spelling: Spelling) -> tuple[int, int]:
    """Those of a call, or zeros if it is missing or spelled in another way."""
    if stop - start != spelling.size or word_of(text, start + 1, stop - 1) != spelling.between:
        return 0, 0
    left, right = text[start], text[stop - 1]
    if spelling.is_allele[left] and spelling.is_allele[right]:
        return left + 0, right + 0
    return 0, 0


@inline
def _count(left: int, right: int, site: Ints) -> None:
    if left == 0:
        return
    if site[FIRST] == 0:
        site[FIRST] = left
    if site[SECOND] == 0 and (left != site[FIRST] or right != site[FIRST]):
        site[SECOND] = left if left != site[FIRST] else right
    first, second = site[FIRST], site[SECOND]
    site[LEAD] += (left == first) + (right == first) - (left == second) - (right == second)
    site[ORDER] += int(left == first and right == second) - int(left == second and right == first)


@routine
def _list_of(site: Ints, by_count: bool, spelling: Spelling, lists: SiteLists) -> int:
    """The number of a site's list. With `by_count`, a symbol counts copies of the rarer allele."""
    first, second, order = site[FIRST], site[SECOND], site[ORDER]
    if by_count and site[LEAD] < 0:
        first, second, order = second, first, -order
    needs_code = spelling.size == 1 and spelling.has_heterozygotes
    if not (first and second) or (needs_code and not spelling.codes[first, second]):
        return NO_LIST
    is_reversed = int(order < 0)
    number = lists.used[0]
    if lists.numbers[is_reversed, first, second] == NO_LIST and number < len(lists.members):
        lists.numbers[is_reversed, first, second] = number
        members = lists.members[number]
        members[0], members[1], members[2] = first, second, is_reversed
        lists.used[0] += 1
    return lists.numbers[is_reversed, first, second] + 0


@routine
def _mark_calls(
    text: Bytes,
    spans: Spans,
    key: Bytes,
    shape: LineShape,
    spelling: Spelling,
    lists: SiteLists,
    marks: Marks,
) -> tuple[int, int]:
    """`key` has the list of each call, or one for all. Returns the symbols and the misfits."""
    symbols = misfits = 0
    for call in range(shape.is_open.size):
        if not shape.is_open[call]:
            continue
        start, stop = spans.starts[shape.labels + call], spans.stops[shape.labels + call]
        left, right = _alleles(text, start, stop, spelling)
        number = key[min(call, key.size - 1)]
        if number != NO_LIST:
            first, second = lists.members[number, 0], lists.members[number, 1]
            code = spelling.codes[first, second]
            if spelling.size == 1 and stop - start == 1 and code and text[start] == code:
                mark_cell(marks, start, stop, USUAL, 1)
                symbols += 1
                continue
            if ((left == first) | (left == second)) & ((right == first) | (right == second)):
                copies = (left == second) + (right == second)
                is_reversed = copies == 1 and (left == second) != lists.members[number, 2]
                value = copies if spelling.has_heterozygotes else copies >> 1
                mark_cell(marks, start, stop, REVERSED if is_reversed else USUAL, value)
                symbols += 1
                continue
        is_missing = keep_call(text, start, stop, shape, marks)
        misfits += not (is_missing or (number == NO_LIST and left == right != 0))
    return symbols, misfits


@kernel
def count_columns(
    text: Bytes, shape: LineShape, spelling: Spelling, spans: Spans, census: Matrix[np.int64]
) -> None:
    """Add whole lines, which are samples, to the census of each site."""
    start, end, at = next_line(text, 0)
    while start < end:
        if _split(text, start, end, shape, spelling.fields, spans):
            for call in range(len(census)):
                index = shape.labels + call
                left, right = _alleles(text, spans.starts[index], spans.stops[index], spelling)
                _count(left, right, census[call])
        start, end, at = next_line(text, at)


@kernel
def list_columns(
    census: Matrix[np.int64], spelling: Spelling, lists: SiteLists, key: Bytes
) -> None:
    for call in range(key.size):
        key[call] = _list_of(census[call], True, spelling, lists)


@kernel
def mark_samples(
    text: Bytes,
    key: Bytes,
    shape: LineShape,
    spelling: Spelling,
    lists: SiteLists,
    spans: Spans,
    marks: Marks,
) -> None:
    """Mark whole lines, which are samples. `key` has the list of each site."""
    start, end, at = next_line(text, 0)
    while start < end:
        cells, symbols, misfits = -1, 0, 0
        if _split(text, start, end, shape, spelling.fields, spans):
            cells = shape.row
            symbols, misfits = _mark_calls(text, spans, key, shape, spelling, lists, marks)
        settle_line(start, end, cells, symbols, misfits, shape, marks)
        start, end, at = next_line(text, at)


class Sites(NamedTuple):
    """What the labels of a line say of its site."""

    alleles: int  # the column that lists them, as A/G does; -1 if only the calls tell
    haploid: Ints  # words: a site is kept if its first label is one of them
    census: Ints  # room for one


@inline
def _declare(text: Bytes, start: int, stop: int, spelling: Spelling, site: Ints) -> bool:
    """Take the first two alleles of A/G, A/G/T or AG. Returns whether there are two."""
    size = stop - start
    if size < 2 or (size > 2 and (text[start + 1] >= 65) & (text[start + 1] != 124)):
        return False
    if size > 3 and text[start + 3] != text[start + 1]:
        return False
    first, second = text[start], text[start + min(size - 1, 2)]
    site[FIRST], site[SECOND] = first, second
    return first != second and spelling.is_allele[first] & spelling.is_allele[second] != 0


@routine
def _list_of_row(
    text: Bytes, spans: Spans, labels: int, sites: Sites, spelling: Spelling, lists: SiteLists
) -> int:
    starts, stops, site = spans.starts, spans.stops, sites.census
    chromosome = word_of(text, starts[0], stops[0])
    for index in range(sites.haploid.size):
        if sites.haploid[index] == chromosome:
            return NO_LIST
    for entry in range(site.size):
        site[entry] = 0
    column = sites.alleles
    if column >= 0 and not _declare(text, starts[column], stops[column], spelling, site):
        return NO_LIST
    for index in range(labels, starts.size):
        left, right = _alleles(text, starts[index], stops[index], spelling)
        _count(left, right, site)
    return _list_of(site, column < 0, spelling, lists)


@kernel
def mark_sites(
    text: Bytes,
    sites: Sites,
    key: Bytes,
    shape: LineShape,
    spelling: Spelling,
    lists: SiteLists,
    spans: Spans,
    marks: Marks,
) -> int:
    """Mark whole lines, which are sites. Returns the rows, whose lists it puts in `key`."""
    rows = 0
    start, end, at = next_line(text, 0)
    while start < end:
        cells, symbols, misfits = -1, 0, 0
        if _split(text, start, end, shape, spelling.fields, spans):
            cells, own = shape.row, key[rows : rows + 1]
            own[0] = _list_of_row(text, spans, shape.labels, sites, spelling, lists)
            symbols, misfits = _mark_calls(text, spans, own, shape, spelling, lists, marks)
        rows += settle_line(start, end, cells, symbols, misfits, shape, marks)
        start, end, at = next_line(text, at)
    return rows
