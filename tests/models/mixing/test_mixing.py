"""The coder as the pipeline sees it: round trips, and what it makes of each kind of data."""

import io
import lzma
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.container.zstd_strings import QUICK, zstd_string
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError
from rsse_compress.formats import open_source, render
from rsse_compress.models import mixing
from rsse_compress.models.mixing import Effort
from tests.data import random_symbols
from tools import reference_decoder
from tools.corpus import mixed_samples as made


def round_trip(values, alphabet, period, effort=Effort.QUICK, phase=0):
    """The bytes that these symbols take, and the estimate of that."""
    symbols = Symbols.from_values(values, alphabet)
    estimate = mixing.estimate(symbols, period, b"", effort, phase)
    stored = estimate.encode()
    fields = FieldReader(stored)
    restored, skeleton = mixing.decode(fields, symbols.count, alphabet, symbols.data.size)
    assert (restored.data.tobytes(), skeleton) == (symbols.data.tobytes(), b"")
    assert fields.remaining == 0
    return len(stored), estimate.size


def entropy(chance):
    return -chance * np.log2(chance) - (1 - chance) * np.log2(1 - chance)


@settings(max_examples=120)
@given(
    st.sampled_from([2, 3, 4, 16, 256]) | st.integers(2, 256),
    st.integers(1, 40) | st.integers(1, 6000),
    st.none() | st.integers(1, 40) | st.integers(1, 7000),
    st.sampled_from(Effort),
    st.integers(0, 10_000),
    st.sampled_from(["rows", "image", "zeros"]),
)
def test_any_shape_comes_back(alphabet, count, period, effort, phase, kind):
    width = period or 100
    height = -(-count // width)
    values = np.zeros(count, np.uint8)
    if kind == "rows":
        values = made.related_rows(height, width, alphabet)
    elif kind == "image":
        values = made.discs(height, width, alphabet)
    round_trip(values.ravel()[:count], alphabet, period, effort, phase % width)


@pytest.mark.parametrize("effort", Effort)
@pytest.mark.parametrize(("alphabet", "phase"), [(2, 0), (2, 333), (3, 0), (4, 0), (20, 0)])
def test_a_row_costs_little_more_than_its_changes_from_a_distant_one(alphabet, phase, effort):
    changed = (1 - 1 / alphabet) / 30
    each = entropy(changed) + changed * np.log2(alphabet - 1)
    values = made.related_rows(400, 600, alphabet).ravel()[phase:]
    size, estimate = round_trip(values, alphabet, 600, effort, phase)
    assert 8 * size / values.size < 1.3 * each + 0.025
    assert 0.7 < estimate / size < 1.3


def test_rows_with_the_order_reversed_are_as_good():
    values = made.related_rows(400, 600, 3) % 2 * made.related_rows(400, 600, 3)
    size, _ = round_trip(values, 3, 600)
    values[::2] = 2 - values[::2]
    assert round_trip(values, 3, 600)[0] < 1.4 * size


def test_a_column_that_repeats_another_costs_only_its_changes():
    values = made.related_columns(2000, 100)
    size, _ = round_trip(values, 2, 100)
    assert 8 * size / values.size < 1.1 * (1 + entropy(1 / 50)) / 2


def test_a_table_costs_much_the_same_on_its_side():
    values = made.related_rows(900, 300, 3)
    assert round_trip(values.T, 3, 900)[0] < 1.3 * round_trip(values, 3, 300)[0]


@pytest.mark.parametrize("alphabet", [2, 4, 16])
@pytest.mark.parametrize("period", [None, 999])
def test_a_distant_repeat_is_nearly_free_and_the_estimate_sees_it(alphabet, period):
    values = made.repeats(300_001, alphabet)
    size, estimate = round_trip(values, alphabet, period)
    assert 8 * size / values.size < 0.62 * np.log2(alphabet)
    assert 0.8 < estimate / size < 1.25


@pytest.mark.parametrize("effort", Effort)
def test_text_is_below_xz_and_the_estimate_says_so(effort):
    text = Path(mixing.__file__).parents[3].joinpath("format_spec.md").read_bytes()
    size, estimate = round_trip(np.frombuffer(text, np.uint8), 256, None, effort)
    assert size < len(lzma.compress(text))
    assert 0.8 < estimate / size < 1.25


@pytest.mark.parametrize("period", [None, 1000])
def test_sparse_bits_come_near_their_entropy(period):
    values = random_symbols(500_000, 100) == 0
    size, _ = round_trip(values, 2, period)
    assert 8 * size / values.size < 1.1 * entropy(values.mean())


@pytest.mark.parametrize("alphabet", [2, 3, 16])
def test_the_estimate_promises_nothing_on_random_symbols(alphabet):
    symbols = Symbols.from_values(random_symbols(200_000, alphabet), alphabet)
    assert mixing.estimate(symbols, 500, b"", Effort.QUICK).size > 25_000 * np.log2(alphabet)


@pytest.mark.parametrize(
    ("image", "alphabet"),
    [(made.discs(300, 500, 2), 2), (made.discs(300, 500, 7), 7), (made.shading(200, 200), 256)],
)
def test_images_are_well_below_xz(image, alphabet):
    size, _ = round_trip(image, alphabet, image.shape[1])
    assert size < 0.8 * len(lzma.compress(Symbols.from_values(image, alphabet).data))


def mixed_pieces(text, want=1 << 20, alphabet=None):
    """Each piece of a file, with its stored bytes, having checked that they restore it."""
    source = open_source(io.BytesIO(text), "auto", alphabet, False, False)
    start = 0
    while piece := source.read(want, 8):
        phase = start % (source.period or 1)
        stored = mixing.encode(piece.symbols, source.period, piece.skeleton, Effort.QUICK, phase)
        count = piece.symbols.count
        symbols, skeleton = mixing.decode(FieldReader(stored), count, source.alphabet, len(text))
        assert render(symbols, skeleton) == render(piece.symbols, piece.skeleton)
        start += count
        yield piece, stored


def mixed_size(text, **options):
    return sum(len(stored) for _, stored in mixed_pieces(text, **options))


def test_an_alignment_costs_the_same_however_it_is_written():
    text = made.alignment(80, 900)
    size = mixed_size(text)
    assert size < 0.8 * len(lzma.compress(text))
    for other in (text.lower(), text.replace(b"\n", b"\r\n"), made.alignment(80, 900, line=900)):
        assert mixed_size(other) < 1.03 * size
    assert mixed_size(made.alignment(80, 900, lower=True)) < 1.35 * size


def test_a_chunk_that_starts_within_a_record_finds_the_columns():
    text = made.alignment(160, 900)
    (first, _), (_, second) = mixed_pieces(text, want=64_000)
    assert not text[first.source_size :].startswith(b">")
    from_a_record = text[text.rindex(b">", 0, first.source_size) :]
    assert len(second) < 1.1 * mixed_size(from_a_record)


def test_missing_values_do_not_shift_a_table():
    table = made.related_rows(200, 300, 3).astype("U2")
    complete = "".join(",".join(row) + "\n" for row in table).encode()
    table[random_symbols(table.shape, 250) == 0] = "NA"
    holed = "".join(",".join(row) + "\n" for row in table).encode()
    assert mixed_size(holed, alphabet=3) < 1.3 * mixed_size(complete, alphabet=3)


def test_the_reference_decoder_rebuilds_the_runs():
    text = made.alignment(6, 300, lower=True)
    [(piece, stored)] = mixed_pieces(text)
    fields = reference_decoder.Fields(stored)
    skeleton = fields.zstd_string(0, 2**27)
    assert len(skeleton) < len(piece.skeleton)
    values, skeleton = reference_decoder.read_mixed(fields, piece.symbols.count, 4, skeleton)
    assert reference_decoder.render(values, 4, skeleton) == text


def test_counts_that_do_not_fit_are_refused():
    text = made.alignment(6, 100)
    [(piece, stored)] = mixed_pieces(text)
    count = piece.symbols.count
    with_runs = FieldWriter()
    with_runs.raw(zstd_string(piece.skeleton, QUICK))
    with_runs.varint(600)
    for data, symbols, output_size, cause in [
        (stored, count - 1, len(text), "wrong number of symbols"),
        (stored, count, 74, "number of cells"),
        (stored, 2**24, 2**27, "cannot have"),
        (stored, 0, 1, "cannot have"),
        (with_runs.getvalue(), count, len(text), "does not fit"),
    ]:
        with pytest.raises(ContainerError, match=cause):
            mixing.decode(FieldReader(data), symbols, 4, output_size)
