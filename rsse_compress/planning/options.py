"""The coding options: what each may be, and which go together."""

import dataclasses
import math
import os
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.channels.memoryless import Memoryless
from rsse_compress.channels.standard import exact_fraction
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.names import named_code
from rsse_compress.container.contents import SEED_BYTES
from rsse_compress.container.limits import MAX_BLOCK
from rsse_compress.core.arrays import Floats
from rsse_compress.core.levels import DEFAULT_LEVEL, LEVELS
from rsse_compress.core.sizes import parse_size, size_or_share
from rsse_compress.entropy.design import INDEX_CODES
from rsse_compress.errors import OptionError, Phrase, option
from rsse_compress.formats import FORMATS, TableOptions
from rsse_compress.formats.legend import Legend
from rsse_compress.planning.costs import checked_cost, checked_keep, cost_table
from rsse_compress.planning.importance import Importance
from rsse_compress.schemes.catalogue import CATALOGUE, able_to_simulate

CHANNELS = ("ball", "symmetric", "weight", "cover", "types", "leader", "near", "matrix")

#: After "auto", a scheme's position is its number in the header.
SCHEMES = ("auto", *(entry.name for entry in CATALOGUE))

MODELS = ("auto", "none")

DEFAULT_DISTORTION = Fraction(1, 10)
_MOST_THREADS = 1024

#: The options that steer the encoder's choice of errors, which only `cover` allows.
CHOOSING = ("cost", "keep", "importance", "size")

#: The options that say how to read or store one input. No plan depends on them.
_OF_THE_INPUT = (
    "seed",
    "format",
    "packed",
    "model",
    "columns",
    "keep_columns",
    "header",
    "missing",
    "chunk_size",
    *CHOOSING,
)


