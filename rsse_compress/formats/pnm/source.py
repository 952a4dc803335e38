"""Netpbm images, P1 to P6: the samples are the symbols."""

import re

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats.characters import HEAD_BYTES, NUMBER, Characters
from rsse_compress.formats.draft import STEP_BYTES, Draft, Steps, first_outside, keep
from rsse_compress.formats.grid import ANY, Grid
from rsse_compress.formats.pnm.bitmap import padded_rows
from rsse_compress.formats.pnm.header import ImageHeader
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source
from rsse_compress.formats.tables import Style, Table
from rsse_compress.kernels.text import marks

#: Samples that a first pass reads at a time. Nearly any grey image shows a grey among the first.
_PASS_SAMPLES = 1 << 18


class _Raster:
    """Reads samples below `limit`. With `is_two_tone`, black is the symbol 0 and white is 1."""

    def __init__(self, characters: Characters, limit: int, is_two_tone: bool) -> None:
        self._characters = characters
        self._limit = limit
        self._is_two_tone = is_two_tone
        self._white = limit - 1
        if is_two_tone:
            table = characters.encoding.table(Style.LISTED, b"0", b"%d" % self._white)
            characters.tables[NUMBER] = table

    def steps(self, draft: Draft, header: ImageHeader) -> Steps:
        if header.is_plain:
            return self._plain(draft, header)
        if self._characters.encoding.size > 1:
            raise InputError(
                f"a P{header.number} image is binary, but its header is UTF-16 or UTF-32"
            )
        # Even whole bytes of pixels can straddle a piece's end, after an image with padded rows.
        if header.number == 4 and (header.width % 8 or draft.count % 8):
            return padded_rows(self._characters.reader, draft, header.width, header.height)
        return self._binary(draft, header)

    def _bad_sample(self, header: ImageHeader, index: int, found: str) -> InputError:
        row, column = divmod(index * header.width // header.row_length, header.width)
        return InputError(
            f"the sample at row {row}, column {column} of the image is {found}, "
            f"outside the alphabet 0..{self._limit - 1}"
        )

    def _tones(self, samples: Bytes) -> Bytes:
        is_white = samples == self._white
        if np.count_nonzero(is_white) != np.count_nonzero(samples):
            raise InputError("the image changed while it was read: it now has greys")
        return is_white.view(np.uint8)

    def _plain(self, draft: Draft, header: ImageHeader) -> Steps:
        state = np.array([0, header.count], np.int64)

        def mark(text: Bytes, is_last: bool, kinds: Bytes, values: Bytes) -> int:
            stop, is_bad = marks.mark_samples(
                text, is_last, header.number == 1, self._limit, state, kinds, values
            )
            if is_bad or (stop == 0 and not is_last):
                word = text[stop : stop + (1 if header.number == 1 else 20)].tobytes().split()[0]
                found = ascii(word.decode("latin-1"))
                raise self._bad_sample(header, header.count - int(state[1]), found)
            if is_last and state[1]:
                raise InputError(f"the image is cut short: {state[1]} of its samples are missing")
            if self._is_two_tone:
                values[:] = self._tones(values)
            return stop

        while state[1]:
            yield from self._characters.window(draft, mark, 1024 + 4 * int(state[1]))

    def _binary(self, draft: Draft, header: ImageHeader) -> Steps:
        per_byte = 8 if header.number == 4 else 1
        two_tones = Table(Style.LISTED, strings=(b"\0", bytes([self._white])))
        done = 0
        while done < header.count:
            size = min((header.count - done) // per_byte, draft.room // per_byte, STEP_BYTES)
            samples = np.frombuffer(self._characters.reader.exactly(size, "the image"), np.uint8)
            if header.number == 4:
                draft.add_packed(samples)
            elif (index := first_outside(samples, self._limit)) is not None:
                raise self._bad_sample(header, done + index, str(samples[index]))
            elif self._is_two_tone:
                draft.add_integers(self._tones(samples), two_tones)
            else:
                draft.add_integers(samples)
            done += size * per_byte
            yield size > 0


def _next_header(characters: Characters) -> ImageHeader | None:
    near = characters.peek(256).tobytes()
    if not re.match(rb"\s*[Pp][1-6]", near):
        return None
    size = HEAD_BYTES // characters.encoding.size
    return ImageHeader.match(near) or ImageHeader.match(characters.peek(size).tobytes())


def _open(
    reader: Reader,
    options: ReadingOptions,
    first: ImageHeader,
    limit: int,
    is_two_tone: bool = False,
) -> Source:
    characters = Characters(reader)
    raster = _Raster(characters, limit, is_two_tone)
    grid = Grid((ANY, *first.shape))

    def steps(draft: Draft) -> Steps:
        header: ImageHeader | None = first
        while header:
            if header.largest != first.largest:
                raise InputError(
                    f"the file holds images with different maximum values, {first.largest} and "
                    f"{header.largest}: split it first"
                )
            if options.per_row and header.row_length != first.row_length:
                raise InputError(
                    Phrase("{--per-row} needs all the images in a file to have one width")
                )
            if grid.is_weighted and header.shape != first.shape:
                raise InputError(
                    Phrase("{--importance} needs all the images in a file to have one size")
                )
            yield from characters.keep(draft, header.size, with_mark=header is first)
            yield from raster.steps(draft, header)
            header = _next_header(characters)
        yield from keep(reader, draft)

    alphabet = 2 if is_two_tone else limit
    read = Draft(alphabet, steps).read
    row = first.row_length
    # A plain sample is its digits and a space.
    plain_bits = 8 * characters.encoding.size * (len(str(first.largest)) + 1)
    bits = plain_bits if first.is_plain else 1 if first.number == 4 else 8
    return Source("pnm", alphabet, read, row_length=row, period=row, grid=grid, symbol_bits=bits)


def _is_two_tone(reader: Reader, options: ReadingOptions, first: ImageHeader) -> bool:
    """Whether a grey image has only black and white, and `--alphabet` asks for nothing else."""
    if first.number not in (2, 5) or first.largest == 1 or options.alphabet not in (None, 2):
        return False
    has_white = False
    with reader.first_pass() as (ahead, _):
        source = _open(ahead, options, first, first.largest + 1)
        while piece := source.read(_PASS_SAMPLES, 8):
            samples = piece.symbols.values()
            whites = np.count_nonzero(samples == first.largest)
            if whites != np.count_nonzero(samples):
                return False
            has_white |= bool(whites)
    # Under `--alphabet 2`, an image that is all black has the samples 0 and 1.
    return has_white or options.alphabet is None


def open_pnm(reader: Reader, options: ReadingOptions) -> Source:
    """The samples of each image in the file, row by row. Headers, comments and padding stay."""
    first = ImageHeader.find(Characters(reader).head()[0])
    if first is None:
        raise InputError("the input is not a Netpbm image: it has no valid header, P1 to P6")
    first.check()
    limit = first.largest + 1
    if (options.alphabet or limit) > limit:
        raise OptionError(
            Phrase(
                "{--alphabet:{q}} does not fit an image whose maximum value is {largest}",
                q=options.alphabet,
                largest=first.largest,
            )
        )
    if not _is_two_tone(reader, options, first):
        return _open(reader, options, first, options.alphabet or limit)
    source = _open(reader, options, first, limit, is_two_tone=True)
    source.value_names = ("0", str(first.largest))
    source.summary = "the image has only black and white, and errors bring no grey"
    return source
