"""Berlekamp-Massey and the root test on 256 candidates at once, for binary BCH codes.

Everything is bit-sliced. A plane is 256 bits, one for each candidate, and an element of GF(2^m)
is m planes in a row. Offsets into arrays count planes.
"""

from typing import Any, NamedTuple

import numpy as np

from rsse_compress.core.arrays import Blocks, Bytes, Ints, Matrix
from rsse_compress.kernels.runtime.jit import inline, kernel, routine
from rsse_compress.kernels.runtime.lanes import Lanes, filler, loader, store
from rsse_compress.kernels.runtime.words import trailing_zeros
from rsse_compress.kernels.syndrome.shifts import shift_word

PLANE_WORDS = 4
SLOT_LANES = 16
SLOTS = 64 * PLANE_WORDS // SLOT_LANES
_ROW, _END, _NUMBER = range(3)  # a slot's block, the end of its track, and its next shift

_load, _fill = loader(Lanes(np.int64, PLANE_WORDS)), filler(Lanes(np.int64, PLANE_WORDS))


class SlicedTables(NamedTuple):
    """What the search knows of the code."""

    degree: int  # m
    checks: int
    taps: Ints  # x^m is the sum of x^tap
    powers: Ints  # of the primitive element
    sum_starts: Ints  # plane i of the power sums is the XOR of the syndrome's planes
    sum_terms: Ints  # sum_terms[sum_starts[i]:sum_starts[i + 1]]
    root_offsets: Matrix[
        np.int64
    ]  # [position, j]: where term j of the locator stands in `sequences`
    allowed: Bytes  # by weight, up to t


class Slots(NamedTuple):
    """The tracks that are being searched, a row each."""

    streams: Matrix[np.int64]
    places: Matrix[np.int64]
    restart: int  # blocks in a track


class Scratch(NamedTuple):
    """Planes to work in."""

    syndrome: Ints
    sums: Ints
    locator: Ints
    helper: Ints  # the locator before its length last changed, times a power of x
    scalars: Ints  # this discrepancy, then the one at the last change of length
    product: Ints
    lengths: Ints  # plane L marks the candidates whose locator has length L
    sequences: Ints
    roots: Ints
    at_least: Ints


@inline
def _get(planes: Ints, at: int) -> Any:
    return _load(planes, at * PLANE_WORDS)


@inline
def _put(planes: Ints, at: int, plane: Any) -> None:
    store(planes, at * PLANE_WORDS, plane)


@routine
def _load_slot(
    stream: Ints, bits: int, first: int, syndromes: Blocks, row: int, slot: int, planes: Ints
) -> None:
    """Put a slot's candidates in rows of four 64 by 64 matrices that stand side by side."""
    for index in range(SLOT_LANES):
        lane = slot * SLOT_LANES + index
        for word in range(syndromes.shape[1]):
            at = np.uint64((64 * word + (lane & 63)) * PLANE_WORDS + (lane >> 6))
            planes[at] = shift_word(stream, bits, first + index, word) ^ syndromes[row, word]


@routine
def _transpose(planes: Ints, words: int) -> None:
    """Afterwards plane b has bit b of every candidate."""
    span = 32
    mask = 0xFFFFFFFF
    while span:
        for pair in range(32 * words):
            low = 2 * pair - (pair & span - 1)
            upper, lower = _get(planes, low), _get(planes, low + span)
            swap = (upper >> span ^ lower) & _fill(mask)
            _put(planes, low, upper ^ swap << span)
            _put(planes, low + span, lower ^ swap)
        span >>= 1
        mask ^= mask << span


@inline
def _accumulate(product: Ints, m: int, left: Ints, at: int, right: Ints, other: int) -> None:
    """Add a product of polynomials, unreduced; two rows at a time, to halve the stores."""
    for i in range(0, m, 2):
        even = _get(left, at + i)
        odd = _get(left, at + i + 1) if i + 1 < m else _fill(0)
        carried = _fill(0)
        for j in range(m):
            plane = _get(right, other + j)
            _put(product, i + j, _get(product, i + j) ^ even & plane ^ carried)
            carried = odd & plane
        _put(product, i + m, _get(product, i + m) ^ carried)


@inline
def _reduce(product: Ints, m: int, taps: Ints, out: Ints, at: int) -> None:
    """Move the product, reduced, to `out`, and leave it zero."""
    for high in range(2 * m - 2, m - 1, -1):
        plane = _get(product, high)
        _put(product, high, _fill(0))
        for tap in taps:
            _put(product, high - m + tap, _get(product, high - m + tap) ^ plane)
    for bit in range(m):
        _put(out, at + bit, _get(product, bit))
        _put(product, bit, _fill(0))


