"""The guard for sizes: the method and the bytes that each kind of structure gets.

A rule of the encoder that no input here needs can go. After a gain, record the new figures, which
`python -m tests.test_sizes` prints.
"""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.core.symbols import Symbols
from rsse_compress.models import mixing
from rsse_compress.models.mixing import coding, search
from rsse_compress.models.priors import fit
from rsse_compress.models.priors.rows import RowGrid
from rsse_compress.schemes.coins.streams import SEARCHES
from tests import structures as made
from tests.data import random_bytes, random_symbols
from tools.corpus import mixed_samples as samples

LOSS = 1.02
QUICK = mixing.Effort.QUICK


class Guarded(NamedTuple):
    make: Callable[[], Any]
    options: dict[str, Any]
    method: str
    size: int


def exact(alphabet=None, **options):
    return {"distortion": 0, "alphabet": alphabet, **options}


CASES = {
    # The choice of a method.
    "random bytes": Guarded(lambda: random_bytes(30_000), {}, "rsse", 19281),
    "random rows": Guarded(lambda: made.bits(0.5, (400, 250)), {}, "rsse", 8222),
    "too few symbols for a model": Guarded(lambda: made.bits(0.5, (20, 40)), {}, "rsse", 328),
    "one line repeated": Guarded(lambda: random_bytes(300) * 200, {}, "zstd", 485),
    "sparse bits, fast": Guarded(lambda: made.bits(0.01, (1200, 250)), {"level": 1}, "zstd", 4473),
    "biased bits, fast": Guarded(lambda: made.bits(0.05, 400_000), {"level": 1}, "zstd", 18234),
    "prose, fast": Guarded(lambda: made.prose(3000), exact(level=1), "zstd", 4660),
    "reads, fast": Guarded(lambda: made.reads(1500, 80, 5000), {"level": 1}, "zstd", 19794),
    "reads": Guarded(lambda: made.reads(1500, 80, 20_000), {}, "mixer", 22635),
    "relatives that zstd misses": Guarded(
        lambda: made.relatives(500, 503, 30, 0.05), {}, "mixer", 13674
    ),
    "sparse bits under noise": Guarded(lambda: made.bits(0.04, (1000, 250)), {}, "coins", 6892),
    "a slight lean": Guarded(
        lambda: made.bits(np.linspace(0.25, 0.75, 250), (1200, 250)), {}, "rsse", 24156
    ),
    "a slight lean, -9": Guarded(
        lambda: made.bits(np.linspace(0.25, 0.75, 250), (1200, 250)), {"level": 9}, "coins", 19313
    ),
    # Priors.
    "one law": Guarded(lambda: made.weights(400, 250, 16), {"alphabet": 16}, "coins", 37057),
    "a law for each column": Guarded(
        lambda: made.leaning_columns(800, 250, 0.3), {}, "coins", 12869
    ),
    "a law for each row": Guarded(lambda: made.leaning_rows(800, 250), {}, "coins", 12036),
    "rows of many scales": Guarded(
        lambda: made.weights(400, 250, 16, 0.7), {"alphabet": 16}, "coins", 35854
    ),
    "stretches, with no rows": Guarded(
        lambda: made.leaning_rows(60, 4096).ravel(), {}, "coins", 14326
    ),
    "very short rows": Guarded(
        lambda: made.bits([0.2, 0.8, 0.7, 0.25], (40_000, 4)), {}, "coins", 11446
    ),
    "classes of rows": Guarded(lambda: made.clusters(1500, 120, 3, 0.35), {}, "coins", 10492),
    "many classes, -9": Guarded(
        lambda: made.clusters(3000, 100, 12, 0.25), {"level": 9}, "coins", 18061
    ),
    "rows in pairs": Guarded(lambda: made.alternating_rows(3000, 120), {}, "coins", 21968),
    # The mixer's tables.
    "a noisy margin": Guarded(
        lambda: made.noisy_margin(64, 20_000, 1000), exact(2), "mixer", 30550
    ),
    "related rows": Guarded(lambda: samples.related_rows(300, 400, 2), exact(2), "mixer", 2625),
    "related rows, -9": Guarded(
        lambda: samples.related_rows(300, 400, 3), exact(3, level=9), "mixer", 3937
    ),
    "distant relatives": Guarded(
        lambda: samples.related_rows(1500, 800, 2, 8), exact(2), "mixer", 54679
    ),
    "copied rows": Guarded(lambda: made.relatives(2000, 100, 200, 0), exact(), "mixer", 5282),
    "related columns": Guarded(
        lambda: samples.related_columns(1500, 100), exact(2), "mixer", 11412
    ),
    "short related columns": Guarded(
        lambda: samples.related_rows(900, 200, 2).T.copy(), exact(2), "mixer", 4835
    ),
    "sparse bits": Guarded(lambda: made.bits(0.02, (200, 2000)), exact(), "mixer", 7556),
    "fingerprints": Guarded(lambda: made.fingerprints(1000, 512), exact(), "mixer", 10048),
    "genotypes": Guarded(lambda: made.genotypes(600, 200), exact(3), "mixer", 8871),
    "an alignment": Guarded(lambda: samples.alignment(60, 900), exact(), "mixer", 2308),
    "runs along rows": Guarded(lambda: made.runs((400, 500), 16, 30), exact(16), "mixer", 8786),
    # Its images.
    "a drawing": Guarded(lambda: samples.discs(400, 600, 2), exact(2), "mixer", 547),
    "a drawing in colours": Guarded(lambda: samples.discs(300, 500, 7), exact(7), "mixer", 573),
    "a narrow picture": Guarded(
        lambda: made.runs((16, 20_000), 4, 40).T.copy(), exact(4), "mixer", 7522
    ),
    "shading": Guarded(lambda: samples.shading(200, 200), exact(256), "mixer", 16074),
    "hatching": Guarded(lambda: made.hatching(200, 200), exact(256), "mixer", 12638),
    # Its sequences.
    "runs": Guarded(lambda: made.runs((200_000,), 4, 60), exact(4), "mixer", 3527),
    "a distant repeat": Guarded(
        lambda: made.repeats((200_000,), 4), exact(4, level=5), "mixer", 26378
    ),
    "a repeat across rows": Guarded(
        lambda: made.repeats((200, 999), 4), exact(4, level=5), "mixer", 26373
    ),
    "much prose": Guarded(lambda: made.prose(100_000), exact(256, format="raw"), "mixer", 81184),
    "prose": Guarded(lambda: made.prose(30_000), exact(256, format="raw"), "mixer", 27877),
}


