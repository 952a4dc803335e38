"""Arrays in memory, to and from the .npy form in which they are compressed."""

import io
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from rsse_compress.errors import InputError
from rsse_compress.formats.draft import STEP_BYTES
from rsse_compress.formats.npy.header import MAX_HEADER_BYTES, ArrayHeader, refuse_type
from rsse_compress.formats.reader import Reader


def _slices(array: NDArray[Any]) -> Iterator[memoryview]:
    """The bytes of an array in C order. A view is copied a small slice at a time."""
    if array.flags.c_contiguous or array.nbytes <= STEP_BYTES:
        yield np.ascontiguousarray(array).reshape(-1).view(np.uint8).data
    elif rows := STEP_BYTES // (array.nbytes // len(array)):
        for start in range(0, len(array), rows):
            yield from _slices(array[start : start + rows])
    else:
        for row in array:
            yield from _slices(row)


class _ArrayFile(io.RawIOBase):
    def __init__(self, array: NDArray[Any]) -> None:
        header = io.BytesIO()
        fields = np.lib.format.header_data_from_array_1_0(array)
        np.lib.format.write_array_header_1_0(header, fields)
        self._header = header.getvalue()
        self._array = array.T if fields["fortran_order"] else array
        self._position: int = 0
        self.seek(0)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence != io.SEEK_SET:
            size = len(self._header) + self._array.nbytes
            offset += self._position if whence == io.SEEK_CUR else size
        self._current = memoryview(self._header)
        self._rest = _slices(self._array)
        self._position = 0
        while self._position < offset and self._take(offset - self._position):
            pass
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._take(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def _take(self, most: int) -> memoryview:
        if not self._current:
            self._current = next(self._rest, self._current)
        data, self._current = self._current[:most], self._current[most:]
        self._position += len(data)
        return data


def array_stream(array: NDArray[Any]) -> BinaryIO:
    """The .npy file of a bool or integer array, made as it is read.

    >>> load_array(array_stream(np.eye(2, dtype=">u2")[::-1]).read())
    array([[0, 1],
           [1, 0]], dtype='>u2')
    """
    if type(array).__module__.startswith("numpy.ma") and hasattr(array, "mask"):
        raise InputError("masked arrays are not supported: compress the data and the mask apart")
    array = np.asarray(array)
    if array.dtype.kind not in "biu":
        raise refuse_type(array.dtype.kind, f"dtype {array.dtype}")
    return io.BufferedReader(_ArrayFile(array))


def load_array(data: bytes | bytearray | memoryview) -> NDArray[Any]:
    """The writable array in a .npy file. It shares the memory of `data` if that is writable."""
    content = np.frombuffer(data, np.uint8)
    header = ArrayHeader.peek(Reader(io.BytesIO(content[: MAX_HEADER_BYTES + 12].tobytes())))
    stop = header.size + header.count * header.dtype.itemsize
    if content.size < stop:
        raise InputError(f"the array is cut short: it has {content.size} of {stop} bytes")
    if content.size > stop:
        raise InputError(
            f"{content.size - stop} more bytes follow the array, so the data is not one array"
        )
    flat = np.require(content[header.size :].view(header.dtype), requirements=["W", "A"])
    return flat.reshape(header.shape, order="F" if header.fortran_order else "C")
