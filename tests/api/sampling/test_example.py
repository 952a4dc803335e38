import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[3] / "examples" / "federated_masks.py"


def test_the_exact_sample_learns_as_the_raw_one_does_for_far_fewer_bits(capsys):
    runpy.run_path(EXAMPLE)["main"](rounds=3)
    rows = [line.split()[-2:] for line in capsys.readouterr().out.splitlines()[1:]]
    raw, exact, _ = ((float(accuracy[:-1]), float(bits)) for accuracy, bits in rows)
    assert min(raw[0], exact[0]) > 80 and raw[1] == 1 and exact[1] < 0.2
