import dataclasses

import numpy as np
import pytest

from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import TableOptions
from tests.formats.reading import read_all
from tests.formats.text.made import Maker, check, shift, text_of


def survey(*symbols):
    """A table in which just the named columns are expected to get errors."""
    m = Maker(40)
    columns = [
        m.counting("id"),
        *m.symbols("sex", 1),
        *m.symbols("q{}", 6),
        *m.symbols("é-{}", 2, "123"),
    ]
    return [c if c.name in symbols else dataclasses.replace(c, values=()) for c in columns]


def test_options_are_normalised_and_hashable():
    typed = TableOptions("a, 3,7-", "", "2", "9")
    assert {typed, TableOptions(["a", np.int64(3), "7-"], [], 2, [9, 9])} == {typed}
    assert TableOptions(columns=range(1, 3)).columns == (1, 2)
    assert (TableOptions().flags, TableOptions(header=0).flags) == ([], ["--header"])


@pytest.mark.parametrize(
    "fields",
    [{"columns": ""}, {"columns": "0"}, {"keep_columns": "a,,b"}, {"columns": [1.5]},
     {"header": -1}, {"header": True}, {"missing": [None]}],
)  # fmt: skip
def test_bad_values_are_refused(fields):
    with pytest.raises(OptionError, match=next(iter(fields))):
        TableOptions(**fields)


@pytest.mark.parametrize(
    ("fields", "symbols"),
    [
        ({}, "q1 q2 q3 q4 q5 q6"),
        ({"columns": "SEX,4,q4-q6"}, "sex q2 q4 q5 q6"),
        ({"columns": "9-"}, "é-1 é-2"),
        ({"columns": ["é-1-é-2"]}, "é-1 é-2"),
        ({"columns": "-4", "keep_columns": "id"}, "sex q1 q2"),
        ({"keep_columns": [3, "q6"]}, "q2 q3 q4 q5"),
        ({"keep_columns": "q1-q6"}, "é-1 é-2"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_columns_overrule_the_judgement(fields, symbols, encoding):
    columns = survey(*symbols.split())
    check(columns, save=lambda text: text.encode(encoding), table=TableOptions(**fields))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"columns": "q9"}, r"has 'q9', but the table has 10 columns \(id, sex"),
        ({"keep_columns": "11"}, "has 11, but the table has 10 columns"),
        ({"columns": "5-3"}, "runs backwards"),
    ],
)
def test_a_column_that_is_not_there_is_refused(fields, cause):
    with pytest.raises(OptionError, match=cause):
        read_all(text_of(survey()).encode(), table=TableOptions(**fields))


def test_columns_that_cannot_be_symbols_are_refused():
    columns = [Maker(400).counting("id"), Maker(400).numbers("same", 7, 7)]
    for name, cause in ("id", "400 values, over the limit"), ("same", "two or more values"):
        with pytest.raises(InputError, match=cause):
            read_all(text_of(columns).encode(), table=TableOptions(name))


def test_a_header_is_as_long_as_it_is_said_to_be():
    data = b"0,1,2\n2,2,0\n1,0,1\n0,2,1\n"
    counts = [len(read_all(data, table=TableOptions(header=n)).values) for n in (None, 0, 2, 9)]
    assert counts == [9, 12, 6, 0]


def test_a_missing_value_stays_and_is_never_made():
    m = Maker(40)
    check(m.symbols("q{}", 9, "123", "4"), table=TableOptions(missing=4))
    check(m.symbols("q{}", 9, ["0.0", "2.0"], "1.0"), table=TableOptions(missing=1))
    check([m.strings("g", 30, "012", "3")], table=TableOptions(missing="3"))


def test_a_rare_far_value_can_be_made_a_symbol():
    columns = Maker(40).symbols("q{}", 9, "0129", chances=[0.3, 0.3, 0.3, 0.1])
    check(columns, table=TableOptions(missing="none"))


@pytest.mark.parametrize(
    ("values", "alphabet", "expected"),
    [
        ("12345", 5, "12345"),
        ("12345", 7, "0123456"),
        ("02", 3, "012"),
        (["-1", "1"], 3, ["-1", "0", "1"]),
    ],
)
def test_an_alphabet_can_ask_for_new_values(values, alphabet, expected):
    columns = [
        dataclasses.replace(c, values=tuple(expected)) for c in Maker(40).symbols("q{}", 9, values)
    ]
    check(columns, alphabet=alphabet)


def test_an_alphabet_that_cannot_be_spelled_is_refused():
    with pytest.raises(OptionError, match="does not fit the 2 values"):
        read_all(b"no,yes\nyes,no\nyes,yes\nno,no\n", alphabet=3)
    with pytest.raises(OptionError, match="one character for each symbol"):
        read_all(b"011010\n110100\n", alphabet=16)


def test_per_row_keeps_a_row_that_lacks_a_symbol():
    reading = read_all(b"id,a,b,c\nx,0,1,1\ny,1,NA,0\nz,0,0,1\n", per_row=True)
    assert reading.source.row_length == 3
    assert shift(reading) == b"id,a,b,c\nx,1,0,0\ny,1,NA,0\nz,1,1,0\n"
    assert reading.source.late_warning.startswith("line 3 is kept exactly")


def test_table_options_need_a_table():
    for data in b">x\nACGT\n", bytes(range(256)), b"#FPS1\n00\tx\n":
        with pytest.raises(OptionError, match="is for tables"):
            read_all(data, table=TableOptions(missing=9))
