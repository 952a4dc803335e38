"""Section 16 of the specification: mixed chunks."""

import math
from itertools import groupby
from typing import NamedTuple

from tools.reference_decoder.arithmetic_codes import ArithmeticCode, Numbers
from tools.reference_decoder.errors import require
from tools.reference_decoder.fields import Fields, varint_bytes
from tools.reference_decoder.skeletons import read_table


def read_links(
    fields: Fields, rows: int, chosen: int, period: int, parent_count: int
) -> tuple[list[list[int]], list[list[int]]]:
    """The references of each row, and the parent distances of each column."""
    if chosen + parent_count == 0:
        return [[]] * rows, [[]] * period
    code = Numbers(fields.string())
    references = [[code.read(i) + 1 for i in range(chosen)] for _ in range(rows)]
    parents = [[code.read(3 + i) + 1 for i in range(parent_count)] for _ in range(period)]
    code.end()
    near = all(number <= row + 3 for row, each in enumerate(references) for number in each)
    require(near and all(d <= period for each in parents for d in each), "a link is too far back")
    return references, parents


class Context(NamedTuple):
    bits: int
    scope: int
    rate: int
    mask: int
    slots: dict[int, int]


def read_context(fields: Fields, period: int) -> Context:
    bits, scope = divmod(fields.varint(3, 68), 3)
    require(scope != 2 or 2**bits <= 32 * period, "too many weights for one row")
    rate, used = fields.take(2)
    mask = sum(fields.take(1)[0] << 8 * place for place in range(8) if used >> place & 1)
    return Context(bits, scope, rate, mask, {})


def mixer_hash(value: int, bits: int) -> int:
    return value * 0x2545F4914F6CDD1D % 2**64 >> 64 - bits


