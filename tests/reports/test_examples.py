import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def rows_of(name, capsys, *starts):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    return [
        line.split() for line in capsys.readouterr().out.splitlines() if line.startswith(starts)
    ]


def test_only_the_simulating_relay_gives_the_composed_channel(capsys):
    rows = rows_of("oblivious_relay.py", capsys, "composed", "simulating", "covering")
    (errors, variance, _), *relays = ([float(cell) for cell in row[3:]] for row in rows)
    assert errors == pytest.approx(0.05 * (1 - 0.124) + 0.95 * 0.124, abs=1e-4)
    fits = [abs(each[0] - errors) < 0.001 and abs(each[1] - variance) < 0.05 for each in relays]
    assert fits == [True, True, False, False]


def test_recall_falls_with_the_size(capsys):
    pytest.importorskip("sklearn")
    rows = rows_of("embeddings.py", capsys, "rsse", "walk")
    assert len(rows) == 10
    for scheme in (rows[:5], rows[5:]):
        for column in (2, 3, 4):
            figures = [float(row[column]) for row in scheme]
            assert figures == sorted(figures, reverse=True) and figures[0] > figures[-1] > 0.5
