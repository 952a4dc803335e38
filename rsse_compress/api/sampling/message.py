"""The framing of a message: its version, its checks, and a shape that the prior lacks."""

import enum
import hashlib
import math
from dataclasses import dataclass

import numpy as np
from zlib_ng.zlib_ng import crc32

from rsse_compress.api.sampling.laws import Laws
from rsse_compress.container.fields import FieldReader, FieldWriter, known, unsupported
from rsse_compress.container.records import CHECKSUM
from rsse_compress.core.randomness import Key
from rsse_compress.errors import ContainerError, InputError

VERSION = 1

_HAS_SHAPE = 8
_SEED_TAG, _PRIOR_TAG = 1, 4  # bytes
_MOST_AXES = 63
_MOST_COORDINATES = 1 << 46


class Method(enum.IntEnum):
    PLAIN = 0  # a private draw, entropy coded under the prior
    COINS = 1


@dataclass(frozen=True)
class Message:
    """The tags are one byte that names a wrong seed, and four that catch it or another prior."""

    method: Method
    shape: tuple[int, ...] | None
    tags: bytes
    payload: bytes | memoryview

    def sealed(self) -> bytes:
        out = FieldWriter()
        out.raw(bytes([VERSION << 4 | _HAS_SHAPE * (self.shape is not None) | self.method]))
        out.raw(self.tags)
        if self.shape is not None:
            out.varint(len(self.shape), *self.shape)
        out.raw(self.payload)
        body = out.getvalue()
        return body + CHECKSUM.pack(crc32(body))

    @classmethod
    def opened(cls, data: bytes) -> "Message":
        body, checksum = data[: -CHECKSUM.size], data[-CHECKSUM.size :]
        if not body or CHECKSUM.pack(crc32(body)) != checksum:
            raise ContainerError("damaged message: its checksum is wrong, or it is no message")
        fields = FieldReader(body)
        first = fields.raw("version", 1)[0]
        if first >> 4 != VERSION:
            raise unsupported(f"message version {first >> 4}")
        method = known("message method", first % _HAS_SHAPE, list(Method))
        tags = bytes(fields.raw("check", _SEED_TAG + _PRIOR_TAG))
        shape = _read_shape(fields) if first & _HAS_SHAPE else None
        return cls(method, shape, tags, fields.ahead())

    def check_seed(self, key: Key) -> None:
        if self.tags[:_SEED_TAG] != _seed_tag(key):
            raise InputError("the message was sent with another seed")

    def check_prior(self, key: Key, prior: Laws) -> None:
        if self.tags != tags_of(key, prior):
            raise InputError(
                "the message was sent with another prior, or less likely another seed; the two "
                "priors must be equal as float32, and of one shape"
            )


def tags_of(key: Key, prior: Laws) -> bytes:
    sizes = FieldWriter()
    sizes.varint(prior.alphabet, len(prior.shape), *prior.shape)
    digest = hashlib.sha256(key.child(1).secret + sizes.getvalue())
    for part in prior.slices():
        digest.update(np.ascontiguousarray(prior.edges(part)[:, 1:-1], "<u2").data)
    return _seed_tag(key) + digest.digest()[:_PRIOR_TAG]


def _seed_tag(key: Key) -> bytes:
    return key.child(1).secret[:_SEED_TAG]


def _read_shape(fields: FieldReader) -> tuple[int, ...]:
    axes = fields.varint("number of axes", 0, _MOST_AXES)
    shape = tuple(fields.varint("length of an axis") for _ in range(axes))
    if math.prod(max(length, 1) for length in shape) > _MOST_COORDINATES:
        raise ContainerError(f"damaged message: its shape is {shape}")
    return shape
