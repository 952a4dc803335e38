"""The sender's picks of atoms. All depends on their projections on the mean alone."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.kernels.sampling import tree_code
from rsse_compress.kernels.sampling.normals import POINT, ROW
from rsse_compress.kernels.sampling.tree_code import DELAY
from rsse_compress.messages import keys
from rsse_compress.messages.atoms import (
    MOST_ATOMS,
    MOST_TRIES,
    STRIDE,
    AtomGroup,
    Pick,
    last_weight,
    signed_weight,
)

BITS = 1 / (2 * math.log(2))  # of KL divergence, for each unit of a squared mean

# The deviation that the last atom's projection is given: as a rule, and at most.
_NARROW, _WIDEST = 0.65, 0.85

_EARLY = 12  # bits short of the aim's own, at which paths are first tried

_AIMS, _ARRIVALS = range(2)  # children of a group's own key


class AtomEffort(NamedTuple):
    """How hard the sender tries. It changes the size, never the law."""

    width: int  # of the beam
    tries_a_bit: int  # so many more tries for the last atom are worth a bit


class Aim(NamedTuple):
    """The sample's projection must be normal, about `centre`."""

    centre: float
    deviation: float

    def narrowed(self, deviation: float, draw: float) -> "Aim":
        """The same law in two stages, of which a standard normal `draw` is the first."""
        return Aim(self.centre + draw * math.sqrt(self.deviation**2 - deviation**2), deviation)


class _Ending(NamedTuple):
    """A path, and the law that the last atom's projection must then have."""

    cost: float
    length: int
    node: int
    rest: Aim


def expected_length(divergence: Floats | float, segment: int, width: int) -> Floats:
    """The bits of a path, for a beam of this width: a fit to measurements.

    Few atoms a bit lose what a Gaussian channel loses at that rate, against its slope at 0.
    """
    efficiency = min((1 - 2 ** (-2 / segment)) * segment * BITS, 0.3 + 0.18 * segment)
    beam_loss = 2 / math.log(width) ** 2
    return np.asarray(divergence * (1 + beam_loss) + 1) / efficiency


def pick(group: AtomGroup, mean: Floats, own: Key, effort: AtomEffort, shares_noise: bool) -> Pick:
    """One whose sample is normal about `mean`, with variance 1 in every direction.

    The group's shared noise makes the path's length cheaper to send than the sender's own does.
    """
    peak = float(abs(mean).max())
    if not peak:
        return Pick(0, 0, 0)
    direction = mean / peak  # so that the squares neither underflow nor overflow
    norm = math.sqrt(np.square(direction).sum())
    direction /= norm
    search = _PathSearch(group, direction, effort)
    draws = (float(keys.normals(own.child(_AIMS, at), 1)[0]) for at in itertools.count())
    shared = [group.noise / 2**POINT] if shares_noise else []
    ending = search.best(Aim(peak * norm, 1), itertools.chain(shared, draws))
    last = _last_atom(group, direction, ending.rest, own.child(_ARRIVALS))
    return Pick(ending.length, search.path(ending), last)


class _PathSearch:
    """One beam serves every length, since a longer path only takes more of the same atoms."""

    def __init__(self, group: AtomGroup, direction: Floats, effort: AtomEffort) -> None:
        self._group, self._direction, self._effort = group, direction, effort
        self._beam = tree_code.new_beam(effort.width, group.segment)
        self._paths = 1
        self._origins: list[NDArray[np.int32]] = []
        self._projections = np.empty(0)
        self._side = 1.0

    def best(self, aim: Aim, draws: Iterator[float]) -> _Ending:
        """`draws` are standard normal."""
        # How narrow an aim must be depends on the length, and that on where the aim falls.
        while aim.deviation > (_NARROW + 0.08) * (weight := last_weight(self._likely_length(aim))):
            aim = aim.narrowed(_NARROW * weight, next(draws))
        self._side = math.copysign(1, aim.centre)
        self._project(self._likely_length(aim))
        first = max(int(BITS * aim.centre**2) - _EARLY, 0) // STRIDE * STRIDE
        best = none = _Ending(math.inf, 0, 0, aim)
        for length in range(first, MOST_ATOMS // self._group.segment + 1, STRIDE):
            if length >= best.cost:
                break
            if aim.deviation > _WIDEST * last_weight(length):
                if best.cost < length + 2 * STRIDE:
                    break
                aim, best = aim.narrowed(_NARROW * last_weight(length), next(draws)), none
            best = min(best, self._ending(length, aim))
        return best

    def path(self, ending: _Ending) -> int:
        path, node = 0, ending.node
        for place, origins in enumerate(reversed(self._origins[: ending.length])):
            node, bit = divmod(int(origins[node]), 2)
            path |= bit << place
        return path

    def _likely_length(self, aim: Aim) -> int:
        return int(expected_length(BITS * aim.centre**2, self._group.segment, self._effort.width))

    def _project(self, length: int) -> None:
        blocks = range(self._projections.size // ROW, -(-length * self._group.segment // ROW))
        if blocks:
            more = self._group.signed_projections(blocks, self._direction)
            self._projections = np.concatenate([self._projections, self._side * more])

    def _ending(self, length: int, aim: Aim) -> _Ending:
        """The cheapest path of this length, in bits and in the time that its last atom takes."""
        self._project(length)
        beam, segment = self._beam, self._group.segment
        segments = self._projections[: length * segment].reshape(length, segment)
        for depth in range(len(self._origins), length):
            self._origins.append(origins := np.empty(self._effort.width + 1, np.int32))
            projections = segments[depth - DELAY] if depth >= DELAY else self._projections[:0]
            self._paths = tree_code.grow(beam, self._paths, projections, origins)
        tree_code.end_paths(beam, self._paths, segments[-DELAY:])
        sums = self._side * signed_weight(length, segment) * beam.child_scores[: self._paths]
        node = int(abs(aim.centre - sums).argmin())
        weight = last_weight(length)
        rest = Aim((aim.centre - float(sums[node])) / weight, aim.deviation / weight)
        index_bits = BITS * (rest.centre**2 + rest.deviation**2 - 1) - math.log2(rest.deviation)
        time_bits = math.exp(min(_log_tries(rest), 600)) / self._effort.tries_a_bit
        return _Ending(length + index_bits + time_bits, length, node, rest)


def _log_tries(aim: Aim) -> float:
    """The logarithm of the largest ratio of this law to the standard one."""
    return aim.centre**2 / (2 * (1 - aim.deviation**2)) - math.log(aim.deviation)


def _last_atom(group: AtomGroup, direction: Floats, aim: Aim, key: Key) -> int:
    """By the Poisson functional representation, as in `kernels.sampling.rejection.select`."""
    peak = aim.centre / (1 - aim.deviation**2)  # where the ratio is largest
    sharpness = (1 / aim.deviation**2 - 1) / 2
    least, chosen, now = math.inf, 0, 0.0
    for block in range(MOST_TRIES // ROW):
        arrivals = now + keys.exponentials(key.child(block), ROW).cumsum()
        if math.log(arrivals[0]) >= least:
            return chosen
        projections = group.last_projections(range(block, block + 1), direction)
        quotients = np.log(arrivals) + sharpness * (projections - peak) ** 2
        if quotients.min() < least:
            least, chosen = float(quotients.min()), ROW * block + int(quotients.argmin())
        now = float(arrivals[-1])
    raise AssertionError("the search for a path left too wide a gap")
