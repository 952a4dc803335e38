"""Maximum flow from classes of cosets to outcomes."""

from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Bytes, Floats, Ints, Matrix
from rsse_compress.kernels.runtime.jit import kernel, routine

_UNSEEN = -2
_ROOT = -1


class Network(NamedTuple):
    """`spare` and `wanted` start as supply and demand, and end as what is left of them."""

    members: Matrix[np.uint8]  # by outcome and class: whether the class can give the outcome
    spare: Floats  # by class
    wanted: Floats  # by outcome
    flow: Matrix[np.float64]
    blocked: Bytes  # by outcome


@routine
def _augment(target: int, network: Network, work: Ints) -> bool:
    """Bring more to `target` along one shortest path, by moving other outcomes to other classes.

    If there is no path, all outcomes that were reached are marked as blocked for good.
    """
    members, spare, wanted, flow, blocked = network
    outcomes, classes = members.shape
    queue, through, served = 0, 1, 2  # rows of `work`; the last two say how each node was reached
    for outcome in range(outcomes):
        work[through, outcome] = _UNSEEN
    for coset in range(classes):
        work[served, coset] = _UNSEEN
    work[queue, 0] = target
    work[through, target] = _ROOT
    head, tail = 0, 1
    free = -1
    while head < tail and free < 0:
        outcome = work[queue, head]
        head += 1
        for coset in range(classes):
            if not members[outcome, coset] or work[served, coset] != _UNSEEN:
                continue
            work[served, coset] = outcome
            if spare[coset] > 0:
                free = coset
                break
            for other in range(outcomes):
                if (
                    flow[other, coset] > 0
                    and work[through, other] == _UNSEEN
                    and not blocked[other]
                ):
                    work[through, other] = coset
                    work[queue, tail] = other
                    tail += 1
    if free < 0:
        for at in range(tail):
            blocked[work[queue, at]] = 1
        return False
    amount = min(spare[free], wanted[target])
    outcome = work[served, free]
    while outcome != target:
        coset = work[through, outcome]
        amount = min(amount, flow[outcome, coset])
        outcome = work[served, coset]
    spare[free] -= amount
    wanted[target] -= amount
    coset = free
    while coset != _ROOT:
        outcome = work[served, coset]
        flow[outcome, coset] += amount
        coset = work[through, outcome]
        if coset != _ROOT:
            flow[outcome, coset] -= amount
    return True


@kernel
def maximise(network: Network, order: Ints, work: Matrix[np.int64]) -> None:
    """The maximum flow that serves the outcomes first in `order` best. Classes go by index."""
    members, spare, wanted, flow, _ = network
    for outcome in order:
        for coset in range(members.shape[1]):
            if members[outcome, coset]:
                amount = min(spare[coset], wanted[outcome])
                flow[outcome, coset] = amount
                spare[coset] -= amount
                wanted[outcome] -= amount
        while wanted[outcome] > 0:
            if not _augment(outcome, network, work):
                break
