import gzip
import io
import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import TableOptions, bgzf, open_source
from rsse_compress.formats.genotypes import calls
from rsse_compress.formats.grid import SymbolWeights
from rsse_compress.methods import survey
from tests.formats.genotypes.plain import check_vcf, shifted, vcf_calls, wrong_everywhere
from tests.formats.reading import FORMS, cuts, read_all, seeded_briefly
from tools import reference_decoder
from tools.genotypes.cohort import VCF_LABELS, Cohort

COHORT = Cohort.drawn(40, 12, missing=0.05, third=0.2)
WHOLE = Cohort.drawn(40, 12)


def vcf(*records, samples=None):
    """From `ALT FORMAT call call ...` for each record."""
    rows = [record.split(" ") for record in records]
    names = [f"S{number}" for number in range(samples or len(rows[0]) - 2)]
    lines = [VCF_LABELS.split() + names]
    lines += [["1", "1", "0", "A", row[0], "1", "0", ".", *row[1:]] for row in rows]
    return "##fileformat=VCFv4.3\n" + "".join("\t".join(line) + "\n" for line in lines)


def changes(text, **options):
    reading, after = wrong_everywhere(text, **options)
    assert reading.source.format == "vcf"
    return reading, [call for call, _ in check_vcf(text, after)]


@pytest.mark.parametrize("samples", [1, 2, 12, 70])
@pytest.mark.parametrize(("mark", "has_depths"), [("/", False), ("/", True), ("|", False)])
def test_every_call_is_a_symbol_and_nothing_else_is(samples, mark, has_depths):
    cohort = Cohort.drawn(60, samples, missing=0.05, third=0.2, seed=samples)
    text = cohort.vcf(mark, has_depths)
    reading, after = wrong_everywhere(text, want=56)
    changed = check_vcf(text, after)
    assert len(changed) == len(reading.values) == (cohort.calls[..., 0] >= 0).sum()
    assert mark == "|" or all(sorted(old) != sorted(new) for old, new in changed)
    assert reading.source.alphabet == (3 if mark == "/" else 4)


def test_a_symbol_counts_alleles_and_a_site_is_a_row():
    reading = read_all(WHOLE.vcf().encode())
    assert reading.values == WHOLE.calls.sum(axis=2).ravel().tolist()
    assert (reading.source.period, reading.source.value_names) == (12, ("0/0", "0/1", "1/1"))
    assert read_all(WHOLE.vcf().replace("/", "|").encode()).values == reading.values


def test_a_piece_knows_its_column_after_missing_calls():
    reading = read_all(COHORT.vcf().encode(), want=24)
    columns = np.nonzero(COHORT.calls[..., 0] >= 0)[1]
    assert [piece.column for piece in reading.pieces[1:]] == columns[24::24].tolist()


SOME_CALLS = "0/0 0/1 1/0 1/1 0|0 0|1 1|0 2/2 1/2 0|3 0/4 ./. . ./1 0 1 2 0/1/1 |0|1 10/1 x 0/"
CALLS = st.sampled_from(SOME_CALLS.split())
RECORDS = st.tuples(
    st.sampled_from(["C", "C", ".", "C,G", "C,G,T,*", "<NON_REF>", "C,<*>", "<DEL>"]),
    st.sampled_from(["", ":1", ":0/1:."]),
    st.lists(CALLS, min_size=7, max_size=7),
)


def is_symbol(call, alleles, marks):
    call = call.lstrip("|")
    is_diploid = len(call) == 3 and call[1] in marks and call[::2].isdigit()
    return is_diploid and max(1, *map(int, call[::2])) < min(alleles, 4)


@seeded_briefly
@given(st.lists(RECORDS, min_size=1, max_size=20), st.sampled_from([2, 3, 4]), cuts)
def test_the_kernel_equals_its_twin(records, alphabet, cut):
    text = vcf(
        *(
            " ".join([alt, "GT" + ":X" * more.count(":"), *(call + more for call in row)])
            for alt, more, row in records
        )
    )
    reading, after = wrong_everywhere(text, alphabet=alphabet, **cut)
    changed = check_vcf(text, after)
    found = [(call, alleles) for _, call, alleles in vcf_calls(text)]
    if alphabet == 2:
        split = [(call.replace("|", "/").split("/"), alleles) for call, alleles in found]
        digits = [(a, most) for call, most in split for a in call if a.isdigit() and len(a) == 1]
        assert reading.values == [int(a) > 0 for a, most in digits if max(int(a), 1) < most]
    else:
        marks = "|" if reading.source.value_names == ("0|0", "0|1", "1|0", "1|1") else "/|"
        expected = [call for call, alleles in found if is_symbol(call, alleles, marks)]
        assert [call for call, _ in changed] == expected


