"""Labels that have the symbols' own values stay, and the summary says how to include them."""

import dataclasses
import io
import logging
import re
import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.errors import OptionError
from rsse_compress.formats import TableOptions
from tests.formats import plain
from tests.formats.reading import read_all, seeded_briefly
from tests.formats.text.made import Column, Maker, check, shift, text_of

SEPARATORS = ",;\t| "


def labels(maker, names):
    return [maker.numbers(name, 0, 1) for name in names.split()]


@pytest.mark.parametrize(
    ("series", "names"),
    [
        ("bit{}", "CYP3A4 p53"),
        ("fp_{}", "5HT2A hERG H1"),
        ("{}", "CYP1A2 CYP2C9 CYP2C19 CYP2D6 CYP3A4"),
        ("{}", "5HT2A"),
        ("p{}", "p53"),
        ("x{}", "y1 y2 y3 y4 y5 y6"),
        ("V{:03}", " ".join(f"label{at}" for at in range(16))),
        ("rs{}0_A", "APOE4 T2D"),
    ],
)
def test_names_outside_the_series_are_labels(series, names):
    for seed, (separator, place) in enumerate(zip(SEPARATORS, (24, 0, 11, 24, 0), strict=True)):
        m = Maker(40, seed)
        columns = m.symbols(series, 24)
        columns[place:place] = labels(m, names)
        check([m.counting("id", "M{}"), *columns], separator)


def test_several_series_are_all_symbols():
    m = Maker(40)
    check([column for scale in "ACENO" for column in m.symbols(scale + "{}", 5, "12345")])
    markers = m.symbols("rs{}7", 60, "012")
    for at in range(0, 60, 6):
        markers[at].name = f"kgp{at}"
    check(markers)


def test_names_without_a_series_are_all_symbols():
    m = Maker(40)
    check([m.symbols(name, 1)[0] for name in ["TP53", "BRCA1", "KRAS", "MYC", "CDK4", "EGFR"]])


def test_the_summary_gives_the_option_that_includes_them():
    m = Maker(40)
    columns = [m.counting("id", "M{}"), *m.symbols("bit{}", 24), *labels(m, "CYP3A4 p53")]
    summary = check(columns).summary
    assert summary.endswith(
        "; columns 26-27 (CYP3A4, p53) may be symbols too: --columns 2-27 includes them"
    )
    columns[25:] = [dataclasses.replace(each, values=("0", "1")) for each in columns[25:]]
    assert "may be" not in check(columns, table=TableOptions("2-27")).summary


def test_python_logs_the_summary_and_gives_no_warning(caplog):
    m = Maker(40)
    text = text_of([*m.symbols("bit{}", 24), *labels(m, "CYP3A4 p53")]).encode()
    with caplog.at_level(logging.INFO, "rsse_compress"), warnings.catch_warnings(action="error"):
        rsse.compress(text)
        with rsse.open(io.BytesIO(), "wb") as file:
            file.write(text)
    assert caplog.text.count("may be symbols too: columns='1-26' includes them") == 2


def test_a_sorted_column_at_the_edge_is_a_label():
    m = Maker(40)
    classes = Column("", ["0"] * 17 + ["1"] * 23)
    check([classes, *m.symbols("", 24)], has_header=False)
    check([*m.symbols("", 24), classes], has_header=False)


#: How a list is written, and the separators beside which it can be told with no header.
LISTS = {
    "python": (lambda row: f'"[{", ".join(row)}]"', SEPARATORS),
    "bare brackets": (lambda row: f"[{', '.join(row)}]", SEPARATORS),
    "tight": (lambda row: f"[{','.join(row)}]", SEPARATORS),
    "tuple": (lambda row: f"({', '.join(row)})", SEPARATORS),
    "postgres": (lambda row: '"{' + ",".join(row) + '}"', SEPARATORS),
    "quoted spaces": (lambda row: f'"{" ".join(row)}"', SEPARATORS),
    "numpy": (lambda row: f"[{' '.join(row)}]", SEPARATORS),
    "wrapped numpy": (lambda row: f'"[{" ".join(row[:9])}\n {" ".join(row[9:])}]"', SEPARATORS),
    "nested": (lambda row: f'"[[{", ".join(row[:9])}], [{", ".join(row[9:])}]]"', SEPARATORS),
    "spaces": (" ".join, ",;\t|"),
    "commas": (",".join, ";\t"),
    "semicolons": (";".join, "\t"),
}


@dataclasses.dataclass
class ListColumn(Column):
    def shifted(self):
        following = dict(zip(self.values, self.values[1:] + self.values[:1], strict=True))
        pattern = re.compile("|".join(map(re.escape, self.values)))
        return [pattern.sub(lambda found: following[found[0]], cell) for cell in self.cells]


def lists(maker, name, write, values="01", sizes=(24, 24)):
    lengths = maker.random.integers(sizes[0], sizes[1] + 1, maker.rows)
    cells = [write(maker.random.choice(list(values), size).tolist()) for size in lengths]
    return ListColumn(name, cells, tuple(values))


