"""Section 11 of the specification: skeletons."""

from tools.reference_decoder.errors import Damaged, require
from tools.reference_decoder.fields import Fields, pack, width_of


def read_table(fields: Fields, alphabet: int) -> tuple[int, list[bytes]]:
    """Tables: the symbols that a cell of this one takes, and its spellings."""
    style = fields.varint(0, 4)
    takes = 0 if style == 3 else 1
    before = fields.varint(0, 7)
    after = fields.varint(0, 7 - before)
    if style == 0:
        texts = [bytes([value]) for value in range(alphabet)]
    elif style == 1:
        texts = [str(value).encode() for value in range(alphabet)]
    elif style == 4:
        require(alphabet == 2, "a hexadecimal table is for bits only")
        takes = fields.varint(1, 8)
        pattern = b"%02X" if fields.varint(0, 1) else b"%02x"
        texts = [pattern % value for value in range(2**takes)]
    else:
        texts = [fields.string(1) for _ in range(alphabet if style == 2 else 1)]
    spellings = [
        b"".join(bytes(before) + bytes([byte]) + bytes(after) for byte in text) for text in texts
    ]
    if max(map(len, spellings)) > 32:
        raise Damaged("a spelling is longer than 32 bytes")
    return takes, spellings


def render(values: list[int], alphabet: int, skeleton: bytes) -> bytes:
    """The output of one chunk, from its symbols and its skeleton."""
    bits = width_of(alphabet)
    if not skeleton:
        return pack(values, bits)
    fields = Fields(skeleton, longest=4)
    tables = [read_table(fields, alphabet) for _ in range(fields.varint(0, 64))]

    # Runs. Alongside, count what Validity asks for.
    runs, run_fields = [], Fields(fields.string(), longest=4)
    cell_count = symbol_count = bound = 0
    while run_fields.more():
        takes, spellings = tables[run_fields.varint(0, len(tables) - 1)]
        length = run_fields.varint(1)
        runs.append((takes, spellings, length))
        cell_count += length
        symbol_count += takes * length
        bound += length * max(map(len, spellings))

    # Layout. A literal is kept as one line of no cells.
    layout = []
    while fields.more():
        instruction = fields.varint(0, 2)
        repeat, width, separator, end, padding = 1, 0, b"", b"", None
        if instruction == 0:
            end = fields.string(1)
            bound += len(end)
        elif instruction == 1:
            repeat, width = fields.varint(1), fields.varint(1)
            separator, end = fields.string(), fields.string()
            cell_count -= repeat * width
            bound += repeat * ((width - 1) * len(separator) + len(end))
        else:
            repeat, width = fields.varint(1), fields.varint(1)
            padding = fields.varint(0, 2 ** (-width * bits % 8) - 1)
            symbol_count += repeat * width
            bound += repeat * -(-width * bits // 8)
        layout.append((repeat, width, separator, end, padding))

    # Validity.
    if len(skeleton) > 2**27 or bound > 2**27:
        raise Damaged("a skeleton is over its limit")
    if cell_count != 0 or symbol_count != len(values):
        raise Damaged("a skeleton does not use exactly its cells and symbols")

    # Cells are spelled only as they are written, so they share the symbols with `packed` in order.
    symbols = iter(values)
    cells = (
        spellings[sum(next(symbols) << place for place in range(takes))]
        for takes, spellings, length in runs
        for _ in range(length)
    )
    out = bytearray()
    for repeat, width, separator, end, padding in layout:
        for _ in range(repeat):
            if padding is None:
                out += separator.join(next(cells) for _ in range(width)) + end
            else:
                out += pack([next(symbols) for _ in range(width)], bits, padding)
    return bytes(out)
