"""Choosing how to store a chunk.

Nothing here sees a key. The choice rests on the input and on expected sizes, so it cannot bias
the noise.
"""

import math
from typing import Any, NamedTuple

from rsse_compress.methods.base import Bid
from rsse_compress.methods.table import METHODS
from rsse_compress.methods.task import Task


class Choice(NamedTuple):
    best: Bid[Any]
    runner_up: Bid[Any] | None


def choose(task: Task) -> Choice:
    """The bid of least expected size, where a slower one must save the level's share.

    Floors are settled last, the likeliest to win first, so that most of them never need to be.
    """
    settled: list[Bid[Any]] = []  # the last is the best
    floors = []
    for method in METHODS:
        may_bid = method.heeds_preferences or not task.is_steered
        bid = method.bid(task, settled[-1] if settled else None) if may_bid else None
        if bid is None:
            continue
        if bid.is_floor:
            floors.append(bid)
        else:
            wins = bid.size < _to_beat(task, settled, bid)
            settled.insert(len(settled) if wins else 0, bid)
    for floor in sorted(floors, key=lambda bid: bid.guess or bid.size):
        to_beat = _to_beat(task, settled, floor)
        bid = floor.method.settle(task, floor, to_beat) if floor.size < to_beat else None
        if bid and bid.size < to_beat:
            settled.append(bid)
    return Choice(settled[-1], min(settled[:-1], key=lambda bid: bid.size, default=None))


def _to_beat(task: Task, settled: list[Bid[Any]], bid: Bid[Any]) -> float:
    """The size under which `bid` replaces the best so far.

    Under `cover` the plan is smaller than that of `ball`. If the saving counted from there, a model
    that `ball` takes could be refused, and `cover` end up the larger.
    """
    if not settled:
        return math.inf
    best, modelling = settled[-1], task.survey.modelling
    if modelling is None or bid.nanoseconds <= best.nanoseconds:
        return best.size
    size, margin = best.size, best.margin
    if task.plan.channel == "cover":
        size, margin = min(
            (each.method.size_under_ball(task, each), each.margin) for each in settled
        )
    return min(size * (1 - modelling.saving * margin), best.size)