@dataclass(frozen=True)
class Options:
    """The options of `compress`, checked. None means that the input or the planner decides."""

    distortion: Any = None
    channel: Any = None  # "cover" if an option chooses errors, or else "ball"
    scheme: str = "auto"
    code: Any = None
    block: int | None = None
    radius: int | None = None
    types: Any = None
    level: int = DEFAULT_LEVEL
    index_code: str = "auto"
    alphabet: int | None = None
    format: str = "auto"
    packed: bool = False
    per_row: bool = False
    seed: int | None = None
    model: str = "auto"
    columns: Any = None
    keep_columns: Any = None
    header: int | None = None
    missing: Any = None
    matrix: Any = None
    cost: Any = None  # once checked: "squared", "absolute", or rows of floats
    keep: Any = None  # once checked: values, as strings
    importance: Any = None  # once checked: an `Importance`
    size: Any = None  # once checked: bytes as an int, or a share of the input as a Fraction
    chunk_size: Any = None  # once checked: bytes of the input

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """From keywords. None stands for an option's default."""
        names = [field.name for field in dataclasses.fields(cls)]
        if unknown := [name for name in given if name not in names]:
            raise OptionError(f"unknown option {unknown[0]!r}; the options are {', '.join(names)}")
        return cls(**{name: value for name, value in given.items() if value is not None})

    def __post_init__(self) -> None:
        self._settle_channel()
        self._check_each()
        self._take_in_choosing()
        self._take_in_law()
        self._take_in_code()
        self._check_together()

    @property
    def channel_name(self) -> str:
        return self.channel if isinstance(self.channel, str) else self.channel.name

    @property
    def table(self) -> TableOptions:
        """How to read the input, if it is a table."""
        missing = () if self.missing is None else self.missing
        return TableOptions(self.columns, self.keep_columns, self.header, missing)

    @property
    def bound(self) -> Fraction:
        """The share of symbols that may change. Under `size` alone, that is all of them."""
        if self.radius is not None and self.block:
            return Fraction(self.radius, self.block)
        if self.distortion is not None:
            return Fraction(self.distortion)
        return DEFAULT_DISTORTION if self.size is None else Fraction(1)

    def cost_table(self, legend: Legend) -> Floats:
        """The cost of each change, a row for each input, with infinity where it is forbidden.

        Without `cost`, every change costs 1.
        """
        return cost_table(self.cost, self.keep, legend)

    def size_limit(self, input_bytes: int) -> int | None:
        """The most bytes that the container may take, if `size` is given."""
        if isinstance(self.size, Fraction):
            return math.floor(self.size * input_bytes)
        return None if self.size is None else int(self.size)

    def for_planning(self) -> "Options":
        """Without what no plan depends on, so that equal requests share a cached plan."""
        defaults = {name: getattr(Options, name) for name in _OF_THE_INPUT}
        if self.size is not None and self.radius is None and isinstance(self.channel, str):
            defaults["distortion"] = self.bound
        if self.channel == "symmetric" and self.scheme == "auto" and self.block is None:
            defaults["level"] = LEVELS[self.level].iid_level
        return dataclasses.replace(self, **defaults)

    def seed_bytes(self) -> bytes:
        """The seed of one frame; without `seed`, a fresh one each time."""
        if self.seed is None:
            return os.urandom(SEED_BYTES)
        return self.seed.to_bytes(SEED_BYTES, "little")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _refusal(self, template: str, **facts: object) -> OptionError:
        """The template may also name the channel and the scheme."""
        return OptionError(Phrase(template, channel=self.channel_name, scheme=self.scheme, **facts))

    def _settle_channel(self) -> None:
        if self.keep is not None:
            self._set("keep", checked_keep(self.keep))
        if self.channel is None:
            self._set("channel", "cover" if self._first_of(CHOOSING) else "ball")
        if not isinstance(self.channel, Channel):
            _one_of("--channel", self.channel, CHANNELS)

    def _first_of(self, names: tuple[str, ...]) -> Phrase | None:
        """The first of these options that is given."""
        return next(
            (option(f"--{name}") for name in names if getattr(self, name) is not None), None
        )

    def _take_in_choosing(self) -> None:
        if not (given := self._first_of(CHOOSING)):
            return
        law = self._first_of(("types", "matrix"))
        if law or self.channel_name != "cover":
            raise self._refusal(
                "{given} lets the encoder choose the errors, so it cannot go with {law}, "
                "whose errors follow a law; drop one, or give {--channel:cover}",
                given=given,
                law=law or option(f"--channel {self.channel_name}"),
            )
        if self.code is not None or self.scheme not in ("auto", "coins"):
            raise self._refusal(
                "{given} cannot go with {coder}, which places the errors itself",
                given=given,
                coder=self._first_of(("code",)) or option(f"--scheme {self.scheme}"),
            )
        if self.cost is not None:
            self._set("cost", checked_cost(self.cost))
        if self.importance is not None and not isinstance(self.importance, Importance):
            self._set("importance", Importance(self.importance))
        if self.size is not None:
            self._set("size", size_or_share(self.size))

    def _check_each(self) -> None:
        for name, low, high in (
            ("block", 1, MAX_BLOCK),
            ("radius", 0, MAX_BLOCK),
            ("level", min(LEVELS), max(LEVELS)),
            ("alphabet", 2, 256),
            ("seed", 0, 256**SEED_BYTES - 1),
        ):
            if getattr(self, name) is not None:
                self._set(name, whole_number(f"--{name}", getattr(self, name), low, high))
        if self.distortion is not None:
            self._set("distortion", exact_fraction("--distortion", self.distortion))
        if self.chunk_size is not None:
            self._set("chunk_size", parse_size("--chunk-size", self.chunk_size, "16K or 4M"))
            if not self.chunk_size:
                raise self._refusal("{--chunk-size} must be 1 byte or more")
        _one_of("--scheme", self.scheme, SCHEMES)
        _one_of("--index-code", self.index_code, INDEX_CODES)
        _one_of("--model", self.model, MODELS)
        _one_of("--format", self.format, ("auto", *FORMATS))
        _ = self.table  # making it checks it
        for name in ("packed", "per_row"):
            if not isinstance(getattr(self, name), int | np.bool_):
                raise OptionError(f"{name} must be True or False, not {getattr(self, name)!r}")
            self._set(name, bool(getattr(self, name)))

    def _take_in_law(self) -> None:
        """A law given in full fixes the block and the alphabet."""
        if self.types is not None:
            if self.channel not in ("ball", "types"):
                raise self._refusal("{--types} cannot go with {--channel:{channel}}")
            from rsse_compress.channels.custom import RestrictedType

            self._set("channel", RestrictedType(_parsed_types(self.types)))
            self._set("types", None)
        if self.channel == "types":
            raise self._refusal("{--channel:types} needs {--types}, such as 20,3,1")
        if self.matrix is not None:
            if self.channel not in ("ball", "matrix"):
                raise self._refusal("{--matrix} cannot go with {--channel:{channel}}")
            from rsse_compress.channels.matrix_file import read_matrix

            is_path = isinstance(self.matrix, str | os.PathLike)
            self._set("channel", Memoryless(read_matrix(self.matrix) if is_path else self.matrix))
            self._set("matrix", None)
        if self.channel == "matrix":
            raise self._refusal(
                "{--channel:matrix} needs {--matrix}, a table of P(output given input)"
            )
        if isinstance(law := self.channel, Channel):
            from rsse_compress.channels.subclasses import storable

            self._set("channel", storable(law))
            self._fix("the channel", block=law.block, alphabet=law.alphabet)

    def _take_in_code(self) -> None:
        """A name stays a name, since most families take their alphabet from the input."""
        if isinstance(self.code, str):
            code = named_code(self.code, self.alphabet)
            self._fix(code.label, block=code.n)
            if code.alphabet != 2 or self.alphabet:
                self._fix(code.label, alphabet=code.alphabet)
        elif self.code is not None:
            if not isinstance(self.code, LinearCode):
                self._set("code", LinearCode.from_parity_check(self.code, self.alphabet or 2))
            self._fix(self.code.label, block=self.code.n, alphabet=self.code.alphabet)

    def _fix(self, owner: str, **values: int) -> None:
        for name, value in values.items():
            if (given := getattr(self, name)) not in (None, value):
                raise self._refusal(
                    "{given} does not fit {owner}, whose {name} is {value}",
                    given=option(f"--{name} {given}"),
                    owner=owner,
                    name=name,
                    value=value,
                )
            self._set(name, value)

    def _check_together(self) -> None:
        name = self.channel_name
        sized = self.distortion is not None or self.radius is not None
        if sized and (name == "leader" or isinstance(self.channel, Channel)):
            raise self._refusal(
                "this {channel} channel fixes the noise: drop {--distortion} and {--radius}"
            )
        is_sized = self.block not in (None, 1) or self.radius is not None
        if name in ("near", "matrix") and (is_sized or self.code is not None):
            raise self._refusal(
                "{--channel:{channel}} acts on each symbol alone: "
                "drop {--block}, {--radius} and {--code}"
            )
        if self.radius is not None:
            self._check_radius(self.radius)
        if self.channel == "leader" and self.code is None:
            raise self._refusal("{--channel:leader} needs {--code}")
        self._check_scheme()
        if self.per_row and name not in ("ball", "weight", "cover"):
            raise self._refusal(
                "{--per-row} needs {--channel:ball}, weight or cover, not {channel}"
            )

    def _check_radius(self, radius: int) -> None:
        if self.distortion is not None:
            raise self._refusal("{--radius} and {--distortion} cannot go together: give one")
        if self.channel_name == "symmetric":
            raise self._refusal("{--channel:symmetric} has no {--radius}: give {--distortion}")
        if self.block is None:
            raise self._refusal("{--radius} needs {--block} or {--code}")
        if radius > self.block:
            raise self._refusal(
                "{--radius:{radius}} is more than the block, {block}",
                radius=radius,
                block=self.block,
            )

    def _check_scheme(self) -> None:
        named = next((entry for entry in CATALOGUE if entry.name == self.scheme), None)
        if named is None:
            return
        if self.code is not None and not named.takes_code:
            raise self._refusal(
                "{--code} cannot go with {--scheme:{scheme}}, which has its own codes"
            )
        if named not in able_to_simulate(self.channel_name):
            raise self._refusal(
                "{--scheme:{scheme}} cannot give the noise of {--channel:{channel}}"
            )


def thread_count(threads: Any) -> int:
    """None or 0 means every core that this process may use."""
    if threads is not None and (count := whole_number("--threads", threads, 0, _MOST_THREADS)):
        return count
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _one_of(flag: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise OptionError(
            Phrase(
                "{flag} must be one of {choices}, not {value!r}",
                flag=option(flag),
                choices=", ".join(choices),
                value=value,
            )
        )


def _parsed_types(types: Any) -> Any:
    if not isinstance(types, str):
        return types
    try:
        return [[int(count) for count in text.split(",")] for text in types.split("/")]
    except ValueError:
        raise OptionError(
            Phrase("{--types} must be like 20,3,1 or 20,3,1/22,0,2, not {types!r}", types=types)
        ) from None
