"""A Zarr 3 serializer that stores each chunk as a container. docs/zarr.md has its limits."""

import asyncio
import collections
import io
import json
import math
import threading
import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray
from zlib_ng import zlib_ng

from rsse_compress.api import functions as api
from rsse_compress.api.objects import job_for
from rsse_compress.api.options import ArrayOptions, Distortion, shows
from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.memoryless import Memoryless, Near
from rsse_compress.channels.standard import Bounded, Symmetric
from rsse_compress.channels.subclasses import AdoptedLaw
from rsse_compress.codes.linear import LinearCode
from rsse_compress.errors import ContainerError, InputError, OptionError, RSSEWarning
from rsse_compress.planning.options import Options

try:
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer
except ImportError as error:
    raise ImportError("RSSECodec needs Zarr 3: pip install 'rsse-compress[zarr]'") from error

NAME = "rsse"
_HEADER_ROOM = 1 << 12  # bytes of .npy header
_REMEMBERED_CHUNKS = 1 << 14
_TELLING_ERRORS = 32  # with fewer expected, a restored chunk could well equal its original


class _Restored:
    """Fingerprints of the chunks that this process decoded last, to notice when one is written."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._prints: collections.OrderedDict[tuple[int, ...], None] = collections.OrderedDict()

    def add(self, array: NDArray[Any]) -> None:
        fingerprint = self._fingerprint(array)
        with self._lock:
            self._prints[fingerprint] = None
            self._prints.move_to_end(fingerprint)
            if len(self._prints) > _REMEMBERED_CHUNKS:
                self._prints.popitem(last=False)

    def __contains__(self, array: NDArray[Any]) -> bool:
        return bool(self._prints) and self._fingerprint(array) in self._prints

    @staticmethod
    def _fingerprint(array: NDArray[Any]) -> tuple[int, ...]:
        data = array.reshape(-1).view(np.uint8).data
        return len(data), zlib_ng.crc32(data), zlib_ng.adler32(data)


_restored = _Restored()


@dataclass(frozen=True)
class RSSECodec(ArrayBytesCodec):
    """Takes the coding options of `compress`, except `seed`. They go into the array's metadata."""

    configuration: str  # JSON, so that codecs compare, hash and pickle by value
    is_fixed_size = False

    @shows(ArrayOptions)
    def __init__(
        self, *, distortion: Distortion | None = None, **keywords: Unpack[ArrayOptions]
    ) -> None:
        options: dict[str, Any] = {"distortion": distortion, **keywords}
        if options.get("seed") is not None:
            raise OptionError(
                "RSSECodec takes no fixed seed: Zarr does not tell a codec which chunk it has, so "
                "equal chunks would get the same randomness and the same noise"
            )
        plain = _to_json(options, Options.of(**options))
        object.__setattr__(self, "configuration", json.dumps(plain, sort_keys=True))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**_from_json(data.get("configuration") or {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": NAME, "configuration": json.loads(self.configuration)}

    @property
    def options(self) -> dict[str, Any]:
        return _from_json(json.loads(self.configuration))

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Refuses a dtype or a fill value that cannot work, before any chunk is written."""
        padding = np.full(1, array_spec.fill_value, array_spec.dtype.to_native_dtype())
        options = Options.of(**self.options)
        alphabet = 256 if options.packed else options.alphabet or 2
        if padding.dtype.kind in "iu" and not options.packed and not 0 <= padding[0] < alphabet:
            raise OptionError(
                f"the fill value {padding[0]} is outside the alphabet 0..{alphabet - 1}, and edge "
                "chunks are padded with it"
            )
        job_for(padding, options)
        return self

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a container depends on its randomness")

    def _encode_sync(self, chunk_array: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        array = np.asarray(chunk_array.as_numpy_array(), chunk_spec.dtype.to_native_dtype(), "C")
        if array.size != math.prod(chunk_spec.shape):
            raise InputError(
                f"a filter made {array.size} elements of a chunk of shape {chunk_spec.shape}, "
                "which could not be read back"
            )
        array = array.reshape(chunk_spec.shape)  # the filters of numcodecs flatten it unannounced
        # Not `compress`, which would warn of symbols that are rare in one chunk or by its padding.
        job = job_for(array, Options.of(**self.options))
        job.plan.check_time(array.nbytes, 1)
        out = io.BytesIO()
        job.run(out.write, threads=1)  # Zarr and Dask already work on several chunks at once
        container = out.getvalue()
        if array in _restored and _is_noisy(container):
            message = (
                "data that was read from an RSSECodec array is being compressed again, which adds "
                "errors again; copy the store's files, or in xarray call drop_encoding() first"
            )
            warnings.warn(message, RSSEWarning, stacklevel=1)
        return chunk_spec.prototype.buffer.from_bytes(container)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        dtype = chunk_spec.dtype.to_native_dtype()
        shape = tuple(chunk_spec.shape)
        count = math.prod(shape)
        container = chunk_bytes.to_bytes()
        cap = count * dtype.itemsize + _HEADER_ROOM
        array = api.decompress(container, expect=np.ndarray, threads=1, max_output=cap)
        # Release 1.0.0 stored a chunk flat if a filter had flattened it.
        if array.shape not in (shape, (count,)) or array.dtype.name != dtype.name:
            raise ContainerError(f"a chunk does not hold a {dtype.name} array of shape {shape}")
        array = np.asarray(array.reshape(shape), dtype, "C")
        if _is_noisy(container):
            _restored.add(array)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(array)

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _is_noisy(container: bytes) -> bool:
    """Not under `cover`, which leaves its own output, and what zstd stores, as they are."""
    facts = api.info(container)
    return facts.channel != "cover" and facts.expected_distortion * facts.symbols >= _TELLING_ERRORS


def _to_json(given: dict[str, Any], checked: Options) -> dict[str, Any]:
    plain = {name: getattr(checked, name) for name, value in given.items() if value is not None}
    plain.pop("types", None)
    if isinstance(code := checked.code, LinearCode):
        checks = code.parity_check.tolist()
        plain.update(code=checks or f"complete{code.n}", alphabet=code.alphabet)
    if isinstance(checked.channel, AdoptedLaw):
        raise OptionError("an array's metadata cannot hold a channel's own shortened form")
    law = checked.channel
    if isinstance(law, Near):
        plain.update(channel="near", distortion=law.probability, alphabet=law.alphabet)
    elif isinstance(law, Memoryless):
        plain.update(channel="matrix", matrix=law.matrix.tolist())
    elif isinstance(law, Channel):
        plain.update(channel=law.name, block=law.block, alphabet=law.alphabet)
        if isinstance(law, Bounded):
            plain["radius"] = law.radius
        elif isinstance(law, Symmetric):
            plain["distortion"] = law.probability
        else:
            plain["channel"] = [[outcome, str(share)] for outcome, share in law.law().items()]
    if "distortion" in plain:
        plain["distortion"] = str(plain["distortion"])
    return plain


def _from_json(plain: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(plain.get("channel"), list):
        return plain
    masses = ((tuple(outcome), Fraction(share)) for outcome, share in plain["channel"])
    return {**plain, "channel": ListedLaw.from_masses(plain["block"], plain["alphabet"], masses)}
