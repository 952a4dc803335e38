"""Gaussian samples on a dithered lattice, for many bits. docs/gaussian.md has the proof.

A coordinate's sample is its spacing times (cell + dither). The dither is common randomness, and
the cell is sent as a symbol.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.budget import spend
from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.core.caching import once
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.sampling import cells, masses
from rsse_compress.kernels.sampling.fields import OUTLIER_GAP, OUTLIER_OCTAVES, OUTLIERS
from rsse_compress.messages import codings, coins, rejection
from rsse_compress.messages.code import StepReader, StepWriter, damaged
from rsse_compress.messages.codings import Coding, SymbolPlan
from rsse_compress.messages.keys import DITHERS, SenderKeys
from rsse_compress.pipeline.pool import in_order

#: The most that a spacing may be, in deviations of the posterior. The sample's density is then
#: right within 2 exp(-2 pi^2 / PITCH^2), or 1.2e-15. A rounding error above 0.75 is let through.
PITCH = 0.750001

_LEVELS = 128

_SIXTEENTHS = np.resize([12, 10, 8, 7], _LEVELS)
_OCTAVES = np.arange(_LEVELS) // 4

#: By level, in the prior's deviations.
SPACINGS = _SIXTEENTHS / (16 << _OCTAVES)

# The cells may be coded under a prior that is wider than the user's, by one of these factors.
_WIDENINGS = np.array([(16 + number % 16 << number // 16) / 16 for number in range(176)])
_WIDENING_BITS = 14  # of a new choice among them

_REJECTION_WORK = 19

# A plan is priced under these dithers. Were it priced under the step's own, those would no longer
# be uniform once it had won.
_TRIAL_KEY = Key.from_seed(b"")

_ENTROPY = math.log2(math.sqrt(2 * math.pi * math.e))  # of a standard normal variable

# Nanoseconds of reading, for the budget.
_COORDINATE_WORK = 100
_PLAIN_WORK = 1500
_COIN_WORK = (0, 8, 32, 41), (45, 120, 120, 300)  # at some numbers of halvings

_THREADED = 1 << 14  # lanes, below which a thread costs more than it saves


@functools.cache
def _curve() -> Ints:
    """A binomial distribution function, whose deviation is 32 segments."""
    trials = 4095
    counts = itertools.accumulate(
        range(trials), lambda c, i: c * (trials - i) // (i + 1), initial=1
    )
    below = [0, *itertools.accumulate(counts)][2048 - cells.SEGMENTS : 2049 + cells.SEGMENTS]
    whole = (1 << cells.DEPTH) - 2 * cells.REACH
    return np.array([total * whole >> trials for total in below], np.int64)


class LatticePrior:
    depth = cells.DEPTH

    def __init__(self, levels: Bytes, widening: int, key: Key, threads: int = 1) -> None:
        self.levels, self.widening, self._key, self.count = levels, widening, key, levels.size
        self._threads, self._finest = threads, int(levels.max())

    @property
    def coin_work(self) -> float:
        """On a finer lattice, a coin moves further, and the search for its cell is longer."""
        halvings = self._finest // 4 + self.widening // 16
        return float(np.interp(halvings, *_COIN_WORK))

    @once
    def edges(self) -> cells.CellPrior:
        dithers = self._key.child(DITHERS).words(self.count)
        halvings = _OCTAVES + self.widening // 16
        widths = 2048 * _SIXTEENTHS // (16 + self.widening % 16)
        # A cell's mass is the density's mean over it, which blurs the prior. This makes up for it.
        widths += (widths**3 >> np.minimum(22 + 2 * halvings, 63)) // 24
        return cells.CellPrior(_curve(), widths, halvings, dithers, self.levels)

    @once
    def runs(self) -> cells.CellRuns:
        return cells.CellRuns(*np.zeros((3, self.count), np.int64))

    def locate(self, points: Ints) -> None:
        cells.locate(self.edges, points, self.runs.cells)

    def advance(self, coordinates: Ints, nodes: Ints, coins: Bytes) -> None:
        self.share_out(
            functools.partial(cells.advance, self.edges, self.runs), coordinates, nodes, coins
        )

    def share_out(self, kernel: Callable[..., None], *lanes: NDArray[Any]) -> None:
        """Give each thread a run of the lanes, whose coordinates no other has."""
        count = lanes[0].size
        threads = max(min(self._threads, count // _THREADED), 1)
        parts = (slice(count * at // threads, count * (at + 1) // threads) for at in range(threads))
        jobs = (functools.partial(kernel, *(each[part] for each in lanes)) for part in parts)
        list(in_order(jobs, threads))

    def read_plain(self, code: StepReader, coordinates: Ints) -> None:
        spend(_PLAIN_WORK * coordinates.size)
        cells.read_plain(code.numbers, self.edges, coordinates, self.runs.cells)

    def sample(self) -> Floats:
        """Both products are exact, so the one rounding is the same on every machine."""
        digits = self.edges.dithers.view(np.uint64) >> 64 - masses.DITHER_BITS
        spacings = SPACINGS[self.levels]
        return spacings * self.runs.cells + spacings * ((digits + 0.5) / 2**masses.DITHER_BITS)


class LatticePosterior:
    def __init__(self, means: Floats, deviations: Floats, prior: LatticePrior) -> None:
        self._means, self._deviations, self.prior = means, deviations, prior

    @once
    def _laws(self) -> masses.CellPosterior:
        spacings = SPACINGS[self.prior.levels]
        return masses.CellPosterior(self._means / spacings, spacings / self._deviations)

    @once
    def _brackets(self) -> masses.Brackets:
        return masses.Brackets(*np.empty((3, self.prior.count)))

    @property
    def columns(self) -> int:
        """The cells from one tail of the widest posterior to the other."""
        return int(2 * masses.TAIL / self._laws.pitches.min()) + 3

    def bias(self, coordinates: Ints, nodes: Ints, crossovers: Floats) -> None:
        state = self.prior.edges, self._laws, self.prior.runs, self._brackets
        self.prior.share_out(functools.partial(masses.bias, *state), coordinates, nodes, crossovers)

    def write_plain(self, code: StepWriter, private: Ints, coordinates: Ints) -> None:
        code.make_room(12 * coordinates.size + 8)
        laws = self.prior.edges, self._laws
        masses.write_plain(code.numbers, *laws, private, coordinates, self.prior.runs.cells)

    def table(self) -> tuple[Matrix[np.int64], Matrix[np.float64]]:
        edges = np.empty((self.prior.count, self.columns + 1), np.int64)
        table = np.empty((self.prior.count, self.columns))
        masses.tabulate(self.prior.edges, self._laws, edges, table)
        return edges, table


class LatticePlan(NamedTuple):
    """Most coordinates share the level `base`. Narrower ones are *outliers*, whole octaves down."""

    expected_bits: float
    coding: Coding
    base: int
    posterior_under: Callable[[int, Key], LatticePosterior]  # a base, and the key of the dithers

    def write(self, code: StepWriter, keys: SenderKeys) -> Floats:
        posterior = self.posterior_under(self.base, keys.shared)
        prior = posterior.prior
        code.setting("level", self.base)
        code.setting("widening", prior.widening)
        outliers = np.flatnonzero(prior.levels != self.base)
        code.number(OUTLIERS, outliers.size)
        if outliers.size:
            code.write(OUTLIER_GAP, np.diff(outliers, prepend=-1) - 1)
            code.write(OUTLIER_OCTAVES, (prior.levels[outliers] - self.base) // 4 - 1)
        if self.coding == Coding.REJECTION:
            SymbolPlan.by_rejection(posterior, _REJECTION_WORK).write(code, keys)
        else:
            SymbolPlan(self.expected_bits, self.coding, posterior).write(code, keys)
        return prior.sample()


def read(coding: Coding, count: int, code: StepReader, key: Key, threads: int) -> Floats:
    spend(_COORDINATE_WORK * count)
    base = code.setting("level", _LEVELS - 1)
    widening = code.setting("widening", _WIDENINGS.size - 1)
    levels = np.full(count, base, np.uint8)
    if outliers := code.number("number of outliers", OUTLIERS, count):
        places = (
            code.read_many("gap of an outlier", OUTLIER_GAP, outliers, count) + 1
        ).cumsum() - 1
        if places[-1] >= count:
            raise damaged("an outlier lies beyond its step")
        most = (_LEVELS - 1 - base) // 4 - 1
        octaves = 1 + code.read_many("depth of an outlier", OUTLIER_OCTAVES, outliers, most)
        levels[places] = base + 4 * octaves
    prior = LatticePrior(levels, widening, key, threads)
    codings.read(coding, prior, code, key)
    return prior.sample()


def plans(
    means: Floats, deviations: Floats, latest: Mapping[str, int], threads: int
) -> Iterator[LatticePlan]:
    """`latest` has the settings of earlier steps, which are free to repeat."""
    count = means.size
    needed = np.searchsorted(-SPACINGS, -PITCH * deviations)
    census = np.bincount(needed, minlength=_LEVELS)
    bases = np.flatnonzero(census).tolist()
    surprise, widening = _best_widening(
        means * means + deviations * deviations, latest.get("widening", 0)
    )
    entropy = count * _ENTROPY + float(np.log2(deviations).sum())

    def bits(coding: Coding, base: int) -> float:
        octaves = _octaves(np.arange(_LEVELS), base)
        plain = surprise + float(census @ (octaves - math.log2(SPACINGS[base])))
        outliers = int(census[base + 1 :].sum())
        listing = outliers and outliers * (math.log2(count / outliers) + 4) + 8
        if coding == Coding.PLAIN:
            return listing + plain
        return listing + _coin_bits(count, max(surprise - entropy, 0), plain - surprise + entropy)

    def posterior_under(base: int, key: Key) -> LatticePosterior:
        levels = (base + 4 * _octaves(needed, base)).astype(np.uint8)
        return LatticePosterior(means, deviations, LatticePrior(levels, widening, key, threads))

    for coding in (Coding.PLAIN, Coding.COINS)[: 1 + (count >= coins.FEWEST)]:
        size, base = min((bits(coding, base), base) for base in bases)
        yield LatticePlan(size, coding, base, posterior_under)
    if rejection.is_worth_trying(count, 1, _REJECTION_WORK):
        trial = posterior_under(bases[-1], _TRIAL_KEY)  # a finer lattice costs it only time
        if rejection.is_worth_trying(count, trial.columns, _REJECTION_WORK):
            size = rejection.Blocks(trial, _REJECTION_WORK).expected_bits
            yield LatticePlan(size, Coding.REJECTION, bases[-1], posterior_under)


def _octaves(needed: Ints, base: int) -> Ints:
    return np.maximum(needed - base + 3, 0) >> 2


def _best_widening(energies: Floats, kept: int) -> tuple[float, int]:
    """The sample's expected surprise, in bits on a lattice of spacing 1, and what makes it least.

    Besides bits, a wider prior saves the many narrow rounds that cells in its tails would take.
    """

    def surprise(number: int) -> float:
        factor = _WIDENINGS[number]
        squares = np.minimum((energies / factor**2 - 1) / (2 * math.log(2)), cells.DEPTH)
        bits = energies.size * (_ENTROPY + math.log2(factor)) + float(squares.sum())
        return bits + _WIDENING_BITS * (number != kept)

    # No cell costs more than its depth, so a few far ones are better left out of the fit.
    variances = energies.mean(), np.minimum(energies, 2 * cells.DEPTH).mean()
    fitted = (int(abs(_WIDENINGS - math.sqrt(variance)).argmin()) for variance in variances)
    return min((surprise(number), number) for number in {0, kept, *fitted})


def _coin_bits(count: int, information: float, entropy: float) -> float:
    """A fit to measurements. Each bit of the cells' entropy is a round of nearly fair coins."""
    rounds = (5 + entropy / count) * (10 + 0.5 * math.sqrt(count))
    polar_loss = 15 * math.sqrt(min(information, count)) + min(information, 6 * count) ** 0.75 / 2
    return information + rounds + polar_loss