def calls_of(monkeypatch, owner, name, note):
    """A list that gains `note` of the arguments at each call."""
    notes, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: notes.append(note(*args)) or function(*args))
    return notes


def stored(case):
    """The methods, and the container's size."""
    with warnings.catch_warnings(action="ignore", category=rsse.RSSEWarning):
        container = rsse.compress(case.make(), seed=1, **case.options)
    return "+".join(sorted(rsse.info(container).methods)), len(container)


@pytest.mark.parametrize("name", CASES)
def test_each_structure_keeps_its_method_and_size(name):
    method, size = stored(CASES[name])
    assert size <= LOSS * CASES[name].size
    assert method == CASES[name].method


@pytest.mark.parametrize(
    ("make", "alphabet", "designs"),
    [
        pytest.param(lambda: samples.discs(400, 600, 2), 2, 2, id="a clear image"),
        pytest.param(
            lambda: samples.related_rows(60, 4000, 4), 4, 2, id="too few rows for parents"
        ),
        pytest.param(lambda: random_symbols((1500, 400)), 2, 2, id="many random bits"),
        pytest.param(lambda: made.relatives(1500, 1500, 50, 0.1), 2, 2, id="a large square"),
    ],
)
def test_the_quick_effort_stops_when_more_designs_would_not_pay(
    make, alphabet, designs, monkeypatch
):
    priced = calls_of(monkeypatch, coding, "new_model", lambda *_: 1)
    values = make()
    mixing.estimate(Symbols.from_values(values, alphabet), values.shape[1], b"", QUICK)
    assert len(priced) == designs


