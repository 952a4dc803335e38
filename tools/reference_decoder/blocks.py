"""What the decoders of sections 9, 10 and 15 share."""

from collections.abc import Callable

from tools.reference_decoder.fields import Fields

#: Reads the payload of so many blocks, with this key.
Decoder = Callable[[Fields, int, bytes], list[list[int]]]


def cut(values: list[int], length: int, count: int) -> list[list[int]]:
    return [values[i * length : (i + 1) * length] for i in range(count)]
