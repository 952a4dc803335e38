"""One chunk, from a piece of the input to its record."""

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.contents import Chunk
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.formats import output_size
from rsse_compress.methods.choice import choose
from rsse_compress.methods.noise import with_noise
from rsse_compress.methods.task import Task


def encode_chunk(task: Task, number: int, frame_key: Key) -> Chunk:
    """The chunk's offset is left to the writer."""
    layout = task.layout
    bid = choose(task)  # before the key is touched, so that it cannot depend on the noise
    key = frame_key.child(number)
    out = FieldWriter()
    decoded = bid.method.encode(task, bid, key, out)
    if bid.method.is_lossless:
        decoded = with_noise(decoded, layout, key)
    return Chunk(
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
