"""The two streams that all steps of a message share: an arithmetic code, and the rounds' bits."""

from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.entropy.numbers import MOST_BYTES
from rsse_compress.kernels.sampling.fields import (
    MOST_DIGITS,
    REPEAT,
    SETTING,
    read_field,
    write_field,
)
from rsse_compress.schemes.coins.streams import CoinReader, NumberWriter

_NO_NUMBER = -1


def damaged(what: str) -> ContainerError:
    return ContainerError(f"damaged message: {what}")


def zigzag(value: int) -> int:
    """0, -1, 1, -2 and so on become 0, 1, 2, 3."""
    return 2 * value if value >= 0 else -2 * value - 1


def unzigzag(number: int) -> int:
    return -(number + 1 >> 1) if number & 1 else number >> 1


class StepWriter(NumberWriter):
    def __init__(self) -> None:
        super().__init__()
        self.round_bits: list[bytes] = []
        self.latest: dict[str, int] = {}  # what later steps are coded against

    def number(self, context: int, value: int) -> None:
        self._field(context, value, 0, 0)

    def digits(self, value: int, count: int) -> None:
        """The low `count` bits of `value`, the highest first."""
        while count:
            part = min(count, MOST_DIGITS)
            count -= part
            self._field(_NO_NUMBER, 0, value >> count & (1 << part) - 1, part)

    def large(self, context: int, value: int) -> None:
        count = (value + 1).bit_length() - 1
        self._field(context, count, value + 1, count)

    def setting(self, name: str, value: int) -> None:
        """A number that is often what it was when it was last written, or else 0."""
        has_changed = value != self.latest.get(name, 0)
        self.number(REPEAT, has_changed)
        if has_changed:
            self.large(SETTING, value)
            self.latest[name] = value

    def end(self, out: FieldWriter) -> None:
        out.sized(self.finish().tobytes())
        out.raw(b"".join(self.round_bits))

    def _field(self, context: int, number: int, value: int, digits: int) -> None:
        self.make_room(2 * MOST_BYTES)
        write_field(self.numbers, context, number, value, digits)


class StepReader(CoinReader):
    def __init__(self, fields: FieldReader) -> None:
        super().__init__(fields)
        self.latest: dict[str, int] = {}

    def number(self, name: str, context: int, high: int = 1 << 31) -> int:
        return _at_most(name, self._field(name, context, 0), high)

    def digits(self, name: str, count: int) -> int:
        value = 0
        while count:
            part = min(count, MOST_DIGITS)
            count -= part
            value = value << part | self._field(name, _NO_NUMBER, part)
        return value

    def large(self, name: str, context: int, high: int) -> int:
        count = self.number(f"length of the {name}", context, MOST_DIGITS)
        return _at_most(name, (1 << count) + self.digits(name, count) - 1, high)

    def setting(self, name: str, high: int) -> int:
        if self.number(f"flag for the {name}", REPEAT, 1):
            self.latest[name] = self.large(name, SETTING, high)
        return _at_most(name, self.latest.get(name, 0), high)

    def check_length(self) -> None:
        """After a kernel has read symbols, which it does without looking for the code's end."""
        self._field("sample", _NO_NUMBER, 0)

    def _field(self, name: str, context: int, digits: int) -> int:
        if (value := read_field(self.numbers, context, digits)) < 0:
            raise damaged(f"the {name} is cut short")
        return value


def _at_most(name: str, value: int, high: int) -> int:
    if value > high:
        raise damaged(f"the {name} is {value}, above the limit {high}")
    return value
