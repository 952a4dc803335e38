import contextlib
import dataclasses
import gzip
import io
import lzma
import shlex
from fractions import Fraction

import numpy as np
import pytest
import zstandard
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.planning.options import Options
from rsse_compress.reports import curves, measure, sweep
from rsse_compress.reports.advice import best_of
from rsse_compress.reports.model import Point
from rsse_compress.reports.of_file import file_report
from rsse_compress.reports.sample import take_sample
from rsse_compress.reports.styles import MEASURED, style_of

DATA = np.random.default_rng(0).bytes(12_000)
TENTH = Fraction(1, 10)


def swept(data, done=None, matrix=None, **reading):
    @contextlib.contextmanager
    def progress(total):
        steps = [] if done is None else done
        steps.append(-total)
        yield steps.append

    sample = take_sample(io.BytesIO(data), Options(**reading), 1 << 16)
    return sweep.run_sweep(sample, TENTH, [], 5, progress, matrix)


@pytest.fixture(scope="module")
def found():
    done = []
    result = swept(DATA, done)
    assert sum(done) == 0 < len(done)  # the bar ends full
    return result


def test_every_method_ran_and_kept_its_bound(found):
    assert list(found.at_target) == [*sweep.SWEPT, *sweep.AT_TARGET] and not found.refusals
    for method, each in found.at_target.items():
        point = each.point
        assert point.kind == "measured" and point.rate == point.size / len(DATA)
        assert point.mean_distortion <= point.worst_distortion
        assert (point.worst_distortion <= 0.1) == (method != sweep.SYMMETRIC)


def test_a_point_is_what_the_api_gives(found):
    blob = rsse.compress(DATA, 0.1, scheme="bch", seed=5)
    point = found.at_target["bch"].point
    changes = np.frombuffer(DATA, np.uint8) ^ np.frombuffer(rsse.decompress(blob), np.uint8)
    bits = np.unpackbits(changes)
    worst = np.add.reduceat(bits, np.arange(0, bits.size, point.block)).max()
    assert (point.size, point.mean_distortion) == (len(blob), bits.mean())
    assert point.worst_distortion == worst / point.block
    assert found.lossless[1].size == len(lzma.compress(DATA))


def test_dropping_a_tenth_saves_a_tenth_and_gets_half_of_it_wrong(found):
    point = found.at_target[sweep.DROPPING].point
    assert point.expected_rate == 0.9 and point.mean_distortion == pytest.approx(0.05, abs=0.002)


def advised_options(command):
    """The keywords of a command that names its file last."""
    words = shlex.split(command)[1:-1]
    pairs = zip(words[::2], words[1::2], strict=True)
    options = {"distortion" if flag == "-D" else flag[2:]: value for flag, value in pairs}
    return options | {"level": int(options.get("level", 3))}


def test_the_advice_is_the_smallest_and_its_options_give_that_size(found):
    section = file_report(found, "my file", {}).answer
    assert section.command.endswith(" 'my file'")
    size = len(rsse.compress(DATA, seed=5, **advised_options(section.command)))
    assert size <= 1.005 * min(each.point.size for each in found.at_target.values())
    assert section.findings[0].startswith(f"{size / len(DATA):.4f} bits per symbol")


def test_the_answer_stands_beside_zstd_and_xz(found):
    (table,) = file_report(found, "x", {}).answer.tables
    rows = {row[0]: row[1:] for row in table.rows}
    assert rows["xz -6"][:3] == ["none", "0.00%", f"{len(lzma.compress(DATA)):,}"]
    size = len(rsse.compress(DATA, seed=5))
    bound, _, shown, _, share = rows["rsse-compress -D 0.1"]
    assert (bound, shown) == ("3 of every 30", f"{size:,}")
    assert share == f"{size / len(zstandard.compress(DATA, 19)):.0%}"


@pytest.fixture(scope="module")
def similar_rows():
    rng = np.random.default_rng(1)
    rows = (rng.random((4, 96)) < 0.5)[rng.integers(0, 4, 200)] ^ (rng.random((200, 96)) < 0.02)
    np.save(file := io.BytesIO(), rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sweep, "SWEPT", {sweep.DEFAULT: {}})
        return swept(file.getvalue())


def test_size_is_drawn_against_errors_from_the_lossless_point_on(similar_rows):
    section = file_report(similar_rows, "x", {}).sections[0]
    curves = {each.method: each for each in section.plots[0].panels[0].series}
    ball, cover = curves[sweep.DEFAULT], curves[sweep.CHOSEN]
    assert ball.x[0] == cover.x[0] == 0 < cover.x[-1] < ball.x[-1]
    assert cover.y[-1] < 0.8 * cover.y[0]
    assert ball.y[-1] >= ball.y[0]


