import io
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.errors import InputError
from rsse_compress.formats import open_source
from rsse_compress.formats.text.dialect import sniff
from rsse_compress.formats.text.sample import Sample
from tests.formats import plain
from tests.formats.reading import FORMS, cuts, read_all, seeded

MATRIX = np.random.default_rng(2).integers(0, 3, (10, 6))


def table(matrix, separator=",", cell="{}", row="{cells}\n"):
    lines = (separator.join(map(cell.format, values)) for values in matrix.tolist())
    return "".join(row.format(index=index, cells=cells) for index, cells in enumerate(lines))


def saved(matrix):
    file = io.StringIO()
    np.savetxt(file, matrix, header="3 runs")
    return file.getvalue()


LAYOUTS = {
    "strings": lambda m: table(m, ""),
    "one string": lambda m: table(m, "", row="{cells}"),
    "labelled strings": lambda m: table(m, "", row="mol{index}\t{cells}\n"),
    "numbered strings": lambda m: table(m, "", row="100{index} {cells}\n"),
    "csv": table,
    "tsv": lambda m: table(m, "\t"),
    "one column": lambda m: table(m, "\n"),
    "aligned": lambda m: table(m, " ", "{:3}"),
    "header": lambda m: "a,b,c,d,e,f\n" + table(m),
    "numeric header": lambda m: "1,2,3,4,5,6\n" + table(m),
    "years": lambda m: "2001,2002,2003,2004,2005,2006\n" + table(m),
    "sizes": lambda m: "10 6\n" + table(m, " "),
    "date": lambda m: "2024-01-05\n" + table(m),
    "pandas": lambda m: ",0,1,2,3,4,5\n" + table(m, row="{index},{cells}\n"),
    "serial numbers": lambda m: table(m, row="10{index},{cells}\n"),
    "labels": lambda m: table(m, row='"Doe, J {index}",{cells}\n'),
    "quoted": lambda m: table(m, ",", '"{}"'),
    "decimal comma": lambda m: "sep=;\n" + table(m, ";", "{},0"),
    "exponent": lambda m: table(m, ",", "{}E+00"),
    "savetxt": saved,
    "json": lambda m: str(m.tolist()),
    "comments": lambda m: table(m, row="{cells} # row {index}\n") + "End of run 2\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("form", FORMS)
def test_only_the_symbols_change(layout, form):
    reading = read_all(FORMS[form](LAYOUTS[layout](MATRIX)))
    source = reading.source
    assert (source.format, source.alphabet, source.warning) == ("text", 3, None)
    assert reading.values == MATRIX.ravel().tolist()
    assert reading.render(2 - MATRIX.ravel()) == FORMS[form](LAYOUTS[layout](2 - MATRIX))


def test_numbers_change_their_length_and_missing_values_stay():
    reading = read_all(b"7,NA,255\n,12,0\n3,4,-\n")
    assert (reading.source.alphabet, reading.values) == (256, [7, 255, 12, 0, 3, 4])
    assert reading.render([100, 0, 1, 22, 3, 4]) == b"100,NA,0\n,1,22\n3,4,-\n"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table(MATRIX, row="0.{index}5,{cells}\n"), "column 1 is kept exactly.*'0.95'"),
        (table(MATRIX) + "inf,0,1,0,1,0\n", "line 11 is kept exactly: 'inf'"),
        (table(MATRIX) + "0,#DIV/0!,1,0,1,0\n", "line 11 is kept exactly from '#DIV/0!'"),
        (table(MATRIX, row="{cells},4{index}\n"), "only column 7 goes above 2.*--alphabet 3"),
        (table(np.vstack([MATRIX, MATRIX.sum(0)])), "only the last row"),
        (table(MATRIX) * 30 + "90,80,70,60,50,40\n", "go up to 2, but a later one has 90"),
    ],
    ids=["floats", "word", "spreadsheet", "ages", "totals", "late totals"],
)
def test_a_doubtful_table_gets_a_warning(text, warning):
    assert re.search(warning, read_all(text.encode()).source.warning)


