import io
import textwrap

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rsse_compress.errors import InputError
from tests.formats import plain
from tests.formats.reading import FORMS, cuts, read_all, seeded_briefly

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
    "digit groups": lambda m: table(m.reshape(-1, 3), "", row="{cells} "),
    "printed": lambda m: np.array2string(m, max_line_width=10),
    "wrapped": lambda m: textwrap.fill(table(m, " "), 13) + "\n",
    "trailing commas": lambda m: "a,b,c,d,e,f\n" + table(m, row="{cells},\n"),
    "padded title": lambda m: "Run 1,,,,,\n,,,,,\na,b,c,d,e,f\n" + table(m),
    "units": lambda m: "a,b,c,d,e,f\nn,n,n,n,n,n\n" + table(m),
    "row names": lambda m: '"a" "b" "c" "d" "e" "f"\n' + table(m, " ", row='"{index}" {cells}\n'),
    "list in a field": lambda m: "id,bits\n" + table(m, ", ", row='{index},"[{cells}]"\n'),
    "markdown": lambda m: "|a|b|c|d|e|f|\n|-|-|-|-|-|-|\n" + table(m, "|", row="|{cells}|\n"),
    "colons": lambda m: table(m, ":"),
    "hash labels": lambda m: table(m, row="#A{index},{cells}\n"),
    "totals": lambda m: table(m, row="r{index},{cells}\n") + "Total,2,1,0,2,1,1\n",
    "bare totals": lambda m: table(m) + "12,9,11,10,2,13\n",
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
    reading = read_all(b"7,NA,255\n,12,0\n3,4,-\n", alphabet=256)
    assert reading.values == [7, 255, 12, 0, 3, 4]
    assert reading.render([100, 0, 1, 22, 3, 4]) == b"100,NA,0\n,1,22\n3,4,-\n"


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (b"0,1\n1,0\n0,2\n", {"alphabet": 2}, "line 3 has '2', outside the alphabet 0..1$"),
        (b"5,6\n7,8\n", {"alphabet": 2}, "line 1 has '5', outside the alphabet 0..1$"),
        (b"0101\n0121\n", {"alphabet": 2}, "line 2 has '2', outside the alphabet 0..1$"),
        (b"Only words.\n", {"format": "text"}, "not a text of digits"),
        (b"0 1 1 0\n1\n0 1\n1 1 0\n", {"per_row": True}, "rows of one length"),
    ],
    ids=["outside", "all outside", "digit", "words", "ragged"],
)
def test_bad_text_is_refused_with_its_cause(data, options, cause):
    with pytest.raises(InputError, match=cause):
        read_all(data, **options)


def test_a_text_of_zeros_is_bits():
    for data in b"0000\n0000\n", b"0,0\n0,0\n", b"0" * 99:
        reading = read_all(data)
        assert reading.render([1] * sum(reading.counts)) == data.replace(b"0", b"1")


def test_a_line_longer_than_the_sample_is_read():
    values = np.random.default_rng(3).integers(0, 2, (1, 1_200_000))
    for separator, end in ("", ",id101"), (",", ""):
        text = table(values, separator, row="{cells}" + end + "\n")
        (piece,) = read_all(text.encode(), want=1 << 21).pieces
        assert np.array_equal(piece.symbols.values(), values[0])
        assert len(piece.skeleton) < 300


@st.composite
def tables(draw):
    alphabet = draw(st.sampled_from([2, 3, 10, 11, 256]))
    number = st.integers(0, alphabet - 1)
    spelled = st.builds(str.format, st.sampled_from(["{}", "{}", " {}", '"{}"', "{}.0"]), number)
    field = st.one_of(
        spelled, spelled, spelled, st.sampled_from(["NA", "-", "1", "0", "01", "x", "#N/A"])
    )
    row = st.lists(field, min_size=(width := draw(st.integers(1, 8))), max_size=width)
    separator = draw(st.sampled_from([",", ";", "\t", " ", ", ", "|"]))
    end = st.sampled_from(["\n", "\n", "\r\n", "\n\n", " # 12\n", "\nSome words\n", "\ntotal,1\n"])
    lines = draw(st.lists(st.tuples(row, end), max_size=12))
    first = (separator.join("0" * width) + "\n") * 3
    return alphabet, first + "".join(separator.join(row) + end for row, end in lines)


@seeded_briefly
@given(tables(), st.sampled_from(["ascii", "utf-16-be"]), cuts)
def test_the_parser_equals_its_twin(drawn, encoding, cut):
    alphabet, text = drawn
    cells = plain.table_cells(text.encode(encoding), alphabet)
    assume(cells is not None)
    reading = read_all(text.encode(encoding), format="text", alphabet=alphabet, **cut)
    assert reading.values == [cell[2] for cell in cells]
    noise = reading.noise()
    assert reading.render(noise) == plain.respell(text, cells, noise).encode(encoding)


@seeded_briefly
@given(st.integers(2, 256), st.integers(2, 20), st.integers(4, 20), st.sampled_from(",;\t "), cuts)
def test_numpy_reads_a_restored_table(alphabet, rows, columns, separator, cut):
    matrix = np.random.default_rng(alphabet).integers(0, alphabet, (rows, columns))
    reading = read_all(table(matrix, separator).encode(), alphabet=alphabet, **cut)
    assert reading.values == matrix.ravel().tolist()
    restored = np.loadtxt(io.BytesIO(reading.render(reading.noise())), int, delimiter=separator)
    assert np.array_equal(restored, reading.noise().reshape(matrix.shape))
