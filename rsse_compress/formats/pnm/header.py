"""The header of a Netpbm image."""

import re
from dataclasses import dataclass

from rsse_compress.errors import InputError

_GAP = rb"(?:\s|#[^\r\n]*+[\r\n])"
_SIZE = _GAP + rb"++0*+([1-9][0-9]{0,8})(?![0-9])"
#: One white space or comment ends the header. Plain images may come from an editor, in lower case.
_HEADER = re.compile(
    rb"\s*+(?:P|p(?=[123]))(?:([14])%s|([2356])%s)%s" % (2 * _SIZE, 3 * _SIZE, _GAP)
)
_TITLED = re.compile(rb"[\r\n][ \t]*+(?=[Pp][123]\s)")
_SAMPLES = re.compile(rb"(?:[0-9\s]|#[^\r\n]*+)++")
_TITLE_BYTES = 1 << 10


@dataclass(frozen=True)
class ImageHeader:
    """What a header says. It ends after `size` characters; `number` is the digit after the P."""

    size: int
    number: int
    width: int
    height: int
    largest: int

    @property
    def is_plain(self) -> bool:
        return self.number <= 3

    @property
    def row_length(self) -> int:
        return self.width * (3 if self.number in (3, 6) else 1)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.height, self.width, 3) if self.number in (3, 6) else (self.height, self.width)

    @property
    def count(self) -> int:
        return self.row_length * self.height

    @classmethod
    def match(cls, text: bytes, start: int = 0) -> "ImageHeader | None":
        r"""The header at `start`, if there is a valid one.

        >>> ImageHeader.match(b"P5 3 2 # grey\n15\n")
        ImageHeader(size=17, number=5, width=3, height=2, largest=15)
        """
        found = _HEADER.match(text, start)
        if not found:
            return None
        number, width, height, *largest = (int(group) for group in found.groups() if group)
        return cls(found.end(), number, width, height, largest[0] if largest else 1)

    @classmethod
    def find(cls, head: bytes) -> "ImageHeader | None":
        """The header at the start of a file, or that of a plain image after a title."""
        if header := cls.match(head):
            return header
        for line in _TITLED.finditer(head, 0, _TITLE_BYTES):
            header = cls.match(head, line.end())
            if header and _SAMPLES.fullmatch(head, header.size, header.size + _TITLE_BYTES):
                return header
        return None

    def check(self) -> None:
        if self.largest > 255:
            raise InputError(
                f"16-bit Netpbm images are not supported (the maximum value is {self.largest}): "
                "an alphabet has at most 256 symbols"
            )
