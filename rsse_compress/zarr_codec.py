"""A Zarr 3 serializer that stores each chunk as a container. docs/zarr.md has its limits."""

import asyncio
import copy
import io
import json
import math
import warnings
from dataclasses import dataclass, field
from typing import Any, Self, Unpack

import numpy as np

from rsse_compress.api import functions as api
from rsse_compress.api.objects import check_elements, job_for
from rsse_compress.api.options import ArrayOptions, Distortion, shows
from rsse_compress.api.zarr import copies
from rsse_compress.api.zarr.metadata import from_json, to_json
from rsse_compress.api.zarr.values import check_alphabet, for_chunk, goes_by_values, without_padding
from rsse_compress.errors import ContainerError, InputError, OptionError, RSSEWarning
from rsse_compress.planning.options import Options

try:
    import zarr
    from zarr.abc.codec import ArrayBytesCodec
    from zarr.core.array_spec import ArraySpec
    from zarr.core.buffer import Buffer, NDBuffer

    from rsse_compress.api.zarr.filters import MovedRows, rows_are_moved
except ImportError as error:
    raise ImportError("RSSECodec needs Zarr 3: pip install 'rsse-compress[zarr]'") from error

NAME = "rsse"
_HEADER_ROOM = 1 << 12  # bytes of .npy header

#: The options that need a chunk's place in its array: what each is called, and the harm without.
_BY_POSITION = {
    "seed": ("fixed seed", "equal chunks would get the same randomness and the same noise"),
    "importance": ("importance", "the weights could not be matched with the elements"),
}


@dataclass(frozen=True)
class RSSECodec(ArrayBytesCodec):
    """Takes the coding options of `compress`, except `seed` and `importance`.

    They go into the array's metadata.
    """

    configuration: str  # JSON, so that codecs compare, hash and pickle by value
    #: Whether a filter puts another axis last, where `per_row` looks for the rows.
    _rows_are_moved: bool = field(default=False, repr=False)
    is_fixed_size = False

    @shows(ArrayOptions)
    def __init__(
        self, *, distortion: Distortion | None = None, **keywords: Unpack[ArrayOptions]
    ) -> None:
        options: dict[str, Any] = {"distortion": distortion, **keywords}
        for name, (what, harm) in _BY_POSITION.items():
            if options.get(name) is not None:
                raise OptionError(
                    f"RSSECodec takes no {what}: Zarr does not tell a codec which chunk it has, so "
                    + harm
                )
        plain = to_json(options, Options.of(**options))
        object.__setattr__(self, "configuration", json.dumps(plain, sort_keys=True))

    @classmethod
    def from_dict(cls, data: dict[str, Any] | str) -> Self:
        """The bare name stands for the codec with its defaults."""
        configuration = None if isinstance(data, str) else data.get("configuration")
        codec = cls(**from_json(configuration or {}))
        return codec._with_rows(are_moved=isinstance(configuration, MovedRows))

    def to_dict(self) -> dict[str, Any]:
        kind = MovedRows if self._rows_are_moved else dict
        return {"name": NAME, "configuration": kind(json.loads(self.configuration))}

    def _with_rows(self, are_moved: bool) -> Self:
        codec = copy.copy(self)
        object.__setattr__(codec, "_rows_are_moved", are_moved)
        return codec

    @property
    def options(self) -> dict[str, Any]:
        return from_json(json.loads(self.configuration))

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        """Refuses a dtype or a fill value that cannot work, before any chunk is written."""
        dtype = array_spec.dtype.to_native_dtype()
        options = Options.of(**self.options)
        if goes_by_values(dtype, options) and isinstance(options.cost, tuple):
            raise OptionError(
                "a table of costs needs an alphabet: without one, each chunk has values of its own"
            )
        fill_value = array_spec.fill_value
        check_elements(
            dtype, fill_value, for_chunk(np.full(1, fill_value, dtype), fill_value, options)
        )
        return self._with_rows(options.per_row and rows_are_moved(self, array_spec.ndim))

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a container depends on its randomness")

    def _encode_sync(self, chunk_array: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        if self._rows_are_moved:  # not refused sooner, since such a store must still open
            raise OptionError(
                "per_row cannot keep its bound behind a TransposeCodec that moves the last axis; "
                "drop one of the two"
            )
        array = np.asarray(chunk_array.as_numpy_array(), chunk_spec.dtype.to_native_dtype(), "C")
        if array.size != math.prod(chunk_spec.shape):
            raise InputError(
                f"a filter made {array.size} elements of a chunk of shape {chunk_spec.shape}, "
                "which could not be read back"
            )
        array = array.reshape(chunk_spec.shape)  # the filters of numcodecs flatten it unannounced
        # Not `compress`, which would warn of symbols that are rare in one chunk or by its padding.
        job = job_for(array, for_chunk(array, chunk_spec.fill_value, Options.of(**self.options)))
        check_alphabet(job.source, job.options)
        job.plan.check_time(array.nbytes, 1)
        out = io.BytesIO()
        summary = job.run(out.write, threads=1)  # Zarr and Dask work on several chunks at once
        container = out.getvalue()
        # Padding alone can make a chunk small enough to be stored exactly.
        if (
            summary.wasted_noise
            and without_padding(array, chunk_spec.fill_value).size == array.size
        ):
            warnings.warn(RSSEWarning(summary.wasted_noise), stacklevel=1)
        if copies.is_spoilt_again(array, container):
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
        noise = zarr.config.get(f"{NAME}.noise", True)
        array = api.decompress(container, expect=np.ndarray, threads=1, max_output=cap, noise=noise)
        # Release 1.0.0 stored a chunk flat if a filter had flattened it.
        if array.shape not in (shape, (count,)) or array.dtype.name != dtype.name:
            raise ContainerError(f"a chunk does not hold a {dtype.name} array of shape {shape}")
        array = np.asarray(array.reshape(shape), dtype, "C")
        if noise:
            copies.note_restored(array, container)
        return chunk_spec.prototype.nd_buffer.from_numpy_array(array)

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)
