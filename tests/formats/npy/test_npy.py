import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes

from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import array_stream, load_array
from tests.formats.reading import cuts, read_all, seeded

DTYPES = ["?", "u1", "i1", "<u2", ">i2", "<i4", ">u4", "<i8", ">u8"]


def saved(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()


def with_header(text):
    return b"\x93NUMPY\1\0" + len(text).to_bytes(2, "little") + text.encode()


@seeded
@given(
    st.sampled_from(DTYPES),
    array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=7),
    st.sampled_from("CF"),
    st.sampled_from([2, 3, 4, 16, 128, 256]),
    st.sampled_from([(1, 0), (2, 0), (3, 0)]),
    cuts,
)
def test_numpy_reads_what_is_restored(dtype, shape, order, alphabet, version, cut):
    alphabet = min(alphabet, {"?": 2, "i1": 128}.get(dtype, 256))
    array = np.array(np.random.default_rng(5).integers(0, alphabet, shape), dtype, order=order)
    reading = read_all(saved(array, version), alphabet=alphabet, **cut)
    assert (reading.source.format, reading.values) == ("npy", array.ravel(order).tolist())
    restored = np.load(io.BytesIO(reading.render(reading.noise())))
    assert (restored.shape, restored.dtype) == (array.shape, array.dtype)
    assert restored.flags.f_contiguous == array.flags.f_contiguous
    assert np.array_equal(restored.ravel(order), reading.noise())


@pytest.mark.parametrize("dtype", ["u1", "i1"])
def test_packed_arrays_hold_bits(dtype):
    array = np.random.default_rng(6).integers(0, 256, (5, 48)).astype(dtype)
    reading = read_all(saved(array), want=56, packed=True, per_row=True)
    assert (reading.source.alphabet, reading.source.row_length) == (2, 384)
    assert reading.values == np.unpackbits(array.view("u1")).tolist()


def test_rows_are_described_in_either_order():
    array = np.zeros((2, 3, 4), bool)
    sources = [read_all(saved(np.asarray(array, order=order))).source for order in "CF"]
    assert [(s.row_length, s.column_length) for s in sources] == [(4, None), (4, 6)]


@pytest.mark.parametrize(
    ("shape", "order", "packed", "period"),
    [
        ((2, 3, 4), "C", False, 4),
        ((2, 3, 4), "F", False, 2),
        ((2, 3, 1), "C", False, 3),
        ((9,), "C", False, None),
        ((5, 3), "C", True, 24),
        ((5, 1), "C", True, 8),
        ((5, 3), "F", True, 40),
    ],
)
def test_the_period_is_the_run_that_lies_together(shape, order, packed, period):
    assert read_all(saved(np.zeros(shape, "u1", order)), packed=packed).source.period == period


def test_any_nonzero_byte_of_a_bool_array_is_true():
    def file(*values):
        return saved(np.array(values, "u1").view(bool))

    assert read_all(file(0, 255, 255)).render([1, 0, 1]) == file(255, 0, 255)
    assert read_all(file(0, 7, 255), content=file(0, 1, 1)).values == [0, 1, 1]


def test_an_old_header_and_trailing_bytes_stay():
    header = with_header("{'descr': '<i2', 'fortran_order': False, 'shape': (2L,), }\n")
    assert read_all(header + b"\1\0\0\0more").render([0, 1]) == header + b"\0\0\1\0more"


class Trap:
    sprung = False

    def __reduce__(self):
        return setattr, (Trap, "sprung", True)


def test_nothing_is_unpickled():
    data = saved(np.array([Trap()], object))
    for read in read_all, load_array:
        with pytest.raises(InputError, match="object arrays"):
            read(data)
    assert not Trap.sprung


HUGE = "{'descr': '|b1', 'fortran_order': False, 'shape': (%d, %d)}"
REFUSALS = {
    "element .1, 0. is 2, outside": (saved([[0, 1], [2, 0]]), {"alphabet": 2}),
    "element .0, 1. is 7, outside": (saved(np.array([[0, 1], [7, 0]]).T), {"alphabet": 2}),
    "more than 256 distinct values": (saved(np.arange(257)), {}),
    "element .1. is -1, outside the alphabet 0..255": (saved([0, -1]), {"alphabet": 256}),
    "element .0. is 256, outside": (saved(np.array([256], ">u2")), {"alphabet": 256}),
    "float arrays": (saved([0.0, 1.0]), {}),
    "complex float arrays": (saved([1j]), {}),
    "string arrays": (saved(["01"]), {}),
    "structured arrays": (saved(np.zeros(1, "u1,u1")), {}),
    "array is cut short": (saved([0, 1])[:-1], {}),
    "cut short: the input ends after": (with_header(HUGE % (2**30, 2**30)), {}),
    "no array can have its shape": (with_header(HUGE % (2**40, 2**40)), {}),
    "header is cut short": (saved([0])[:40], {}),
    "header is damaged": (with_header("{'descr': '|b1'}"), {}),
    "over the limit of 65536": (b"\x93NUMPY\2\0\xff\xff\xff\xff", {}),
    "version 4.0": (b"\x93NUMPY\4\0\0\0\0\0", {}),
    "not a .npy file": (b"0101", {"format": "npy"}),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_other_arrays_are_refused_with_their_cause(cause):
    data, options = REFUSALS[cause]
    with pytest.raises(InputError, match=cause):
        read_all(data, **options)


@pytest.mark.parametrize(
    ("dtype", "options", "cause"),
    [
        ("u2", {"packed": True}, "8-bit integers"),
        ("?", {"packed": True}, "8-bit integers"),
        ("u1", {"packed": True, "alphabet": 4}, "alphabet is 2"),
        ("?", {"alphabet": 3}, "alphabet is 2"),
        ("i1", {"alphabet": 200}, "int8 cannot hold"),
    ],
)
def test_options_that_do_not_fit_the_array_are_refused(dtype, options, cause):
    with pytest.raises(OptionError, match=cause):
        read_all(saved(np.zeros(3, dtype)), **options)


LARGE = np.random.default_rng(7).integers(0, 2, (3, 700, 1000)).astype(">u2")
VIEWS = {
    "whole": LARGE,
    "fortran": LARGE.T,
    "strided": LARGE[::-1, :, 1:],
    "small": LARGE[:, 2:5, ::100],
    "broadcast": np.broadcast_to(LARGE[0, 0], (900, 1000)),
    "empty": LARGE[:, :0],
    "scalar": np.array(True),
}


@pytest.mark.parametrize("view", VIEWS)
def test_an_array_in_memory_streams_as_numpy_saves_it(view):
    data = array_stream(VIEWS[view]).read()
    assert data == saved(VIEWS[view])
    restored = load_array(data)
    assert (restored.dtype, restored.flags.writeable) == (VIEWS[view].dtype, True)
    assert np.array_equal(restored, VIEWS[view])


def test_arrays_in_memory_that_hold_no_symbols_are_refused():
    with pytest.raises(InputError, match="float arrays"):
        array_stream(np.zeros(2))
    with pytest.raises(InputError, match="masked"):
        array_stream(np.ma.array([0, 1]))
    with pytest.raises(InputError, match="cut short"):
        load_array(saved([0, 1])[:-1])
    with pytest.raises(InputError, match="not one array"):
        load_array(saved([0, 1]) * 2)
