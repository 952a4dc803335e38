"""Gaussian samples as signed sums of shared Gaussian vectors, the *atoms*: what both ends do.

docs/gaussian.md has the method and its proof.
"""

import functools
import math
from collections.abc import Callable, Iterable
from statistics import NormalDist
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.core.caching import once
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.sampling import tree_code
from rsse_compress.kernels.sampling.atoms import add_up, project
from rsse_compress.kernels.sampling.fields import LAST_ATOM, PATH_LENGTH
from rsse_compress.kernels.sampling.normals import (
    KNOT_BITS,
    OCTAVES,
    POINT,
    ROW,
    NormalSource,
    new_source,
)
from rsse_compress.messages.code import StepReader, StepWriter, damaged, unzigzag, zigzag
from rsse_compress.messages.keys import ATOMS
from rsse_compress.pipeline.pool import in_order

#: A path's length is a multiple of this.
STRIDE = 4

#: The last atom has the weight of this many segments.
LAST_SEGMENTS = 4

MOST_GROUPS = 1 << 12
MOST_SEGMENT = 64
MOST_ATOMS = 1 << 15
MOST_TRIES = 1 << 24

#: A scale is a power of two times a number from 1 to 2 that has so many binary places.
MOST_PLACES = 30

_SIGNED, _LAST, _NOISE = range(3)  # children of a group's key
_THREADED = 1 << 20  # entries of atoms, below which threads cost more than they save

# Nanoseconds of reading, for the budget.
_ENTRY_WORK = 1
_GROUP_WORK = 150_000
_BLOCK_WORK = 8_000

_Result = TypeVar("_Result")


