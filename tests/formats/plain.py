"""Plain twins of the text parsers. Each lists the cells of a whole text, or raises ValueError.

A cell is `(start, stop, symbol, spellings)`, in characters.
"""

import re

from rsse_compress.formats.text.sample import PADDING

DECIMAL = [str(value) for value in range(256)]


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


def _fields(line, delimiter):
    """`(start, field)` for each column, without padding."""
    fields, start, quoted = [], 0, False
    for at, character in enumerate(line + "\n"):
        if character == '"':
            quoted = not quoted
        elif character == "\n" or (not quoted and character in delimiter + "#"):
            field = line[start:at].lstrip(PADDING.decode())
            if field or " " not in delimiter:
                fields.append((at - len(field), field.rstrip(PADDING.decode())))
            start = at + 1
            if character == "#":
                break
    return fields


def table_cells(text, dialect, alphabet):
    cells = []
    delimiter = dialect.delimiter.decode().replace(" ", " \t")
    for line in re.compile(r"[^\r\n]+").finditer(text, dialect.start):
        before = len(cells)
        for column, (offset, field) in enumerate(_fields(line[0], delimiter)):
            at = line.start() + offset
            whole = re.fullmatch(r"([0-9]+)((?:[.,]0*)?(?:[eE]\+0+)?)", field)
            has_letter = re.search(r"[A-Za-z\x80-\xff]", field)
            if column in dialect.kept or re.fullmatch(r"(?i)na|n/a|nan|null|none", field):
                continue
            if whole and not dialect.one_digit:
                cells.append(_number_cell(whole[1], at, alphabet))
            elif whole and not whole[2]:
                cells += [_number_cell(c, place, alphabet) for place, c in enumerate(field, at)]
            elif has_letter and len(cells) == before and not re.fullmatch(r"[+-9][!-\xff]*", field):
                break
            elif has_letter or re.search("[0-9]", field):
                raise ValueError("not a number")
    return cells


def respell(text, cells, symbols):
    """The text with other symbols in its cells."""
    parts, done = [], 0
    for (start, stop, _, spellings), symbol in zip(cells, symbols, strict=True):
        parts += text[done:start], spellings[symbol]
        done = stop
    return "".join(parts) + text[done:]
