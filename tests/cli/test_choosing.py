"""Chosen errors, exact data and single rows, as a user of the commands gets them."""

import io
import json

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.kernels.runtime import warming
from tests.cli.running import names, run
from tests.data import random_symbols

LEVELS = np.array([-20, -3, 0, 7], np.int8)[random_symbols((300, 80), 4)]
REPEATS = np.tile(random_symbols((1, 300)).astype(bool), (100, 1))


@pytest.fixture
def folder(tmp_path):
    np.save(tmp_path / "levels.npy", LEVELS)
    np.save(tmp_path / "repeats.npy", REPEATS)
    return tmp_path


def restored(line, folder, stdin=b""):
    return np.load(io.BytesIO(run(line, folder, stdin=stdin).stdout))


def test_keep_cost_and_importance_hold_and_verify_checks_them(folder):
    np.save(folder / "w.npy", np.where(np.arange(80) < 10, np.inf, 1))
    (folder / "cost.csv").write_text("0,1,1,1\n1,0,1,1\n1,1,0,inf\n1,1,1,0\n")
    flags = "--keep -20 --cost cost.csv --importance w.npy"
    summary = run(f"rsse-compress levels.npy {flags}", folder).lines[-1]
    result = restored("rsse-decompress -c levels.npy.rsse", folder)
    wrong = result != LEVELS
    assert 0.02 < wrong.mean() <= 0.1 and f"and {100 * wrong.mean():.3g}% do;" in summary
    assert not (wrong[:, :10].any() or wrong[LEVELS == -20].any() or 7 in result[LEVELS == 0])
    verify = "rsse verify levels.npy levels.npy.rsse"
    shown = run(f"{verify} {flags}", folder).stdout.decode()
    assert f"-3 -> -20: {np.sum(result[LEVELS == -3] == -20)}" in shown
    facts = json.loads(run(f"{verify} --json --keep -3", folder, 1).stdout)
    assert facts["forbidden_changes"] == wrong[LEVELS == -3].sum() > 0


@pytest.mark.parametrize(("size", "limit"), [("4K", 4096), ("20%", 4825)])
def test_size_is_met_and_the_summary_gives_the_bound_that_was_found(folder, size, limit):
    done = run(f"rsse-compress --size {size}", folder, stdin=(folder / "levels.npy").read_bytes())
    assert 0.95 * limit < len(done.stdout) <= limit
    facts = rsse.info(done.stdout)
    assert f"at most {facts.radius} of every {facts.block} symbols" in done.lines[-1]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("rsse-compress levels.npy --size 4K -D 1%", 1, "the least"),
        ("rsse-compress levels.npy --cost squared --channel symmetric", 2, "--cost lets"),
        ("rsse-compress levels.npy --keep 5", 2, "--keep 5"),
        ("rsse-compress levels.npy --importance repeats.npy", 2, "(100, 300)"),
        ("rsse-compress levels.npy --no-noise", 2, "--no-noise needs -d"),
        ("rsse-compress levels.npy --rows 1:2", 2, "--rows needs -d"),
        ("rsse-decompress x.rsse --no-noise", 1, "exact data is not in the container: chunk 0"),
        ("rsse-decompress x.rsse --rows 300:", 1, "none of the array's 300 rows"),
        ("rsse-decompress x.rsse --rows 1-5", 2, "a range such as 10:20"),
        ("rsse-decompress x.rsse --rows 5:1:-1", 2, "a range such as 10:20"),
        ("rsse-decompress x.rsse --rows :5 --recover", 2, "--recover"),
        ("rsse-decompress x.rsse --rows :50 --max-output 1K", 1, "--max-output"),
        ("rsse-decompress raw.rsse --rows :5", 1, "holds no array"),
        ("rsse-decompress one.rsse --rows :5", 1, "single number"),
    ],
)
def test_what_cannot_be_done_is_named_and_leaves_no_file(folder, line, status, cause):
    for name, data in (("x", LEVELS), ("raw", b"\x81\x02"), ("one", np.array(True))):
        (folder / f"{name}.rsse").write_bytes(rsse.compress(data))
    before = names(folder)
    assert cause in run(line, folder, status).lines[-1]
    assert names(folder) == before


def test_noise_that_saves_nothing_is_told_and_can_be_left_out(folder):
    warning, _ = run("rsse-compress repeats.npy", folder).lines
    assert all(word in warning for word in ("saves nothing", "-D 0", "--channel cover"))
    shown = run("rsse info repeats.npy.rsse", folder).stdout.decode()
    assert "holds exact data yes" in " ".join(shown.split())
    assert (restored("rsse-decompress -c repeats.npy.rsse", folder) != REPEATS).any()
    for flags in ("", "--recover", "--rows :"):
        exact = restored(f"rsse-compress -dc --no-noise {flags} repeats.npy.rsse", folder)
        assert np.array_equal(exact, REPEATS)
    for flags in ("-D 0", "--channel cover"):
        (summary,) = run(f"rsse-compress -c {flags} repeats.npy", folder).lines
        assert summary.startswith("repeats.npy: lossless")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("text", "rows"),
    [("10:20", np.s_[10:20]), ("-3:", np.s_[-3:]), (":999:7", np.s_[::7]), ("0", np.s_[:1])],
)
def test_rows_are_those_of_the_whole_array(folder, order, text, rows):
    np.save(folder / "a.npy", np.asarray(LEVELS, order=order))
    container = run("rsse-compress -c --chunk-size 2K a.npy", folder).stdout
    assert rsse.info(container).chunks >= 10
    whole = np.load(io.BytesIO(rsse.decompress(container)))
    found = restored(f"rsse-decompress --rows {text}", folder, container)
    np.testing.assert_array_equal(found, whole[rows], strict=True)


def test_warm_compiles_what_the_cache_lacks_once(tmp_path, monkeypatch):
    kernel = min(warming.all_kernels(), key=lambda each: len(each.py_func.__code__.co_code))
    monkeypatch.setattr(warming, "all_kernels", lambda: [kernel])
    monkeypatch.setattr(warming, "_is_built", lambda kernel, variant: False)
    monkeypatch.setattr(warming.cache, "folder", lambda: tmp_path)
    for counts in ("0 cached, 1 compiled", "1 cached, 0 compiled"):
        assert run("rsse warm", tmp_path).lines[-1].endswith(f"{counts}; the cache is {tmp_path}")
    assert run("rsse warm -q", tmp_path).lines == []
