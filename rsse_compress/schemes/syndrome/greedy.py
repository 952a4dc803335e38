"""The paper's Algorithm 2: the greedy flows of GRSSE, for one choice of when to change codes.

A flow stays a maximum flow until an outcome runs out, so whole runs of iterations are planned at
once, in closed form.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rsse_compress.codes.cosets import Cosets, OutcomeSpace, cosets_of
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.schemes.syndrome.coder import ROUNDING
from rsse_compress.schemes.syndrome.flow import CosetNetwork

#: The complete code takes over at this iteration, as in the paper, or when this little is left.
LAST_ITERATION = 20_000
_NEGLIGIBLE = 2.0**-30

#: A code that accepts less often than this is passed over.
_LEAST_ACCEPTANCE = 2.0**-20

NEVER = -1.0


@dataclass(frozen=True, eq=False)
class Rung:
    """An inner code, with its distance or an estimate of it."""

    k: int
    distance: int
    build: Callable[[], LinearCode]
    space: OutcomeSpace

    @functools.cached_property
    def cosets(self) -> Cosets | None:
        return cosets_of(self.build(), self.space)

    @functools.cached_property
    def network(self) -> CosetNetwork | None:
        return CosetNetwork(self.cosets) if self.cosets else None

    @functools.cached_property
    def heavy(self) -> Floats:
        """1 for each outcome that is not within half the distance."""
        return np.array([2 * sum(key) >= self.distance for key in self.space.outcomes], float)


@dataclass(frozen=True, eq=False)
class FlowRun:
    """Iterations that share a code and a flow. Each accepts with probability `accept`."""

    cosets: Cosets
    iterations: int
    accept: float
    cells: Ints  # of the flow that are not zero; whole flows would take hundreds of megabytes
    amounts: Floats

    @property
    def flow(self) -> Floats:
        """[outcome, class]: the probability that an iteration accepts with both."""
        flow = np.zeros(self.cosets.members.shape)
        flow.flat[self.cells] = self.amounts
        return flow


@dataclass(frozen=True, eq=False)
class FlowSchedule:
    """The runs, and the probability of each outcome that they leave to the complete code."""

    runs: tuple[FlowRun, ...]
    left: Floats

    @functools.cached_property
    def index_law(self) -> Floats:
        """The probability of each L. The last is the complete code's."""
        accept = np.repeat([run.accept for run in self.runs], self._lengths[:-1])
        return np.r_[accept, 1.0] * np.r_[1.0, np.cumprod(1 - accept)]

    def mean(self, by_run: Sequence[float]) -> float:
        """The mean of a figure that depends on the run that accepts; last, the complete code's."""
        return float(self.index_law @ np.repeat(by_run, self._lengths))

    @property
    def _lengths(self) -> list[int]:
        return [*(run.iterations for run in self.runs), 1]


def plan(law: Floats, rungs: Sequence[Rung], tolerances: Sequence[float]) -> FlowSchedule:
    """At each iteration take the last rung whose heavy outcomes are within its tolerance.

    With equal tolerances this is the paper's epsilon rule. The last rung is the complete code.
    """
    heavy = np.array([rung.heavy for rung in rungs])
    limits = np.array(tolerances)
    left = law.copy()  # the probability that each outcome still lacks
    current = 0  # the rung
    used = 0  # iterations
    runs = []
    while (total := left.sum()) > _NEGLIGIBLE and used < LAST_ITERATION:
        shares = left / total
        excess = heavy @ shares - limits
        fitting = (excess[current:-1] <= 0).nonzero()[0][::-1] + current
        current = next((at for at in fitting.tolist() if rungs[at].network), current)
        if excess[-1] <= 0 or current == len(rungs) - 1:
            break
        cosets = rungs[current].cosets
        network = rungs[current].network
        flow, unmet = network.maximise(shares) if network else (np.zeros((law.size, 1)), shares)
        rates = flow.sum(axis=1)
        accept = min(float(rates.sum()), 1.0)
        if cosets is None or accept < _LEAST_ACCEPTANCE:
            current += 1
            while current < len(rungs) - 1 and limits[current] == NEVER:
                current += 1
            continue
        # After i iterations, outcomes have lost `rates` times a geometric sum of i terms.
        drained = (shares[rates > 0] / rates[rates > 0]).min()
        gains = heavy @ rates - limits * accept
        later = (np.arange(len(rungs)) > current) & (excess > 0) & (gains > 0)
        switch = (excess[later] / gains[later]).min(initial=(1 - _NEGLIGIBLE / total) / accept)
        most = min(math.floor(_terms(drained, accept)), math.ceil(_terms(switch, accept)))
        length = max(1, min(most, LAST_ITERATION - used))
        cells = np.flatnonzero(flow)
        runs.append(FlowRun(cosets, length, accept, cells, flow.flat[cells]))
        used += length
        if length > 1:
            unmet = shares + rates * math.expm1(length * math.log1p(-accept)) / accept
        left = total * np.maximum(unmet, 0)
    return FlowSchedule(tuple(runs), left)


def _terms(total: float, accept: float) -> float:
    """The i at which 1 + (1 - accept) + ... + (1 - accept)^(i - 1) reaches `total`."""
    if accept > 1 - ROUNDING:
        return 1
    if total * accept >= 1:
        return LAST_ITERATION
    return math.log1p(-total * accept) / math.log1p(-accept)