@pytest.mark.parametrize("form", LISTS)
def test_only_the_elements_of_a_list_change(form):
    write, separators = LISTS[form]
    for seed, separator in enumerate(separators):
        m = Maker(30, seed)
        values = ["01", "012", ["False", "True"], ["-1.0", "1.0"]][seed % 4]
        bits, label = (
            lists(m, "bits", write, values),
            Column("y", m.symbols("", 1, values)[0].cells),
        )
        assert check([label, bits], separator, has_header=seed % 2 == 0).period == 24
        check([m.counting("id"), bits, label], separator, has_header=seed % 2 == 1)


@pytest.mark.parametrize(("separator", "inner"), [(",", ";"), (",", "|"), ("|", ","), (" ", ",")])
def test_a_header_tells_a_bare_list_from_columns(separator, inner):
    m = Maker(30)
    check([m.numbers("y", 0, 1), lists(m, "bits", inner.join)], separator)
    label = m.numbers("run", 0, 1, "7" + separator + "{}")
    check([label, *m.symbols("b{}", 24)], inner)


def test_lists_may_differ_in_length_and_labels_in_words():
    m = Maker(30)
    people = m.words("who", ['"Doe, J 1"', "Ng", '"0 1"'])
    check([people, lists(m, "v", LISTS["python"][0], sizes=(5, 30)), m.numbers("y", 0, 1)])


def test_a_list_or_a_long_string_named_sample_is_no_identifier():
    m = Maker(30)
    check([lists(m, "sample", LISTS["python"][0]), m.numbers("toxic", 0, 1)])
    check([m.strings("row", 32), m.numbers("toxic", 0, 1)])


@pytest.mark.parametrize("name", ["label", "toxic"])
def test_a_label_beside_a_list_of_fractions_stays(name):
    vectors = np.random.default_rng(0).normal(size=(30, 8)).round(4).tolist()
    table = f"{name},vector\n" + "".join(f'{at % 2},"{v}"\n' for at, v in enumerate(vectors))
    objects = "\n".join(f'{{"{name}": {at % 2}, "vector": {v}}}' for at, v in enumerate(vectors))
    for text in table, objects:
        reading = read_all(text.encode())
        assert reading.values == []
        assert "kept exactly" in reading.source.warning


def test_a_label_beside_a_list_can_be_included():
    m = Maker(30)
    columns = [*m.symbols("y", 1), lists(m, "bits", LISTS["python"][0])]
    assert check(columns, table=TableOptions("1-2")).period == 25


@pytest.mark.parametrize("form", ['{},"[{}]",{}', "{},[{}],{}", "{};[{}];{}"])
@pytest.mark.parametrize(
    ("options", "changed"),
    [({"columns": "2-5"}, 4), ({"columns": "2-9"}, 8), ({"keep_columns": [9, 10]}, 7)],
)
def test_numbers_past_the_last_field_count_the_elements_of_a_list(form, options, changed):
    def text(rows):
        lines = (
            form.format(number, ", ".join(map(str, row[:8])), row[8])
            for number, row in enumerate(rows.tolist())
        )
        return "\n".join(["id,bits,y", *lines, ""]).encode()

    bits = np.random.default_rng(0).integers(0, 2, (40, 9))
    reading = read_all(text(bits), table=TableOptions(**options))
    assert shift(reading) == text(bits ^ (np.arange(9) < changed))
    with pytest.raises(OptionError, match="has 11, but the table has 3 columns"):
        read_all(text(bits), table=TableOptions(columns=[11]))


def test_a_list_among_the_notes_of_a_table_stays():
    m = Maker(30)
    note = Column("dates", lists(m, "", " ".join, ["1999", "2024", "7"], sizes=(3, 5)).cells)
    check([m.counting("n"), note, *m.symbols("b{}", 24)])


def test_a_shorter_list_is_a_label():
    m = Maker(30)
    write = LISTS["python"][0]
    one_hot = Column("y", lists(m, "", write, sizes=(4, 4)).cells)
    check([lists(m, "a", write), one_hot, lists(m, "b", write)])


def test_a_list_that_spans_lines_is_read_across_windows():
    m = Maker(30)
    columns = [lists(m, "bits", LISTS["wrapped numpy"][0]), m.numbers("y", 0, 1)]
    check(columns, window=150)
    check(columns, save=lambda text: text.replace("\n", "\r\n").encode(), window=170)


def test_a_note_that_spans_lines_stays():
    m = Maker(30)
    check([m.words("note", ['"see\n1,0,1"', "none yet"]), *m.symbols("b{}", 8)])


HALVES = ["1"] * 10 + ["2"] * 10
FURTHER_HEADERS = {
    "blank label": [["", *HALVES]],
    "named": [["chr", *HALVES]],
    "any word": [["Kopplung", *"12" * 10]],
    "no value": [["NA", *"12" * 10]],
    "one value": [["", *"1" * 20]],
    "merged cells": [["", "1", *[""] * 9, "2", *[""] * 9]],
    "with positions": [["", *HALVES], ["", *map(str, [0, 1, 2, 2, 5] * 4)]],
    "pandas": [["chromosome", *HALVES], ["sample", *[""] * 20]],
}


