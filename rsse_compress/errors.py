"""The exceptions raised for bad input. Each message is one line that names the cause.

A message that names options is a `Phrase`. The commands show its flags, and `str` shows keywords.
"""

import functools
from collections.abc import Iterable
from typing import Any, Self

_LONG = {"-D": "--distortion"}


class Phrase(str):
    """Text that may name options. As a string it has flags, and `for_python` has keywords.

    The template is that of `str.format`. A field that starts with `-` is an option, and its format
    is the option's value. A fact may itself be a phrase, or an error.

    >>> phrase = Phrase("under {--per-row}, {--scheme:{name}} needs {n} rows", name="bch", n=2)
    >>> phrase, phrase.for_python
    ('under --per-row, --scheme bch needs 2 rows', "under per_row, scheme='bch' needs 2 rows")
    """

    template: str
    facts: dict[str, Any]

    def __new__(cls, template: str, /, **facts: Any) -> Self:
        phrase = super().__new__(cls, template.format_map(_Fields(facts, as_keywords=False)))
        phrase.template, phrase.facts = template, facts
        return phrase

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Phrase, self.template, **self.facts), ()

    @property
    def for_python(self) -> str:
        return self.template.format_map(_Fields(self.facts, as_keywords=True))

    def __add__(self, other: str) -> "Phrase":
        return Phrase("{first}{second}", first=self, second=other) if other else self

    def __radd__(self, other: str) -> "Phrase":
        return Phrase("{first}{second}", first=other, second=self) if other else self

    def join(self, parts: Iterable[str], /) -> "Phrase":
        """As `str.join`, which would lose the parts' keywords."""
        facts = {f"part{place}": part for place, part in enumerate(parts)}
        return Phrase(self.template.join(f"{{{name}}}" for name in facts), **self.facts, **facts)


def option(flag: str) -> Phrase:
    """The phrase for a flag that is held in a variable, such as `--level` or `--cost squared`.

    Any other name stays as it is.
    """
    if not flag.startswith("--"):
        return Phrase("{name}", name=flag)
    name, _, value = flag.partition(" ")
    return Phrase(f"{{{name}:{{value}}}}", value=value)


def settings(**values: object) -> Phrase:
    """Options as a user would give them together.

    >>> phrase = settings(scheme="bch", block=63)
    >>> phrase, phrase.for_python
    ('--scheme bch --block 63', "scheme='bch', block=63")
    """
    flags = [option(f"--{name.replace('_', '-')} {value}") for name, value in values.items()]
    return Phrase("{--}").join(flags)


class _Fields:
    """What `format_map` looks a template's fields up in."""

    def __init__(self, facts: dict[str, Any], as_keywords: bool) -> None:
        self.facts, self.as_keywords = facts, as_keywords

    def __getitem__(self, name: str) -> object:
        if name == "--":  # between two options
            return ", " if self.as_keywords else " "
        if name.startswith("-"):
            return _Keyword(_LONG.get(name, name)) if self.as_keywords else _Flag(name)
        fact = self.facts[name]
        if isinstance(fact, _NamesOptions):
            fact = fact.for_command
        return fact.for_python if self.as_keywords and isinstance(fact, Phrase) else fact


class _Flag(str):
    def __format__(self, value: str) -> str:
        return " ".join([self, value]) if value else str(self)


class _Keyword(str):
    def __format__(self, value: str) -> str:
        keyword = self.removeprefix("--").replace("-", "_")
        if not value:
            return keyword
        is_number = value.removeprefix("-").replace(".", "", 1).isdecimal()
        is_placeholder = value.isalpha() and value.isupper()
        is_bare = is_number or is_placeholder or value.startswith("'")
        return f"{keyword}={value if is_bare else repr(value)}"


class _NamesOptions(Exception):
    @property
    def for_command(self) -> str:
        """The message with flags, as the command line prints it. It is a phrase if it can be."""
        return self.args[0] if self._is_phrased else super().__str__()

    @property
    def facts(self) -> dict[str, Any]:
        """The values that the message was made of, by name."""
        return dict(self.args[0].facts) if self._is_phrased else {}

    @property
    def _is_phrased(self) -> bool:
        return len(self.args) == 1 and isinstance(self.args[0], Phrase)

    def __str__(self) -> str:
        return self.args[0].for_python if self._is_phrased else super().__str__()


class RSSEError(_NamesOptions):
    """Base of every failure on bad input.

    >>> print(RSSEError(Phrase("under {--per-row}, try ") + settings(scheme="bch", block=63)))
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
