"""Netpbm images, P1 to P6: the samples are the symbols."""

import re

import numpy as np

from rsse_compress import kernels
from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError
from rsse_compress.formats.characters import HEAD_BYTES, Characters
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, first_outside, keep
from rsse_compress.formats.pnm.bitmap import padded_rows
from rsse_compress.formats.pnm.header import ImageHeader
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Request, Source


def _bad_sample(header: ImageHeader, index: int, found: str, alphabet: int) -> InputError:
    row, column = divmod(index * header.width // header.row_length, header.width)
    return InputError(
        f"the sample at row {row}, column {column} of the image is {found}, "
        f"outside the alphabet 0..{alphabet - 1}"
    )


def _plain_raster(characters: Characters, draft: Draft, header: ImageHeader) -> Steps:
    state = np.array([0, header.count], np.int64)

    def mark(text: Bytes, is_last: bool, kinds: Bytes, values: Bytes) -> int:
        stop, is_bad = kernels.text.marks.mark_samples(
            text, is_last, header.number == 1, draft.alphabet, state, kinds, values
        )
        if is_bad or (stop == 0 and not is_last):
            word = text[stop : stop + (1 if header.number == 1 else 20)].tobytes().split()[0]
            found = ascii(word.decode("latin-1"))
            raise _bad_sample(header, header.count - int(state[1]), found, draft.alphabet)
        if is_last and state[1]:
            raise InputError(f"the image is cut short: {state[1]} of its samples are missing")
        return stop

    while state[1]:
        yield from characters.window(draft, mark, 1024 + 4 * int(state[1]))


def _binary_raster(reader: Reader, draft: Draft, header: ImageHeader) -> Steps:
    per_byte = 8 if header.number == 4 else 1
    done = 0
    while done < header.count:
        size = min((header.count - done) // per_byte, draft.room // per_byte, STEP_BYTES)
        samples = np.frombuffer(reader.exactly(size, "the image"), np.uint8)
        if header.number == 4:
            draft.add_packed(samples)
        elif (index := first_outside(samples, draft.alphabet)) is not None:
            raise _bad_sample(header, done + index, str(samples[index]), draft.alphabet)
        else:
            draft.add_integers(samples)
        done += size * per_byte
        yield size > 0


def _raster(characters: Characters, draft: Draft, header: ImageHeader) -> Steps:
    if header.is_plain:
        return _plain_raster(characters, draft, header)
    if characters.encoding.size > 1:
        raise InputError(f"a P{header.number} image is binary, but its header is UTF-16 or UTF-32")
    # Even whole bytes of pixels can straddle a piece's end, after an image that had padded rows.
    if header.number == 4 and (header.width % 8 or draft.count % 8):
        return padded_rows(characters.reader, draft, header.width, header.height)
    return _binary_raster(characters.reader, draft, header)


def _next_header(characters: Characters) -> ImageHeader | None:
    near = characters.peek(256).tobytes()
    if not re.match(rb"\s*[Pp][1-6]", near):
        return None
    size = HEAD_BYTES // characters.encoding.size
    return ImageHeader.match(near) or ImageHeader.match(characters.peek(size).tobytes())


def open_pnm(reader: Reader, request: Request) -> Source:
    """The samples of each image in the file, row by row. Headers, comments and padding stay."""
    characters = Characters(reader)
    first = ImageHeader.find(characters.head()[0])
    if first is None:
        raise InputError("the input is not a Netpbm image: it has no valid header, P1 to P6")
    first.check()
    alphabet = request.alphabet or first.largest + 1
    if alphabet > first.largest + 1:
        raise OptionError(
            f"--alphabet {alphabet} does not fit an image whose maximum value is {first.largest}"
        )

    def steps(draft: Draft) -> Steps:
        header: ImageHeader | None = first
        while header:
            if header.largest != first.largest:
                raise InputError(
                    f"the file holds images with different maximum values, {first.largest} and "
                    f"{header.largest}: split it first"
                )
            if request.per_row and header.row_length != first.row_length:
                raise InputError("--per-row needs all the images in a file to have one width")
            yield from characters.keep(draft, header.size, with_mark=header is first)
            yield from _raster(characters, draft, header)
            header = _next_header(characters)
        yield from keep(reader, draft)

    read = Draft(alphabet, steps).read
    return Source("pnm", alphabet, read, row_length=first.row_length, period=first.row_length)
