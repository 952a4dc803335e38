"""Every promise of `cover`, over alphabets, shapes, formats and levels.

The checks read the restored file themselves, and use neither `verify` nor the allowance.
"""

import io
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import rsse_compress as rsse
from tests import structures
from tools import reference_decoder

pytestmark = pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")

BASES = np.frombuffer(b"ACGT", np.uint8)
ALPHABETS = {
    "array": [2, 3, 5, 16, 256],
    "fortran": [2, 3, 4],
    "packed": [2],
    "packed fortran": [2],
    "raw": [2, 4, 16],
    "pnm": [2, 7],
    "text": [2, 3],
    "fasta": [4],
}


def make_values(kind, shape, alphabet):
    random = np.random.default_rng(shape)
    noise = random.integers(0, alphabet, shape, np.uint8)
    if kind == "uniform":
        return noise
    if kind == "runs":
        base = structures.runs(shape, alphabet, 9)
    elif kind == "relatives":
        base = random.integers(0, alphabet, (3, shape[1]), np.uint8)[random.choice(3, shape[0])]
    else:
        base = np.zeros(shape, np.uint8)
    return np.where(random.random(shape) < (0.4 if kind == "skewed" else 0.05), noise, base)


def spell(values, form, alphabet):
    """The input, its options, and how to get the values back from the output."""
    rows, columns = shape = values.shape
    if form in ("array", "fortran"):
        order = "F" if form == "fortran" else "C"
        return np.asarray(values, order=order), {"alphabet": alphabet}, lambda array: array
    if form.startswith("packed"):
        array = np.asarray(np.packbits(values, axis=1), order="F" if "fortran" in form else "C")
        return array, {"packed": True}, lambda array: np.unpackbits(array, axis=1)
    if form == "raw":
        shifts = np.arange(8, dtype=np.uint8)[:: alphabet.bit_length() - 1][::-1]
        data = (values.reshape(-1, shifts.size) << shifts).sum(axis=1, dtype=np.uint8).tobytes()

        def unpack(data):
            return (np.frombuffer(data, np.uint8)[:, None] >> shifts).reshape(shape) % alphabet

        return data, {"format": "raw", "alphabet": alphabet}, unpack
    if form == "pnm":
        data = b"P5 %d %d %d\n" % (columns, rows, alphabet - 1) + values.tobytes()
        options = {"alphabet": alphabet}
        return data, options, lambda data: np.uint8([*data[-values.size :]]).reshape(shape)
    if form == "text":
        data = "".join(",".join(map(str, row)) + "\n" for row in values).encode()
        options = {"format": "text", "alphabet": alphabet, "columns": "1-", "header": 0}
        return data, options, lambda data: np.loadtxt(io.BytesIO(data), int, delimiter=",", ndmin=2)
    data = b"".join(b">r\n--%s\n" % BASES[row].tobytes() for row in values)

    def read_bases(data):
        bases = b"".join(line.removeprefix(b"--") for line in data.split()[1::2])
        return BASES.searchsorted(np.frombuffer(bases, np.uint8)).reshape(shape)

    return data, {"format": "fasta"}, read_bases


@st.composite
def cases(draw):
    form = draw(st.sampled_from(list(ALPHABETS)))
    alphabet = draw(st.sampled_from(ALPHABETS[form]))
    columns = draw(st.sampled_from([72, 8, 200] if "packed" in form or form == "raw" else [67, 3]))
    shape = draw(st.sampled_from([90, 31, 2 if form == "text" else 1])), columns
    kind = draw(st.sampled_from(["relatives", "runs", "sparse", "skewed", "uniform"]))
    random = np.random.default_rng(draw(st.integers(0, 9)))
    costs = np.where(random.random((alphabet, alphabet)) < 0.3, np.inf, 2.0)
    np.fill_diagonal(costs, 0)
    choices = {
        "level": st.sampled_from([3, 9, 1, 6]),
        "cost": st.sampled_from([costs] if form == "fasta" else [costs, "squared"]),
        "keep": st.sampled_from([["A"], ["C", "T"]] if form == "fasta" else [[0], [1]]),
        "size": st.sampled_from([Fraction(9, 10), Fraction(6, 10), Fraction(1)]),
        "chunk_size": st.just(700),
        "block": st.sampled_from([10, 500]),
    }
    if form not in ("raw", "fasta"):
        weights = random.choice([0, 0.5, 3, np.inf], draw(st.sampled_from([shape, columns])))
        choices |= {"importance": st.just(weights)}
        if form != "text":
            choices |= {"per_row": st.just(True)}
    options = draw(st.fixed_dictionaries({}, optional=choices))
    distortions = ["1/10", "1/100", "1/2"]
    options["distortion"] = draw(st.sampled_from([None] * ("size" in options) + distortions))
    return make_values(kind, shape, alphabet), form, alphabet, options


