"""Numbers of bytes, as options give them."""

import numbers
import re
from fractions import Fraction
from typing import Any

from rsse_compress.errors import OptionError, Phrase, option

_UNITS = "KMGTP"
_DECIMAL = r"\d{1,20}(?:\.\d{1,9})?"
_BYTES = re.compile(rf"({_DECIMAL}) ?(?:([{_UNITS}])i?)?B?", re.IGNORECASE | re.ASCII)
_PERCENT = re.compile(rf"({_DECIMAL}|\.\d{{1,9}}) ?%", re.ASCII)


def parse_size(flag: str, value: Any, examples: str = "4096, 64K or 2GiB") -> int:
    """Bytes, from a whole number or from text. As in zstd and xz, K, KB and KiB all mean 1024.

    >>> parse_size("--max-output", "1.5M"), parse_size("--max-output", 4e4)
    (1572864, 40000)
    """
    if isinstance(value, str) and (match := _BYTES.fullmatch(value.strip())):
        scale = 1024 ** (_UNITS.index(match[2].upper()) + 1) if match[2] else 1
        return int(Fraction(match[1]) * scale)
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if is_number and 0 <= value < 2**64 and value == int(value):
        return int(value)
    raise OptionError(
        Phrase(
            "{flag} must be a size such as {examples}, not {value!r}",
            flag=option(flag),
            examples=examples,
            value=value,
        )
    )


def size_or_share(value: Any) -> int | Fraction:
    """What `size` may be: bytes as an int, or a share of the input's bytes as a Fraction.

    >>> size_or_share("40K"), size_or_share("5%")
    (40960, Fraction(1, 20))
    """
    size: int | Fraction
    if isinstance(value, Fraction):
        size = value
    elif isinstance(value, str) and (match := _PERCENT.fullmatch(value.strip())):
        size = Fraction(match[1]) / 100
    else:
        size = parse_size("--size", value, "40000, 40K or 5%")
    if size <= 0:
        raise OptionError(Phrase("{--size} must be above 0, not {value!r}", value=value))
    return size
