"""The exceptions raised for bad input. Each message is one line that names the cause.

A message is written with the command line's flags. `str` shows them as Python's keywords.
"""

import re

_FLAGS = (
    "alphabet|block|channel|code|columns|distortion|format|header|index-code|keep-columns|level|"
    "matrix|max-output|missing|model|packed|per-row|radius|scheme|seed|threads|types|"
    "cost|keep|importance|size|chunk-size"
)
_CHOICE = (
    r"(?:auto|ball|bch|bytes|coins|cover|custom|elias|fasta|golomb|grsse|huffman|leader|matrix|"
    r"fps|near|none|npy|pnm|polar|raw|rsse|symmetric|text|types|walk|weight)\b"
)
_NUMBERS = r"-?\d+(?:[-,./]+\d+)*[-%]?(?!\w)"
_OPTION = re.compile(
    rf"(?<![\w'\"-])--(?P<flag>{_FLAGS})(?![\w-])"
    rf"(?: (?P<value>{_CHOICE}(?:(?:, | or ){_CHOICE})*|{_NUMBERS}|[A-Z]+\b|'[^']*')"
    r"(?P<gap> (?=--))?)?"
)


def _as_keyword(option: re.Match[str]) -> str:
    keyword = option["flag"].replace("-", "_")
    value = option["value"]
    if value is None:
        return keyword
    if value[0].islower():
        value = re.sub(_CHOICE, r"'\g<0>'", value)
    elif not re.fullmatch(r"-?[\d.]+|[A-Z]+|'.*'", value):
        value = repr(value)
    return f"{keyword}={value}" + (", " if option["gap"] else "")


class _NamesOptions(Exception):
    @property
    def for_command(self) -> str:
        """The message with flags, as the command line prints it."""
        return super().__str__()

    def __str__(self) -> str:
        return _OPTION.sub(_as_keyword, self.for_command)


class RSSEError(_NamesOptions):
    """Base of every failure on bad input.

    >>> print(RSSEError("under --per-row, try --scheme bch --block 63"))
    under per_row, try scheme='bch', block=63
    """


class OptionError(RSSEError, ValueError):
    """The options are invalid, cannot go together, or ask for too much work."""


class InputError(RSSEError):
    """The data to compress cannot be read as symbols."""


class ContainerError(RSSEError):
    """The container is foreign, truncated or damaged."""


class UnsupportedError(ContainerError):
    """The container is intact, but uses a version or feature that this release does not know."""


class OutputLimitError(RSSEError):
    """The output would be larger than the caller allows."""


class RSSEWarning(_NamesOptions, UserWarning):
    """The input is of a kind that errors will probably ruin."""