def read_cell(
    code: ArithmeticCode, contexts: list[Context], features: int, column: int, size: int
) -> int:
    starts = [
        mixer_hash(features & each.mask, each.bits) + (each.scope == 1) * column * (size - 1)
        for each in contexts
    ]
    cell = 0
    for place in reversed(range((size - 1).bit_length())):
        if (node := cell + 2**place) >= size:
            continue
        chosen = [(context, start + node) for context, start in zip(contexts, starts, strict=True)]
        odds = sum(context.slots.get(at, 0) for context, at in chosen) >> 19
        odds = min(max(odds, -1023), 1023)
        power = (64 + odds % 64) << (16 + odds // 64)
        chance = min(max(2**16 * power // (power + 2**22), 1), 2**16 - 1)
        bit = code.bit(chance)
        cell += bit << place
        error = 2**16 * bit - chance
        for context, at in chosen:
            weight, surprise = divmod(context.slots.get(at, 0), 1024)
            surprise = min(surprise + ((error * error + 2**28) >> 29), 1023)
            weight += (error * context.rate * math.isqrt(2**16 // (surprise + 1)) + 2**14) >> 15
            context.slots[at] = ((weight + 2**21) % 2**22 - 2**21) * 1024 + surprise
    return cell


class Sheet:
    """The cells so far, and what the model reads from them. The next cell is at `len(cells)`."""

    def __init__(self, phase: int, width: int) -> None:
        self.cells = [0] * phase
        self.width = width

    def back(self, distance: int) -> int:
        return self.cells[-distance] if distance <= len(self.cells) else 0

    def window(self, distance: int, bits: int) -> int:
        places = range(bits // self.width + 1)
        return sum(self.back(distance + i) << self.width * i for i in places) % 2**bits

    def misses(self, distance: int, count: int) -> int:
        return sum(self.back(i) != self.back(i + distance) for i in range(1, count + 1))

    def run(self, distance: int) -> int:
        return next((i for i in range(64) if self.back(i + 1) != self.back(i + 1 + distance)), 64)

    def merit(self, distance: int) -> int:
        return self.run(distance) - self.misses(distance, 64)

    def alike(self, left: int, right: int, size: int) -> bool:
        return all(self.back(left - i) == self.back(right - i) for i in range(size))

    def grid_levels(self, d: list[int], column: int) -> int:
        if (seen := min(column, 64)) == 0:
            return 15 << 48
        first, second = (self.misses(distance, seen) * 64 // seen for distance in d[:2])
        return (first**2).bit_length() << 48 | second.bit_length() << 61

    def grid_features(self, d: list[int], parents: list[int]) -> int:
        features = self.window(1, 12)
        for number, distance in enumerate(d, 1):
            features |= self.window(distance - 4 // self.width, 12) << 12 * number
        guess = 0
        for distance in parents:
            guess = guess << self.width | self.back(distance)
        if not parents and self.width > 4:
            guess = min(max(self.back(1) + self.back(d[0]) - self.back(d[0] + 1), 0), 255)
        return features | guess << 53

    def sequence_features(self, match: int) -> int:
        features = self.window(1, 48) | (self.run(match) ** 2).bit_length() << 48
        return features | self.back(match) << 53 | self.misses(match, 64).bit_length() << 61


def read_cells(fields: Fields, count: int, size: int) -> list[int]:
    """`count` cells, each below `size`."""
    width = (size - 1).bit_length()
    period = fields.varint(32, min(max(count, 32), 2**21))
    phase = fields.varint(0, min(period, 2**24 - count) - 1)
    span = fields.varint(4, min(64, period - 4))
    threshold, follows, key_bits = fields.varint(0, 256), fields.varint(0, 1), fields.varint(0, 48)
    chosen, fixed, parent_count = 0, [], 0
    if not key_bits:
        chosen = fields.varint(0, 3)
        fixed = [fields.varint(span + 4, 3 * period) for _ in range(3 - chosen)]
        parent_count = fields.varint(0, 8 // width)
    contexts = [read_context(fields, period) for _ in range(4 * fields.varint(1, 4))]
    slots = sum(2**each.bits + (period if each.scope == 1 else 1) * (size - 1) for each in contexts)
    require(slots <= min(2**18 + 256 * count, 2**23), "too many weights")
    rows = -(-(phase + count) // period)
    references, parents = read_links(fields, rows, chosen, period, parent_count)

    code, sheet = ArithmeticCode(fields.string()), Sheet(phase, width)
    gates = [2**21] * 1024
    recent: dict[int, tuple[int, int]] = {}
    outcomes, match = 0, 1
    for row, numbers in enumerate(references):
        d = [number * period for number in numbers] + fixed
        for context in contexts:
            if context.scope == 2:
                context.slots.clear()
        stop = min((row + 1) * period, phase + count)
        for first in range(len(sheet.cells), stop, span):
            length = min(span, stop - first)
            guide = (match if key_bits else d[0]) if follows else 1
            index = 2 * outcomes + (sheet.back(1) == sheet.back(1 + guide))
            if not key_bits:
                index += 128 * sheet.alike(d[0], d[0] + 1, length)
                index += 256 * sheet.alike(d[0] - 2, d[0] - 1, length)
                index += 512 * sheet.alike(d[0], d[1], length)
                levels = sheet.grid_levels(d, first % period)
            offered = gates[index] >> 14 >= threshold
            skipped = offered and code.bit(gates[index] >> 6 | 1)
            same = 1
            for position in range(first, first + length):
                if skipped:
                    sheet.cells.append(sheet.back(guide))
                    continue
                if key_bits:
                    key = mixer_hash(sheet.window(1, key_bits), min(count.bit_length(), 20) + 8)
                    check, earlier = recent.get(key >> 8, (0, 0))
                    recent[key >> 8] = key % 256, position
                    if earlier and check == key % 256:
                        match = max(match, position - earlier, key=sheet.merit)
                    features = sheet.sequence_features(match)
                else:
                    features = sheet.grid_features(d, parents[position % period]) | levels
                features |= (offered & same) << 52
                cell = read_cell(code, contexts, features, position % period, size)
                same &= cell == sheet.back(guide)
                sheet.cells.append(cell)
            gates[index] += (2**22 * same - gates[index]) >> 5
            outcomes = (2 * outcomes + same) % 64
    code.end()
    return sheet.cells[phase:]


def read_mixed(fields: Fields, count: int, q: int, skeleton: bytes) -> tuple[list[int], bytes]:
    """The symbols before noise, and the skeleton with its runs."""
    require(0 < count < 2**24, "a mixed chunk has too few or too many symbols")
    if (merged := fields.varint(0, 2**24 - 1)) == 0:
        return read_cells(fields, count, q), skeleton
    parts, styles = Fields(skeleton, longest=4), []
    for _ in range(parts.varint(0, 64)):
        styles.append(sum(skeleton[parts.at : parts.at + 1]))
        read_table(parts, q)
    tables = skeleton[: parts.at]
    meanings = [(t, [v]) for t, style in enumerate(styles) if style not in (3, 4) for v in range(q)]
    meanings += [(t, []) for t, style in enumerate(styles) if style == 3]
    fits = not parts.string() and 2 <= len(meanings) <= 256 and 4 not in styles
    require(fits, "a skeleton does not fit its cells")
    cells = [meanings[cell] for cell in read_cells(fields, merged, len(meanings))]
    values = [value for _, taken in cells for value in taken]
    require(len(values) == count, "a mixed chunk has the wrong number of symbols")
    groups = groupby(table for table, _ in cells)
    runs = b"".join(bytes([table]) + varint_bytes(len(list(group))) for table, group in groups)
    return values, tables + varint_bytes(len(runs)) + runs + skeleton[parts.at :]