@functools.cache
def knots() -> NDArray[np.int32]:
    """None is within a millionth of a half before it is rounded, so all machines agree."""
    inverse, steps = NormalDist().inv_cdf, 1 << KNOT_BITS
    tails = (
        math.ldexp(2 * steps - knot % steps, -KNOT_BITS - 2 - knot // steps)
        for knot in range(OCTAVES * steps + 1)
    )
    return np.array([round(-inverse(tail) * 2**POINT) for tail in tails], np.int32)


class AtomLayout(NamedTuple):
    """Coordinate i is in group i mod `groups`. Each bit of a path signs `segment` atoms."""

    scale: float  # of the sample
    groups: int
    segment: int

    def write(self, code: StepWriter) -> None:
        code.setting("scale", scale_number(self.scale))
        code.setting("number of groups", self.groups - 1)
        code.setting("segment", self.segment - 1)

    @classmethod
    def read(cls, code: StepReader, count: int) -> "AtomLayout":
        scale = scale_of(code.setting("scale", (1 << MOST_PLACES + 6) - 1))
        groups = 1 + code.setting("number of groups", min(count, MOST_GROUPS) - 1)
        return cls(scale, groups, 1 + code.setting("segment", MOST_SEGMENT - 1))


def scale_of(number: int) -> float:
    """The low six digits are the exponent. The others are binary places, the first lowest.

    >>> [scale_of(number) for number in (0, 1, 64, 128 + 2)]
    [1.0, 0.5, 1.5, 2.5]
    """
    places = int(f"{number >> 6:0{MOST_PLACES}b}"[::-1], 2)
    return math.ldexp((1 << MOST_PLACES) + places, unzigzag(number & 63) - MOST_PLACES)


def scale_number(scale: float) -> int:
    fraction, exponent = math.frexp(scale)
    places = int(math.ldexp(2 * fraction - 1, MOST_PLACES))
    return int(f"{places:0{MOST_PLACES}b}"[::-1], 2) << 6 | zigzag(exponent - 1)


class Pick(NamedTuple):
    """What is sent for a group: a path of `length` bits, and the number of the last atom."""

    length: int
    path: int
    last: int

    def write(self, code: StepWriter, noise: int) -> None:
        code.number(
            PATH_LENGTH, zigzag(self.length // STRIDE - _likely_strides(code.latest, noise))
        )
        code.digits(self.path, self.length)
        code.large(LAST_ATOM, self.last)
        _note_length(code.latest, noise, self.length)

    @classmethod
    def read(cls, code: StepReader, noise: int, segment: int) -> "Pick":
        offset = unzigzag(code.number("length of a path", PATH_LENGTH))
        length = STRIDE * (_likely_strides(code.latest, noise) + offset)
        if not 0 <= length * segment <= MOST_ATOMS:
            raise damaged(f"a path has {length} bits, each for {segment} atoms")
        _note_length(code.latest, noise, length)
        path = code.digits("path", length)
        return cls(length, path, code.large("last atom", LAST_ATOM, MOST_TRIES - 1))


def _likely_strides(latest: dict[str, int], noise: int) -> int:
    """The root of a length grows with the mean's norm, which changes slowly, and with the noise."""
    root = max(latest["root"] + _root_share(noise), 0) if "root" in latest else 0
    return (root * root + (STRIDE << 15)) // (STRIDE << 16)


def _note_length(latest: dict[str, int], noise: int, length: int) -> None:
    """Keep a running mean of the lengths' roots, less what their noise added, in 256ths."""
    root = math.isqrt(length << 16) - _root_share(noise)
    latest["root"] = (latest.get("root", root) + root) // 2


def _root_share(noise: int) -> int:
    return 7 * noise >> POINT - 5


def last_weight(length: int) -> float:
    return math.sqrt(LAST_SEGMENTS / (length + LAST_SEGMENTS))


def signed_weight(length: int, segment: int) -> float:
    return 1 / math.sqrt((length + LAST_SEGMENTS) * segment)


class AtomGroup:
    """The atoms of one group of `size` coordinates."""

    def __init__(self, step_key: Key, number: int, size: int, segment: int, threads: int) -> None:
        self._key = step_key.child(ATOMS, number)
        self.size, self.segment, self._threads = size, segment, threads

    @once
    def noise(self) -> int:
        """A normal variable, in multiples of 2^-POINT: most of the sample's noise along the mean.

        It is shared so that the receiver can foresee what it does to the path's length.
        """
        sums = np.zeros(1, np.int64)
        add_up(self._source(_NOISE), 0, _only(0), sums)
        return int(sums[0])

    def signed_projections(self, blocks: range, direction: Floats) -> Floats:
        """The products of the atoms in these blocks with `direction`."""
        return self._projections(_SIGNED, blocks, direction)

    def last_projections(self, blocks: range, direction: Floats) -> Floats:
        """The same for the candidates for the last atom."""
        return self._projections(_LAST, blocks, direction)

    def sample(self, pick: Pick) -> Floats:
        """Multiples of 2^-32, made in integers."""
        count = pick.length * self.segment
        signs = np.zeros(count + -count % ROW, np.int32)
        path = np.array([pick.path >> place & 1 for place in range(pick.length)][::-1], np.uint8)
        tree_code.expand(path, signs[:count].reshape(pick.length, self.segment))
        rows = [(_SIGNED, block, row) for block, row in enumerate(signs.reshape(-1, ROW))]
        rows.append((_LAST, pick.last // ROW, _only(pick.last % ROW)))

        def add(share: range) -> Ints:
            sums = np.zeros((2, self.size), np.int64)
            sources = self._source(_SIGNED), self._source(_LAST)
            for kind, block, row in (rows[at] for at in share):
                add_up(sources[kind], block, row, sums[kind])
            return sums

        signed, last = functools.reduce(np.add, self._shared_out(add, range(len(rows))))
        whole = pick.length + LAST_SEGMENTS
        total = _times(signed, math.isqrt(2**80 // (whole * self.segment)))
        total += _times(last, math.isqrt(2**80 * LAST_SEGMENTS // whole))
        return total.astype(np.float64) * 2.0**-32

    def _source(self, kind: int) -> NormalSource:
        return new_source(self._key.child(kind).stream(), knots())

    def _projections(self, kind: int, blocks: range, direction: Floats) -> Floats:
        def of(share: range) -> Floats:
            totals, source = np.zeros((len(share), ROW)), self._source(kind)
            for block, total in zip(share, totals, strict=True):
                project(source, block, direction, total)
            return totals.ravel()

        return np.concatenate([*self._shared_out(of, blocks)]) * 2.0**-POINT

    def _shared_out(self, job: Callable[[range], _Result], blocks: range) -> Iterable[_Result]:
        """No block is shared, so the results do not depend on the number of threads."""
        count = len(blocks)
        threads = max(min(self._threads, count, count * ROW * self.size // _THREADED), 1)
        shares = (
            blocks[count * at // threads : count * (at + 1) // threads] for at in range(threads)
        )
        return in_order((functools.partial(job, share) for share in shares), threads)


def _only(atom: int) -> NDArray[np.int32]:
    """The signs that take one atom of a block."""
    return (np.arange(ROW) == atom).astype(np.int32)


def _times(sums: Ints, weight: int) -> Ints:
    """`sums * weight >> 32`, for a weight up to 2^40, in halves that fit a word."""
    high, low = divmod(weight, 1 << 20)
    return sums * high + (sums * low >> 20) >> 12


def groups_of(
    layout: AtomLayout, count: int, key: Key, threads: int
) -> tuple[list[AtomGroup], int]:
    """And the threads that take a group each. Where groups are few, threads share one's atoms."""
    is_many = layout.groups >= 2 * threads
    outer, inner = (threads, 1) if is_many else (1, threads)
    sizes = (len(range(number, count, layout.groups)) for number in range(layout.groups))
    return [AtomGroup(key, *each, layout.segment, inner) for each in enumerate(sizes)], outer


def read(count: int, code: StepReader, key: Key, threads: int) -> Floats:
    layout = AtomLayout.read(code, count)
    spend(_GROUP_WORK * (layout.groups - 1))
    groups, threads = groups_of(layout, count, key, threads)
    picks = [Pick.read(code, group.noise, layout.segment) for group in groups]
    blocks = sum(-(-pick.length * layout.segment // ROW) + 1 for pick in picks)
    spend(blocks * (_BLOCK_WORK + _ENTRY_WORK * ROW * count / layout.groups))
    jobs = (
        functools.partial(group.sample, pick) for group, pick in zip(groups, picks, strict=True)
    )
    sample = np.empty(count)
    for number, part in enumerate(in_order(jobs, threads)):
        sample[number :: layout.groups] = part
    return sample * layout.scale
