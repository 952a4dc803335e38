"""A Zarr 3 serializer that stores each chunk as a container. docs/zarr.md has its limits."""

import asyncio
import json
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np

from rsse_compress.api import functions as api
from rsse_compress.api.objects import job_for
from rsse_compress.channels.base import Channel
from rsse_compress.channels.custom import ListedLaw
from rsse_compress.channels.standard import Bounded, Symmetric
from rsse_compress.codes.linear import LinearCode
from rsse_compress.errors import ContainerError, OptionError
from rsse_compress.planning.options import Options

try:
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer
except ImportError as error:
    raise ImportError("RSSECodec needs Zarr 3: pip install 'rsse-compress[zarr]'") from error

NAME = "rsse"
_HEADER_ROOM = 1 << 12  # bytes of .npy header


@dataclass(frozen=True)
class RSSECodec(ArrayBytesCodec):
    """Takes the coding options of `compress`, except `seed`. They go into the array's metadata."""

    configuration: str  # JSON, so that codecs compare, hash and pickle by value
    is_fixed_size = False

    def __init__(self, **options: Any) -> None:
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
        # Zarr and Dask already work on several chunks at once.
        return chunk_spec.prototype.buffer.from_bytes(
            api.compress(array, threads=1, **self.options)
        )

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        dtype, shape = chunk_spec.dtype.to_native_dtype(), tuple(chunk_spec.shape)
        size = int(np.prod(shape)) * dtype.itemsize
        array = api.decompress(chunk_bytes.to_bytes(), threads=1, max_output=size + _HEADER_ROOM)
        if not isinstance(array, np.ndarray) or (array.shape, array.dtype.name) != (
            shape,
            dtype.name,
        ):
            raise ContainerError(f"a chunk does not hold a {dtype.name} array of shape {shape}")
        return chunk_spec.prototype.nd_buffer.from_numpy_array(array.astype(dtype, copy=False))

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _to_json(given: dict[str, Any], checked: Options) -> dict[str, Any]:
    plain = {name: getattr(checked, name) for name, value in given.items() if value is not None}
    plain.pop("types", None)
    if isinstance(code := checked.code, LinearCode):
        checks = code.parity_check.tolist()
        plain.update(code=checks or f"complete{code.n}", alphabet=code.alphabet)
    if isinstance(law := checked.channel, Channel):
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
