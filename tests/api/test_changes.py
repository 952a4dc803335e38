import collections
import io

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.api.changes import transitions
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import open_source
from tools.corpus.build import CORPORA

RNG = np.random.default_rng(5)
SIGNS = RNG.integers(-1, 2, (60, 40)).astype(">i2")
SPARSE = (RNG.random((300, 64)) < 0.03).astype(np.uint8)
ROWS = np.tile(RNG.integers(0, 2, 64, np.uint8), (300, 1)) ^ SPARSE


def counted(before, after):
    found = collections.defaultdict(collections.Counter)
    for x, y in zip(before, after, strict=True):
        if x != y:
            found[str(x)][str(y)] += 1
    return found


@pytest.mark.parametrize("alphabet", [2, 3, 4, 5, 16, 17, 256])
def test_transitions_are_counted_at_every_width(alphabet):
    before, after = np.random.default_rng(alphabet).integers(0, alphabet, (2, 1001))
    expected = np.zeros((alphabet, alphabet), int)
    np.add.at(expected, (before, after), 1)
    pair = (Symbols.from_values(each, alphabet) for each in (before, after))
    assert np.array_equal(transitions(*pair), expected)


def test_changes_go_by_the_values_of_an_array():
    container = rsse.compress(SIGNS, 0.2, seed=1)
    result = rsse.verify(SIGNS, container)
    assert result.changes == counted(SIGNS.flat, rsse.decompress(container).flat)
    assert set(result.changes) == {"-1", "0", "1"}
    assert (result.ok, result.forbidden_changes) == (True, 0)


def test_changes_go_by_the_words_of_a_table_and_add_up_over_frames():
    cells = np.array(["no", "yes"])[RNG.integers(0, 2, (200, 12))]
    text = "".join(",".join(row) + "\n" for row in cells).encode()
    container = rsse.compress(text, 0.2, seed=1) + rsse.compress(text, 0.1, seed=2)
    words = [
        each.decode().replace(",", " ").split() for each in (2 * text, rsse.decompress(container))
    ]
    assert rsse.verify(2 * text, container).changes == counted(*words)


@pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")
@pytest.mark.parametrize(
    "path", sorted((CORPORA / "samples").iterdir()), ids=lambda path: path.name
)
def test_verify_names_the_values_as_compress_does(path):
    data = path.read_bytes()
    legend = open_source(io.BytesIO(data)).legend
    result = rsse.verify(data, rsse.compress(data, 0.5, seed=1, level=1))
    assert set(result.changes) <= set(map(legend.name_of, range(legend.alphabet)))
    assert sum(sum(row.values()) for row in result.changes.values()) == result.errors


@pytest.mark.parametrize(("letters", "names"), [("acgu", "ACGT"), ("1234", "1234")])
def test_the_values_of_a_fasta_file(letters, names):
    rows = np.array(list(letters))[np.random.default_rng(2).integers(0, 4, (8, 60))]
    data = "".join(f">row\n{''.join(row)}\n" for row in rows).encode()
    assert sorted(rsse.verify(data, rsse.compress(data, 0.3, seed=1)).changes) == list(names)


@pytest.mark.parametrize(
    ("limits", "is_forbidden"),
    [
        ({"keep": [-1]}, lambda before, after: before == -1),
        (
            {"cost": [[0, 1, np.inf], [1, 0, 1], [1, 1, 0]]},
            lambda before, after: (before == -1) & (after == 1),
        ),
        (
            {"importance": [np.inf] * 10 + [1] * 30},
            lambda before, after: np.arange(40) < 10,
        ),
        (
            {"keep": 0, "importance": [[np.inf]] * 5 + [[1]] * 55},
            lambda before, after: (before == 0) | (np.arange(60)[:, None] < 5),
        ),
    ],
    ids=["keep", "cost", "importance", "both"],
)
def test_a_forbidden_change_fails(limits, is_forbidden):
    careless = rsse.compress(SIGNS, 0.2, seed=1)
    restored = rsse.decompress(careless)
    expected = ((restored != SIGNS) & is_forbidden(SIGNS, restored)).sum()
    result = rsse.verify(SIGNS, careless, **limits)
    assert (result.ok, result.forbidden_changes) == (False, expected)


def test_chosen_errors_pass_the_limits_that_they_were_made_under():
    limits = {"keep": [0], "importance": [np.inf] * 8 + [1] * 56}
    result = rsse.verify(ROWS, rsse.compress(ROWS, 0.05, **limits), **limits)
    assert result.ok
    assert list(result.changes) == ["1"]


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"keep": 7}, "none of the symbols"),
        ({"importance": [1, 2, 3]}, "does not fit"),
        ({"size": 100}, "unknown option 'size'"),
    ],
)
def test_limits_that_do_not_fit_are_refused(limits, cause):
    with pytest.raises(rsse.OptionError, match=cause):
        rsse.verify(SIGNS, rsse.compress(SIGNS), **limits)


def test_noise_that_saves_nothing_is_told_and_can_be_left_out():
    with pytest.warns(rsse.RSSEWarning, match="saves nothing.*distortion=0.*channel='cover'"):
        container = rsse.compress(ROWS, 0.02, seed=1)
    assert rsse.info(container).holds_exact_data
    assert not np.array_equal(rsse.decompress(container), ROWS)
    assert np.array_equal(rsse.decompress(container, noise=False), ROWS)


@pytest.mark.parametrize(("data", "channel"), [(SIGNS, "ball"), (ROWS, "cover")])
def test_errors_that_were_stored_cannot_be_left_out(data, channel):
    container = rsse.compress(data, 0.2, channel=channel, seed=1)
    exact = rsse.compress(data, 0, channel=channel)
    assert rsse.info(exact).holds_exact_data
    for each in (container, exact + container, container + exact):
        assert not rsse.info(each).holds_exact_data
        with pytest.raises(rsse.ContainerError, match="exact data is not in the container"):
            rsse.decompress(each, noise=False)
