"""Maximum flow from classes of cosets to outcomes."""

from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.kernels.runtime.jit import kernel, routine

_UNSEEN = -2
_ROOT = -1


@routine
def _augment(
    target: int,
    members: Bytes,
    spare: Floats,
    wanted: Floats,
    flow: Floats,
    blocked: Bytes,
    work: Ints,
) -> bool:
    """Bring more to `target` along one shortest path, by moving other outcomes to other classes.

    If there is no path, all outcomes that were reached are marked as blocked for good.
    """
    outcomes, classes = members.shape
    queue, through, served = 0, 1, 2  # rows of `work`; the last two say how each node was reached
    for outcome in range(outcomes):
        work[through, outcome] = _UNSEEN
    for coset in range(classes):
        work[served, coset] = _UNSEEN
    work[queue, 0], work[through, target] = target, _ROOT
    head, tail, free = 0, 1, -1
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
                    work[through, other], work[queue, tail] = coset, other
                    tail += 1
    if free < 0:
        for at in range(tail):
            blocked[work[queue, at]] = 1
        return False
    amount, outcome = min(spare[free], wanted[target]), work[served, free]
    while outcome != target:
        coset = work[through, outcome]
        amount, outcome = min(amount, flow[outcome, coset]), work[served, coset]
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
def maximise(
    members: Bytes,
    order: Ints,
    spare: Floats,
    wanted: Floats,
    flow: Floats,
    blocked: Bytes,
    work: Ints,
) -> None:
    """The maximum flow that serves the outcomes first in `order` best. Classes go in index order.

    `spare` and `wanted` come in as supply and demand, and end as what is left of them.
    """
    for outcome in order:
        for coset in range(members.shape[1]):
            if members[outcome, coset]:
                amount = min(spare[coset], wanted[outcome])
                flow[outcome, coset] = amount
                spare[coset] -= amount
                wanted[outcome] -= amount
        while wanted[outcome] > 0:
            if not _augment(outcome, members, spare, wanted, flow, blocked, work):
                break
