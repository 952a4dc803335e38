"""Section 1 of the specification: fields."""

import zstandard
from bitarray import bitarray
from bitarray.util import ba2int

from tools.reference_decoder.errors import Damaged, Unsupported, require


class Fields:
    """Reads bytes, integers and strings in order."""

    def __init__(self, data: bytes, longest: int = 10) -> None:
        self.data, self.at, self.longest = data, 0, longest

    def more(self) -> bool:
        return self.at < len(self.data)

    def take(self, size: int) -> bytes:
        require(self.at + size <= len(self.data), "a field is cut short")
        self.at += size
        return self.data[self.at - size : self.at]

    def u32(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def varint(self, low: int = 0, high: int = 2**64 - 1) -> int:
        value = 0
        for index in range(self.longest):
            byte = self.take(1)[0]
            value |= (byte & 127) << 7 * index
            if byte < 128:
                break
        require(byte < 128 and (byte or index == 0), "a varint is malformed")
        require(low <= value <= high, f"{value} is outside {low}..{high}")
        return value

    def choice(self, name: str, defined: range | tuple[int, ...]) -> int:
        if (value := self.varint()) not in defined:
            raise Unsupported(f"unsupported {name} {value}")
        return value

    def string(self, shortest: int = 0) -> bytes:
        return self.take(self.varint(shortest))

    def zstd_string(self, low: int, high: int) -> bytes:
        size = self.varint(low, high)
        stored = self.take(self.varint(1, size)) if size else b""
        if len(stored) == size:
            return stored
        try:
            require(zstandard.frame_content_size(stored) in (-1, size), "a wrong zstd size")
            data = zstandard.ZstdDecompressor().decompress(stored, size, allow_extra_data=False)
        except zstandard.ZstdError as error:
            raise Damaged(f"a zstd frame is damaged: {error}") from None
        require(len(data) == size, "a zstd frame has the wrong size")
        return data


class Bits:
    """A bit string that starts at the next byte of `fields`. `end` moves them past it."""

    def __init__(self, fields: Fields) -> None:
        self.fields, self.bits, self.at = fields, bitarray(endian="big"), 0
        self.bits.frombytes(fields.data[fields.at :])

    def read(self, count: int) -> int:
        require(self.at + count <= len(self.bits), "a bit string is cut short")
        self.at += count
        return ba2int(self.bits[self.at - count : self.at]) if count else 0

    def zeros(self) -> int:
        """Count the zeros before the next one, and move past that one."""
        start = self.at
        while not self.read(1):
            pass
        return self.at - start - 1

    def end(self) -> None:
        self.fields.take((self.at + 7) // 8)


def width_of(q: int) -> int:
    return {2: 1, 4: 2, 16: 4}.get(q, 8)


def is_tight(q: int) -> bool:
    return q == 2 ** width_of(q)


def pack(values: list[int], width: int, spare: int = 0) -> bytes:
    out = bytearray(-(-len(values) * width // 8))
    for index, value in enumerate(values):
        out[index * width // 8] |= value << 8 - width - index * width % 8
    if spare:
        out[-1] |= spare
    return bytes(out)


def unpack(data: bytes, width: int, count: int) -> list[int]:
    return [data[i * width // 8] >> 8 - width - i * width % 8 & 2**width - 1 for i in range(count)]


def symbol_list(fields: Fields, count: int, q: int) -> list[int]:
    if is_tight(q) or count == 0:
        return unpack(fields.take(-(-count * width_of(q) // 8)), width_of(q), count)
    state, symbols = int.from_bytes(fields.take(4), "big"), []
    for _ in range(count):
        state, symbol = divmod(state, q)
        symbols.append(symbol)
        if state < q * 2**16:
            state = state * 256 + fields.take(1)[0]
    require(state == q * 2**16, "a symbol list ends in the wrong state")
    return symbols


def varint_bytes(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + varint_bytes(value >> 7)
