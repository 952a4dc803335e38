"""Choosing how to store a chunk.

Nothing here sees a key. The choice rests on the input and on expected sizes, so it cannot bias
the noise.
"""

import math
from typing import Any

from rsse_compress.methods.base import Bid
from rsse_compress.methods.table import METHODS
from rsse_compress.methods.task import Task


def choose(task: Task) -> Bid[Any]:
    """The bid of least expected size, where a slower one must save the level's share.

    Floors are settled last, the lowest first, so that most of them never need to be.
    """
    best: Bid[Any] | None = None
    floors = []
    for method in METHODS:
        may_bid = method.heeds_preferences or not task.is_steered
        if not may_bid or (bid := method.bid(task, best)) is None:
            continue
        if bid.is_floor:
            floors.append(bid)
        elif bid.size < _to_beat(task, best, bid):
            best = bid
    for floor in sorted(floors, key=lambda bid: bid.size):
        to_beat = _to_beat(task, best, floor)
        bid = floor.method.settle(task, floor, to_beat) if floor.size < to_beat else None
        if bid and bid.size < to_beat:
            best = bid
    assert best is not None
    return best


def _to_beat(task: Task, best: Bid[Any] | None, bid: Bid[Any]) -> float:
    """The size under which `bid` replaces `best`."""
    if best is None:
        return math.inf
    modelling = task.survey.modelling
    if modelling is None or bid.nanoseconds <= best.nanoseconds:
        return best.size
    return best.size * (1 - modelling.saving * best.margin)
