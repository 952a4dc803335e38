"""The coding options as keywords, for type checkers and for `help`."""

import inspect
import os
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, SupportsIndex, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.codes.linear import LinearCode

#: A fraction of the symbols: 0.1, "10%" or "3/24".
Distortion: TypeAlias = float | str | Fraction | Decimal | np.floating
ChannelName: TypeAlias = Literal[
    "ball", "symmetric", "weight", "cover", "types", "leader", "near", "matrix"
]
SchemeName: TypeAlias = Literal["auto", "rsse", "bch", "grsse", "polar", "walk", "cover", "coins"]
FormatName: TypeAlias = Literal[
    "auto",
    "raw",
    "bytes",
    "npy",
    "pnm",
    "fasta",
    "text",
    "fps",
    "vcf",
    "ped",
    "tped",
    "bed",
    "hapmap",
]
IndexCodeName: TypeAlias = Literal["auto", "golomb", "huffman", "elias"]
ModelName: TypeAlias = Literal["auto", "none"]
#: The name of a cost, or a q by q table, or the path of one.
Cost: TypeAlias = Literal["squared", "absolute"] | str | os.PathLike[str] | ArrayLike
_Values: TypeAlias = str | int | Sequence[str | int]

_Function = TypeVar("_Function", bound=Callable[..., object])


class ArrayOptions(TypedDict, total=False):
    """The options that suit any array. None stands for an option's default."""

    channel: ChannelName | Channel | None
    scheme: SchemeName | None
    code: str | LinearCode | ArrayLike | None
    block: SupportsIndex | None
    radius: SupportsIndex | None
    types: str | Sequence[Sequence[int]] | None
    matrix: str | os.PathLike[str] | ArrayLike | None
    level: SupportsIndex | None
    model: ModelName | None
    index_code: IndexCodeName | None
    alphabet: SupportsIndex | None
    format: FormatName | None
    packed: bool | None
    per_row: bool | None
    missing: _Values | None
    cost: Cost | None
    keep: str | float | Sequence[str | float] | None
    size: SupportsIndex | str | None
    chunk_size: SupportsIndex | str | None


class CodingOptions(ArrayOptions, total=False):
    """Every option but `distortion`, which functions also take by position."""

    seed: SupportsIndex | None
    columns: _Values | None
    keep_columns: _Values | None
    header: SupportsIndex | None
    importance: str | os.PathLike[str] | ArrayLike | None


class Limits(TypedDict, total=False):
    """The options that forbid changes, and those that say which cells of a table have a weight."""

    cost: Cost | None
    keep: str | float | Sequence[str | float] | None
    importance: str | os.PathLike[str] | ArrayLike | None
    columns: _Values | None
    keep_columns: _Values | None
    header: SupportsIndex | None
    missing: _Values | None


def shows(options: type) -> Callable[[_Function], _Function]:
    """Lists `options` in a function's signature, in place of its `**options`.

    They are not real parameters, so that a wrong name stays an `OptionError` that lists the right.
    """

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        listed = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in options.__annotations__.items()
        ]
        function.__dict__["__signature__"] = signature.replace(parameters=[*own, *listed])
        return function

    return decorate


def checked_cap(max_output: SupportsIndex | None) -> int | None:
    return None if max_output is None else whole_number("max_output", max_output, 0, 2**64)
