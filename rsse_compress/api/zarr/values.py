"""Fitting an array's options to one chunk, which has only some of the array's values."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats import Source
from rsse_compress.planning.options import Options


def goes_by_values(dtype: np.dtype[Any], options: Options) -> bool:
    """Whether each chunk's alphabet is the values that occur in it."""
    return dtype.kind in "iu" and not options.packed and options.alphabet is None


def without_padding(chunk: NDArray[Any], fill_value: Any) -> NDArray[Any]:
    """Zarr does not say where the array ends, so all fill values at a far side count as padding.

    >>> without_padding(np.array([[0, 5, 0], [7, 0, 0], [0, 0, 0]]), 0).tolist()
    [[0, 5], [7, 0]]
    """
    for axis in range(chunk.ndim):
        layers = np.moveaxis(chunk, axis, 0)
        if layers.size and (layers[-1] == fill_value).all():
            used = np.flatnonzero((layers != fill_value).reshape(len(layers), -1).any(axis=1))
            chunk = np.moveaxis(layers[: used[-1] + 1 if used.size else 0], 0, axis)
    return chunk


def for_chunk(chunk: NDArray[Any], fill_value: Any, options: Options) -> Options:
    if not goes_by_values(chunk.dtype, options):
        return options
    are_bits = chunk.min() >= 0 and chunk.max() <= 1  # these always have both values
    if not are_bits and not options.per_row:
        inside = without_padding(chunk, fill_value)
        if 0 < inside.size < chunk.size and fill_value not in inside:
            # Errors must not bring a value that only the padding has.
            options = replace(options, missing=[*options.table.missing, int(fill_value)])
            chunk = inside
    if not options.keep:
        return options
    # A value to keep may be absent from one chunk, which for a whole array would be a mistake.
    try:
        present = [value for value in options.keep if int(value.removesuffix(".0")) in chunk]
    except ValueError:
        raise OptionError(f"keep takes the array's values, not {list(options.keep)}") from None
    return replace(options, keep=present)


def check_alphabet(source: Source, options: Options) -> None:
    """A stated alphabet counts from 0 in every chunk.

    A whole array may fill it with other values. A chunk that lacked one of those would fall back on
    counting, and its errors would bring values that the array never had.
    """
    if options.alphabet is None or not source.value_names:
        return
    values = [int(name) for name in source.value_names]
    missing = {text.removesuffix(".0") for text in options.table.missing}
    counted = (number for number in itertools.count() if str(number) not in missing)
    if any(value != number for value, number in zip(values, counted, strict=False)):
        raise InputError(
            f"a chunk has values from {values[0]} to {values[-1]}, but in Zarr an alphabet counts "
            "from 0; leave out alphabet to go by the values"
        )
