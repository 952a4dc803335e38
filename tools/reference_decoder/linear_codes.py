"""Section 8 of the specification: linear codes."""

from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Fields, symbol_list
from tools.reference_decoder.symbols import arithmetic


def read_code(fields: Fields, n: int, q: int, nested: bool = False) -> list[list[int]]:
    """The rows of P."""
    form, field = fields.choice("code form", range(3 if nested else 4)), arithmetic(q)
    if form == 3:
        parts, left = [], n
        for _ in range(fields.varint(2, n)):
            length = fields.varint(1, left)
            parts.append((length, read_code(fields, length, q, nested=True)))
            left -= length
        require(left == 0, "the parts do not fill the block")
        checks, before, rows = n - sum(len(part) for _, part in parts), 0, []
        for length, part in parts:
            rows += [([0] * before + row + [0] * checks)[:checks] for row in part]
            before += length - len(part)
        return rows
    k = fields.varint(0, n)
    if form == 2:
        row = tail = symbol_list(fields, n - k, q)
        rows = []
        for _ in range(k):
            rows.insert(0, row)
            pairs = zip([*row[1:], 0], tail, strict=False)
            row = [field.add(a, field.multiply(row[0], b), -1) for a, b in pairs]
        return rows
    entries = symbol_list(fields, k * (n - k), q) if form == 1 else [0] * (k * (n - k))
    return [entries[i * (n - k) : (i + 1) * (n - k)] for i in range(k)]