def test_each_sample_keeps_its_ploidy():
    mixed = vcf(*["C GT 0 0/1 1 1|1 0/0/1 . ./1"] * 3)
    reading, changed = changes(mixed)
    assert (reading.source.alphabet, reading.source.period) == (2, 12)
    assert changed == ["0", "0/1", "1", "1|1", "0/0/1", "./1"] * 3
    reading, changed = changes(vcf(*["C GT 0/1 1/1"] * 9, "C GT 0/0 1"))
    assert (reading.source.alphabet, changed[-2:]) == (3, ["1/1", "0/0"])
    assert reading.source.late_warning.startswith("1 call is kept exactly")


def test_a_site_with_no_other_allele_stays_and_needs_no_warning():
    reading, changed = changes(vcf(". GT 0/0 0/0", "<NON_REF> GT 0/0 0/0", "C,<*> GT 0/1 1/1"))
    assert (changed, reading.source.late_warning) == (["0/1", "1/1"], None)


def test_a_record_that_breaks_the_specification_is_kept_and_named():
    odd = "C GT 0/1", "C GT 0/1 0/1 0/1", "C DP:GT 0/1:0/1 0/1:0/1", "C GTX 0/1 0/1"
    reading, changed = changes(vcf("C GT 1/1 1/1", *odd, "C GT 0/0 0/2"))
    assert changed == ["1/1", "1/1", "0/0"]
    assert "4 lines, from line 4 on, are kept exactly" in reading.source.late_warning
    assert "1 call is kept exactly" in reading.source.late_warning


@pytest.mark.parametrize(
    "text",
    [
        "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
        + "1\t1\t.\tA\tC\t1\t.\t.\n" * 9,
        vcf(samples=3),
        vcf("C DS 0 1 2", "C DS 1 1 0"),
    ],
)
def test_a_file_without_calls_is_kept_with_a_warning(text):
    reading = read_all(text.encode())
    assert (reading.source.format, reading.values) == ("vcf", [])
    assert "no call that errors can change" in reading.source.late_warning


def test_dosages_are_a_table_if_their_columns_are_named():
    text = vcf(*["C DS 0 1 2", "C DS 1 1 0"] * 9).encode()
    assert "--format text" in read_all(text).source.late_warning
    assert read_all(text, table=TableOptions(columns="10-")).values == [0, 1, 2, 1, 1, 0] * 9


def test_a_header_that_is_cut_short_is_refused():
    with pytest.raises(InputError, match="not a whole VCF"):
        read_all(b"##fileformat=VCFv4.2\n##contig=<ID=1>\n")


OTHER_FORMS = {
    "no version": lambda text: text.partition("\n")[2].encode(),
    "no header": lambda text: text[text.index("\n22") + 1 :].encode(),
    "spaces": lambda text: text.replace("\t", "  ").encode(),
    "long header": lambda text: text.replace("\n", "\n" + "##contig=<ID=9>\n" * 70000, 1).encode(),
}


@pytest.mark.parametrize("form", FORMS | OTHER_FORMS)
def test_the_form_of_the_text_changes_no_symbol(form):
    text = COHORT.vcf(has_depths=True)
    reading = read_all((FORMS | OTHER_FORMS)[form](text))
    assert (reading.source.format, reading.values) == ("vcf", read_all(text.encode()).values)


def test_a_line_over_the_limit_is_refused():
    text = vcf("C GT 0/1", "C GT:X 0/1:" + "x" * 5000).encode()
    with mock.patch.object(calls, "LONGEST_LINE", 1024), pytest.raises(InputError, match="line 4"):
        read_all(text, window=64)


