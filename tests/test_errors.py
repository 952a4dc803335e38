import pickle

import pytest

import rsse_compress as rsse
from rsse_compress.errors import Phrase, option, settings


@pytest.mark.parametrize(
    ("phrase", "flags", "keywords"),
    [
        (Phrase("{--index-code} must"), "--index-code must", "index_code must"),
        (
            Phrase("{--radius:{w}} is over {n}", w=9, n=7),
            "--radius 9 is over 7",
            "radius=9 is over 7",
        ),
        (Phrase("{--alphabet:Q} or {-D:0}"), "--alphabet Q or -D 0", "alphabet=Q or distortion=0"),
        (
            "try " + settings(columns="2,7-", missing=-9),
            "try --columns 2,7- --missing -9",
            "try columns='2,7-', missing=-9",
        ),
        (
            Phrase("; ").join(["{x}", option("--channel cover")]),
            "{x}; --channel cover",
            "{x}; channel='cover'",
        ),
        (
            Phrase("as {cause}", cause=rsse.OptionError(option("--per-row"))),
            "as --per-row",
            "as per_row",
        ),
    ],
)
def test_python_sees_keywords_and_the_command_flags(phrase, flags, keywords):
    for kind in (rsse.OptionError, rsse.RSSEWarning):
        error = pickle.loads(pickle.dumps(kind(phrase)))
        assert (error.for_command, str(error)) == (flags, keywords)


def test_a_user_s_text_is_never_rewritten():
    with pytest.raises(rsse.OptionError, match=r"not 'a --level 3 \{x\}'$"):
        rsse.plan(scheme="a --level 3 {x}")
    assert str(rsse.InputError("no column --level 3")) == "no column --level 3"


def test_an_error_carries_its_facts():
    with pytest.raises(rsse.OptionError) as caught:
        rsse.plan(block=7, radius=9)
    assert caught.value.facts.items() >= {"radius": 9, "block": 7}.items()
