"""What a type checker makes of a user's program."""

import dataclasses
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import rsse_compress as rsse
from rsse_compress.api import options as keywords
from rsse_compress.entropy.design import INDEX_CODES
from rsse_compress.formats import FORMATS
from rsse_compress.planning.options import CHANNELS, MODELS, SCHEMES, Options
from rsse_compress.zarr_codec import RSSECodec

PROGRAM = """
import io
from pathlib import Path
from typing import BinaryIO, TextIO, assert_type

import numpy as np
from bitarray import bitarray

import rsse_compress as rsse
from rsse_compress.zarr_codec import RSSECodec


def use(mask: np.ndarray[tuple[int, int], np.dtype[np.bool_]], stored: bytes) -> None:
    blob = rsse.compress(b"data", "10%", channel="symmetric", level=9, model="none", seed=7)
    assert_type(rsse.decompress(blob), bytes)
    assert_type(rsse.decompress(rsse.compress(bitarray("01"))), bitarray)
    restored = rsse.decompress(rsse.compress(mask, channel=rsse.Ball(8, 1)))
    assert_type(restored, np.ndarray[tuple[int, ...], np.dtype[np.bool_]])
    assert_type(rsse.decompress(stored, expect=bytes), bytes)
    print(len(rsse.decompress(stored)))
    assert_type(rsse.plan(0.1, scheme="coins").expected_rate, float)
    assert_type(rsse.info(Path("x.rsse")).as_dict(), dict[str, object])
    assert_type(rsse.verify(b"data", blob, max_output=9).ok, bool)
    assert_type(rsse.open("x.rsse", max_output=9), BinaryIO)
    assert_type(rsse.open(io.BytesIO(), "wt", columns="7-", missing=[9, -9]), TextIO)
    rsse.compress(mask, channel=rsse.Near(2, 0.1))
    RSSECodec(distortion=0.1, alphabet=4, per_row=True)

    rsse.compress(b"", levl=3)  # wrong
    rsse.compress(b"", channel="bal")  # wrong
    rsse.compress([0, 1])  # wrong
    rsse.plan(levl=3)  # wrong
    rsse.plan(channel="bal")  # wrong
    rsse.open("x.rsse", "wb", levl=3)  # wrong
    rsse.open("x.rsse", "wb", channel="bal")  # wrong
    rsse.open("x.rsse", "wb").write("text")  # wrong
    RSSECodec(levl=3)  # wrong
    RSSECodec(channel="bal")  # wrong
    rsse.compres(b"")  # wrong
"""


def test_strict_mypy_finds_each_mistake_and_no_any(tmp_path):
    """The package's own cache of mypy is kept, so only a first run is slow."""
    root = Path(rsse.__file__).parents[1]
    (program := tmp_path / "program.py").write_text(PROGRAM)
    flags = ["--strict", "--disallow-any-expr", "--follow-imports=silent", "--config-file="]
    flags.append(f"--cache-dir={root / '.mypy_cache' / 'user'}")
    command = [sys.executable, "-m", "mypy", *flags, program]
    said = subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
    found = {int(number) for number in re.findall(r"program\.py:(\d+): error", said)}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, said


@pytest.mark.parametrize("function", [rsse.compress, rsse.plan, rsse.open, RSSECodec])
def test_every_option_is_in_the_signature(function):
    wanted = {field.name for field in dataclasses.fields(Options)}
    if function is RSSECodec:
        wanted -= {"seed", "columns", "keep_columns", "header", "importance"}
    assert wanted <= inspect.signature(function).parameters.keys()


@pytest.mark.parametrize(
    ("alias", "choices"),
    [
        (keywords.ChannelName, CHANNELS),
        (keywords.SchemeName, SCHEMES),
        (keywords.FormatName, ("auto", *FORMATS)),
        (keywords.IndexCodeName, INDEX_CODES),
        (keywords.ModelName, MODELS),
    ],
)
def test_every_choice_is_a_literal(alias, choices):
    assert set(choices) <= set(typing.get_args(alias))