@routine
def _find_locators(tables: SlicedTables, work: Scratch) -> None:
    """Berlekamp-Massey without inversions. On a binary code every second step is empty."""
    m = tables.degree
    taps = tables.taps
    t = tables.allowed.size - 1
    locator = work.locator
    helper = work.helper
    scalars = work.scalars
    product = work.product
    for at in range((t + 1) * m):
        _put(locator, at, _fill(-(at == 0)))
        _put(helper, at, _fill(-(at == m)))
    for bit in range(m):
        _put(scalars, m + bit, _fill(-(bit == 0)))
    for length in range(t + 1):
        _put(work.lengths, length, _fill(-(length == 0)))
    for step in range(t):
        for j in range(min(max(2 * step - 1, 0), t) + 1):
            _accumulate(product, m, locator, j * m, work.sums, (2 * step - j) * m)
        _reduce(product, m, taps, scalars, 0)
        nonzero = _fill(0)
        grows = _fill(0)
        for bit in range(m):
            nonzero |= _get(scalars, bit)
        for length in range(step + 1):
            moved = _get(work.lengths, length) & nonzero
            grows |= moved
            _put(work.lengths, length, _get(work.lengths, length) ^ moved)
            longer = 2 * step + 1 - length
            if longer <= t:
                _put(work.lengths, longer, _get(work.lengths, longer) | moved)
        for j in range(min(2 * step + 1, t), -1, -1):
            _accumulate(product, m, scalars, m, locator, j * m)
            _accumulate(product, m, scalars, 0, helper, j * m)
            for at in range(j * m, j * m + m):  # `helper` has two spare terms
                _put(helper, at + 2 * m, _get(locator, at) & grows | _get(helper, at) & ~grows)
                _put(helper, at, _fill(0))
            _reduce(product, m, taps, locator, j * m)
        for bit in range(m):
            _put(scalars, m + bit, _get(scalars, bit) & grows | _get(scalars, m + bit) & ~grows)


@routine
def _find_roots(tables: SlicedTables, work: Scratch) -> None:
    """Evaluate the locator at every position with XORs alone.

    The lowest bit of c x^i, over i, is a shift-register sequence, and m of its terms in a row
    determine c x^i. So each term of the locator is a window on its coefficient's sequence.
    """
    m = tables.degree
    sequences = work.sequences
    span = tables.powers.size + m
    for j in range(tables.allowed.size):
        for i in range(m):
            plane = _fill(0)
            for bit in range(m):
                lowest = tables.powers[(i + bit) % tables.powers.size] & 1
                plane ^= _get(work.locator, j * m + bit) & _fill(-lowest)
            _put(sequences, j * span + i, plane)
        for at in range(j * span, j * span + span - m if j else 0):
            plane = _fill(0)
            for tap in tables.taps:
                plane ^= _get(sequences, at + tap)
            _put(sequences, at + m, plane)
    for position in range(len(tables.root_offsets)):
        nonzero = _fill(0)
        for bit in range(0, m, 3):  # three at a time; the last three may overlap
            one, two, three = _fill(0), _fill(0), _fill(0)
            for j in range(tables.allowed.size):
                at = tables.root_offsets[position, j] + min(bit, m - 3)
                one ^= _get(sequences, at)
                two ^= _get(sequences, at + 1)
                three ^= _get(sequences, at + 2)
            nonzero |= one | two | three
        _put(work.roots, position, ~nonzero)


@routine
def _find_power_sums(tables: SlicedTables, work: Scratch) -> None:
    """They are linear in the syndrome."""
    for at in range(tables.sum_starts.size - 1):
        plane = _fill(0)
        for term in range(tables.sum_starts[at], tables.sum_starts[at + 1]):
            plane ^= _get(work.syndrome, tables.sum_terms[np.uint64(term)])
        _put(work.sums, at, plane)


@routine
def _find_matches(tables: SlicedTables, work: Scratch) -> None:
    """Mark, in the first plane of `at_least`, locators of an allowed length and as many roots."""
    t = tables.allowed.size - 1
    at_least = work.at_least
    for count in range(t + 1):
        _put(at_least, count, _fill(-(count == 0)))
    for position in range(len(tables.root_offsets)):
        root = _get(work.roots, position)
        fewer = _fill(-1)
        for count in range(1, t + 1):
            held = _get(at_least, count)
            _put(at_least, count, held | fewer & root)
            fewer = held
    matches = _fill(0)
    for count in range(t + 1):
        if tables.allowed[count]:
            matches |= _get(at_least, count) & _get(work.lengths, count)
    _put(at_least, 0, matches)


@kernel
def search(
    slots: Slots,
    syndromes: Blocks,
    tables: SlicedTables,
    work: Scratch,
    steps: Ints,
    errors: Blocks,
) -> None:
    """For each block, the first shift whose coset holds a pattern of an allowed weight.

    Each slot works through one track after another, so few lanes test shifts that come too late.
    """
    streams, places, restart = slots
    track = 0
    while True:
        busy = False
        for slot in range(SLOTS):
            if places[slot, _ROW] == places[slot, _END] and track * restart < len(syndromes):
                places[slot, _ROW] = track * restart
                places[slot, _NUMBER] = track << 32
                track += 1
                places[slot, _END] = min(track * restart, len(syndromes))
            row = places[slot, _ROW]
            number = places[slot, _NUMBER]
            if row < places[slot, _END]:
                _load_slot(
                    streams[slot], tables.checks, number, syndromes, row, slot, work.syndrome
                )
                busy = True
        if not busy:
            return
        _transpose(work.syndrome, syndromes.shape[1])
        _find_power_sums(tables, work)
        _find_locators(tables, work)
        _find_roots(tables, work)
        _find_matches(tables, work)
        for slot in range(SLOTS):
            row = places[slot, _ROW]
            word, low = slot * SLOT_LANES >> 6, slot * SLOT_LANES & 63
            if row == places[slot, _END]:
                continue
            matches = work.at_least[word] >> low & (1 << SLOT_LANES) - 1
            used = min(trailing_zeros(matches) + 1, SLOT_LANES)
            steps[row] += used
            places[slot, _NUMBER] += used
            places[slot, _ROW] += matches != 0
            for position in range(len(tables.root_offsets) if matches else 0):
                wrong = work.roots[position * PLANE_WORDS + word] >> low + used - 1 & 1
                errors[row, position >> 6] |= wrong << (position & 63)


Tables = SlicedTables  # the name that pickled plans of earlier releases hold