def test_noise_that_saves_nothing_is_not_advised(similar_rows):
    assert "--channel cover" in file_report(similar_rows, "x", {}).answer.command
    lossy = {key: each for key, each in similar_rows.lossy.items() if key[0] == sweep.DEFAULT}
    answer = file_report(dataclasses.replace(similar_rows, lossy=lossy), "x", {}).answer
    assert answer.command.startswith("rsse-compress -D 0 ")


@given(st.lists(st.tuples(st.integers(1000, 1010), st.integers(95, 105)), min_size=1, max_size=8))
def test_no_advised_point_is_beaten_on_both_size_and_errors(pairs):
    points = [
        Point("", "", 2, 1, 0, size, "measured", mean_distortion=errors) for size, errors in pairs
    ]
    best = best_of(points)
    rivals = set(pairs) - {(best.rate, best.mean_distortion)}
    assert not any(size <= best.rate and errors <= best.mean_distortion for size, errors in rivals)
    assert best.rate <= 1.005 * min(pairs)[0]


def test_a_method_has_one_colour_of_its_own_in_every_plot(found):
    without = {key: each for key, each in found.lossy.items() if key[0] != "rsse"}
    drawn = {
        (series.method, style_of(series)["color"])
        for each in (found, dataclasses.replace(found, lossy=without))
        for section in file_report(each, "x", {}).sections
        for plot in section.plots
        for panel in plot.panels
        for series in panel.series
        if series.kind == "measured"
    }
    methods, colours = zip(*drawn, strict=True)
    assert {*sweep.SWEPT, *sweep.TRADEOFFS} < set(methods)
    assert len(set(methods)) == len(set(colours)) == len(drawn)
    for own, papers in (("grsse", curves.MIXED), ("bch", curves.BCH_RSSE)):
        assert MEASURED[own] == MEASURED[papers]


def test_the_verdict_on_covering_codes_follows_the_sizes(found):
    covering = found.at_target[sweep.COVERING]
    for rate, verdict in ((0.1, "smaller"), (0.9, "larger")):
        changed = dataclasses.replace(
            covering, point=dataclasses.replace(covering.point, rate=rate)
        )
        other = dataclasses.replace(found, lossy=found.lossy | {(sweep.COVERING, TENTH): changed})
        findings = file_report(other, "x", {}).sections[1].findings
        assert len(findings) == 2 and all(f"is {verdict} at D = 0.1" in each for each in findings)


def test_the_histogram_stands_beside_the_law(found):
    panels = file_report(found, "x", {}).sections[3].plots[0].panels
    seen, law = (dict(zip(each.x, each.y, strict=True)) for each in panels[0].series)
    assert max(abs(seen.get(weight, 0) - share) for weight, share in law.items()) < 0.03
    assert panels[1].series[1].method == "the ball's law, not promised"


def test_a_file_that_is_better_kept_exact_gets_a_lossless_command():
    report = file_report(swept(bytes(3000)), "-x", {})
    assert report.answer.command == "zstd -19 -k ./-x"
    picture = swept(b"\x89PNG\r\n\x1a\n" + DATA)
    assert "looks like a PNG image" in file_report(picture, "x", {}).answer.findings[0]


def test_schemes_that_do_not_fit_the_alphabet_are_named():
    genome = swept(gzip.compress(b">one\n" + b"GATTACA" * 500 + b"\n"))
    report = file_report(genome, "x.fa.gz", {})
    assert any(
        each.startswith("Left out: walk, at D = 0.1") for each in report.sections[1].findings
    )
    assert {point.alphabet for point in report.points} == {4}
    assert report.answer.command == "gzip -dc x.fa.gz | zstd -19 > x.fa.zst"


def test_near_and_a_matrix_are_measured_and_never_advised(tmp_path, monkeypatch):
    np.save(path := str(tmp_path / "channel.npy"), np.full((4, 4), 0.1) + 0.6 * np.eye(4))
    monkeypatch.setattr(sweep, "SWEPT", {sweep.DEFAULT: {}})
    monkeypatch.setattr(sweep, "AT_TARGET", {})
    monkeypatch.setattr(sweep, "TRADEOFFS", (sweep.DEFAULT,))
    both = swept(DATA, matrix=path, alphabet=4)
    for method, share in ((sweep.NEAR, 0.1), (sweep.MATRIX, 0.3)):
        point = both.at_target[method].point
        assert point.mean_distortion == pytest.approx(share, abs=0.01) == point.distortion
    assert file_report(both, "x", {}).answer.command == "rsse-compress -D 0.1 x"


def test_a_broken_promise_is_never_plotted(monkeypatch):
    other = rsse.compress(DATA[::-1], seed=1)
    monkeypatch.setattr(measure, "_compressed", lambda *given: (other, None))
    with pytest.raises(rsse.RSSEError, match="did not keep its promise"):
        measure.lossy("figure", "method", DATA, {})
