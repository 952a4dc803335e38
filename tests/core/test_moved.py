"""The module names and the pickles of earlier releases.

Each file of plans-*/ was pickled by its release after the plan had coded one block, so it
also holds the tables that a used plan keeps. The files are frozen, like the golden containers.
"""

import importlib
import lzma
import pickle
from pathlib import Path

import pytest

from rsse_compress.core import moved
from rsse_compress.planning.plan import Plan

HERE = Path(__file__).parent
PICKLES = sorted(HERE.glob("plans-*/*.pickle.xz"))


def module(name):
    return importlib.import_module(f"rsse_compress.{name}")


def test_an_old_name_is_the_same_module_and_no_second_copy():
    for old, new in moved._RENAMED.items():
        assert module(old) is module(new), old


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("planner", "planning.plan", "make_plan"),
        ("planner", "planning.levels", "PACES"),
        ("candidates", "planning.request", "Request"),
        ("candidates", "planning.offers", "Candidate"),
        ("api", "api.functions", "compress"),
        ("schemes.polar", "schemes.polar.polar_rsse", "design"),
        ("schemes.syndrome", "schemes.syndrome.coder", "SyndromeCoder"),
        ("codes.covering", "codes.covering.code", "covering_radius"),
    ],
)
def test_the_contents_of_a_split_module_are_found(old, new, name):
    assert getattr(module(old), name) is getattr(module(new), name)
    assert not hasattr(module(old), "no_such_name")


def test_the_imports_that_the_docs_of_that_release_show():
    from rsse_compress.channels.standard import Symmetric
    from rsse_compress.schemes import polar, walk

    channel = Symmetric(256, "0.11")
    assert walk.design(channel, effort=1).cost.bits < 256
    assert polar.design(channel).cost.bits < 256


def load(path):
    return pickle.loads(lzma.decompress(path.read_bytes()))


def test_every_scheme_has_a_pickle():
    schemes = {load(path)["plan"].scheme for path in PICKLES}
    assert schemes == {"rsse", "bch", "grsse", "polar", "walk", "cover", "coins"}


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_pickled_plan_still_works(path):
    held = load(path)
    plan = held["plan"]
    assert type(plan) is Plan
    assert plan.as_dict()["block"] == len(held["block"])
    assert plan.coder(5).decode(held["index"], held["message"]).tolist() == held["output"]
    index, message = pickle.loads(pickle.dumps(plan)).coder(6).encode(held["block"])
    errors = (plan.coder(6).decode(index, message) != held["block"]).sum()
    assert errors <= (plan.radius or -(-plan.block // 2))
    assert plan.tail_coder(3).cost.bits > 0


def test_a_pickled_verification_still_works():
    result = load(HERE / "verification-1.1.0.pickle.xz")
    assert result.ok
    assert result.as_dict()["changes"] == {}
    assert f"errors={result.errors}" in repr(result)
