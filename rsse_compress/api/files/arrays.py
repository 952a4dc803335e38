"""A compressed array, read a few rows at a time."""

import contextlib
import io
import math
import mmap
import os
from collections.abc import Generator, Iterator
from typing import Any, BinaryIO, NoReturn, Self, TypeAlias, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import DTypeLike, NDArray

from rsse_compress.api.files.chunk_cache import ChunkCache
from rsse_compress.api.files.damage import as_os_error, damage_as_os_error
from rsse_compress.api.files.reading import opened_to_read
from rsse_compress.api.files.selection import Selection, split_index
from rsse_compress.api.options import checked_cap
from rsse_compress.container.budget import Budget
from rsse_compress.container.records import Readable
from rsse_compress.container.seeking import seekable
from rsse_compress.core.arrays import Bytes
from rsse_compress.core.sizes import parse_size
from rsse_compress.errors import ContainerError, OptionError
from rsse_compress.formats.npy.header import ArrayHeader
from rsse_compress.formats.reader import Reader
from rsse_compress.planning.options import thread_count

_Container: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | Readable

_ITERATION_BYTES = 1 << 22
_NO_CAP = Budget()
_READ_ONLY = "a compressed array is read-only"


def open_array(
    file: _Container,
    *,
    cache_size: int | str = "16M",
    threads: int | None = None,
    max_output: int | None = None,
    noise: bool = True,
) -> "CompressedArray":
    """The array in a container, which may be a path, a binary file or bytes.

    It is indexed like a NumPy array, and decodes only the chunks that an index needs. The last
    `cache_size` bytes that it decoded are kept. `max_output` caps each read.

    >>> from rsse_compress.api.functions import compress
    >>> with open_array(compress(np.arange(12).reshape(4, 3), 0)) as rows:
    ...     rows.shape, rows[2], rows[[3, 0], -1]
    ((4, 3), array([6, 7, 8]), array([11,  2]))
    """
    capacity = parse_size("cache_size", cache_size)
    return CompressedArray(file, capacity, threads, checked_cap(max_output), noise)


