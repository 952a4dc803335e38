"""Tables as people save them: only the columns of symbols change, and only to their own values."""

import gzip
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.errors import InputError
from rsse_compress.formats.text import sample
from tests.formats.reading import cuts, read_all, seeded_briefly
from tests.formats.text.made import SMILES, Column, Maker, check, shift, text_of


def plink(m):
    labels = [m.counting("FID", "F{}"), m.counting("IID", "I{}")]
    labels += [m.numbers("PAT", 0, 0), m.numbers("MAT", 0, 0)]
    labels += [m.numbers("SEX", 1, 2), m.numbers("PHENOTYPE", 1, 2)]
    return labels + m.symbols("rs{}_A", 30, "012", "NA")


def ages(m):
    return [m.numbers("a", 18, 80), m.numbers("w", 50, 130), *m.symbols("q{}", 24)]


def classes(m):
    return [m.counting("s", repeat=2), *m.symbols("f{}", 30), m.numbers("c", 0, 9)]


def genotypes(m):
    """Most alleles are rare, so that many columns lack a 2 and some have only 0."""
    shares = m.random.uniform(0, 0.7, 60) ** 2
    chances = [[(1 - p) ** 2, 2 * p * (1 - p), p * p] for p in (0.5, *shares, 0.5)]
    return [m.symbols(f"rs{at}", 1, "012", chances=p)[0] for at, p in enumerate(chances)]


def ratios(m):
    column = m.numbers("ratio", 10, 99, "0.{}")
    column.cells[7] = "#DIV/0!"
    return column


#: The columns, and whether a header names them: True, False, or None for either.
CASES = {
    "id and bits": (lambda m: [m.numbers("id", 10**4, 99999), m.strings("fp", 64)], None),
    "bits and id": (lambda m: [m.strings("fp", 8), m.numbers("x", 1, 10**7, "{:08}")], None),
    "smiles": (lambda m: [m.counting("id", "M{}"), m.words("s", SMILES), m.strings("b", 64)], None),
    "two strings": (lambda m: [m.strings("a", 64), m.numbers("y", 0, 1), m.strings("b", 20)], None),
    "bases": (lambda m: [m.counting("id", "s{}"), m.strings("seq", 40, "ACGT", "N")], None),
    "ages": (ages, None),
    "class": (classes, None),
    "three classes": (lambda m: [*m.symbols("f{}", 12), m.numbers("f13", 0, 2)], None),
    "two classes": (lambda m: [*m.symbols("f{}", 12), m.numbers("smoker", 0, 1)], True),
    "plink": (plink, None),
    "genotypes": (genotypes, None),
    "one to five": (lambda m: m.symbols("q{}", 20, "12345"), None),
    "survey": (lambda m: [m.numbers("x", 1, 2), *m.symbols("q{}", 20, "12345", "99")], None),
    "nine": (lambda m: [m.strings("", 50, "012", "9")], False),
    "minus nine": (lambda m: m.symbols("g{}", 20, "012", "-9"), None),
    "rare minus one": (lambda m: m.symbols("g{}", 20, "012", "-1"), None),
    "seven": (lambda m: [*m.symbols("g{}", 20, "01", "7"), m.numbers("c", 0, 7)], None),
    "minus one": (lambda m: m.symbols("", 24, ["-1", "0", "1"]), False),
    "brackets": (lambda m: m.symbols("s{}", 24, ["(1)", "0", "1"]), None),
    "signs": (lambda m: m.symbols("s{}", 24, ["-1.0", "1.0"], ""), None),
    "halves": (lambda m: [ratios(m), *m.symbols("d{}", 24, ["0", "0.5", "1"])], None),
    "mask": (lambda m: m.symbols("p{}", 24, ["0", "255"]), None),
    "two digits": (lambda m: m.symbols("p{}", 24, [f"{v:02}" for v in range(16)]), None),
    "true": (lambda m: [m.words("s", SMILES), *m.symbols("h{}", 16, ["False", "True"])], None),
    "calls": (lambda m: [m.rising("p"), *m.symbols("n{}", 9, ["0/0", "0/1", "1/1"], "./.")], None),
    "hash": (lambda m: [m.words("smiles", SMILES), *m.symbols("b{}", 24)], None),
    "error": (lambda m: [m.counting("id", first=100), ratios(m), *m.symbols("b{}", 24)], None),
    "numbered": (lambda m: [m.symbols(str(at), 1, "01234")[0] for at in range(5)], True),
    "filtered": (lambda m: [m.rising("index"), *m.symbols("b{}", 16)], None),
}  # fmt: skip

SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "title": lambda text: f"Données of 2024, wave 1\n\n{text}".encode("cp1252"),
    "empty rows": lambda text: text.replace("\n", "\n\n", 5).encode() + b"\n\n",
}


@pytest.mark.parametrize("rows", [40, 400])
@pytest.mark.parametrize("case", CASES)
def test_only_the_symbols_of_a_table_change(case, rows):
    make, header = CASES[case]
    columns = make(Maker(rows))
    forms = zip(",;\t|", SAVED.values(), (True, False) * 2, strict=True)
    for separator, save, has_header in forms:
        source = check(columns, separator, has_header if header is None else header, save)
        assert (source.warning, source.late_warning) == (None, None)
        assert source.period == sum(
            len(c.cells[0]) if c.is_string else 1 for c in columns if c.values
        )


@pytest.mark.parametrize("case", ["id and bits", "class"])
def test_a_table_longer_than_its_sample_is_read_alike(case):
    check(CASES[case][0](Maker(20_000)))


LABELS = {
    "id": lambda m: m.counting("id", first=1),
    "key": lambda m: m.numbers("key", 1000, 10**6),
    "code": lambda m: m.counting("code", "S{:04}"),
    "rising": lambda m: m.rising("line"),
    "age": lambda m: m.numbers("years", 18, 90),
    "score": lambda m: m.numbers("score", 100, 999, "0.{}"),
    "date": lambda m: m.numbers("seen", 10, 28, "2024-01-{}"),
    "smiles": lambda m: m.words("smiles", SMILES),
    "person": lambda m: m.words("who", ['"Doe, J"', '"Li; 1 0"', "Ng"]),
    "digit": lambda m: m.numbers("digit", 0, 9),
    "constant": lambda m: m.numbers("version", 77, 77),
}
ALPHABETS = ["01", "012", "12345", ["-1", "1"], ["no", "yes"], ["AA", "AB", "BB"], ["0.0", "1.0"]]


@seeded_briefly
@given(
    st.integers(0, 999),
    st.integers(30, 60),
    st.lists(
        st.tuples(st.sampled_from(list(LABELS)), st.integers(0, 30)),
        max_size=4,
        unique_by=lambda pair: pair[0],
    ),
    st.sampled_from(ALPHABETS),
    st.sampled_from([None, None, "NA", "?", "-9"]),
    st.one_of(st.integers(6, 24), st.just("string")),
    st.sampled_from([",", ";", "\t", " ", "|", ", "]),
    st.booleans(),
    st.sampled_from([str.encode, *SAVED.values()]),
    cuts,
)
def test_random_tables(
    seed, rows, labels, values, missing, count, separator, has_header, save, cut
):
    maker = Maker(rows, seed)
    if count == "string":
        columns = [maker.strings("bits", 32, values if isinstance(values, str) else "01")]
    else:
        columns = maker.symbols(
            "v{}", count, values, missing if missing != "-9" or values in ("01", "012") else None
        )
    for name, place in labels:
        columns.insert(place, LABELS[name](maker))
    check(columns, separator, has_header, save, want=8 * cut["want"], window=8 * cut["window"])


def test_the_summary_names_the_columns_and_values():
    assert check(plink(Maker(40)), " ").summary == (
        "errors go to columns 7-36 (rs1_A to rs30_A), from the values 0, 1, 2; "
        "kept exactly: columns 1-6 (FID to PHENOTYPE) and the value NA; "
        "columns 3-6 (PAT to PHENOTYPE) may be symbols too: --columns 3-36 includes them"
    )


