"""Restoring a container, front to back."""

import functools
from collections.abc import Callable, Generator, Iterable, Iterator

from zlib_ng import zlib_ng

from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.reader import read_frames
from rsse_compress.container.records import Readable
from rsse_compress.errors import OutputLimitError
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.pool import in_order

_GZIP_LEVEL, _GZIP_WINDOW = 4, 31


class Allowance:
    """Counts bytes against a cap."""

    def __init__(self, limit: int | None) -> None:
        self._limit, self._used = limit, 0

    def take(self, size: int) -> None:
        self._used += size
        if self._limit is not None and self._used > self._limit:
            raise OutputLimitError(
                f"the output would be larger than --max-output allows, {self._limit} bytes"
            )


class Wrapper:
    """Turns the content of a frame into its output: itself, or a gzip file that holds it."""

    def __init__(self, header: Header) -> None:
        self._gzip = (
            zlib_ng.compressobj(_GZIP_LEVEL, wbits=_GZIP_WINDOW) if header.gzipped else None
        )

    def wrap(self, content: memoryview) -> memoryview:
        return memoryview(self._gzip.compress(content)) if self._gzip else content

    def end(self) -> memoryview:
        return memoryview(self._gzip.flush() if self._gzip else b"")


def decode_chunks(
    decoder: FrameDecoder, chunks: Iterable[Chunk], threads: int, allowance: Allowance | None = None
) -> Iterator[Decoded]:
    """A chunk that would pass the allowance is refused before it is decoded."""

    def jobs() -> Iterator[Callable[[], Decoded]]:
        for chunk in chunks:
            if allowance:
                allowance.take(chunk.output_size)
            yield functools.partial(decoder.decode, chunk)

    return in_order(jobs(), threads)


def restore(
    stream: Readable,
    threads: int,
    max_output: int | None = None,
    seen: Callable[[Header, int], object] = lambda header, symbols: None,
) -> Generator[memoryview, None, None]:
    """The output, piece by piece. `seen` is told of each frame once that is whole."""
    content, output = Allowance(max_output), Allowance(max_output)
    for header, chunks in read_frames(stream):
        wrapper, symbols = Wrapper(header), 0
        for decoded in decode_chunks(FrameDecoder.of(header), chunks, threads, content):
            symbols += decoded.symbols.count
            output.take(len(piece := wrapper.wrap(decoded.output)))
            yield piece
        output.take(len(piece := wrapper.end()))
        yield piece
        seen(header, symbols)
