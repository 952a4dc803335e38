import pickle

import pytest

import rsse_compress as rsse
from rsse_compress.entropy.design import INDEX_CODES
from rsse_compress.formats import FORMATS
from rsse_compress.planning.options import CHANNELS, SCHEMES


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--index-code must be one of auto", "index_code must be one of auto"),
        ("--radius 9 is more than the block, 7", "radius=9 is more than the block, 7"),
        (
            "needs --channel ball, weight or cover, not",
            "needs channel='ball', 'weight' or 'cover', not",
        ),
        ("give --alphabet Q, or --packed if", "give alphabet=Q, or packed if"),
        ("try --columns 2,7- --missing -9.", "try columns='2,7-', missing=-9."),
        ("not '--level', nor --sample", "not '--level', nor --sample"),
    ],
)
def test_python_sees_keywords_and_the_command_flags(flags, keywords):
    for kind in (rsse.OptionError, rsse.RSSEWarning):
        error = pickle.loads(pickle.dumps(kind(flags)))
        assert (error.for_command, str(error)) == (flags, keywords)


def test_every_choice_is_quoted():
    for choice in (*CHANNELS, *SCHEMES, *FORMATS, *INDEX_CODES):
        assert str(rsse.RSSEError(f"--format {choice}")) == f"format={choice!r}"
