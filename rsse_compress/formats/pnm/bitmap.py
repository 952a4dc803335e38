"""The raster of a P4 image: packed bits, with each row padded to whole bytes."""

import functools

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, numbers
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.skeleton import PACKED


def _layout(width: int, padding: Bytes) -> bytes:
    """One instruction for each run of rows with the same padding bits."""
    starts = np.flatnonzero(np.append(True, padding[1:] != padding[:-1]))
    repeats = np.diff(starts, append=padding.size)
    instruction = functools.cache(lambda repeat, bits: numbers(PACKED, repeat, width, bits))
    return b"".join(map(instruction, repeats.tolist(), padding[starts].tolist()))


def padded_rows(reader: Reader, draft: Draft, width: int, height: int) -> Steps:
    """Take the pixels, by whole rows where they fit. The padding stays, whatever it holds."""
    done, total = 0, width * height
    while done < total:
        draft.end_on_a_byte(width, done, total)
        room = min(draft.room, total - done, STEP_BYTES)
        length = min(width - done % width, room)
        if length:
            rows = room // width if length == width else 1
            data = reader.exactly(rows * -(-length // 8), "the image")
            matrix = np.frombuffer(data, np.uint8).reshape(rows, -1)
            pixels = np.unpackbits(matrix, axis=1, count=length).reshape(-1)
            padding = matrix[:, -1] & np.uint8((1 << -length % 8) - 1)
            draft.add(pixels, b"", _layout(length, padding), len(data))
            done += pixels.size
        yield length > 0
