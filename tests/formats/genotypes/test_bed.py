import io

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.errors import InputError
from rsse_compress.formats import open_source
from rsse_compress.formats.grid import SymbolWeights
from tests.formats.genotypes.plain import shifted
from tests.formats.reading import Reading, read_all
from tools import reference_decoder
from tools.genotypes.cohort import Cohort


def fields_of(data, sites):
    return (np.frombuffer(data[3:], np.uint8)[:, None] >> [0, 2, 4, 6] & 3).reshape(sites, -1)


def with_labels(folder, cohort, data=None):
    cohort.write_labels(folder / "a")
    stream = io.BytesIO(data or cohort.bed())
    stream.name = str(folder / "a.bed")
    return stream


def read_stream(stream, want=1 << 20, unit=8, **options):
    source = open_source(stream, **options)
    reading = Reading(source, list(iter(lambda: source.read(want, unit), None)))
    assert reading.render(reading.values) == stream.getvalue()
    return reading


def changed(reading, cohort):
    """By site and sample, after every symbol is made wrong."""
    sites, samples, _ = cohort.calls.shape
    before, after = (fields_of(data, sites) for data in (cohort.bed(), shifted(reading)))
    assert ((before == 1) == (after == 1)).all()
    assert not after[:, samples:].any()
    return (before != after)[:, :samples]


@pytest.mark.parametrize("samples", [1, 2, 7, 12, 41])
@pytest.mark.parametrize(("want", "unit"), [(1 << 20, 8), (24, 24), (120, 8)])
def test_the_symbols_are_the_calls(tmp_path, samples, want, unit):
    cohort = Cohort.drawn(50, samples, missing=0.1)
    reading = read_stream(with_labels(tmp_path, cohort), want, unit)
    counts = cohort.calls.sum(axis=2)
    assert reading.values == counts[counts >= 0].tolist()
    assert (changed(reading, cohort) == (counts >= 0)).all()
    assert all(count % unit == 0 for count in reading.counts[:-1])
    assert (reading.source.row_length, reading.source.late_warning) == (samples, None)
    cells = np.cumsum([3] + [piece.source_size for piece in reading.pieces[:-1]])[1:] - 6
    assert [piece.column for piece in reading.pieces[1:]] == list(cells % -(-samples // 4) * 4)


@pytest.mark.parametrize("samples", [5, 38, 127, 200])
def test_the_rows_are_found_without_the_fam(samples):
    cohort = Cohort.drawn(2000, samples, missing=0.01)
    cohort.calls[1::2] = cohort.calls[::2]  # neighbours are alike
    reading = read_all(cohort.bed(), exact=False)
    assert (reading.source.format, reading.source.period) == ("bed", samples)
    assert (changed(reading, cohort) == (cohort.calls[..., 0] >= 0)).all()
    assert "no .fam and .bim" in reading.source.late_warning


def test_a_last_call_that_could_be_padding_does_not_hide_the_rows():
    cohort = Cohort.drawn(2000, 200)
    cohort.calls[1::2] = cohort.calls[::2]
    cohort.calls[-1, -2:] = [[0, 0], [1, 1]]
    reading = read_all(cohort.bed(), want=100_008, exact=False)
    assert reading.source.period == 200
    is_kept = ~changed(reading, cohort)
    assert is_kept[-1, -1]
    assert is_kept.sum() < 8  # the file could also be a few very long rows


@pytest.mark.parametrize("sites", range(1, 14, 3))
@pytest.mark.parametrize("samples", [1, 6, 23, 24])
def test_padding_is_safe_in_a_file_too_small_to_show_its_rows(sites, samples):
    cohort = Cohort.drawn(sites, samples, missing=0.1, seed=sites)
    is_changed = changed(read_all(cohort.bed(), want=8, exact=False), cohort)
    assert is_changed[np.isin(cohort.calls.sum(axis=2), [0, 1])].all()


def test_sites_with_one_allele_or_haploid_samples_stay(tmp_path):
    cohort = Cohort.drawn(6, 10)
    cohort.alleles[1], cohort.calls[1], cohort.chromosomes[4:] = "A", 0, ["X", "MT"]
    reading = read_stream(with_labels(tmp_path, cohort), want=8)
    assert changed(reading, cohort).sum(axis=1).tolist() == [10, 0, 10, 10, 0, 0]
    assert "3 of 6 sites" in reading.source.summary
    source = open_source(with_labels(tmp_path, cohort))
    weights = SymbolWeights(source, np.arange(6)[:, None])
    assert weights.take(source.read(800, 8)).tolist() == [0] * 10 + [2] * 10 + [3] * 10


def test_a_bound_for_each_row_keeps_the_rows_that_lack_a_call(tmp_path):
    cohort = Cohort.drawn(20, 10, missing=0.05)
    reading = read_stream(with_labels(tmp_path, cohort), 40, 40, per_row=True)
    assert ((cohort.calls >= 0).all(axis=(1, 2)) == changed(reading, cohort).T).all()
    with pytest.raises(InputError, match=r"per_row needs the \.fam"):
        read_all(cohort.bed(), per_row=True)


def test_padding_that_is_not_zero_stays(tmp_path):
    cohort = Cohort.drawn(9, 6)
    data = bytearray(cohort.bed())
    data[6] |= 0x90
    reading = read_stream(with_labels(tmp_path, cohort, bytes(data)))
    assert fields_of(shifted(reading), 9)[1, 6:].tolist() == [1, 2]


@pytest.mark.parametrize("change", [-1, -3, 1, 3, 3000])
def test_a_size_that_does_not_fit_the_labels_is_refused(tmp_path, change):
    cohort = Cohort.drawn(20, 10)
    data = (cohort.bed() + bytes(3000))[: len(cohort.bed()) + change]
    with pytest.raises(InputError, match="does not fit the 10 samples and 20 sites"):
        read_stream(with_labels(tmp_path, cohort, data), want=80)


def test_a_bed_of_no_sites_or_of_rows_of_samples():
    assert read_all(b"\x6c\x1b\x01").values == []
    with pytest.raises(InputError, match="--make-bed"):
        read_all(b"\x6c\x1b\x00\xff", format="bed")


def test_a_bed_takes_what_its_array_does_and_the_reference_decoder_agrees():
    cohort = Cohort.drawn(400, 50)
    container = rsse.compress(cohort.bed(), 0)
    assert len(container) < 1.03 * len(rsse.compress(cohort.calls.sum(axis=2, dtype="u1"), 0))
    assert rsse.decompress(container, max_output=len(cohort.bed())) == cohort.bed()
    assert reference_decoder.decode(container) == cohort.bed()
