"""HapMap, .ped and .tped, and the refusal of PLINK's files of labels."""

import dataclasses
import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.errors import InputError
from rsse_compress.formats import TableOptions, open_source
from rsse_compress.formats.genotypes.letters import CODES
from tests.formats.genotypes.plain import check_letters, wrong_everywhere
from tests.formats.reading import FORMS, Reading, cuts, read_all, seeded_briefly
from tools import reference_decoder
from tools.genotypes.cohort import Cohort

COHORT = Cohort.drawn(30, 24, missing=0.05, third=0.2)
LABELS = {"ped": 6, "tped": 4, "hapmap": 11}


def parsed(text, format):
    """The labels of each line, and the calls by site and sample."""
    rows = [re.findall(r'[^ \t,;"]+', line) for line in text.splitlines()[format == "hapmap" :]]
    letters = ["".join(row[LABELS[format] :]).replace("/", "") for row in rows]
    calls = [re.findall("..", row) for row in letters]
    by_site = list(zip(*calls, strict=True)) if format == "ped" else calls
    return [row[: LABELS[format]] for row in rows], by_site


def count_changes(text, format, alleles, /, **options):
    reading, after = wrong_everywhere(text, **options)
    assert reading.source.format == format
    assert re.sub(r"\w", "", after) == re.sub(r"\w", "", text)
    (labels, before), (new_labels, calls) = parsed(text, format), parsed(after, format)
    assert new_labels == labels
    if format != "hapmap":  # where only the calls say what a site has
        alleles = [
            set("".join(row)) & set(bases) for row, bases in zip(before, alleles, strict=True)
        ]
    changed = check_letters(before, calls, alleles)
    assert changed == len(reading.values)
    return changed


def calls_of_two_alleles(cohort, format):
    """The twin's count: calls of the first two alleles of a site that has two."""
    count = 0
    for row in cohort.calls.tolist():
        seen = dict.fromkeys(allele for call in row for allele in call if allele >= 0)
        pair = {0, 1} if format == "hapmap" else set(list(seen)[:2])
        count += sum(set(call) <= pair for call in row) * (len(pair) == 2)
    return count


