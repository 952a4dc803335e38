"""One chunk, from a piece of the input to its record."""

from typing import Any, NamedTuple

import numpy as np
from zlib_ng.zlib_ng import crc32

from rsse_compress.container.contents import Chunk
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import output_size
from rsse_compress.methods.base import Bid
from rsse_compress.methods.choice import choose
from rsse_compress.methods.noise import with_noise
from rsse_compress.methods.task import Task


class Encoded(NamedTuple):
    chunk: Chunk  # its offset is left to the writer
    #: The symbols that the encoder chose to change. None if the errors fall as they may.
    errors: int | None


def encode_chunk(task: Task, number: int, frame_key: Key) -> Encoded:
    choice = choose(task)  # before the key is touched, so that it cannot depend on the noise
    key = frame_key.child(number)
    encoded = _encode(task, choice.best, number, key)
    # Where there is no law to bias, the size that came out may overrule the one that was expected.
    second = None if task.layout.channel.has_law else choice.runner_up
    if second and second.size < len(encoded.chunk.data):
        return min(
            encoded, _encode(task, second, number, key), key=lambda each: len(each.chunk.data)
        )
    return encoded


def _encode(task: Task, bid: Bid[Any], number: int, key: Key) -> Encoded:
    layout, method = task.layout, bid.method
    out = FieldWriter()
    decoded = method.encode(task, bid, key, out)
    if method.is_lossless:
        decoded = with_noise(decoded, layout, key)
    chunk = Chunk(
        number=number,
        offset=0,
        output_size=output_size(decoded, task.survey.piece.skeleton),
        symbols=layout.count,
        method=bid.number,
        row=layout.row,
        group=layout.group,
        checksum=crc32(decoded.data),
        data=out.getvalue(),
    )
    if decoded is task.symbols or layout.count == 0:
        return Encoded(chunk, 0)
    is_chosen = method.heeds_preferences and task.preferences is not None
    return Encoded(chunk, _chosen_errors(task, decoded) if is_chosen else None)


def _chosen_errors(task: Task, decoded: Symbols) -> int:
    """Their number. No search is trusted with the promise, so this checks it too."""
    inputs, outputs = task.symbols.values(), decoded.values()
    if not task.allowance.permits(inputs, outputs):
        raise AssertionError("the chosen errors break their bounds")
    return int(np.count_nonzero(inputs != outputs))
