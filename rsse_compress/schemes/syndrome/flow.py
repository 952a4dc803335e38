"""Sharing a code's cosets out among the outcomes that are wanted.

This is the maximum flow that the paper's Algorithm 2 solves at each iteration.
"""

import numpy as np
from numpy.typing import NDArray

from rsse_compress.codes.cosets import Cosets
from rsse_compress.core.arrays import Floats, Ints
from rsse_compress.kernels.syndrome import flow as flow_kernels
from rsse_compress.schemes.syndrome.coder import ROUNDING


class CosetNetwork:
    """Classes of cosets supply their probability to the outcomes that they hold."""

    def __init__(self, cosets: Cosets) -> None:
        # A class that holds few outcomes is spent first, which leaves the others free.
        self._order = np.argsort(cosets.members.sum(axis=0), kind="stable")
        self._restore = np.argsort(self._order)
        self._members = np.ascontiguousarray(cosets.members[:, self._order], np.uint8)
        self._supply = cosets.probabilities[self._order]
        self.available = (self._members * self._supply).sum(axis=1)

    def maximise(self, demand: Floats) -> tuple[Floats, Floats]:
        """The maximum flow that serves the scarcest outcomes first, and the demand left unmet."""
        scarcity = demand / np.maximum(self.available, np.finfo(float).tiny)
        flow, unmet, _ = self._solve(demand, np.argsort(-scarcity, kind="stable"))
        return flow, unmet

    def proportional(self, law: Floats) -> tuple[float, Floats]:
        """The largest multiple of `law` that can be met in full, and its flow.

        While some demand is unmet, the minimum cut gives a smaller multiple to try (Dinkelbach).
        """
        multiple = 1.0
        order = np.argsort(law, kind="stable")
        while True:
            flow, _, blocked = self._solve(multiple * law, order)
            if not blocked.any():
                return multiple, flow
            serving = self._members[blocked].any(axis=0)
            smaller = float(self._supply[serving].sum() / law[blocked].sum())
            if smaller >= multiple * (1 - ROUNDING):
                return multiple, flow
            multiple = smaller

    def _solve(self, demand: Floats, order: Ints) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        flow = np.zeros(self._members.shape)
        unmet = demand.copy()
        blocked = np.zeros(demand.size, np.uint8)
        work = np.empty((3, max(flow.shape)), np.int64)
        network = flow_kernels.Network(self._members, self._supply.copy(), unmet, flow, blocked)
        flow_kernels.maximise(network, order, work)
        return flow[:, self._restore], unmet, blocked.view(bool)
