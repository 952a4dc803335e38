import json
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.formats import TableOptions, characters
from tests.formats.reading import FORMS, cuts, read_all, seeded_briefly
from tests.formats.text.made import shift

BITS = np.random.default_rng(1).integers(0, 2, (30, 8))

RECORDS = {
    "array": lambda at, row: {"id": at, "bits": row},
    "label": lambda at, row: {"x": row, "label": at % 2, "y": at % 2, "note": 'a": [0, 1], \\'},
    "nested": lambda at, row: {"meta": {"size": [2, 4]}, "image": [row[:4], row[4:]], "n": 1},
    "booleans": lambda at, row: {"id": f"r{at}", "flags": [bool(bit) for bit in row], "x": None},
    "floats": lambda at, row: {"score": at / 7, "signs": [2.0 * bit - 1 for bit in row]},
    "string": lambda at, row: {"id": 1000 + at, "fingerprint": "".join(map(str, row))},
    "keys": lambda at, row: {"age": 20 + at % 9} | {f"q{n}": bit for n, bit in enumerate(row)},
    "any order": lambda at, row: dict([("id", at), ("bits", row)][:: 1 - at % 2 * 2]),
}


def records(kind, bits):
    return [RECORDS[kind](at, row) for at, row in enumerate(bits.tolist())]


def lines(kind, bits, **style):
    return "".join(json.dumps(record, **style) + "\n" for record in records(kind, bits))


@pytest.mark.parametrize("kind", RECORDS)
@pytest.mark.parametrize("form", ["plain", "crlf", "cr", "title", "utf-8 mark", "utf-16"])
def test_only_the_symbols_of_json_lines_change(kind, form):
    reading = read_all(FORMS[form](lines(kind, BITS)))
    assert (reading.values, reading.source.warning) == (BITS.ravel().tolist(), None)
    assert shift(reading) == FORMS[form](lines(kind, 1 - BITS))
    assert reading.source.period == 8


@seeded_briefly
@given(st.sampled_from(list(RECORDS)), st.sampled_from([None, 1]), st.integers(64, 99), cuts)
def test_json_reads_a_restored_document(kind, indent, longest, cut):
    text = json.dumps(records(kind, BITS), indent=indent, separators=(",", ":"))
    with mock.patch.object(characters, "LONGEST_LINE", longest):
        reading = read_all(text.encode(), **cut)
    noise = reading.noise().reshape(BITS.shape)
    assert json.loads(reading.render(noise.ravel())) == records(kind, noise)


def test_keys_are_named_as_columns_are():
    reading = read_all(lines("label", BITS).encode(), table=TableOptions("y"))
    assert reading.values == [0, 1] * 15
    assert reading.source.summary.startswith("errors go to key y, from the values 0, 1")


def test_per_row_keeps_a_record_of_another_length():
    short = b'{"id": 1, "bits": [0, 1]}\n'
    reading = read_all(lines("array", BITS).encode() + short, per_row=True)
    assert shift(reading) == lines("array", 1 - BITS).encode() + short
    assert reading.source.late_warning.startswith("line 31 is kept exactly")
