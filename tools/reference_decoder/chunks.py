"""Section 3 of the specification: chunks."""

import zlib
from typing import NamedTuple

from tools.reference_decoder.blocks import Decoder, cut
from tools.reference_decoder.channels import Channel, add_noise, tail_channel
from tools.reference_decoder.coins import coins_payload
from tools.reference_decoder.decoders import read_decoder
from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Fields, pack, unpack, width_of
from tools.reference_decoder.mixed_chunks import read_mixed
from tools.reference_decoder.randomness import child
from tools.reference_decoder.skeletons import render


class Frame(NamedTuple):
    key: bytes
    channel: Channel
    decoder: Decoder


def decode_symbols(
    fields: Fields,
    frame: Frame,
    key: bytes,
    method: int,
    count: int,
    row: int,
    group: int,
    values: list[int] | None,
) -> list[int]:
    """`values` are those of a mixed chunk, before noise."""
    q, n = frame.channel.q, frame.channel.n
    require(not row or (count % row == 0 and row % (group or 1) == 0), "rows do not fill the chunk")
    rows, length = (count // row, row) if row else (1, count)
    whole, r = divmod(length, n)
    tail = tail_channel(frame.channel, r)
    require(rows * (whole + bool(r)) <= 2**22, "a chunk has too many blocks")
    require(rows == 1 or not r or tail.n == r, "a listed law with several tails")

    def stored_at(i: int, j: int) -> int:
        return (j // group * rows + i) * group + j % group if group else i * length + j

    places = [[stored_at(i, j) for j in range(length)] for i in range(rows)]
    if method == 3:
        restored = coins_payload(fields, frame.channel, count, length, child(key, 0))
        order = [at for line in places for at in line]
        return [symbol for _, symbol in sorted(zip(order, restored, strict=True))]
    parts = [
        [block for line in places for block in cut(line, n, whole)],
        [line[length - r :] for line in places if r],
    ]
    if method == 0:
        decoders, values = [frame.decoder, read_decoder(fields, tail) if r else None], [0] * count
    elif values is None:
        width = width_of(q) if method == 1 else 8
        data = fields.zstd_string(size := -(-count * width // 8), size)
        values = unpack(data, width, count)
        require(max(values, default=0) < q and pack(values, width) == data, "a bad stored symbol")
    for number, (channel, part) in enumerate(zip((frame.channel, tail), parts, strict=True)):
        if method == 0:
            blocks = decoders[number](fields, len(part), child(key, number)) if part else []
        else:
            blocks = [[values[at] for at in ats] + [0] * (channel.n - len(ats)) for ats in part]
            if blocks:
                add_noise(channel, blocks, child(key, number))
        for ats, block in zip(part, blocks, strict=True):
            for at, symbol in zip(ats, block, strict=False):
                values[at] = symbol
    return values


def decode_chunk(body: bytes, frame: Frame, number: int, offset: int) -> tuple[bytes, int, int]:
    """Its output, its number of symbols and its method."""
    fields = Fields(body)
    require((fields.varint(), fields.varint()) == (number, offset), "a chunk is out of place")
    size, count = fields.varint(0, 2**27), fields.varint(0, 2**27)
    method, row = fields.choice("chunk method", range(5)), fields.varint(0, count)
    group, checksum, skeleton = fields.varint(0, row), fields.u32(), fields.zstd_string(0, 2**27)
    key, values = child(frame.key, number), None
    if method == 4:
        values, skeleton = read_mixed(fields, count, frame.channel.q, skeleton)
    values = decode_symbols(fields, frame, key, method, count, row, group, values)
    require(not fields.more(), "stray bytes in a chunk")
    require(zlib.crc32(pack(values, width_of(frame.channel.q))) == checksum, "wrong symbols")
    output = render(values, frame.channel.q, skeleton)
    require(len(output) == size, "a chunk has the wrong output size")
    return output, count, method