def test_another_spelling_of_a_value_is_the_same_symbol():
    reading = read_all(b"-0.0,1.0,-1.0,0\n0.0,-1.0,1,0.0\n")
    assert reading.values == [1, 2, 0, 1, 1, 0, 2, 1]
    assert shift(reading) == b"1.0,-1.0,0.0,1\n1.0,0.0,-1,1.0\n"


def test_a_number_above_strings_is_a_title():
    check([Maker(20).strings("2024", 50, "012", "9")])


def test_a_rare_label_does_not_make_its_row_a_header():
    m = Maker(40)
    columns = [m.words("smiles", SMILES[:2]), m.strings("bits", 64)]
    columns[0].cells[0] = "CCCl"
    check(columns, has_header=False)


def test_a_typographic_minus_is_a_minus():
    check(Maker(20).symbols("s{}", 9, ["\N{MINUS SIGN}1", "0", "1"]))


def test_a_table_without_a_group_is_kept_exactly():
    m = Maker(40)
    columns = [m.numbers("age", 18, 80), m.numbers("iq", 85, 130), m.numbers("cm", 150, 200)]
    reading = read_all(text_of(columns).encode())
    assert reading.values == []
    assert "the whole table is kept exactly" in reading.source.warning


def test_a_judgement_that_rests_on_little_gets_a_warning():
    m = Maker(40)
    columns = m.symbols("b{}", 24)
    columns[3].cells[9] = "2"
    assert "--missing 2 keeps it" in read_all(text_of(columns).encode()).source.warning
    columns = [m.numbers(name, 10, 99, "1.{}") for name in "abc"] + m.symbols("kind", 1, "012")
    assert "only column 4 (kind) looks like symbols" in check(columns).warning


@pytest.fixture(scope="module")
def long_table():
    m = Maker(22_000)
    columns = [m.counting("id", "s{}"), *m.symbols("b{}", 24), m.numbers("class", 0, 9)]
    return text_of(columns), text_of(columns, shifted=True)


def test_what_comes_after_the_sample_and_does_not_fit_stays(long_table):
    zeros = ",0" * 22
    late = [
        f"Total{zeros},1,1,1\n",  # the values would pass for symbols
        f"Summe,17,9{zeros[:-4]},4,0,1\n",
        f"Doe, J{zeros},0,0,1\n",  # every field has moved to the right
        f"s{zeros},1\n",
        long_table[0][: long_table[0].index("\n") + 1],
    ]
    original = long_table[0] + "".join(late) + f"s,2{zeros},#REF!,1\n"
    reading = read_all(original.encode())
    assert shift(reading).decode() == long_table[1] + "".join(late) + f"s,2{',1' * 22},#REF!,1\n"
    assert reading.source.late_warning.startswith("4 lines, from line 22003 on, are kept exactly")


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 1)])
def test_a_header_longer_than_a_mebibyte_stays(pack):
    header = "age," + ",".join(f"marker_{at:012}" for at in range(60_000)) + "\n"
    bits = np.random.default_rng(4).integers(0, 2, (6, 60_000))

    def content(bits):
        rows = (f"{70 + at},{','.join(map(str, row))}\n" for at, row in enumerate(bits.tolist()))
        return (header + "".join(rows)).encode()

    assert shift(read_all(pack(content(bits)), content=content(bits))) == content(1 - bits)


def test_comments_longer_than_a_mebibyte_stay():
    comments = b"# 0 1 1 0 of a long preamble\n" * 40_000
    check(
        [Column("a", ["x", "y", "z"]), *Maker(3).symbols("b{}", 9)],
        save=lambda text: comments + text.encode(),
    )


def test_a_header_that_fills_the_sample_is_refused():
    header = ",".join(f"marker_{at:012}" for at in range(60_000)).encode()
    with mock.patch.object(sample, "LONGEST_HEAD", 1), pytest.raises(InputError, match="line 1 is"):
        read_all(header + b"\n" + b"0,1," * 30_000)
