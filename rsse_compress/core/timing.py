"""The models of encoding time, which the planner weighs against rate.

A model is linear: its user counts each kind of work, and `timings.json` holds the nanoseconds that
one unit of it takes on one thread. The figures are fixed, never read from a clock, so a plan is the
same on every machine. `tools/tuning/fit_timings.py` measures them again.
"""

import json
import pkgutil

TABLE = "timings.json"

#: By model, then by kind of work.
UNIT_TIMES: dict[str, dict[str, float]] = json.loads(pkgutil.get_data(__package__, TABLE) or b"")


def nanoseconds(model: str, **work: float) -> float:
    """The time for so many units of each kind of work.

    >>> nanoseconds("mixture", block=2) == 2 * UNIT_TIMES["mixture"]["block"]
    True
    """
    unit_times = UNIT_TIMES[model]
    return sum(unit_times[kind] * units for kind, units in work.items())
