"""One chunk, from a piece of the input to its record."""

from zlib_ng.zlib_ng import crc32

from rsse_compress.container.contents import Chunk, Method
from rsse_compress.container.fields import FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import Symbols
from rsse_compress.formats import output_size
from rsse_compress.pipeline.layout import Layout
from rsse_compress.pipeline.methods import Task, choose
from rsse_compress.pipeline.noise import with_noise
from rsse_compress.schemes.base import Coder
from rsse_compress.schemes.coins import payload
from rsse_compress.schemes.registry import stored_decoder
from rsse_compress.schemes.syndrome import fused


def encode_chunk(task: Task, number: int, frame_key: Key) -> Chunk:
    """The chunk's offset is left to the writer."""
    piece, layout = task.piece, task.layout
    choice = choose(task)  # before the key is touched, so that it cannot depend on the noise
    key = frame_key.child(number)
    out = FieldWriter()
    out.raw(choice.stored)
    if choice.recipe:
        inputs = layout.by_rows(piece.symbols).values()
        rows = payload.Rows(layout.channel, layout.count, layout.length)
        outputs = payload.encode(inputs, rows, choice.recipe, key.child(0), out)
        decoded = layout.as_stored(Symbols.from_values(outputs, layout.channel.alphabet))
    elif choice.method == Method.CODED:
        decoded = _coded(piece.symbols, layout, task.coders, key, out)
    else:
        decoded = with_noise(piece.symbols, layout, key)
    return Chunk(
        number=number,
        offset=0,
        output_size=output_size(decoded, piece.skeleton),
        symbols=layout.count,
        method=choice.method,
        row=layout.row,
        group=layout.group,
        checksum=crc32(decoded.data),
        data=out.getvalue(),
    )


def _coded(
    symbols: Symbols, layout: Layout, coders: list[Coder], key: Key, out: FieldWriter
) -> Symbols:
    if layout.tail:
        out.raw(stored_decoder(coders[1].decoder, layout.tail_channel))
    parts = layout.split(symbols)
    for part, (channel, count) in enumerate(layout.parts):
        if count:
            parts[part] = fused.encode(
                coders[part], parts[part], channel.block, key.child(part), out
            )
    return layout.join(parts)
