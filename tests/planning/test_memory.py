"""Requests whose tables once took hundreds of megabytes. tools/benchmarks has the whole sweep."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from rsse_compress.codes.cosets import OutcomeSpace, trellis
from rsse_compress.codes.names import named_code


@pytest.mark.skipif(sys.platform != "linux", reason="the sweep reads Linux's count of memory")
def test_the_hardest_requests_are_planned_within_400_megabytes():
    script = "from tools.benchmarks.planning import sweep; sweep(0)"
    root = Path(__file__).parents[2]
    run = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True)
    peaks = [json.loads(line)["megabytes"] for line in run.stdout.splitlines()]
    assert len(peaks) >= 3
    assert max(peaks) < 400


@pytest.mark.parametrize(
    "outcomes", [[(3,)], [(1, 0, 1, 1), (0, 2, 0, 0)]], ids=["weights", "types"]
)
def test_a_trellis_is_the_same_in_batches(outcomes, monkeypatch):
    code, space = named_code("hamming9", 5), OutcomeSpace.below(5, outcomes)
    whole = trellis.build(code, space)
    monkeypatch.setattr(trellis, "_MOST_SOURCES", 3 * 5**code.checks)
    assert np.array_equal(trellis.build(code, space).last_steps, whole.last_steps)
