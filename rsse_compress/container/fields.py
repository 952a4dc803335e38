"""The primitive fields of the format: variable-length integers and byte strings."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from rsse_compress.errors import ContainerError, UnsupportedError

VARINT_BYTES = 10

_Choice = TypeVar("_Choice")


def unsupported(what: str) -> UnsupportedError:
    return UnsupportedError(f"unsupported {what}: a newer rsse-compress may read it")


def known(name: str, number: int, choices: Sequence[_Choice] | Mapping[int, _Choice]) -> _Choice:
    """What a number in the container stands for, or an error that names it."""
    try:
        return choices[number]
    except LookupError:
        raise unsupported(f"{name} {number}") from None


class FieldWriter:
    """Collects fields into a byte string."""

    def __init__(self) -> None:
        self._parts: list[bytes | memoryview] = []

    def varint(self, *values: int) -> None:
        """Append integers below 2^64, seven bits a byte, low bits first."""
        out = bytearray()
        for value in map(int, values):
            while value > 127:
                out.append(value & 127 | 128)
                value >>= 7
            out.append(value)
        self._parts.append(bytes(out))

    def raw(self, data: bytes | memoryview) -> None:
        """Append bytes whose length the reader knows."""
        self._parts.append(data)

    def sized(self, data: bytes | memoryview) -> None:
        """Append bytes after their length."""
        self.varint(len(data))
        self.raw(data)

    def getvalue(self) -> bytes:
        return b"".join(self._parts)


class FieldReader:
    """Reads fields from a byte string, and names the field that is missing or out of range."""

    def __init__(self, data: bytes | memoryview) -> None:
        self._data = memoryview(data).toreadonly()
        self.position = 0

    @property
    def remaining(self) -> int:
        return len(self._data) - self.position

    def raw(self, name: str, size: int) -> memoryview:
        if size > self.remaining:
            raise ContainerError(f"damaged container: the {name} is cut short")
        self.position += size
        return self._data[self.position - size : self.position]

    def ahead(self) -> memoryview:
        """All that is left, without moving on: for a field that finds its own end."""
        return self._data[self.position :]

    def sized(self, name: str) -> memoryview:
        return self.raw(name, self.varint(f"size of the {name}"))

    def varint(self, name: str, low: int = 0, high: int = 2**64 - 1) -> int:
        """Read an integer that must lie in `low..high`."""
        if self.position < len(self._data) and (value := self._data[self.position]) < 128:
            self.position += 1
        else:
            value = self._long_varint(name)
        if not low <= value <= high:
            raise ContainerError(
                f"damaged container: the {name} is {value}, outside the limits {low}..{high}"
            )
        return value

    def _long_varint(self, name: str) -> int:
        value = shift = 0
        for byte in self._data[self.position : self.position + VARINT_BYTES].tobytes():
            value |= (byte & 127) << shift
            shift += 7
            if byte == 0:
                break
            if byte < 128:
                self.position += shift // 7
                return value
        else:
            self.raw(name, VARINT_BYTES)  # names the cause if the data ended first
        raise ContainerError(f"damaged container: the {name} is not a valid number")

    def finish(self, name: str) -> None:
        """Check that nothing is left."""
        if self.remaining:
            raise ContainerError(f"damaged container: {self.remaining} stray bytes in the {name}")
