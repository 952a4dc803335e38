"""`open_array` gives what NumPy gives for the whole restored array, from few chunks."""

import concurrent.futures
import gzip
import io
import multiprocessing
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import rsse_compress as rsse
from rsse_compress.api.files.arrays import open_array
from rsse_compress.api.files.selection import Selection, split_index
from rsse_compress.formats.npy.header import ArrayHeader
from tests.data import random_symbols
from tools.corpus import forge

BITS = random_symbols((3000, 96), 256)
INDICES = [
    7,
    -1,
    np.s_[10:25],
    np.s_[::-3],
    np.s_[9:2],
    [],
    [30, 2, 30, -4],
    np.arange(37) % 5 == 0,
    np.s_[3, 4, 1],
    np.s_[..., 2],
    np.s_[[1, 20], :, [2, 0]],
    np.s_[None, 5:, np.uint8(3)],
    True,
    (),
]


class Counting(io.BytesIO):
    count = 0

    def read(self, size=-1):
        self.count += len(data := super().read(size))
        return data


@pytest.fixture(scope="module")
def container():
    return rsse.compress(BITS, packed=True, chunk_size="4K", seed=1)


def assert_same(found, expected):
    assert type(found) is type(expected)
    np.testing.assert_array_equal(found, expected, strict=True)


@st.composite
def shapes_and_indices(draw):
    shape = draw(arrays.array_shapes(min_dims=0, max_dims=4, min_side=0, max_side=5))
    if not shape or draw(st.booleans()):
        return shape, draw(arrays.basic_indices(shape, allow_newaxis=True))
    index = []
    for length in shape[: draw(st.integers(1, len(shape)))]:
        places = st.integers(-length - 1, length)  # now and then out of bounds
        masks = arrays.arrays(bool, length)
        index.append(
            draw(st.slices(length) | places | masks | st.lists(places, min_size=2, max_size=2))
        )
    return shape, tuple(index)


@settings(max_examples=250)
@given(shapes_and_indices(), st.booleans(), st.integers(1, 40))
def test_any_index_picks_numpy_s_bytes_wherever_chunks_end(case, is_fortran, chunk):
    shape, index = case
    order = "F" if is_fortran else "C"
    whole = np.arange(np.prod(shape, dtype=int), dtype=">u2").reshape(shape)
    data = np.frombuffer(bytes(9) + whole.tobytes(order), np.uint8)
    try:
        expected = whole[index]
    except IndexError:
        with pytest.raises(IndexError):
            wanted, rest = split_index(index, shape)
            np.zeros([*map(len, wanted)])[rest]
        return
    try:
        wanted, rest = split_index(index, shape)
    except IndexError:
        assert expected.size == 0  # NumPy checks no bounds then
        return
    selection = Selection(ArrayHeader(9, whole.dtype, shape, is_fortran), wanted)
    picked, start = b"", 0
    while (offset := selection.next_offset(start)) is not None:
        start = offset - offset % chunk
        parts = b"".join(selection.parts_of(data[start : start + chunk], start))
        assert parts  # no chunk is read in vain
        picked += parts
        start += chunk
    block = np.frombuffer(picked, whole.dtype).reshape(selection.shape, order=order)
    assert_same(block[rest], expected)


@pytest.mark.parametrize(("dtype", "order"), [(bool, "C"), (">i4", "C"), ("u1", "F")])
def test_a_container_is_indexed_as_its_array_is(dtype, order):
    blob = rsse.compress(random_symbols((37, 11, 3)).astype(dtype, order), chunk_size=100)
    whole = rsse.decompress(blob)
    assert rsse.info(blob).chunks > 5
    with open_array(blob, cache_size=300) as array:
        for name in ("shape", "dtype", "ndim", "size", "itemsize", "nbytes"):
            assert getattr(array, name) == getattr(whole, name)
        for index in INDICES:
            assert_same(array[index], whole[index])
        assert_same(np.asarray(array), whole)
        assert_same(np.array(list(array), dtype), whole)
        assert_same(array == 0, whole == 0)
        assert 1 in array and 2 not in array
        assert (len(array), np.sum(array)) == (37, whole.sum())
        assert_same(np.load(io.BytesIO(b"".join(array.npy_of(slice(3, -2, 2))))), whole[3:-2:2])


@pytest.mark.parametrize("whole", [np.array(True), np.zeros((0, 4), "i2"), np.zeros((4, 0), bool)])
def test_arrays_with_no_axis_or_no_element(whole):
    with open_array(rsse.compress(whole, 0)) as array:
        assert_same(array[...], whole)
        assert_same(array[()], whole[()])


