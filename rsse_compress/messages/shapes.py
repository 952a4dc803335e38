"""Shapes that must fit, and the words for a place in an array."""

import math
from typing import Any

import numpy as np

from rsse_compress.errors import InputError
from rsse_compress.messages.code import damaged

MOST_AXES = 63
MOST_COORDINATES = 1 << 46

Shape = tuple[int, ...]


def check_broadcast(name: str, own: Shape, owner: str, shape: Shape) -> None:
    """Require that `name`, of the shape `own`, broadcasts to the shape of `owner`."""
    spare = len(shape) - len(own)
    if spare < 0:
        raise InputError(
            f"{name} has coordinates of shape {own}, with more axes than the {shape} of {owner}"
        )
    for axis, (length, wanted) in enumerate(zip(own, shape[spare:], strict=True)):
        if length not in (1, wanted):
            raise InputError(
                f"the shapes differ on axis {axis + spare}: {owner} has {wanted} in {shape}, "
                f"and {name} has {length} in {own}"
            )


def stored_shape(lengths: list[int]) -> Shape:
    if math.prod(max(length, 1) for length in lengths) > MOST_COORDINATES:
        raise damaged(f"its shape is {tuple(lengths)}")
    return tuple(lengths)


def place(name: str, shape: Shape, coordinate: Any, *more: Any) -> str:
    """As `posterior[1, 2]`, from a flat index."""
    index = (*np.unravel_index(coordinate, shape), *more)
    return f"{name}[{', '.join(map(str, index))}]" if index else name
