"""Measure the coders, and fit the unit times of `rsse_compress/core/timings.json` to them.

    python -m tools.tuning.fit_timings                  # compare the table with this machine
    python -m tools.tuning.fit_timings walk --write     # fit one model again, and keep the result

Run it on a quiet machine after a change to a kernel. The table decides which plan a level takes,
so check the ladder after writing: `pytest tests/planning`.
"""

import argparse
import functools
import gc
import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import nnls

import rsse_compress as rsse
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core import timing
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.schemes.syndrome import fused

Unit = tuple[str, str]  # a model, and a kind of work

_RUN_NANOSECONDS = 3e7
_RUNS = 7
_MOST_SYMBOLS = 1 << 23
_STEP = 0.01  # of a unit time: too little to change what a scheme builds
_ANCHOR = 0.1  # pulls each unit to its old time, which decides where the plans cannot


def cases() -> Iterator[dict[str, Any]]:
    """Options that name a scheme and a block, and between them use every model."""
    balls = {
        2: [(15, 1), (23, 2), (23, 3), (30, 3), (31, 3), (40, 4), (24, 6), (44, 11), (100, 2)],
        3: [(4, 2), (13, 1), (20, 2)],
        4: [(12, 3), (20, 2), (40, 2)],
        6: [(8, 2), (12, 3)],
        256: [(10, 1)],
    }
    for alphabet, shapes in balls.items():
        for block, radius in shapes:
            yield {"scheme": "rsse", "alphabet": alphabet, "block": block, "radius": radius}
    for alphabet, block, radius in [(2, 50, 5), (2, 63, 6), (2, 250, 5), (16, 15, 4), (4, 63, 4)]:
        yield {"scheme": "bch", "alphabet": alphabet, "block": block, "radius": radius}
    for block in (15, 23, 31):
        yield {"scheme": "rsse", "channel": "symmetric", "block": block}
    for alphabet, block in [(2, 12), (2, 24), (2, 48), (3, 8)]:
        yield {"scheme": "grsse", "channel": "symmetric", "alphabet": alphabet, "block": block}
    for alphabet, code in [(2, "golay23"), (2, "repetition21"), (2, "4xgolay23"), (3, "golay11")]:
        yield {
            "scheme": "cover",
            "channel": "cover",
            "alphabet": alphabet,
            "code": code,
            "distortion": 1,
        }
    for block in (64, 256, 1 << 12, 1 << 15, 1 << 16, 1 << 20):
        yield {"scheme": "walk", "block": block, "level": 7}
    for block in (1 << 10, 1 << 16, 1 << 18, 1 << 20):
        yield {"scheme": "walk", "block": block, "level": 8}
        yield {"scheme": "walk", "block": block, "level": 9}
    for block in (1 << 12, 1 << 16):
        yield {"scheme": "walk", "block": block, "channel": "cover"}
    for block in (256, 1024):
        yield {"scheme": "polar", "block": block}
    for level in (7, 8, 9):
        yield {"scheme": "coins", "alphabet": 4, "block": 1 << 16, "level": level}


class Row(NamedTuple):
    """One case, in nanoseconds for each block."""

    name: str
    work: dict[Unit, float]  # how much the model's time grows with each unit time
    modelled: float
    measured: float


def _fresh_plan(options: dict[str, Any]) -> rsse.Plan:
    """Times are cached along with offers and plans, at every layer."""
    for cached in _caches():
        cached.cache_clear()
    return rsse.plan(**options)


@functools.cache
def _caches() -> list[Any]:
    layers = ("rsse_compress.planning", "rsse_compress.schemes", "rsse_compress.codes.covering")
    for scheme in ("walk", "rsse", "coins"):  # a scheme's modules load when it is first asked
        rsse.plan(scheme=scheme, block=16)
    kind = type(_caches)
    return [x for x in gc.get_objects() if type(x) is kind and x.__module__.startswith(layers)]


class _Watched(dict[str, float]):
    """A model's unit times, which notes those that are read."""

    def __init__(self, model: str, read: set[Unit]) -> None:
        super().__init__(timing.UNIT_TIMES[model])
        self._model = model
        self._read = read

    def __getitem__(self, kind: str) -> float:
        self._read.add((self._model, kind))
        return super().__getitem__(kind)


