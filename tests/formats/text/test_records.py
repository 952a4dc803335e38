import json
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.errors import InputError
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
    "same key": lambda at, row: {"target": {"v": [at % 2, at // 2 % 2]}, "input": {"v": row}},
    "same key later": lambda at, row: {"a": {"b": {"v": row}, "v": at % 2}, "v": [at % 2, 1, 0]},
    "same size": lambda at, row: {"sample": {"v": row}, "labels": {"v": BITS[at].tolist()}},
    "x and y": lambda at, row: {"y": {"v": BITS[at].tolist()}, "x": {"v": row}},
    "series": lambda at, row: {f"bit{n}": bit for n, bit in enumerate(row)} | {"p53": at % 2},
    "objects": lambda at, row: {"items": [{"on": bit} for bit in row], "on": at % 2},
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


def test_a_path_is_named_whole_or_by_an_end():
    data = lines("same key", BITS).encode()
    summary = read_all(data).source.summary
    assert summary.endswith("key target.v may be symbols too: --columns 1-2 includes it")
    sizes = {"input.v": 8, "target": 2, "v": 10, "1-2": 10}
    for name, size in sizes.items():
        assert len(read_all(data, table=TableOptions(name)).values) == 30 * size


def frame(orient, bits, index):
    """What pandas' `to_json` writes for a table of bits between two labels."""
    names = ["label", *(f"bit{n}" for n in range(bits.shape[1])), "CYP3A4"]
    rows = [[at % 2, *row, at // 3 % 2] for at, row in enumerate(bits.tolist())]
    keys = [index(at) for at in range(len(rows))]
    records = [dict(zip(names, row, strict=True)) for row in rows]
    columns = dict(zip(names, zip(*rows, strict=True), strict=True))
    fields = [{"name": name, "type": "integer"} for name in ["index", *names]]
    return {
        "columns": {name: dict(zip(keys, each, strict=True)) for name, each in columns.items()},
        "index": dict(zip(keys, records, strict=True)),
        "records": records,
        "split": {"columns": names, "index": keys, "data": rows},
        "table": {
            "schema": {"fields": fields, "primaryKey": ["index"], "pandas_version": "1.4.0"},
            "data": [{"index": key} | each for key, each in zip(keys, records, strict=True)],
        },
        "list": columns,
        "values": [[f"M{at}", 20 + at % 40, *row[1:-1]] for at, row in enumerate(rows)],
        "arrays": {"X": bits.tolist(), "y": columns["label"]},
    }[orient]


ORIENTS = ["columns", "index", "records", "split", "table", "list", "values", "arrays"]


@pytest.mark.parametrize("orient", ORIENTS)
def test_the_labels_of_a_data_frame_stay(orient):
    words = [a + b for a in "bcdfgh" for b in ("ane", "ene", "ol", "one", "al")]
    for index, indent in (int, None), ("M{}".format, 1), (words.__getitem__, None):
        before, after = (
            json.dumps(frame(orient, each, index), indent=indent) for each in (BITS, 1 - BITS)
        )
        assert shift(read_all(before.encode())) == after.encode()


@pytest.mark.parametrize("orient", ["columns", "index", "list"])
def test_a_data_frame_longer_than_the_sample_is_read_alike(orient):
    bits = np.random.default_rng(2).integers(0, 2, (2000, 8))
    before, after = (json.dumps(frame(orient, each, int)).encode() for each in (bits, 1 - bits))
    with (
        mock.patch("rsse_compress.formats.text.records.HEAD_BYTES", 5000),
        mock.patch("rsse_compress.formats.text.json_tree.HEAD_BYTES", 5000),
    ):
        reading = read_all(before)
    assert (shift(reading), reading.source.late_warning) == (after, None)


def test_a_key_that_comes_after_the_sample_stays_with_a_warning():
    late = b'{"id": 1, "more": {"bits": [0, 1]}}\n'
    with mock.patch("rsse_compress.formats.text.records.HEAD_BYTES", 500):
        reading = read_all(lines("array", BITS).encode() + late)
    assert shift(reading) == lines("array", 1 - BITS).encode() + late
    assert reading.source.late_warning.startswith("line 31 is kept exactly")


def test_a_record_that_is_cut_short_or_very_deep_harms_no_other():
    odd = '{"id": 7, "meta": {"n": 1\n{"id": 8, "bits": ' + "[" * 99 + "0, 1" + "]" * 99 + "}\n"
    before, after = (lines("array", each) for each in (BITS, 1 - BITS))
    assert shift(read_all((before + odd + before).encode())) == (after + odd + after).encode()


def test_a_value_outside_the_alphabet_is_named_with_its_line():
    with pytest.raises(InputError, match="line 31 has '2', outside"):
        read_all(lines("array", BITS).encode() + b'{"id": 2, "bits": [0, 2]}', alphabet=2)


def test_a_row_that_lacks_a_key_is_still_a_row():
    before, after = (frame("index", each, "M{}".format) for each in (BITS, 1 - BITS))
    del before["M0"]["label"], after["M0"]["label"]
    assert shift(read_all(json.dumps(before).encode())) == json.dumps(after).encode()


def test_per_row_finds_the_rows_of_a_single_line():
    reading = read_all(json.dumps(BITS.tolist()).encode(), per_row=True)
    assert (reading.values, reading.source.row_length) == (BITS.ravel().tolist(), 8)


@pytest.mark.parametrize("orient", ["columns", "split", "list"])
def test_a_data_frame_with_thousands_of_columns_keeps_its_labels(orient):
    bits = np.random.default_rng(3).integers(0, 2, (5, 4200))
    before, after = (json.dumps(frame(orient, each, int)).encode() for each in (bits, 1 - bits))
    assert shift(read_all(before)) == after


def test_thousands_of_keys_with_no_label_among_them_are_rows():
    bits = np.random.default_rng(3).integers(0, 2, (4200, 4)).tolist()
    reading = read_all(json.dumps({f"m{at}": row for at, row in enumerate(bits)}).encode())
    assert (len(reading.values), reading.source.period) == (4 * 4200, 4)
