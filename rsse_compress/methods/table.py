"""The table of methods. Restoring needs it too, so no method imports the planner at its top."""

import collections
from collections.abc import Iterable
from typing import Any

from rsse_compress.container.contents import Entry
from rsse_compress.container.fields import unsupported
from rsse_compress.methods.base import ChunkMethod
from rsse_compress.methods.coins import FittedCoins, SteeredCoins, UniformCoins
from rsse_compress.methods.mixer import ChoosingMixer, Mixer
from rsse_compress.methods.planned import Planned
from rsse_compress.methods.zstd import Zstd

#: In the order in which they bid. Of those that share a number, the first decodes it.
METHODS: list[ChunkMethod[Any]] = [
    Planned(),
    UniformCoins(),
    Zstd(),
    Mixer(),
    ChoosingMixer(),
    FittedCoins(),
    SteeredCoins(),
]


def method_of(number: int) -> ChunkMethod[Any]:
    """The method that decodes chunks with this method field."""
    if method := _find(number):
        return method
    raise unsupported(f"chunk method {number}")


def is_lossless(entry: Entry) -> bool:
    """Whether the chunk holds its symbols before noise."""
    method = _find(entry.method)
    return method is not None and method.is_lossless


def count_methods(entries: Iterable[Entry], scheme: str) -> dict[str, int]:
    """How many chunks each method stored. Those that the plan coded go by its scheme's name."""
    counts: collections.Counter[str] = collections.Counter()
    for number, chunks in collections.Counter(entry.method for entry in entries).items():
        method = _find(number)
        counts[(method.name or scheme) if method else f"method {number}"] += chunks
    return dict(counts)


def _find(number: int) -> ChunkMethod[Any] | None:
    for method in METHODS:
        if number in method.numbers:
            return method
    return None
