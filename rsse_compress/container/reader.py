"""Reading frames front to back, as from a pipe, with every check."""

from collections.abc import Iterator

from rsse_compress.container import records
from rsse_compress.container.budget import Budget
from rsse_compress.container.contents import Chunk, Entry, Header, index_body
from rsse_compress.container.records import Readable, Record
from rsse_compress.errors import ContainerError


def read_frames(
    stream: Readable, budget: Budget | None = None
) -> Iterator[tuple[Header, Iterator[Chunk]]]:
    """Each frame's header and chunks. Chunks that the caller leaves are still read and checked."""
    first = True
    while (start := records.read_up_to(stream, len(records.SIGNATURE))) or first:
        records.check_signature(start, first)
        record = read_header(stream, budget)
        chunks = _chunks(stream, record, budget)
        yield Header.parse(record.body), chunks
        for _ in chunks:
            pass
        first = False


def read_header(stream: Readable, budget: Budget | None = None) -> Record:
    return records.read_record(stream, (records.HEADER,), 0, "after the signature", budget)


def _chunks(stream: Readable, header: Record, budget: Budget | None) -> Iterator[Chunk]:
    entries: list[Entry] = []
    offset = 0
    while True:
        where = f"at output byte {offset}"
        record = records.read_record(
            stream, (records.CHUNK, records.INDEX), header.checksum, where, budget
        )
        if record.tag == records.INDEX:
            break
        chunk = Chunk.parse(record.body)
        if (chunk.number, chunk.offset) != (len(entries), offset):
            raise ContainerError(
                f"damaged container: chunk {chunk.number} stands where chunk {len(entries)} "
                f"should, {where}"
            )
        entries.append(chunk.entry)
        offset += chunk.output_size
        yield chunk
    if record.body != index_body(header.size, entries):
        raise ContainerError("damaged container: the index does not match the chunks")
    trailer = records.read_exactly(stream, records.TRAILER.size, "the trailer")
    if trailer != records.TRAILER.pack(record.size, records.END_MARK):
        raise ContainerError("damaged container: the trailer is not valid")
