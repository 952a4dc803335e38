"""`send` and `receive`, and the same for bits. docs/sampling.md has examples."""

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rsse_compress.api.sampling import methods
from rsse_compress.api.sampling.laws import Laws
from rsse_compress.api.sampling.message import Message, tags_of
from rsse_compress.channels.base import whole_number
from rsse_compress.container.contents import SEED_BYTES
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.errors import ContainerError, InputError, OutputLimitError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_MESSAGES = 1 << 63  # the child of the root that no chunk of a container reaches


def send(posterior: ArrayLike, prior: ArrayLike, seed: int) -> tuple[bytes, NDArray[np.uint8]]:
    """A message of about KL(posterior || prior) bits, and the exact draw that it stands for.

    Both arrays have the shape (..., q), or the prior broadcasts to it, and the last axis sums to 1.
    The receiver needs the prior and the seed. Use a seed once: draws that share one are dependent.

    >>> message, sample = send([[0, 1, 0], [0, 0, 1]], [0.5, 0.25, 0.25], seed=7)
    >>> sample.tolist(), receive(message, [0.5, 0.25, 0.25], seed=7).tolist()
    ([1, 2], [1, 2])
    """
    return _send(Laws.of("posterior", posterior, False), Laws.of("prior", prior, False), seed)


def receive(
    message: "ReadableBuffer", prior: ArrayLike, seed: int, *, max_output: int | None = None
) -> NDArray[np.uint8]:
    """The sample that `send` returned. `max_output` caps its number of coordinates."""
    return _receive(message, Laws.of("prior", prior, False), seed, max_output)


def send_bits(p: ArrayLike, prior_p: ArrayLike, seed: int) -> tuple[bytes, NDArray[np.uint8]]:
    """`send` for bits, from arrays of P(1). The sample is zeros and ones, in the shape of `p`."""
    return _send(Laws.of("p", p, True), Laws.of("prior_p", prior_p, True), seed)


def receive_bits(
    message: "ReadableBuffer", prior_p: ArrayLike, seed: int, *, max_output: int | None = None
) -> NDArray[np.uint8]:
    """The bits that `send_bits` returned. `max_output` caps their number."""
    return _receive(message, Laws.of("prior_p", prior_p, True), seed, max_output)


def _key(seed: int) -> Key:
    number = whole_number("seed", seed, 0, 256**SEED_BYTES - 1)
    return Key.from_seed(number.to_bytes(SEED_BYTES, "little")).child(_MESSAGES)


def _send(posterior: Laws, given: Laws, seed: int) -> tuple[bytes, NDArray[np.uint8]]:
    key = _key(seed)
    if given.alphabet != posterior.alphabet:
        raise InputError(
            f"the shapes differ on the last axis: posterior has {posterior.alphabet} in "
            f"{posterior.array.shape}, and prior has {given.alphabet} in {given.array.shape}"
        )
    prior = given.broadcast_to(posterior.shape, posterior.name)
    method = methods.cheaper_method(posterior, prior)
    out = FieldWriter()
    sample = methods.write(method, posterior, prior, key.child(0), out)
    shape = None if given.shape == prior.shape else prior.shape
    message = Message(method, shape, tags_of(key, prior), out.getvalue())
    return message.sealed(), sample.reshape(prior.shape)


def _receive(
    data: "ReadableBuffer", prior: Laws, seed: int, max_output: int | None
) -> NDArray[np.uint8]:
    key = _key(seed)
    try:
        raw = memoryview(data).tobytes()
    except TypeError:
        raise InputError(f"the message must be bytes, not {type(data).__name__}") from None
    try:
        message = Message.opened(raw)
        message.check_seed(key)
        shape = prior.shape if message.shape is None else message.shape
        _check_size(math.prod(shape), max_output)
        prior = prior.broadcast_to(shape, "the message")
        message.check_prior(key, prior)
        fields = FieldReader(message.payload)
        return methods.read(message.method, prior, key.child(0), fields).reshape(shape)
    except ContainerError as error:  # the fields are a container's, and speak of one
        raise type(error)(str(error).replace("container", "message")) from None


def _check_size(count: int, max_output: int | None) -> None:
    if max_output is not None and count > whole_number("max_output", max_output, 0, 2**64):
        raise OutputLimitError(f"the sample has {count} coordinates, more than max_output allows")
    try:
        np.empty(count, np.uint8)
    except MemoryError:
        raise OutputLimitError(f"a sample of {count} coordinates does not fit in memory") from None
