"""The options that steer the choice of errors, and `chunk_size`."""

import dataclasses
import math
from fractions import Fraction

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.formats.legend import Legend
from rsse_compress.planning.importance import Importance
from rsse_compress.planning.options import Options

INF = math.inf
CHOOSING = [{"cost": "squared"}, {"keep": 0}, {"importance": [1, 2]}, {"size": "5%"}]
LAWS = [
    {"channel": "ball"},
    {"channel": "symmetric"},
    {"channel": rsse.Ball(7, 1)},
    {"types": "20,3"},
    {"matrix": [[1, 0], [0.5, 0.5]]},
]


@pytest.mark.parametrize("given", CHOOSING, ids=str)
def test_choosing_implies_cover_and_refuses_a_law(given):
    options = Options.of(**given)
    assert options.channel == "cover"
    assert dataclasses.replace(options) == options
    assert options.for_planning().channel == "cover"
    for law in LAWS:
        with pytest.raises(rsse.OptionError, match=f"^{next(iter(given))} .* follow a law"):
            Options.of(**given, **law)


def test_the_default_channel_stays_ball():
    assert Options().channel == Options(keep=[], chunk_size="16K").channel == "ball"


def test_a_size_alone_has_no_plan():
    with pytest.raises(rsse.OptionError, match="depends on the input"):
        rsse.plan(size="5%")
    assert rsse.plan(0.1, size="5%") is rsse.plan(0.1, channel="cover")


@pytest.mark.parametrize(("alphabet", "block"), [(2, 1 << 13), (3, 1 << 12)])
def test_a_plan_has_the_block_that_small_chunks_get(alphabet, block):
    options = {"alphabet": alphabet, "level": 9, "chunk_size": "1K"}
    assert rsse.plan(**options).block == rsse.info(rsse.compress(b"", **options)).block == block


def test_size_alone_has_no_default_bound():
    assert Options(size=100).for_planning().bound == 1
    assert Options(size=100, distortion=0.01).for_planning().bound == Fraction(1, 100)
    assert Options(size=100, block=10, radius=2).for_planning().bound == Fraction(1, 5)
    assert Options(keep=1).for_planning().bound == Fraction(1, 10)


@pytest.mark.parametrize(
    ("size", "limit"), [(400, 400), ("400", 400), ("1.5K", 1536), (4e4, 40_000), ("2.5%", 24)]
)
def test_size_limit(size, limit):
    assert Options(size=size).size_limit(999) == limit


@pytest.mark.parametrize(
    ("given", "values", "table"),
    [
        ({}, None, [[0, 1, 1], [1, 0, 1], [1, 1, 0]]),
        ({"cost": "squared"}, None, [[0, 1, 4], [1, 0, 1], [4, 1, 0]]),
        (
            {"cost": "absolute", "keep": 5},
            ["-1", "0", "5.0"],
            [[0, 1, 6], [1, 0, 5], [INF, INF, 0]],
        ),
        ({"keep": ["a", "G"]}, "ACG", [[0, INF, INF], [1, 0, 1], [INF, INF, 0]]),
        ({"keep": True}, ["False", "True"], [[0, 1], [INF, 0]]),
        ({"cost": [[0, INF], [2, 0]]}, None, [[0, INF], [2, 0]]),
    ],
)
def test_cost_table(given, values, table):
    legend = Legend(len(table), values and tuple(values))
    assert Options(**given).cost_table(legend).tolist() == table


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"cost": "square"}, "squared, absolute or a table, and there is no file 'square'"),
        ({"cost": [[0, 1], [1]]}, "rows of one length"),
        ({"cost": [[0, 1j], [1, 0]]}, "table of numbers"),
        ({"cost": [0, 1]}, r"q by q.*\(2,\)"),
        ({"cost": [[0, -1], [1, 0]]}, r"cost\[0, 1\] is -1"),
        ({"cost": [[0, 1], [math.nan, 0]]}, r"cost\[1, 0\] is nan"),
        ({"cost": [[0, 1], [1, 3]]}, "a symbol that stays costs 0"),
        ({"cost": [[0, 1], [1, 0]]}, "2 rows, but the alphabet has 4"),
        ({"cost": "squared"}, "needs numbers, and the symbols are the values A, C, G, T"),
        ({"keep": 1}, "1 is none of the symbols"),
        ({"keep": [None]}, "keep takes values"),
        ({"importance": [1, -2]}, "not -2; .* absolute"),
        ({"importance": [1, math.nan]}, "not nan"),
        ({"importance": ["a"]}, "real numbers"),
        ({"importance": "absent.npy"}, "cannot read the weights absent.npy"),
        ({"importance": __file__}, "not a whole .npy file"),
        ({"size": 0}, "above 0"),
        ({"size": "0%"}, "above 0"),
        ({"size": 0.05}, "40K or 5%, not 0.05"),
        ({"size": True}, "not True"),
        ({"chunk_size": "5%"}, "chunk_size must be a size"),
        ({"chunk_size": 0}, "1 byte or more"),
    ],
)
def test_bad_values_name_their_cause(given, cause):
    with pytest.raises(rsse.OptionError, match=cause):
        Options.of(**given).cost_table(Legend(4, tuple("ACGT")))


@pytest.mark.parametrize("order", "CF")
def test_every_weight_of_a_file_is_checked(order, tmp_path):
    weights = np.ones((3, 1 << 19), np.float16, order)
    np.save(path := tmp_path / "weights.npy", weights)
    assert np.array_equal(Importance(path).weights, weights)
    weights[-1, -1] = -1
    np.save(path, weights)
    with pytest.raises(rsse.OptionError, match="not -1"):
        Importance(path)
