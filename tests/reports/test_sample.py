import gzip
import io

import numpy as np
import pytest

from rsse_compress.errors import InputError
from rsse_compress.planning.options import Options
from rsse_compress.reports import sample
from rsse_compress.reports.sample import take_sample


class Pipe(io.BytesIO):
    def seekable(self):
        return False


def npy(array):
    np.save(out := io.BytesIO(), array)
    return out.getvalue()


def fasta(bases):
    return b">one\n" + b"".join(bases[at : at + 60] + b"\n" for at in range(0, len(bases), 60))


@pytest.mark.parametrize("size", [1, 1000, 1024])
def test_a_small_file_is_taken_whole(size):
    data = np.random.default_rng(size).bytes(size)
    found = take_sample(io.BytesIO(data), Options(), 1024)
    assert (found.data, found.symbols) == (data, 8 * size)
    assert found.statement.startswith("The whole file")


def test_gzip_is_read_through_and_the_layout_kept():
    data = fasta(b"GATTACA" * 100)
    found = take_sample(io.BytesIO(gzip.compress(data)), Options(), 1024)
    assert (found.data, found.symbols, found.reading["format"]) == (data, 700, "fasta")


@pytest.mark.parametrize("opener", [io.BytesIO, Pipe])
@pytest.mark.parametrize("repeats", [5, 1000])
def test_a_sample_comes_from_all_over_a_large_file(opener, repeats):
    data = np.repeat(np.arange(256, dtype=np.uint8), repeats).tobytes()
    found = take_sample(opener(data), Options(format="raw"), 1024)
    values = np.frombuffer(found.data, np.uint8)
    assert found.symbols == 8 * values.size == 8192
    assert f"{found.symbols:,} symbols, in 16 stretches" in found.statement
    assert np.abs(values - np.linspace(0, 255, values.size)).max() < 24


def test_a_sample_of_a_genome_has_its_bases_alone():
    found = take_sample(io.BytesIO(fasta(b"A" * 9000 + b"T" * 9000)), Options(), 1024)
    packed, spread = found.forms
    assert found.reading == {"format": "raw", "alphabet": 4}
    assert (packed[0], packed[-1], len(spread)) == (0, 255, found.symbols)
    assert "Headers and layout are left out" in found.statement


def test_a_sample_under_per_row_is_whole_rows():
    rows = np.random.default_rng(0).random((2000, 37)) < 0.5
    found = take_sample(io.BytesIO(npy(rows)), Options(per_row=True), 1024)
    kept = np.load(io.BytesIO(found.data))
    assert found.row == 37 and 200 < len(kept) < 300
    assert {row.tobytes() for row in kept} <= {row.tobytes() for row in rows}
    with pytest.raises(InputError, match="Fortran order cannot be sampled"):
        take_sample(io.BytesIO(npy(np.asfortranarray(rows))), Options(per_row=True), 1024)


@pytest.mark.parametrize("length", [37, 40])
def test_a_sample_keeps_the_columns_for_models_to_see(length):
    rows = np.tile(np.arange(length) % 3 == 0, (2000, 1))
    found = take_sample(io.BytesIO(npy(rows)), Options(), 1024)
    kept = np.load(io.BytesIO(found.data))
    kept = np.unpackbits(kept, axis=1) if found.reading.get("packed") else kept
    assert found.row is None and kept.size == found.symbols and (kept == rows[0]).all()


def test_a_long_stream_is_read_only_so_far(monkeypatch):
    monkeypatch.setattr(sample, "_LONGEST_SCAN", 6400)
    found = take_sample(Pipe(bytes(6400) + b"\xff" * 6400), Options(format="raw"), 1024)
    assert "the first 6,400 bytes" in found.statement and not any(found.data)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="no symbols"):
        take_sample(io.BytesIO(b""), Options(), 1024)
    with pytest.raises(InputError, match="offset 63999 is 7, outside the alphabet"):
        take_sample(io.BytesIO(bytes(63_999) + b"\7"), Options(alphabet=3), 1024)