def compress_within_size(data, options):
    """The size is a share of the lossless one. If that is refused, the least is taken."""
    if "size" not in options:
        return rsse.compress(data, channel="cover", seed=1, **options)
    reading = {name: options.get(name) for name in ("format", "alphabet", "packed", "columns")}
    size = math.floor(options["size"] * len(rsse.compress(data, 0, **reading)))
    try:
        container = rsse.compress(data, seed=1, **{**options, "size": size})
    except rsse.InputError as error:
        least = int(re.search(r"is (\d+) bytes", str(error))[1])
        assert least > size
        container = rsse.compress(data, seed=1, **{**options, "size": (size := least)})
    assert len(container) <= size
    return container


def in_stored_order(array, form):
    if form == "packed fortran":
        return array.reshape(len(array), -1, 8).transpose(1, 0, 2).ravel()
    return array.ravel("F" if form == "fortran" else "C")


@settings(max_examples=100, phases=[Phase.generate])  # shrinking takes minutes
@given(cases())
def test_no_bound_is_passed_and_no_forbidden_change_is_made(case):
    values, form, alphabet, options = case
    data, reading, read = spell(values, form, alphabet)
    container = compress_within_size(data, {**options, **reading})
    restored = read(rsse.decompress(container))
    wrong = restored != values

    facts = rsse.info(container)
    rows = wrong if options.get("per_row") else in_stored_order(wrong, form)[None]
    for start in range(0, rows.shape[1], facts.block):
        blocks = rows[:, start : start + facts.block]
        assert blocks.sum(axis=1).max() <= blocks.shape[1] * facts.radius // facts.block
    if options["distortion"]:
        assert Fraction(facts.radius, facts.block) <= Fraction(options["distortion"])
    assert facts.block == options.get("block", facts.block) or facts.radius == 0

    for value in options.get("keep", []):
        assert not wrong[values == ("ACGT".index(value) if form == "fasta" else value)].any()
    if isinstance(costs := options.get("cost"), np.ndarray):
        assert np.isfinite(costs[values, restored]).all()
    assert not (wrong & np.isinf(options.get("importance", 0))).any()
    assert not (facts.holds_exact_data and wrong.any())
    assert rsse.verify(data, container).errors == wrong.sum()


@settings(max_examples=25)
@given(
    st.sampled_from([2, 3, 6]),
    st.sampled_from(["ball", "weight", "cover"]),
    st.sampled_from([1, 7, 40, 300]),
    st.sampled_from(["1/100", "1/5", "1/2", "1"]),
    st.sampled_from(["skewed", "uniform"]),
    st.booleans(),
)
def test_coins_keep_each_bound_in_both_decoders(alphabet, channel, block, share, kind, per_row):
    values = make_values(kind, (4, 317), alphabet)
    options = {"alphabet": alphabet, "channel": channel, "block": block, "per_row": per_row}
    container = rsse.compress(values, share, scheme="coins", seed=1, **options)
    restored = rsse.decompress(container)
    assert reference_decoder.decode(container).endswith(restored.tobytes())
    rows = (restored != values).reshape(4 if per_row else 1, -1)
    radius = math.floor(Fraction(share) * block)
    for start in range(0, rows.shape[1], block):
        errors = (blocks := rows[:, start : start + block]).sum(axis=1)
        most = blocks.shape[1] * radius // block
        assert (errors == most).all() if channel == "weight" else (errors <= most).all()
