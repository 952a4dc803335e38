"""The memory and time of `rsse plan`, over alphabets, channels, levels and distortions."""

import contextlib
import itertools
import json
import os
import random
import sys
from collections.abc import Iterator
from typing import Any

from tools.benchmarks.measuring import Bench, python, table

_ALPHABETS = (2, 3, 4, 5, 7, 16, 17, 64, 255, 256)
_CHANNELS = ("ball", "symmetric", "weight", "cover", "near")
_LEVELS = (1, 3, 4, 5, 9)
_DISTORTIONS = ("0.001", "0.02", "0.1", "0.2", "0.3", "0.49", "0.75", "0.9", "0.99")
_BLOCKS = (None, None, None, 24, 63, 80, 100, 128, 255)

#: Requests that are known to be among the hardest.
_HARD = (
    {"alphabet": 256, "channel": "symmetric", "distortion": "0.99", "level": 4},
    {"alphabet": 255, "channel": "symmetric", "distortion": "0.49", "level": 6, "block": 255},
    {"alphabet": 256, "distortion": "0.3", "level": 4},
    {"alphabet": 2, "channel": "symmetric", "distortion": "0.2", "level": 8, "block": 100},
)
_DRAWN = 300  # other requests, at scale 1
_SHOWN = 8


def planning(bench: Bench) -> None:
    count = max(1, round(_DRAWN * bench.scale))
    lines = python(f"from tools.benchmarks.planning import sweep; sweep({count})").splitlines()
    results = sorted(map(json.loads, lines), key=lambda result: -result["megabytes"])
    slowest = max(results, key=lambda result: result["seconds"])
    table(
        f"Planning: the most memory of {len(results)} requests, and then the most time",
        "options | memory, MB | CPU seconds",
        (
            (_flags(result["options"]), f"{result['megabytes']:.0f}", f"{result['seconds']:.1f}")
            for result in [*results[:_SHOWN], slowest]
        ),
    )


def requests(count: int, seed: int = 0) -> Iterator[dict[str, Any]]:
    """The hard ones, and a seeded draw from the whole grid."""
    names = ("alphabet", "channel", "level", "distortion", "block")
    grid = itertools.product(_ALPHABETS, _CHANNELS, _LEVELS, _DISTORTIONS, _BLOCKS)
    every = [dict(zip(names, values, strict=True)) for values in grid]
    valid = [each for each in every if not (each["channel"] == "near" and each["block"])]
    yield from _HARD
    yield from random.Random(seed).sample(valid, min(count, len(valid)))


def sweep(count: int, seed: int = 0) -> None:
    """Print a line of JSON for each request. A fork plans it, so none finds another's tables."""
    import rsse_compress as rsse

    rsse.plan(scheme="grsse", block=8)  # loads the kernels once
    for options in requests(count, seed):
        if not (child := os.fork()):
            with contextlib.suppress(rsse.OptionError):  # a refusal must be cheap too
                rsse.plan(**options)
            os._exit(0)
        _, status, usage = os.wait4(child, 0)
        if status:
            sys.exit(f"planning failed for {_flags(options)}")
        megabytes, seconds = usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime
        print(
            json.dumps({"options": options, "megabytes": megabytes, "seconds": seconds}), flush=True
        )


def _flags(options: dict[str, Any]) -> str:
    return " ".join(f"--{name} {value}" for name, value in options.items() if value is not None)