def test_an_alphabet_keeps_the_columns_outside_it():
    reading = read_all(table(MATRIX, row="{cells},4{index}\n").encode(), alphabet=3)
    assert reading.values == MATRIX.ravel().tolist()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (b"0,1\n1,0\n0,2\n", {"alphabet": 2}, "line 3 has '2', outside the alphabet 0..1$"),
        (b"5,6\n7,8\n", {"alphabet": 2}, "line 1 has '5', outside the alphabet 0..1$"),
        (b"0101\n" * 250_000 + b"0121\n", {}, "line 250001 has '2'.*give .*alphabet"),
        (b"0,1\n" * 300_000 + b"1,0.5\n", {}, "line 300001 has '0.5', which is not a whole"),
        (b"0,1\n1,0\n1,-1\n", {"format": "text"}, "line 3 has '-1'"),
        (b"Only words.\n", {"format": "text"}, "not a text of digits"),
    ],
    ids=["outside", "all outside", "late digit", "late float", "negative", "words"],
)
def test_bad_text_is_refused_with_its_line(data, options, cause):
    with pytest.raises(InputError, match=cause):
        read_all(data, **options)


def test_naming_the_inferred_alphabet_changes_nothing():
    data = b"15%\xff911\xca 2\n110\n 1t 0\n8545\n1101.0010110"  # found by fuzzing

    def outcome(**options):
        source = open_source(io.BytesIO(data), "text", **options)
        try:
            return source.alphabet, source.read(64, 8).symbols.values().tolist()
        except InputError as error:
            return source.alphabet, str(error)

    inferred = outcome()
    assert outcome(alphabet=inferred[0]) == inferred


def test_a_line_longer_than_the_sample_is_read():
    values = np.random.default_rng(3).integers(0, 2, (1, 1_200_000))
    for separator in "", ",":
        (piece,) = read_all(table(values, separator).encode(), want=1 << 21).pieces
        assert np.array_equal(piece.symbols.values(), values[0])
        assert len(piece.skeleton) < 300


@st.composite
def tables(draw):
    alphabet = draw(st.sampled_from([2, 3, 10, 11, 256]))
    number = st.integers(0, alphabet - 1)
    spelled = st.builds(str.format, st.sampled_from(["{}", "{}", " {}", '"{}"', "{}.0"]), number)
    field = st.one_of(spelled, spelled, spelled, st.sampled_from(["NA", "-", "1", "0"]))
    row = st.lists(field, min_size=(width := draw(st.integers(1, 8))), max_size=width)
    separator = draw(st.sampled_from([",", ";", "\t", " ", ", ", "|"]))
    end = st.sampled_from(["\n", "\n", "\r\n", "\n\n", " # 12\n", "\nSome words\n"])
    lines = draw(st.lists(st.tuples(row, end), max_size=12))
    first = (separator.join("0" * width) + "\n") * 3
    return alphabet, first + "".join(separator.join(row) + end for row, end in lines)


@seeded
@given(tables(), st.sampled_from(["ascii", "utf-16-be"]), cuts)
def test_the_parser_equals_its_twin(drawn, encoding, cut):
    alphabet, text = drawn
    dialect = sniff(Sample.take(text.encode(), True), alphabet, sure=True)
    cells = plain.table_cells(text, dialect, alphabet)
    reading = read_all(text.encode(encoding), format="text", alphabet=alphabet, **cut)
    assert reading.values == [cell[2] for cell in cells]
    noise = reading.noise()
    assert reading.render(noise) == plain.respell(text, cells, noise).encode(encoding)


@seeded
@given(st.integers(2, 256), st.integers(2, 20), st.integers(4, 20), st.sampled_from(",;\t "), cuts)
def test_numpy_reads_a_restored_table(alphabet, rows, columns, separator, cut):
    matrix = np.random.default_rng(alphabet).integers(0, alphabet, (rows, columns))
    reading = read_all(table(matrix, separator).encode(), alphabet=alphabet, **cut)
    assert reading.values == matrix.ravel().tolist()
    restored = np.loadtxt(io.BytesIO(reading.render(reading.noise())), int, delimiter=separator)
    assert np.array_equal(restored, reading.noise().reshape(matrix.shape))
