"""Restoring a container, front to back."""

import functools
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any

from zlib_ng import zlib_ng

from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Header
from rsse_compress.container.reader import read_frames
from rsse_compress.container.records import Readable
from rsse_compress.formats import bgzf
from rsse_compress.pipeline.chunks import Decoded, FrameDecoder
from rsse_compress.pipeline.pool import in_order

_GZIP_LEVEL = 4
_GZIP_WINDOW = 31


class Wrapper:
    """Turns the content of a frame into its output: itself, or a gzip file that holds it."""

    def __init__(self, header: Header) -> None:
        self._gzip: Any = None
        if header.bgzf:
            self._gzip = bgzf.Compressor(_GZIP_LEVEL)
        elif header.gzipped:
            self._gzip = zlib_ng.compressobj(_GZIP_LEVEL, wbits=_GZIP_WINDOW)

    def wrap(self, content: memoryview) -> memoryview:
        return memoryview(self._gzip.compress(content)) if self._gzip else content

    def end(self) -> memoryview:
        return memoryview(self._gzip.flush() if self._gzip else b"")


def decode_chunks(
    decoder: FrameDecoder, chunks: Iterable[Chunk], threads: int
) -> Iterator[Decoded]:
    """A chunk that would pass the decoder's cap is refused before it is decoded."""

    def jobs() -> Iterator[Callable[[], Decoded]]:
        for chunk in chunks:
            decoder.budget.take(chunk.output_size)
            yield functools.partial(decoder.decode, chunk)

    return in_order(jobs(), decoder.budget.threads(threads))


def restore(
    stream: Readable,
    threads: int,
    max_output: int | None = None,
    seen: Callable[[Header, int], object] = lambda header, symbols: None,
    *,
    noise: bool = True,
) -> Generator[memoryview, None, None]:
    """The output, piece by piece. `seen` is told of each frame once that is whole.

    Without `noise` it is the exact input, up to the first chunk that does not hold that.
    """
    budget = Budget(max_output)
    output = Budget(max_output)  # gzip can make the output longer than the content
    for header, chunks in read_frames(stream, budget):
        wrapper = Wrapper(header)
        symbols = 0
        for decoded in decode_chunks(FrameDecoder.of(header, budget, noise), chunks, threads):
            symbols += decoded.symbols.count
            output.take(len(piece := wrapper.wrap(decoded.output)))
            yield piece
        output.take(len(piece := wrapper.end()))
        yield piece
        seen(header, symbols)
