"""The skeleton language, read plainly from its specification. Damage raises ValueError."""

SKELETON_LIMIT = 2**27  # on a skeleton's length, and on its bound


class SkeletonFields:
    """Numbers and strings, read in order from bytes."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def more(self) -> bool:
        return self.at < len(self.data)

    def take(self, size: int) -> bytes:
        if self.at + size > len(self.data):
            raise ValueError("a field of a skeleton is cut short")
        self.at += size
        return self.data[self.at - size : self.at]

    def number(self, low: int = 0, high: int = 2**28 - 1) -> int:
        value = 0
        for index in range(4):
            byte = self.take(1)[0]
            value |= (byte & 127) << 7 * index
            if byte < 128:
                break
        if byte >= 128 or (byte == 0 and index > 0) or not low <= value <= high:
            raise ValueError("a number in a skeleton is malformed or out of range")
        return value

    def string(self, shortest: int = 0) -> bytes:
        return self.take(self.number(shortest))


def pack(values: list[int], bits: int, padding: int = 0) -> bytes:
    """Symbols of `bits` bits each, most significant first, then `padding` to a whole byte."""
    out = bytearray(-(-len(values) * bits // 8))
    for index, value in enumerate(values):
        out[index * bits // 8] |= value << 8 - bits - index * bits % 8
    if padding:
        out[-1] |= padding
    return bytes(out)


def read_table(fields: SkeletonFields, alphabet: int) -> tuple[bool, list[bytes]]:
    """Tables: whether this one is fixed, and its spellings."""
    style = fields.number(0, 3)
    before = fields.number(0, 7)
    after = fields.number(0, 7 - before)
    if style == 0:
        texts = [bytes([value]) for value in range(alphabet)]
    elif style == 1:
        texts = [str(value).encode() for value in range(alphabet)]
    else:
        texts = [fields.string(1) for _ in range(alphabet if style == 2 else 1)]
    spellings = [
        b"".join(bytes(before) + bytes([byte]) + bytes(after) for byte in text) for text in texts
    ]
    if max(map(len, spellings)) > 32:
        raise ValueError("a spelling is longer than 32 bytes")
    return style == 3, spellings


def render(values: list[int], alphabet: int, skeleton: bytes) -> bytes:
    """The output of one chunk, from its symbols and its skeleton."""
    bits = {2: 1, 4: 2, 16: 4}.get(alphabet, 8)
    if not skeleton:
        return pack(values, bits)
    fields = SkeletonFields(skeleton)
    tables = [read_table(fields, alphabet) for _ in range(fields.number(0, 64))]

    # Runs. Alongside, count what Validity asks for.
    runs, run_fields = [], SkeletonFields(fields.string())
    cell_count = symbol_count = bound = 0
    while run_fields.more():
        is_fixed, spellings = tables[run_fields.number(0, len(tables) - 1)]
        length = run_fields.number(1)
        runs.append((is_fixed, spellings, length))
        cell_count += length
        symbol_count += 0 if is_fixed else length
        bound += length * max(map(len, spellings))

    # Layout. A literal is kept as one line of no cells.
    layout = []
    while fields.more():
        instruction = fields.number(0, 2)
        repeat, width, separator, end, padding = 1, 0, b"", b"", None
        if instruction == 0:
            end = fields.string(1)
            bound += len(end)
        elif instruction == 1:
            repeat, width = fields.number(1), fields.number(1)
            separator, end = fields.string(), fields.string()
            cell_count -= repeat * width
            bound += repeat * ((width - 1) * len(separator) + len(end))
        else:
            repeat, width = fields.number(1), fields.number(1)
            padding = fields.number(0, 2 ** (-width * bits % 8) - 1)
            symbol_count += repeat * width
            bound += repeat * -(-width * bits // 8)
        layout.append((repeat, width, separator, end, padding))

    # Validity.
    if len(skeleton) > SKELETON_LIMIT or bound > SKELETON_LIMIT:
        raise ValueError("a skeleton is over its limit")
    if cell_count != 0 or symbol_count != len(values):
        raise ValueError("a skeleton does not use exactly its cells and symbols")

    # Cells are spelled only as they are written, so they share the symbols with `packed` in order.
    symbols = iter(values)
    cells = (
        spellings[0 if is_fixed else next(symbols)]
        for is_fixed, spellings, length in runs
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
