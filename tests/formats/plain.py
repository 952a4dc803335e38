"""Plain twins of the text parsers. Each lists the cells of a whole text, or raises ValueError.

A cell is `(start, stop, symbol, spellings)`, in characters.
"""

import io
import itertools
import re

from rsse_compress.formats.characters import Characters
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import Request
from rsse_compress.formats.text import delimited, records
from rsse_compress.formats.text.values import MISSING_WORDS, PADDING
from rsse_compress.kernels.text.vocabulary import KEPT, STRING, SYMBOL

DECIMAL = [str(value) for value in range(256)]
UNQUOTED_PADDING = PADDING.decode().replace('"', "")


def fasta_cells(text, start=0):
    lines = re.finditer(r"([^>;#\r\n]*)([>;#][^\r\n]*)?", text[start:])
    stretches = [[]]  # the letters between one name or comment and the next
    for line in lines:
        stretches[-1] += enumerate(line[1], start + line.start())
        if line[2]:
            stretches.append([])
    fourths = [[c.upper() for _, c in stretch if c in "TtUu"] for stretch in stretches]
    fourth = next((letters[0] for letters in fourths if letters), "T")
    cells = []
    for stretch, letters in zip(stretches, fourths, strict=True):
        fourth = letters[0] if letters else fourth
        for at, letter in stretch:
            if letter in "EFIJLOPQZefijlopqz":
                raise ValueError("protein")
            if letter in "TtUu":
                fourth = letter.upper()
            if letter in "ACGTUacgtu":
                spellings = "ACG" + fourth if letter.isupper() else "acg" + fourth.lower()
                cells.append((at, at + 1, spellings.index(letter), spellings))
    return cells


def _number_cell(digits, start, alphabet):
    plain = digits.lstrip("0") or "0"
    if len(plain) > 3 or int(plain) >= alphabet:
        raise ValueError("outside the alphabet")
    return start + len(digits) - len(plain), start + len(digits), int(plain), DECIMAL


def sample_cells(text, start, count, one_digit, alphabet):
    cells = []
    token = re.compile(r"#[^\r\n]*|[ \t-\r]|([0-9]%s)|(.)" % ("" if one_digit else "+"))
    for found in token.finditer(text, start):
        if found[2]:
            raise ValueError("not a number")
        if found[1]:
            cells.append(_number_cell(found[1], found.start(), alphabet))
        if len(cells) == count:
            return cells
    raise ValueError("cut short")


def _fields(line, shape, roles, comments_from):
    """`(start, field)` for each column, without padding, up to any comment."""
    delimiters = shape.dialect.delimiters.decode()
    fields = []
    start = 0
    quoted = False
    for at, character in enumerate(line + "\n"):
        role = roles(len(fields))
        if character == '"' and shape.dialect.has_quotes:
            quoted ^= line[start : at + 1].lstrip(UNQUOTED_PADDING).startswith('"')
        is_spaced = line[at + 1 : at + 2] <= " " and role != KEPT
        is_comment = character == "#" and not quoted and (is_spaced or len(fields) >= comments_from)
        if character == "\n" or is_comment or (not quoted and character in delimiters):
            field = line[start:at].strip(PADDING.decode())
            if field and f"({field})" in line[start:at]:
                field = f"({field})"
            if field or " " not in delimiters:
                fields.append((line.index(field, start), field))
            start = at + 1
            if is_comment:
                break
    return fields


def _meanings(alphabet):
    """For each token that is a symbol: the length of its cell, the symbol, and the spellings."""
    usual = [spelling.decode("latin-1") for spelling in alphabet.spellings]
    stems = {stem: (symbol, usual) for symbol, stem in enumerate(usual)}
    for alias, symbol in list(alphabet.aliases.items())[:16]:
        stem = alias.decode("latin-1")
        stems[stem] = symbol, [*usual[:symbol], stem, *usual[symbol + 1 :]]
    return {
        stem + ending.decode(): (len(stem), *meaning)
        for stem, meaning in stems.items()
        for ending in alphabet.endings
    }


def _cases(words):
    cases = (str.lower, str.upper, str.title, str.capitalize)
    return {case(word.decode()) for word in words for case in cases}


def _row_cells(line, reading, meanings):
    schema, shape = reading.schema, reading.shape
    width = schema.roles.size
    is_open = shape.most_fields > 1 << 60
    missing = {token.decode("latin-1") for token in schema.missing[:1024]}
    missing |= _cases(MISSING_WORDS) | {"NaN", "-", "?", "."}
    totals = _cases(word + end for word in shape.totals for end in (b"", b":"))
    totals -= missing | set(meanings)

    def roles(column):
        return schema.roles[min(column, width - 1)] if is_open or column < width else KEPT

    lead = next(column for column in range(width) if roles(column) != KEPT)
    fields = _fields(line, shape, roles, lead if is_open else width - 1)
    filled = [(column, *field) for column, field in enumerate(fields) if field[1]]
    if not filled or len(fields) < shape.fewest_fields or filled[-1][0] >= shape.most_fields:
        return []
    cells = []
    foreign = 0
    for column, at, field in filled:
        role, found, others = roles(column), [], 0
        if role == STRING:
            known = {*meanings, *schema.gaps.decode("latin-1")}
            run = list(itertools.takewhile({*known, *"0123456789"}.__contains__, field))
            found = [(place, *meanings[c]) for place, c in enumerate(run, at) if c in meanings]
            others = len(field) - sum(c in known for c in run)
            length = schema.lengths[column] if shape.fewest_fields and not is_open else 0
            if 16 * others > len(field):
                found = []
                others *= field not in missing | totals | set(meanings)
            elif found and length not in (0, len(field)):
                found, others = [], len(field)
        elif role == SYMBOL and field in meanings:
            found = [(at, *meanings[field])]
        elif role == SYMBOL:
            others = field not in missing
        is_word = others and not found and not "+" <= field[0] <= "9"
        if column == filled[0][0] and (is_word or (role == KEPT and field in totals)):
            return []
        cells += found
        foreign += others
    return cells if 16 * foreign <= len(cells) + foreign else []


def table_cells(data, alphabet=None):
    """The cells of a delimited table under the package's own judgement; None if it has none."""
    characters = Characters(Reader(io.BytesIO(data)))
    head, _ = characters.head()
    if records.find_start(head, 0) is not None:
        return None
    reading = delimited.infer(head, True, characters, Request(alphabet))
    if reading.schema is None:
        return None
    meanings = _meanings(reading.schema.alphabet)
    ends = (PADDING + reading.shape.dialect.delimiters).decode()
    errors = _cases(MISSING_WORDS) | {token.decode("latin-1") for token in reading.schema.missing}
    errors.discard("#")
    cells = []
    for line in re.compile(r"[^\r\n]+").finditer(head.decode("latin-1"), reading.start):
        comment = re.match(rf'[ \t"]*(#[^#{re.escape(ends)}]*)', line[0])
        if not (reading.shape.has_comment_lines and comment and comment[1] not in errors):
            for at, length, symbol, spellings in _row_cells(line[0], reading, meanings):
                start = line.start() + at
                cells.append((start, start + length, symbol, spellings))
    return cells


def respell(text, cells, symbols):
    """The text with other symbols in its cells."""
    parts, done = [], 0
    for (start, stop, _, spellings), symbol in zip(cells, symbols, strict=True):
        parts += text[done:start], spellings[symbol]
        done = stop
    return "".join(parts) + text[done:]