@pytest.mark.parametrize("kind", FURTHER_HEADERS)
def test_further_header_rows_stay(kind):
    for seed, separator in enumerate(",;\t|"):
        m = Maker(30, seed)
        identifiers = m.counting("id", ["P{}", "{}"][seed % 2], first=100)
        more = "".join(separator.join(row) + "\n" for row in FURTHER_HEADERS[kind])
        columns = [identifiers, *m.symbols("m{}", 20, "12")]
        check(columns, separator, save=lambda text: text.replace("\n", "\n" + more, 1).encode())  # noqa: B023
        check(columns, separator, save=lambda text: (more + text).encode())  # noqa: B023


def test_a_sorted_row_under_the_names_is_a_header_until_the_option_says_otherwise():
    columns = Maker(30).symbols("m{}", 20, "12")

    def save(text):
        return text.replace("\n", f"\n{','.join(HALVES)}\n", 1).encode()

    summary = check(columns, save=save).summary
    assert summary.endswith("line 2 is kept as a further header: --header 1 makes data of it")
    assert len(read_all(save(text_of(columns)), table=TableOptions(header=1)).values) == 31 * 20


def test_a_first_row_with_a_gap_is_data():
    m = Maker(30)
    columns = [m.counting("id", "P{}"), m.numbers("age", 18, 80), *m.symbols("q{}", 9)]
    columns[1].cells[0] = columns[2].cells[0] = ""
    check(columns)


@pytest.mark.parametrize("label", ['"lot {} # b"', '"a # {}"', '"# {}"', '"#{}, #2"'])
def test_a_hash_in_quotes_starts_no_comment(label):
    for separator in SEPARATORS:
        m = Maker(30)
        note = m.numbers('"item # 1"', 1, 99, label)
        check([note, *m.symbols("b{}", 9)], separator)
        check([*m.symbols("b{}", 4), note, *m.symbols("c{}", 4)], separator)


def test_a_comment_that_a_spreadsheet_quoted_stays():
    reading = read_all(b'"# 0, 1",,\n0,1,1\n"# 1",,\n1,0,1\n')
    assert shift(reading) == b'"# 0, 1",,\n1,0,0\n"# 1",,\n0,1,0\n'


@pytest.mark.parametrize("alleles", ["12", "1234"])
@pytest.mark.parametrize("rows_each", [1, 2])
@pytest.mark.parametrize("fail_together", [False, True])
def test_structure_s_zero_stays_missing_and_its_population_stays(alleles, rows_each, fail_together):
    for seed, has_header in enumerate([True, False]):
        m = Maker(40 * rows_each, seed)
        calls = m.random.choice(list(alleles), (40, 12, 2))
        calls[np.broadcast_to(m.random.random((40, 12, 2 - fail_together)) < 0.06, calls.shape)] = (
            "0"
        )
        calls = calls.reshape(40, 24) if rows_each == 1 else calls.swapaxes(1, 2).reshape(80, 12)
        columns = [
            m.counting("", "ind{}", repeat=rows_each),
            Column("", np.repeat(["1", "2"], m.rows // 2).tolist()),
            *(Column("", column.tolist(), tuple(alleles)) for column in calls.T),
        ]
        header = " ".join(f"loc{at}" for at in range(12)) + "\n" if has_header else ""
        source = check(columns, " ", False, lambda text: (header + text).encode())  # noqa: B023
        assert source.summary.endswith("0 is taken as missing: --missing none makes it a symbol")


def test_a_rare_count_of_zero_is_a_symbol():
    check(Maker(200).symbols("rs{}", 20, "012", chances=[0.04, 0.32, 0.64]))
    rare = Maker(200).symbols("q{}", 20, "0123", chances=[0.04, 0.32, 0.32, 0.32])
    check(rare, table=TableOptions(missing="none"))
    check(rare, alphabet=4)


@seeded_briefly
@given(
    st.sampled_from(list(LISTS)),
    st.sampled_from(SEPARATORS),
    st.lists(st.tuples(st.integers(0, 999), st.sampled_from([*'"#[]()2x,; \n', "NA"])), max_size=6),
)
def test_the_parser_of_damaged_lists_equals_its_twin(form, separator, edits):
    m = Maker(12)
    columns = [m.words("y", ["0", "1", '"# 1"']), lists(m, "v", LISTS[form][0], sizes=(12, 14))]
    text = text_of([*columns, m.counting("id")], separator)
    for place, letters in edits:
        text = text[: place % len(text)] + letters + text[place % len(text) :]
    cells = plain.table_cells(text.encode())
    assume(cells is not None)
    reading = read_all(text.encode(), format="text")
    assert reading.render(reading.noise()) == plain.respell(text, cells, reading.noise()).encode()
    assert reading.values == [cell[2] for cell in cells]