@pytest.mark.parametrize(
    "index",
    [3000, -3001, [0, 3000], np.uint64([2**64 - 1]), 1.5, "a", (0, 0, 0), (..., ...), [True]],
    ids=repr,
)
def test_a_wrong_index_is_an_index_error(container, index):
    with open_array(container) as array, pytest.raises(IndexError):
        array[index]


def test_only_needed_chunks_are_read_and_the_last_are_kept(container):
    def cost(index):
        before = file.count
        array[index]
        return file.count - before

    with open_array(file := Counting(container), cache_size="20K", threads=2) as array:
        assert 0 < cost(1500) < 6000
        assert 0 < cost([2900, 100, 2900]) < 12_000
        assert cost(1500) == cost([100, 2900]) == 0
        array[2000:2400]
        assert cost(1500) > 0
        array[1500][:] = 0
        assert array[1500].any()
    assert not file.closed


def test_threads_and_copies_read_the_same_rows(container, tmp_path, monkeypatch):
    (tmp_path / "x").write_bytes(container)
    monkeypatch.chdir(tmp_path)
    array = open_array("x", cache_size="10K")
    monkeypatch.chdir("/")
    rows = np.random.default_rng(0).integers(0, 3000, (100, 2))
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert_same(
            np.array([*pool.map(array.__getitem__, rows)]), rsse.decompress(container)[rows]
        )
    copy = pickle.loads(pickle.dumps(array))
    array.close()
    assert_same(copy[rows], rsse.decompress(container)[rows])
    with pytest.raises(ValueError, match="closed"):
        array[0]
    with pytest.raises(ValueError, match="read-only"):
        copy[0] = 1
    with pytest.raises(ValueError, match="read-only"):
        copy += 1


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_in_the_middle_of_another_thread_s_read_can_read(container):
    expected = rsse.decompress(container)[2000]
    with open_array(container) as array, array._cache._lock:
        child = multiprocessing.get_context("fork").Process(
            target=lambda: assert_same(array[2000], expected), daemon=True
        )
        child.start()
        child.join(60)
    assert child.exitcode == 0


@pytest.mark.parametrize("shape", [(300,), (40, 7), (9, 40, 3)])
def test_each_single_row_is_numpy_s_in_memory_of_its_own(shape):
    """Among them are rows that span chunks, and rows that are longer than one."""
    blob = rsse.compress(random_symbols(shape).astype(">i2"), chunk_size=100)
    whole = rsse.decompress(blob)
    with open_array(blob) as array:
        for row in [*range(-len(whole), len(whole)), np.int8(-3), np.uint64(3)]:
            assert_same(found := array[row], whole[row])
            if found.ndim:
                found[...] = 9


def test_damage_spoils_only_the_rows_in_its_chunk(container):
    damaged = forge.flipped(container, len(container) // 2)
    with open_array(damaged) as array:
        with pytest.raises(rsse.ContainerError) as caught:
            array[1400:1600]
        assert isinstance(caught.value, OSError)
        with pytest.raises(OSError, match="checksum"):
            [array[row] for row in range(1400, 1600)]
        assert_same(array[[0, -1]], rsse.decompress(container)[[0, -1]])


def test_the_cap_holds_for_each_read_and_never_runs_out(container, monkeypatch):
    monkeypatch.setattr("rsse_compress.container.budget.BASE_WORK", 20_000_000)
    with open_array(container, max_output=960, cache_size=0) as array:
        assert sum(1 for _ in array) == 3000
        with pytest.raises(rsse.OutputLimitError):
            array[:11]


def test_a_gzipped_array_and_its_exact_data():
    sparse = np.tile(random_symbols((1, 300), 9) == 0, (200, 1))
    np.save(file := io.BytesIO(), sparse)
    with pytest.warns(rsse.RSSEWarning, match="saves nothing"):
        blob = rsse.compress(gzip.compress(file.getvalue()))
    assert (open_array(blob)[50] != sparse[50]).any()
    assert_same(open_array(blob, noise=False)[50], sparse[50])


@pytest.mark.parametrize(
    ("file", "kind", "cause"),
    [
        (rsse.compress(b"abc", 0, format="raw"), rsse.ContainerError, "holds no array"),
        (b"", rsse.ContainerError, "empty"),
        (b"\x93NUMPY", rsse.ContainerError, "not an rsse container"),
        (7, rsse.OptionError, "expected a path"),
        ("no such file", FileNotFoundError, "no such file"),
    ],
    ids=range(5),
)
def test_what_holds_no_array_is_refused(file, kind, cause):
    with pytest.raises(kind, match=cause):
        open_array(file)