def test_the_quick_effort_skips_more_of_many_dense_bits():
    def threshold(rows):
        values = np.hstack([made.bits(0.5, (rows, 500)), np.zeros((rows, 500), bool)])
        symbols = Symbols.from_values(values, 2)
        return mixing.estimate(symbols, 1000, b"", QUICK).design.threshold

    assert threshold(1500) < threshold(500)


@pytest.mark.parametrize(
    ("make", "alphabet", "most"),
    [
        pytest.param(lambda: made.genotypes(3000, 300), 3, 1.1, id="learning goes on"),
        pytest.param(lambda: np.frombuffer(made.topics(60), np.uint8), 256, 1.1, id="text"),
        pytest.param(lambda: made.repeats((1, 600_000), 2), 2, 1.5, id="one row is a sequence"),
    ],
)
def test_a_sample_does_not_hide_what_the_mixer_would_save(make, alphabet, most):
    values = make()
    period = values.shape[1] if values.ndim == 2 else None
    estimate = mixing.estimate(Symbols.from_values(values, alphabet), period, b"", QUICK)
    assert estimate.size < most * len(estimate.encode())
    assert estimate.size < 0.6 * values.size * np.log2(alphabet) / 8


def test_parents_are_found_on_some_of_many_rows(monkeypatch):
    shapes = calls_of(monkeypatch, search, "as_vectors", lambda matrix, *_: matrix.shape)
    values = samples.related_columns(20_000, 40)
    assert mixing.estimate(
        Symbols.from_values(values, 2), 40, b"", mixing.Effort.BEST
    ).design.parents
    assert (40, 5000) in shapes


def fitted(values, alphabet=2, to_beat=np.inf):
    channel, effort = rsse.Symmetric(1, "0.1", alphabet), fit.FitEffort(64, 4, to_beat)
    return fit.fit(np.uint8(values).ravel(), channel, values.shape[1], 0, SEARCHES[0], effort)


#: The finer rules of priors save under 2%. The input, its alphabet, and the bits expected.
PRIORS = {
    "laws of few digits": (lambda: made.weights(60, 100, 16, 0.7), 16, 17864),
    "cells that borrow from their column": (lambda: made.leaning_rows(60, 1024), 2, 22154),
    "rows that pay to name their class": (lambda: made.clusters(1500, 120, 3, 0.35), 2, 61407),
}


@pytest.mark.parametrize("name", PRIORS)
def test_each_prior_keeps_its_size(name):
    make, alphabet, bits = PRIORS[name]
    assert fitted(make(), alphabet).bits <= 1.001 * bits


def test_classes_are_added_only_while_they_pay_and_may_win(monkeypatch):
    counts = calls_of(
        monkeypatch, fit, "classify", lambda _, __, count, by_column, ___: count * by_column
    )

    def most_tried(values, to_beat=np.inf):
        counts.clear()
        fitted(values, to_beat=to_beat)
        return max(counts)

    clusters = made.clusters(1500, 100, 12, 0.4)
    assert most_tried(made.bits(0.3, (1500, 100))) == most_tried(clusters, 1000) == 4
    assert most_tried(clusters) > 4


def test_classes_are_learnt_from_few_rows_of_some_length(monkeypatch):
    rows = calls_of(monkeypatch, RowGrid, "row_costs", lambda grid, _: grid.rows)
    fitted(made.clusters(40_000, 4, 3, 0.35))
    assert max(rows) == 10_000 and np.median(rows) < 2000


if __name__ == "__main__":
    for name, case in CASES.items():
        method, size = stored(case)
        print(f"{name:30} {method:8} {size:7}   recorded: {case.method:8} {case.size:7}")
    for name, (make, alphabet, bits) in PRIORS.items():
        print(f"{name:39} {fitted(make(), alphabet).bits:7.0f}   recorded: {bits:16}")
