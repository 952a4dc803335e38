"""Writing one frame, front to back."""

import dataclasses
from collections.abc import Callable

from rsse_compress.container import records
from rsse_compress.container.contents import Chunk, Entry, Header, index_body


class FrameWriter:
    """Writes nothing before the first chunk or the end, so early failures leave no output."""

    def __init__(self, write: Callable[[bytes], object], header: Header) -> None:
        self._write = write
        self._header = b"".join(records.seal(records.HEADER, [header.body()], 0))
        (self._chain,) = records.CHECKSUM.unpack(self._header[-records.CHECKSUM.size :])
        self._offset = 0
        self.entries: list[Entry] = []
        self.size = 0

    def add(self, chunk: Chunk) -> Entry:
        """Append the next chunk, and give it its offset."""
        chunk = dataclasses.replace(chunk, offset=self._offset)
        parts = [chunk.start_of_body(), bytes(chunk.data)]
        self._emit(records.seal(records.CHUNK, parts, self._chain))
        self.entries.append(chunk.entry)
        self._offset += chunk.output_size
        return self.entries[-1]

    def finish(self) -> None:
        body = index_body(len(self._header), self.entries)
        trailer = records.TRAILER.pack(len(body) + records.OVERHEAD, records.END_MARK)
        self._emit([*records.seal(records.INDEX, [body], self._chain), trailer])

    def _emit(self, parts: list[bytes]) -> None:
        for part in parts if self.size else [records.SIGNATURE, self._header, *parts]:
            self._write(part)
            self.size += len(part)
