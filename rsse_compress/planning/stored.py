"""A plan as the header stores it: the promise, its expected cost, and the decoder."""

import functools
import math
import struct
from dataclasses import dataclass, field
from typing import Any

from rsse_compress.channels.base import Channel
from rsse_compress.channels.stored import read_channel, write_channel
from rsse_compress.container.fields import FieldReader, FieldWriter, known
from rsse_compress.errors import ContainerError
from rsse_compress.planning.options import SCHEMES
from rsse_compress.schemes.base import Decoder
from rsse_compress.schemes.registry import read_decoder, stored_decoder

_FIGURES = struct.Struct("<3d")
_LARGEST_KEPT = 1 << 15  # bytes
_KEYS = (
    "channel",
    "scheme",
    "alphabet",
    "block",
    "radius",
    "expected_rate",
    "lower_bound",
    "capacity",
    "expected_distortion",
    "expected_iterations",
)


@dataclass(frozen=True)
class StoredPlan:
    """All that decoding needs. Rates are in bits per symbol; no figure affects the output."""

    law: Channel
    scheme: str
    expected_rate: float
    expected_distortion: float
    expected_iterations: float
    decoder: Decoder = field(repr=False)

    @property
    def channel(self) -> str:
        return self.law.name

    @property
    def alphabet(self) -> int:
        return self.law.alphabet

    @property
    def block(self) -> int:
        return self.law.block

    @property
    def radius(self) -> int | None:
        """The most errors in a block; None if there is no bound."""
        return self.law.bound

    @property
    def lower_bound(self) -> float:
        """The excess functional information bound: no exact scheme of this block does better."""
        return self.law.excess_information_bound

    @property
    def capacity(self) -> float:
        return self.law.capacity

    def as_dict(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in _KEYS}

    @functools.cached_property
    def stored(self) -> bytes:
        out = FieldWriter()
        write_channel(self.law, out)
        out.varint(SCHEMES.index(self.scheme) - 1)
        out.raw(
            _FIGURES.pack(self.expected_rate, self.expected_distortion, self.expected_iterations)
        )
        out.raw(stored_decoder(self.decoder, self.law))
        return out.getvalue()


def read_plan(stored: bytes) -> StoredPlan:
    """The last few are kept, for containers of many frames; but none that holds much memory."""
    return _kept_plan(stored) if len(stored) <= _LARGEST_KEPT else _parse_plan(stored)


def _parse_plan(stored: bytes) -> StoredPlan:
    fields = FieldReader(stored)
    law = read_channel(fields)
    scheme = known("scheme", fields.varint("scheme"), SCHEMES[1:])
    rate, distortion, iterations = _FIGURES.unpack(fields.raw("expected cost", _FIGURES.size))
    if not all(0 <= figure < math.inf for figure in (rate, distortion, iterations)):
        raise ContainerError("damaged container: the expected cost is not valid")
    decoder = read_decoder(fields, law)
    fields.finish("header")
    return StoredPlan(law, scheme, rate, distortion, iterations, decoder)


_kept_plan = functools.lru_cache(maxsize=16)(_parse_plan)
