"""Integer arrays, read by the values that they hold."""

import gzip
import io
import tempfile
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rsse_compress as rsse
from rsse_compress.api.objects import check_elements
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import TableOptions, array_stream, open_source, replay
from rsse_compress.formats.npy import palette
from rsse_compress.planning.options import Options
from tests.formats.npy.test_npy import saved
from tests.formats.reading import cuts, read_all, seeded


def drawn(values, dtype, shape=(20, 64)):
    return np.array(values, dtype)[np.random.default_rng(3).integers(0, len(values), shape)]


@st.composite
def value_sets(draw):
    dtype = np.dtype(draw(st.sampled_from(["u1", "i1", "<i2", ">u2", ">i4", "<i8", ">u8"])))
    limits = np.iinfo(dtype)
    near = st.integers(max(limits.min, -3), 4)
    anywhere = st.one_of(near, st.integers(limits.min, limits.max), st.just(limits.min))
    values = draw(st.lists(draw(st.sampled_from([near, anywhere])), min_size=2, unique=True))
    count = draw(st.integers(0, min(3, len(values) - 2)))
    return dtype, sorted(values[count:]), values[:count]


@seeded
@given(value_sets(), st.sampled_from("CF"), cuts)
def test_the_symbols_are_the_values_in_rising_order(value_set, order, cut):
    dtype, values, missing = value_set
    array = drawn(values + missing, dtype, (9, 30))
    array.flat[: len(values)] = values
    array = np.asarray(array, order=order)
    reading = read_all(saved(array), table=TableOptions(missing=missing), **cut)
    elements = array.ravel(order).tolist()
    assert reading.values == [values.index(each) for each in elements if each not in missing]
    assert reading.source.value_names == tuple(map(str, values))
    noise = iter(reading.noise())
    expected = [each if each in missing else values[next(noise)] for each in elements]
    assert np.load(io.BytesIO(reading.render(reading.noise()))).ravel(order).tolist() == expected


@pytest.mark.parametrize(
    ("values", "options", "symbols"),
    [
        ([0], {}, [0, 1]),
        ([1], {}, [0, 1]),
        ([0, 2], {"alphabet": 4}, [0, 1, 2, 3]),
        ([-1, 0, 1], {"alphabet": 3}, [-1, 0, 1]),
        ([1, 9], {"table": TableOptions(missing=9)}, [0, 1]),
        ([0, 1, 2], {"alphabet": 3, "table": TableOptions(missing="1.0")}, [0, 2, 3]),
        (range(-128, 128), {}, range(-128, 128)),
    ],
)
def test_the_alphabet(values, options, symbols):
    source = read_all(saved(drawn(values, "i1", 5000)), **options).source
    assert source.legend.numbers("").tolist() == list(symbols)


@pytest.mark.parametrize(("values", "missing"), [([255], []), ([0, 1], [0])])
def test_an_array_of_one_value_is_kept_exactly(values, missing):
    reading = read_all(saved(drawn(values, "u1")), table=TableOptions(missing=missing))
    assert reading.values == []
    assert f"only the value {values[-1]}, so it is kept exactly" in reading.source.warning


LATE = np.zeros(3 << 20, np.int8)
LATE[1], LATE[-1] = 1, -7


class Unspooled:
    def __init__(self, *arguments):
        self.read, self.seek, self.close = (lambda size: b""), (lambda at: 0), (lambda: None)

    def write(self, data):
        raise OSError(28, "No space left on device")


@pytest.mark.parametrize("stream", [array_stream(LATE), io.BytesIO(b"before" + saved(LATE))])
def test_a_file_or_an_array_in_memory_is_read_twice_without_a_copy(stream):
    stream.seek(6 * isinstance(stream, io.BytesIO))
    with mock.patch.object(tempfile, "SpooledTemporaryFile", Unspooled):
        values = open_source(stream).read(1 << 22, 8).symbols.values()
    assert np.array_equal(np.array([-7, 0, 1])[values], LATE)


@pytest.mark.parametrize("pack", [bytes, lambda data: gzip.compress(data, 1)])
def test_a_value_at_the_end_of_a_pipe_is_found(pack):
    with mock.patch.object(replay, "MEMORY_BYTES", 1 << 16):
        reading = read_all(pack(saved(LATE)), content=saved(LATE))
    assert reading.source.value_names == ("-7", "0", "1")


def test_a_full_disk_is_explained():
    refusal = pytest.raises(InputError, match=r"No space left on device.*TMPDIR")
    with mock.patch.object(tempfile, "SpooledTemporaryFile", Unspooled), refusal:
        read_all(saved(LATE))