class CompressedArray(NDArrayOperatorsMixin):
    """What `open_array` gives. NumPy's functions and operators take it, and read all of it."""

    def __init__(
        self, file: _Container, capacity: int, threads: int | None, cap: int | None, noise: bool
    ) -> None:
        self._file = os.path.abspath(file) if isinstance(file, str | os.PathLike) else file
        self._settings = capacity, threads, cap, noise
        self._threads = thread_count(threads)
        self._max_output = cap
        self._owned = contextlib.ExitStack()
        with contextlib.ExitStack() as owned, damage_as_os_error():
            stream = owned.enter_context(seekable(owned.enter_context(_opened(file))))
            budget = Budget(cap)
            cache = ChunkCache(stream, capacity, budget, noise)
            if cache.format != "npy":
                raise ContainerError(
                    f"the container holds no array: its input format is {cache.format}"
                )
            self._header = ArrayHeader.peek(Reader(_FromStart(cache, budget)))
            self._cache: ChunkCache | None = cache
            self._owned = owned.pop_all()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._header.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._header.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return self._header.count

    @property
    def itemsize(self) -> int:
        return self.dtype.itemsize

    @property
    def nbytes(self) -> int:
        return self.size * self.itemsize

    @property
    def closed(self) -> bool:
        return self._cache is None

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("an array of no axes has no length")
        return self.shape[0]

    def __bool__(self) -> bool:
        if self.size != 1:
            raise ValueError(f"an array of {self.size} elements is neither true nor false")
        return bool(self[...])

    def __getitem__(self, index: Any) -> Any:
        """What NumPy would give, in memory of its own."""
        if (row := self._row_in_one_chunk(index)) is not None:
            return row
        wanted, rest = split_index(index, self.shape)
        selection = Selection(self._header, wanted)
        budget = self._budget_for(selection.size)
        data = np.empty(selection.size, np.uint8)
        filled = 0
        for part in self._parts(selection, budget):
            data[filled : filled + len(part)] = part
            filled += len(part)
        order: Any = "F" if self._header.fortran_order else "C"
        return data.view(self.dtype).reshape(selection.shape, order=order)[rest]

    def _row_in_one_chunk(self, index: Any) -> Any:
        """The commonest read, for which the general way would take as long as a small chunk does.

        None for any other.
        """
        shape, dtype = self._header.shape, self._header.dtype
        is_number = type(index) is int or isinstance(index, np.integer)
        if not is_number or not shape or self._header.fortran_order or self._cache is None:
            return None
        size = math.prod(shape[1:]) * dtype.itemsize
        if not size or not -shape[0] <= int(index) < shape[0]:
            return None
        offset = self._header.size + int(index) % shape[0] * size
        try:
            data = self._cache.within_chunk(offset, size, self._budget_for(size))
        except ContainerError as error:
            raise as_os_error(error) from None
        return None if data is None else np.ndarray(shape[1:], dtype, data)[()].copy()

    def __setitem__(self, index: Any, value: Any) -> NoReturn:
        raise ValueError(_READ_ONLY)

    def __iter__(self) -> Iterator[Any]:
        batch_bytes = min(_ITERATION_BYTES, self._max_output or _ITERATION_BYTES)
        step = max(batch_bytes * len(self) // max(self.nbytes, 1), 1)
        return (row for start in range(0, len(self), step) for row in self[start : start + step])

    def __contains__(self, value: object) -> bool:
        return value in self[...]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a compressed array cannot be read without a copy")
        return np.asarray(self[...], dtype)

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, /, *inputs: Any, **keywords: Any
    ) -> Any:
        written = inputs[:1] if method == "at" else keywords.get("out", ())
        if any(isinstance(each, CompressedArray) for each in written):
            raise ValueError(_READ_ONLY)
        keywords = {name: _loaded(value) for name, value in keywords.items()}
        return getattr(ufunc, method)(*map(_loaded, inputs), **keywords)

    def npy_of(self, rows: slice) -> Generator[memoryview, None, None]:
        """The .npy file of some rows, a piece at a time. The step must be positive."""
        if rows.indices(len(self))[2] < 0:
            raise OptionError("rows are written in the order of the array")
        selection = Selection(self._header, split_index(rows, self.shape)[0])
        facts = {
            "descr": self.dtype.str,
            "fortran_order": self._header.fortran_order,
            "shape": selection.shape,
        }
        np.lib.format.write_array_header_1_0(header := io.BytesIO(), facts)
        budget = self._budget_for(header.tell() + selection.size)
        yield header.getbuffer()
        yield from (part.data for part in self._parts(selection, budget))

    def _budget_for(self, size: int) -> Budget:
        if self._max_output is None:
            return _NO_CAP
        budget = Budget(self._max_output)
        budget.take(size)
        return budget

    def _parts(self, selection: Selection, budget: Budget) -> Iterator[Bytes]:
        if self._cache is None:
            raise ValueError("the array is closed")
        stretches = self._cache.stretches(selection.next_offset, budget, self._threads)
        with contextlib.closing(stretches), damage_as_os_error():
            for data, start in stretches:
                yield from selection.parts_of(data, start)

    def close(self) -> None:
        self._cache = None
        self._owned.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __del__(self) -> None:
        """A copy in a worker process has nobody to close it."""
        if hasattr(self, "_owned"):
            self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy opens the path again."""
        if not isinstance(self._file, str | bytes | bytearray):
            raise TypeError("only an array that was opened from a path or from bytes can be copied")
        return CompressedArray, (self._file, *self._settings)

    def __repr__(self) -> str:
        state = "closed " * self.closed
        return f"<{state}CompressedArray of shape {self.shape} and dtype {self.dtype}>"


class _FromStart:
    """The output as a stream."""

    def __init__(self, cache: ChunkCache, budget: Budget) -> None:
        self._stretches = cache.stretches(lambda offset: offset, budget, 1)
        self._left = memoryview(b"")

    def read(self, size: int) -> bytes:
        self._left = self._left or next(self._stretches).data.data
        data, self._left = self._left[:size], self._left[size:]
        return bytes(data)


def _loaded(value: object) -> object:
    return value[...] if isinstance(value, CompressedArray) else value


def _opened(file: _Container) -> contextlib.AbstractContextManager[BinaryIO]:
    if isinstance(file, str | os.PathLike):
        return opened_to_read(file)
    if isinstance(file, bytes | bytearray | memoryview | mmap.mmap):
        return io.BytesIO(file)
    if isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
        raise OptionError(f"expected a path, a binary file or bytes, not {type(file).__name__}")
    return contextlib.nullcontext(cast(BinaryIO, file))