WRITERS = {
    "ped": Cohort.ped,
    "ped, tabs": lambda cohort: cohort.ped("\t", "\t"),
    "ped, tabs and spaces": lambda cohort: cohort.ped("\t", " "),
    "ped, aligned": lambda cohort: cohort.ped("   ", "  "),
    "ped, joined": lambda cohort: cohort.ped(" ", ""),
    "ped, commas": lambda cohort: cohort.ped(",", ","),
    "ped, N": lambda cohort: cohort.ped(missing="N"),
    "tped": Cohort.tped,
    "tped, tabs": lambda cohort: cohort.tped("\t", " "),
    "hapmap": Cohort.hapmap,
    "hapmap, spaces": lambda cohort: cohort.hapmap(" "),
    "hapmap, slashes": lambda cohort: cohort.hapmap(between="/"),
    "hapmap, quotes": lambda cohort: re.sub(r"[^,\n]+", r'"\g<0>"', cohort.hapmap(",")),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_errors_fall_on_calls_from_their_own_site(writer):
    format = writer.partition(",")[0]
    changed = count_changes(WRITERS[writer](COHORT), format, COHORT.alleles, want=56)
    assert changed == calls_of_two_alleles(COHORT, format) > 400


@seeded_briefly
@given(st.sampled_from(list(LABELS)), st.integers(1, 30), st.integers(2, 9), cuts)
def test_the_kernels_equal_their_twin(format, sites, samples, cut):
    cohort = Cohort.drawn(sites, samples, missing=0.1, third=0.3, seed=sites)
    text = WRITERS[format](cohort)
    changed = count_changes(text, format, cohort.alleles, format=format, **cut)
    assert changed == calls_of_two_alleles(cohort, format)


@pytest.mark.parametrize(("alleles", "missing"), [("12", "0"), ("AB", "0"), ("01", "9")])
def test_a_ped_of_other_codes_keeps_sex_and_phenotype(alleles, missing):
    cohort = Cohort.drawn(30, 24, missing=0.05)
    cohort = dataclasses.replace(cohort, alleles=[alleles] * 30)
    text = re.sub(r"(?m)^F(\d+) S", r"\1 1", cohort.ped(missing=missing))
    assert count_changes(text, "ped", cohort.alleles) == calls_of_two_alleles(cohort, "ped")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("format", LABELS)
def test_the_form_of_the_text_changes_no_symbol(format, form):
    text = WRITERS[format](COHORT)
    reading = read_all(FORMS[form](text))
    assert (reading.source.format, reading.values) == (format, read_all(text.encode()).values)


def test_an_allele_that_shows_only_late_in_a_ped_is_found():
    lines = [f"F S{n} 0 0 {1 + n % 2} 1 " + "A A " * 999 + "C T\n" for n in range(300)]
    lines.append("F S 0 0 1 1 " + "A G " * 999 + "C C\n")
    reading = read_all("".join(lines).encode())
    assert (reading.source.format, len(reading.values)) == ("ped", 301 * 1000)


def test_a_chunk_of_a_wide_ped_holds_many_samples():
    text = "".join(f"F S{n} 0 0 {1 + n % 2} 1" + " A G" * 100_000 + "\n" for n in range(12))
    assert sum(rsse.info(rsse.compress(text.encode(), 0, level=1)).methods.values()) == 1


def single_letters(text):
    for code, pair in CODES.items():
        for call in pair, pair[::-1]:
            text = text.replace(f"\t{call.decode()}", f"\t{code.decode()}")
    return re.sub(r"\t([ACGTN])\1", r"\t\1", text)


def test_hapmap_of_single_letters_has_the_same_symbols():
    text = Cohort.drawn(30, 24, missing=0.05).hapmap()
    pairs, single = (wrong_everywhere(each) for each in (text, single_letters(text)))
    assert single[0].values == pairs[0].values
    assert single[1] == single_letters(pairs[1])


def test_hapmap_without_heterozygotes_of_single_letters_gets_none():
    cohort = Cohort.drawn(30, 24, missing=0.05)
    cohort.calls[..., 1] = cohort.calls[..., 0]
    reading, after = wrong_everywhere(single_letters(cohort.hapmap()))
    cohort.calls[cohort.calls >= 0] ^= 1
    assert (reading.source.alphabet, after) == (2, single_letters(cohort.hapmap()))


@pytest.mark.parametrize(
    "columns",
    [
        [*range(4), *range(11, 35)],
        [*range(1, 35)],
        [0, 2, 3, 1, *range(4, 35)],
        [0, *range(11, 35), 3, 1, 2],
    ],
)
def test_the_labels_of_hapmap_are_found_by_name(columns):
    rows = [line.split("\t") for line in COHORT.hapmap().splitlines()]
    text = "".join("\t".join(row[column] for column in columns) + "\n" for row in rows)
    assert read_all(text.encode()).values == read_all(COHORT.hapmap().encode()).values


def test_counts_under_the_header_of_hapmap_are_a_table():
    text = re.sub(r"\t([ACGT])(.)\b", lambda call: f"\t{int(call[1] == call[2])}", COHORT.hapmap())
    assert open_source(io.BytesIO(text.encode())).format == "text"


@pytest.mark.parametrize("alleles", ["NA", "A", "A/N", "A/GT", "AT/G", "A/A"])
def test_a_site_of_hapmap_without_two_alleles_stays(alleles):
    header, line = Cohort.drawn(1, 4).hapmap().splitlines()
    labels = line.split("\t")[:11]
    text = header + "\n" + "\t".join([labels[0], alleles, *labels[2:], "AA", "AG", "GG", "AA"])
    assert read_all(text.encode()).values == []


def test_a_line_of_another_length_is_kept_and_named():
    lines = COHORT.ped().splitlines(keepends=True)
    lines[5] = lines[5][:-5] + "\n"
    reading, after = wrong_everywhere("".join(lines))
    assert after.splitlines(keepends=True)[5] == lines[5]
    assert "line 6 is kept exactly, for having other than 66 fields" in reading.source.late_warning


def test_options_choose_sites_and_rows():
    cohort = Cohort.drawn(30, 24)
    cohort.calls[0], cohort.calls[1:, 0] = 0, [0, 1]
    text, alleles = cohort.ped(), cohort.alleles
    assert count_changes(text, "ped", alleles, table=TableOptions(columns="9-13")) == 2 * 24
    assert read_all(text.encode(), per_row=True).source.row_length == 29
    missing = TableOptions(missing="T")
    after = wrong_everywhere(text, table=missing)[1]
    assert [at.start() for at in re.finditer("T", after)] == [
        at.start() for at in re.finditer("T", text)
    ]


def from_file(path):
    with path.open("rb") as file:
        source = open_source(file)
        return Reading(source, list(iter(lambda: source.read(1 << 20, 8), None)))


def test_sites_with_haploid_samples_stay(tmp_path):
    cohort = Cohort.drawn(6, 24)
    cohort.calls[:, 0] = [0, 1]
    cohort.chromosomes[2:] = ["X", "chrY", "26", "25"]
    assert len(read_all(cohort.tped().encode()).values) == 3 * 24
    (tmp_path / "a.ped").write_text(cohort.ped())
    assert len(from_file(tmp_path / "a.ped").values) == 6 * 24
    cohort.write_labels(tmp_path / "a")
    assert len(from_file(tmp_path / "a.ped").values) == 3 * 24
    (tmp_path / "a.map").write_text("1 rs1 0 5\n")
    with pytest.raises(InputError, match=r"has 6 sites, and .*a\.map has 1"):
        from_file(tmp_path / "a.ped")


@pytest.mark.parametrize("suffix", [".bim", ".fam", ".map"])
def test_a_file_of_labels_is_refused(tmp_path, suffix):
    COHORT.write_labels(tmp_path / "a")
    with pytest.raises(InputError, match=rf"PLINK \{suffix} file, which has no symbols"):
        from_file(tmp_path / f"a{suffix}")


@pytest.mark.parametrize(
    "text",
    [
        COHORT.bim().replace("\t", " "),
        COHORT.bim().replace("22\t", "chr1\t").replace("\tA", "\tATT"),
        dataclasses.replace(COHORT, alleles=["12"] * 30).bim(),
        "1\trs1\t0.5\t752566\tG\tA\n",
    ],
)
def test_a_bim_is_known_without_its_name(text):
    with pytest.raises(InputError, match=r"PLINK \.bim file"):
        rsse.compress(text.encode())


@pytest.mark.parametrize("values", [(0, 1), (0, 1, 2), (1, 2, 3, 4, 5), ("Y", "N")])
@pytest.mark.parametrize("labels", ["F{0} I{0} 0 0 0 0", "1 m{0} 0.5 {0}", "{0} {0}"])
def test_other_tables_are_not_taken_for_plink(values, labels):
    rows = np.random.default_rng(0).choice(values, (40, 20))
    text = "".join(f"{labels.format(n)} {' '.join(map(str, row))}\n" for n, row in enumerate(rows))
    assert open_source(io.BytesIO(text.encode())).format == "text"


@pytest.mark.parametrize("questions", [0, 20])
def test_a_survey_is_no_pedigree(questions):
    answers = np.random.default_rng(0).integers(1, 3, (40, 2 + questions))
    lines = ["id,name,age,weight,sex,smoker" + "".join(f",q{n}" for n in range(questions))]
    lines += [f"{n},P{n},3{n},7{n}," + ",".join(map(str, row)) for n, row in enumerate(answers)]
    assert open_source(io.BytesIO("\n".join(lines).encode())).format in ("text", "raw")


def test_a_ped_may_have_a_header():
    header = "FID IID PAT MAT SEX PHENOTYPE" + "".join(f" {n}.1 {n}.2" for n in COHORT.names)
    data = f"{header}\n{COHORT.ped()}".encode()
    assert read_all(data).values == read_all(COHORT.ped().encode()).values


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("ped", "a b\n", "do not start with family"),
        ("ped", "F I 0 0 1 1 A A C\n", "9 fields"),
        ("tped", "a b\n", "do not start with chromosome"),
        ("hapmap", "a b\n", "not HapMap"),
    ],
)
def test_a_named_format_that_does_not_fit_is_refused(format, text, cause):
    with pytest.raises(InputError, match=cause):
        read_all(text.encode(), format=format)


@pytest.mark.filterwarnings("ignore:the noise saves nothing")
@pytest.mark.parametrize("format", LABELS)
def test_the_reference_decoder_agrees(format):
    cohort = Cohort.drawn(100, 40, missing=0.02)
    text = WRITERS[format](cohort)
    container = rsse.compress(text.encode(), 0.02, seed=1, chunk_size=len(text) // 2)
    restored = rsse.decompress(container, max_output=len(text))
    assert reference_decoder.decode(container) == restored
    before, after = (parsed(each, format)[1] for each in (text, restored.decode()))
    assert 0 < check_letters(before, after, cohort.alleles) <= 80