@pytest.mark.parametrize(
    ("limit", "options", "cause"),
    [
        ("_BITS_TRUSTED", {}, "is -7, but the array began with only the values 0, 1; name a file"),
        ("_ALPHABET_TRUSTED", {"alphabet": 3}, r"\[3145727\] is -7, outside the alphabet 0..2"),
    ],
)
def test_a_long_pipe_is_taken_to_go_on_as_it_began(limit, options, cause):
    with mock.patch.object(palette, limit, 1 << 20):
        with pytest.raises(InputError, match=cause):
            read_all(saved(LATE), **options)
        assert open_source(array_stream(LATE), **options).value_names == ("-7", "0", "1")


@pytest.mark.parametrize(
    ("dtype", "options", "cause"),
    [
        ("u1", {"missing": -1}, "-1 is not a value that uint8 can hold"),
        ("i1", {"missing": "NA"}, "NA is not a value that int8 can hold"),
        ("i1", {"missing": range(64)}, "can have 63"),
        ("?", {"missing": 0}, "does not fit a bool array"),
        ("u1", {"missing": 0, "packed": True}, "does not fit .*packed.* bits"),
        ("i1", {"missing": 9, "per_row": True}, "equally many symbols"),
        ("i1", {"columns": 1}, "is for tables"),
    ],
)
def test_missing_values_that_cannot_be_are_refused(dtype, options, cause):
    with pytest.raises(OptionError, match=cause):
        rsse.compress(np.zeros((4, 8), dtype), **options)


@pytest.mark.filterwarnings("ignore:the noise saves nothing")
def test_near_errors_go_to_the_next_value_that_occurs():
    values = [-40, -1, 3, 100]
    array = drawn([*values, -9], ">i2", (60, 64))
    blob = rsse.compress(array, 0.2, channel="near", missing=-9, seed=1)
    restored = rsse.decompress(blob)
    assert np.array_equal(restored == -9, array == -9)
    changed = restored != array
    steps = np.searchsorted(values, restored[changed]) - np.searchsorted(values, array[changed])
    assert (set(steps), set(restored.flat)) == ({-1, 1}, {*values, -9})
    assert rsse.verify(array, blob).errors == changed.sum()


def test_costs_and_kept_symbols_go_by_the_values():
    array = drawn([-100, *[0] * 6, 1, 100], "i1", (60, 64))

    def changes(**options):
        restored = rsse.decompress(rsse.compress(array, 0.05, seed=1, **options))
        changed = restored != array
        return set(zip(array[changed].tolist(), restored[changed].tolist(), strict=True))

    assert set() < changes(cost="squared") <= {(0, 1), (1, 0)}
    assert set() < {old for old, _ in changes(keep=[-100, 1])} <= {0, 100}


def test_the_summary_names_the_values():
    def summary(values, **options):
        return read_all(saved(drawn(values, "u1")), **options).source.summary

    assert summary([0, 1]) is None
    assert summary([0, 255, 9], table=TableOptions(missing=9)) == (
        "errors go to the elements, from the values 0, 255; kept exactly: the value 9"
    )
    assert summary(range(256)).endswith("give --packed if each holds eight bits")


def test_a_fill_value_must_be_a_symbol_or_missing():
    check_elements(np.dtype("i1"), -1, Options.of())
    check_elements(np.dtype("i1"), -1, Options.of(alphabet=3, missing=-1))
    with pytest.raises(OptionError, match=r"fill value -1 is outside the alphabet 0\.\.2"):
        check_elements(np.dtype("i1"), -1, Options.of(alphabet=3))


def test_a_piece_knows_its_column_although_missing_values_take_no_symbol():
    array = drawn([-1, 0, 1, 2], "i2", (20, 63))
    reading = read_all(saved(array), table=TableOptions(missing=-1), want=56)
    sizes = np.cumsum([piece.source_size for piece in reading.pieces])[:-1]
    starts = (sizes - (len(saved(array)) - array.nbytes)) // 2
    assert [piece.column for piece in reading.pieces] == [0, *starts % 63]
    assert len(set(starts % 63)) > 5


@pytest.mark.parametrize("dtype", [bool, "i2"])
def test_missing_none_names_no_value(dtype):
    data = saved(drawn([0, 1], dtype))
    assert sum(read_all(data, per_row=True, table=TableOptions(missing="none")).counts) == 20 * 64
