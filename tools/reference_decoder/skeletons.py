"""Section 11 of the specification: skeletons."""

from typing import NamedTuple

from tools.reference_decoder.errors import Damaged, require
from tools.reference_decoder.fields import Fields, pack, width_of


class SpellingTable(NamedTuple):
    takes: int  # the symbols in a cell
    spellings: list[bytes]
    stretch: int = 1
    start: int = 0
    key: bytes = b"\0"


def read_table(fields: Fields, alphabet: int) -> SpellingTable:
    style = fields.varint(0, 5)
    stretch, start, key = 1, 0, b"\0"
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
    elif style == 5:
        count = fields.varint(1, 256)
        stretch = fields.varint(1)
        start = fields.varint(0, stretch - 1)
        key = fields.string(1)
        require(count % alphabet == 0, "a keyed table has a list that is not whole")
        require(max(key) < count // alphabet, "a key names a list that its table lacks")
        texts = [fields.string(1) for _ in range(count)]
    else:
        texts = [fields.string(1) for _ in range(alphabet if style == 2 else 1)]
    spellings = [
        b"".join(bytes(before) + bytes([byte]) + bytes(after) for byte in text) for text in texts
    ]
    if max(map(len, spellings)) > 32:
        raise Damaged("a spelling is longer than 32 bytes")
    return SpellingTable(takes, spellings, stretch, start, key)


def unfold(layout: bytes) -> bytes:
    """Folded layouts: the plain layout that one stands for."""
    fields = Fields(layout, longest=4)
    fields.varint(4, 4)
    delimiter = fields.varint(0, 255)
    require(delimiter != 10, "the delimiter of a folded layout is a line feed")
    columns = [
        (Fields(fields.string()), Fields(fields.string(), longest=4))
        for _ in range(fields.varint(1, 16))
    ]
    gaps = Fields(fields.string(), longest=4)
    rest = Fields(layout[fields.at :])
    bound = len(rest.data) + sum(len(texts.data) + 9 * len(steps.data) for texts, steps in columns)
    require(bound <= 2**27, "a folded layout is too large")
    numbers = [0] * len(columns)
    out = bytearray()
    while gaps.more():
        out += rest.take(gaps.varint())
        for column, (texts, steps) in enumerate(columns):
            while (byte := texts.take(1)[0]) not in (delimiter, 10):
                out.append(byte)
            if byte == 10:
                numbers[column] = (numbers[column] + steps.varint()) % 2**28
                out += b"%d" % numbers[column]
            out.append(delimiter)
    is_left = any(texts.more() or steps.more() for texts, steps in columns)
    require(not is_left, "a column of a folded layout has bytes left over")
    return bytes(out) + rest.data[rest.at :]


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
        table = tables[run_fields.varint(0, len(tables) - 1)]
        length = run_fields.varint(1)
        runs.append((table, length))
        cell_count += length
        symbol_count += table.takes * length
        bound += length * max(map(len, table.spellings))
    require(cell_count <= 2**27, "a skeleton has too many cells")

    # Layout. A literal is kept as one line of no cells.
    if skeleton[fields.at : fields.at + 1] == b"\4":
        fields = Fields(unfold(skeleton[fields.at :]), longest=4)
    layout = []
    while fields.more():
        instruction = fields.varint(0, 3)
        repeat, width, separator, end, padding = 1, 0, b"", b"", 0
        if instruction == 0:
            end = fields.string(1)
            bound += len(end)
        elif instruction == 1:
            repeat, width = fields.varint(1), fields.varint(1)
            separator, end = fields.string(), fields.string()
            cell_count -= repeat * width
            bound += repeat * ((width - 1) * len(separator) + len(end))
        elif instruction == 3:
            repeat, width = fields.varint(1), fields.varint(1)
            padding = fields.varint(0, 4 ** (-width % 4) - 1)
            are_bytes = all(len(each) == 1 for table in tables for each in table.spellings)
            require(are_bytes, "pairs need spellings of one byte")
            cell_count -= repeat * width
            bound += repeat * (-(-width // 4) - width)
        else:
            repeat, width = fields.varint(1), fields.varint(1)
            padding = fields.varint(0, 2 ** (-width * bits % 8) - 1)
            symbol_count += repeat * width
            bound += repeat * -(-width * bits // 8)
        layout.append((instruction, repeat, width, separator, end, padding))

    # Validity.
    if len(skeleton) > 2**27 or bound > 2**27:
        raise Damaged("a skeleton is over its limit")
    if cell_count != 0 or symbol_count != len(values):
        raise Damaged("a skeleton does not use exactly its cells and symbols")

    # Cells are spelled only as they are written, so they share the symbols with `packed` in order.
    symbols = iter(values)

    def spell(number: int, table: SpellingTable) -> bytes:
        value = sum(next(symbols) << place for place in range(table.takes))
        chosen = table.key[(table.start + number) // table.stretch % len(table.key)]
        return table.spellings[chosen * alphabet + value]

    cell_tables = (table for table, length in runs for _ in range(length))
    cells = (spell(number, table) for number, table in enumerate(cell_tables))
    out = bytearray()
    for instruction, repeat, width, separator, end, padding in layout:
        for _ in range(repeat):
            if instruction == 2:
                out += pack([next(symbols) for _ in range(width)], bits, padding)
            elif instruction == 3:
                parts = [next(cells)[0] % 4 for _ in range(width)] + [padding]
                number = sum(part * 4**place for place, part in enumerate(parts))
                out += number.to_bytes(-(-width // 4), "little")
            else:
                out += separator.join(next(cells) for _ in range(width)) + end
    return bytes(out)
