"""The framing of a message: its version, its checks, and a shape that the prior lacks."""

import copy
import enum
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.fields import FieldReader, FieldWriter, known, unsupported
from rsse_compress.container.records import CHECKSUM
from rsse_compress.core.randomness import Key
from rsse_compress.messages.code import damaged
from rsse_compress.messages.keys import TAGS
from rsse_compress.messages.shapes import MOST_AXES, Shape, stored_shape

VERSION = 1

_HAS_SHAPE = 8
_SEED_TAG, _PRIOR_TAG = 1, 4  # bytes


class MessageMethod(enum.IntEnum):
    """The first three hold one array of symbols, in the coding of that number."""

    PLAIN = 0
    COINS = 1
    REJECTION = 2
    STEPS = 3


@dataclass(frozen=True)
class Message:
    """The tags are one byte that names a wrong seed, and four that catch it or another prior."""

    method: MessageMethod
    shape: Shape | None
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
            raise damaged("its checksum is wrong, or it is no message")
        fields = FieldReader(body)
        first = fields.raw("version", 1)[0]
        if first >> 4 != VERSION:
            raise unsupported(f"message version {first >> 4}")
        method = known("message method", first % _HAS_SHAPE, list(MessageMethod))
        if method == MessageMethod.STEPS and first & _HAS_SHAPE:
            raise unsupported("message of steps with a shape")
        tags = bytes(fields.raw("check", _SEED_TAG + _PRIOR_TAG))
        shape = _read_shape(fields) if first & _HAS_SHAPE else None
        return cls(method, shape, tags, fields.ahead())

    def has_seed_tag_of(self, key: Key) -> bool:
        return self.tags[:_SEED_TAG] == key.child(TAGS).secret[:_SEED_TAG]


class PriorDigest:
    """A hash of the seed, and of the shapes and discrete priors so far."""

    def __init__(self, key: Key) -> None:
        self._secret = key.child(TAGS).secret
        self._hash = hashlib.sha256(self._secret)

    def after(self, alphabet: int, shape: Shape, laws: Iterable[memoryview]) -> "PriorDigest":
        """This one stays as it is. A Gaussian step has the alphabet 0, and no laws."""
        later = copy.copy(self)
        later._hash = self._hash.copy()
        sizes = FieldWriter()
        sizes.varint(alphabet, len(shape), *shape)
        later._hash.update(sizes.getvalue())
        for part in laws:
            later._hash.update(part)
        return later

    @property
    def tags(self) -> bytes:
        return self._secret[:_SEED_TAG] + self._hash.digest()[:_PRIOR_TAG]

    def check(self, bits: int) -> int:
        """The digest's last bits, 16 at most."""
        return int.from_bytes(self._hash.digest()[-2:]) % (1 << bits)


def _read_shape(fields: FieldReader) -> Shape:
    axes = fields.varint("number of axes", 0, MOST_AXES)
    return stored_shape([fields.varint("length of an axis") for _ in range(axes)])
