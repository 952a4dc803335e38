import pytest

from rsse_compress.core import timing
from tools.tuning import fit_timings


@pytest.mark.parametrize(
    "options",
    [{"scheme": "bch", "block": 63, "radius": 6}, {"scheme": "walk", "block": 256}],
    ids=str,
)
def test_the_work_of_a_plan_accounts_for_all_its_time(options):
    before = {model: dict(units) for model, units in timing.UNIT_TIMES.items()}
    work = fit_timings.work_of(options, list(before))
    total = sum(units * before[model][kind] for (model, kind), units in work.items())
    assert before == timing.UNIT_TIMES
    assert total == pytest.approx(fit_timings._fresh_plan(options).encoder.cost.nanoseconds)


def test_the_fit_finds_the_times_that_made_the_measurements():
    old = timing.UNIT_TIMES["fused"]
    true = {"block": 2 * old["block"], "iteration": old["iteration"] / 2}
    rows = [
        fit_timings.Row(
            name="",
            work={("fused", "block"): 1, ("fused", "iteration"): iterations},
            modelled=old["block"] + old["iteration"] * iterations + 5,
            measured=true["block"] + true["iteration"] * iterations + 5,
        )
        for iterations in [1, 2, 4, 8, 30, 100] * 20
    ]
    fitted = {kind: each for (_, kind), each in fit_timings.fit(rows).items()}
    assert fitted == pytest.approx(true, rel=0.03)