def test_counts_that_go_stale_are_named():
    assert "(AC) are kept, so they go stale" in changes(COHORT.vcf())[0].source.late_warning
    plain = vcf("C GT:PL 0/1:9,0,9")
    assert "(PL) still tell" in changes(plain)[0].source.late_warning
    undeclared = plain.replace("\t.\tGT:PL", "\tDP=3;EUR_AF=0.5;MAC=1\tGT:X")
    assert "(EUR_AF, MAC) are kept" in changes(undeclared)[0].source.late_warning
    assert changes(vcf("C GT:DP 0/1:9"))[0].source.late_warning is None


def test_the_options_of_a_table_choose_samples():
    text = vcf(*["C GT 0/0 0/1 1/1 1/0 0/0 0/0 0/0"] * 2)
    for options, expected in [
        ({"columns": "S1-S2"}, ["0/1", "1/1"] * 2),
        ({"columns": "10-", "keep_columns": "S0,14-"}, ["0/1", "1/1", "1/0"] * 2),
        ({"header": 3, "missing": "./.", "columns": "S3"}, ["1/0"]),
    ]:
        assert changes(text, table=TableOptions(**options))[1] == expected
    with pytest.raises(OptionError, match="column 2, which holds no calls"):
        changes(text, table=TableOptions(columns="POS"))
    with pytest.raises(OptionError, match="missing='0/0' is a call"):
        changes(text, table=TableOptions(missing="0/0"))
    assert "--alphabet 8 is not used" in changes(text, alphabet=8)[0].source.warning


def test_a_bound_for_each_row_keeps_the_rows_that_lack_a_call():
    reading, changed = changes(vcf("C GT 0/0 0/1", "C GT ./. 0/0", "C GT 1/1 1/1"), per_row=True)
    assert (changed, reading.source.row_length) == (["0/0", "0/1", "1/1", "1/1"], 2)
    assert "line 4 is kept" in reading.source.late_warning


def test_weights_go_by_site_and_sample():
    def weights_of(text):
        source = open_source(io.BytesIO(text.encode()))
        weights = SymbolWeights(source, np.arange(6).reshape(3, 2))
        return weights.take(source.read(64, 8)).tolist()

    assert weights_of(vcf("C GT ./. 0/1", ". GT 0/0 0/0", "C GT 0/7 1/1")) == [1, 5]
    with pytest.raises(InputError, match="importance needs 2 calls"):
        weights_of(vcf("C GT 0/0 0/1", "C DP 1 1", "C GT 0/0 1/1"))


def test_bgzf_comes_back_as_bgzf_and_the_reference_decoder_agrees():
    text = Cohort.drawn(300, 40, missing=0.02, third=0.1).vcf()
    compressor = bgzf.Compressor(6)
    zipped = compressor.compress(text.encode()) + compressor.flush()
    with pytest.warns(UserWarning, match="stale"):
        container = rsse.compress(zipped, 0.05, seed=1)
    restored = rsse.decompress(container, max_output=len(text))
    assert bgzf.is_bgzf(restored)
    assert 300 < len(check_vcf(text, gzip.decompress(restored).decode())) <= 600
    assert gzip.decompress(reference_decoder.decode(container)) == gzip.decompress(restored)


def test_chosen_errors_fall_on_calls_alone():
    text = Cohort.drawn(300, 40, missing=0.02, third=0.1).vcf()
    with warnings.catch_warnings(action="ignore"):
        container = rsse.compress(text.encode(), 0.05, channel="cover", seed=1)
    assert 0 < len(check_vcf(text, rsse.decompress(container).decode())) <= 600
    assert len(container) < len(rsse.compress(text.encode(), 0))


def test_far_into_a_vcf_the_default_level_fits_no_priors():
    random = np.random.default_rng(0)
    counts = random.binomial(2, random.uniform(0.1, 0.2, (100, 1)), (100, 1000))
    data = Cohort.of_counts(counts).vcf().encode()
    with warnings.catch_warnings(action="ignore"), mock.patch.object(survey, "_PACED_FROM", 1):
        fast, slower = (
            rsse.info(rsse.compress(data, 0.2, level=level, chunk_size=len(data) // 2)).methods
            for level in (3, 4)
        )
    assert fast["coins"] == 1 < slower["coins"]


def test_a_call_can_be_wrong_in_every_way():
    reading = read_all(vcf("C,G GT " + "0/0 0/2 " * 30 + "1/1").encode())
    assert {call for _, call, _ in vcf_calls(shifted(reading).decode())} == {
        "0/0",
        "0/1",
        "1/1",
        "2/2",
    }