def work_of(options: dict[str, Any], models: list[str]) -> dict[Unit, float]:
    """The units of each kind of work in one block, found by nudging each unit time in turn."""
    read: set[Unit] = set()
    table = dict(timing.UNIT_TIMES)
    timing.UNIT_TIMES.update({model: _Watched(model, read) for model in models})
    work = {}
    try:
        before = _fresh_plan(options)
        for model, kind in sorted(read):
            step = _STEP * table[model][kind]
            timing.UNIT_TIMES[model] = {**table[model], kind: table[model][kind] + step}
            after = _fresh_plan(options)
            timing.UNIT_TIMES[model] = table[model]
            growth = after.encoder.cost.nanoseconds - before.encoder.cost.nanoseconds
            if growth > 0 and after.decoder == before.decoder:
                work[model, kind] = growth / step
    finally:
        timing.UNIT_TIMES.update(table)
    return work


def measure(plan: rsse.Plan) -> float:
    """The processor time of one thread for a block, in the quickest of a few runs."""
    wanted = int(_RUN_NANOSECONDS / plan.encoder.cost.nanoseconds)
    count = max(1, min(wanted, _MOST_SYMBOLS // plan.block))
    values = np.random.default_rng(1).integers(
        plan.alphabet, size=count * plan.block, dtype=np.uint8
    )
    symbols = Symbols.from_values(values, plan.alphabet)
    times = []
    for run in range(_RUNS):
        start = time.thread_time_ns()
        fused.encode(plan.encoder, symbols, plan.block, Key.from_seed(bytes([run])), FieldWriter())
        times.append(time.thread_time_ns() - start)
    return min(times) / count


def fit(rows: list[Row]) -> dict[Unit, float]:
    """The unit times, none negative, with the least sum of squared relative errors."""
    units = sorted({unit for row in rows for unit in row.work})
    old: Floats = np.array([timing.UNIT_TIMES[model][kind] for model, kind in units])
    shares = np.array([[row.work.get(unit, 0) for unit in units] for row in rows]) * old
    modelled = np.array([row.modelled for row in rows])
    measured = np.array([row.measured for row in rows])
    left_to_explain = measured - (modelled - shares.sum(axis=1))
    equations = np.r_[shares / measured[:, None], _ANCHOR * np.eye(len(units))]
    factors, _ = nnls(equations, np.r_[left_to_explain / measured, np.full(len(units), _ANCHOR)])
    # A unit keeps a little time, or no later fit could find its work.
    times = old * np.maximum(factors, 0.05)
    return {unit: float(f"{each:.3g}") for unit, each in zip(units, times, strict=True)}


def write(fitted: dict[Unit, float]) -> None:
    for (model, kind), each in fitted.items():
        timing.UNIT_TIMES[model][kind] = each
    lines = [f'"{model}": {json.dumps(units)}' for model, units in timing.UNIT_TIMES.items()]
    path = Path(timing.__file__).with_name(timing.TABLE)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("models", nargs="*", help=f"default: all of {', '.join(timing.UNIT_TIMES)}")
    parser.add_argument("--write", action="store_true", help="put the fitted times in the table")
    arguments = parser.parse_args()
    if unknown := set(arguments.models) - set(timing.UNIT_TIMES):
        parser.error(f"there is no model {min(unknown)}")
    models = arguments.models or list(timing.UNIT_TIMES)
    rows = []
    print(f"{'ns for each block':<72}{'model':>12}{'measured':>12}")
    for options in cases():
        if work := work_of(options, models):
            plan = _fresh_plan(options)
            name = " ".join(f"{key}={value}" for key, value in options.items())
            rows.append(row := Row(name, work, plan.encoder.cost.nanoseconds, measure(plan)))
            print(f"{name:<72}{row.modelled:>12.1f}{row.measured:>12.1f}", flush=True)
    fitted = fit(rows) if rows else {}
    for model in models:
        for kind, old in timing.UNIT_TIMES[model].items():
            print(f"{model}.{kind}: {old} -> {fitted.get((model, kind), 'no case measures it')}")
    if arguments.write:
        write(fitted)


if __name__ == "__main__":
    main()
