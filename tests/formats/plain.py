"""Plain twins of the text parsers. Each lists the cells of a whole text, or raises ValueError.

A cell is `(start, stop, symbol, spellings)`, in characters.
"""

import io
import itertools
import re

from rsse_compress.formats.characters import Characters
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions
from rsse_compress.formats.text import delimited, records
from rsse_compress.formats.text.values import MISSING_WORDS, PADDING
from rsse_compress.kernels.text.vocabulary import KEPT, STRING, SYMBOL

DECIMAL = [str(value) for value in range(256)]
BRACKETS = re.compile(r"[\[({][^][(){}\r\n]*[\])}]")
ELEMENT = re.compile(f"[^{re.escape(PADDING.decode())}\r\n]+")
LINE = re.compile(r"[^\r\n]+")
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


def _fields(text, start, shape, roles, comments_from):
    """`(start, field)` for each column of a row, unpadded, up to any comment; and its end."""
    delimiters = shape.dialect.delimiters.decode()
    fields = []
    quoted = False
    hidden_until = 0
    for at in range(start, len(text) + 1):
        character = text[at : at + 1]
        if at < hidden_until:
            continue
        if shape.dialect.has_brackets and not quoted and (pair := BRACKETS.match(text, at)):
            hidden_until = pair.end()
            continue
        if character == '"' and shape.dialect.has_quotes:
            openers = "[({" if shape.dialect.has_brackets else ""
            padding = "".join(set(UNQUOTED_PADDING) - set(openers))
            quoted ^= text[start : at + 1].lstrip(padding).startswith('"')
        is_spaced = text[at + 1 : at + 2] <= " " and roles(len(fields)) != KEPT
        is_comment = character == "#" and not quoted and (is_spaced or len(fields) >= comments_from)
        is_end = not character or (character in "\r\n" and not (quoted and shape.spans_lines))
        if is_end or is_comment or (not quoted and character in delimiters):
            field = text[start:at].strip(PADDING.decode())
            if field and f"({field})" in text[start:at]:
                field = f"({field})"
            if field or " " not in delimiters:
                fields.append((text.index(field, start), field))
            start = at + 1
            if is_end or is_comment:
                break
    return fields, at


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


def _token_cells(at, token, role, schema, meanings, known_words, missing):
    """The cells of a field or of a list's element, and the count of its values with no meaning."""
    if role == SYMBOL:
        return ([(at, *meanings[token])], 0) if token in meanings else ([], token not in missing)
    known = {*meanings, *schema.gaps.decode("latin-1")}
    run = list(itertools.takewhile({*known, *"0123456789"}.__contains__, token))
    others = len(token) - sum(c in known for c in run)
    if 16 * others > len(token):
        return [], others * (token not in known_words)
    return [(place, *meanings[c]) for place, c in enumerate(run, at) if c in meanings], others


def _row_cells(text, start, reading, meanings):
    """The cells of the row that starts here, and where it ends."""
    schema, shape = reading.schema, reading.shape
    width = schema.roles.size
    is_open = shape.most_fields > 1 << 60
    missing = {token.decode("latin-1") for token in schema.missing[:1024]}
    missing |= _cases(MISSING_WORDS) | {"NaN", "-", "?", "."}
    totals = _cases(word + end for word in shape.totals for end in (b"", b":"))
    totals -= missing | set(meanings)
    known_words = missing | totals | set(meanings)

    def roles(column):
        return schema.roles[min(column, width - 1)] if is_open or column < width else KEPT

    lead = next(column for column in range(width) if roles(column) != KEPT)
    fields, end = _fields(text, start, shape, roles, lead if is_open else width - 1)
    filled = [(column, *field) for column, field in enumerate(fields) if field[1]]
    if not filled or len(fields) < shape.fewest_fields or filled[-1][0] >= shape.most_fields:
        return [], end
    cells = []
    foreign = 0
    for column, at, field in filled:
        role, found, others = roles(column), [], 0
        is_list = column < width and shape.lists[column]
        tokens = [(each.start(), each[0]) for each in ELEMENT.finditer(field)]
        for offset, token in () if role == KEPT else tokens if is_list else [(0, field)]:
            more = _token_cells(at + offset, token, role, schema, meanings, known_words, missing)
            found, others = found + more[0], others + more[1]
        is_exact = role == STRING and shape.fewest_fields and not is_open and not is_list
        if is_exact and found and schema.lengths[column] not in (0, len(field)):
            found, others = [], len(field)
        is_word = others and not found and not "+" <= field[0] <= "9"
        if column == filled[0][0] and (is_word or (role == KEPT and field in totals)):
            return [], end
        cells += found
        foreign += others
    return (cells if 16 * foreign <= len(cells) + foreign else []), end


def table_cells(data, alphabet=None):
    """The cells of a delimited table under the package's own judgement; None if it has none."""
    characters = Characters(Reader(io.BytesIO(data)))
    head, _ = characters.head()
    if records.find_start(head, 0) is not None:
        return None
    reading = delimited.infer(head, True, characters, ReadingOptions(alphabet))
    if reading.schema is None:
        return None
    meanings = _meanings(reading.schema.alphabet)
    ends = (PADDING + reading.shape.dialect.delimiters).decode()
    errors = _cases(MISSING_WORDS) | {token.decode("latin-1") for token in reading.schema.missing}
    errors.discard("#")
    cells = []
    text = head.decode("latin-1")
    end = reading.start
    while line := LINE.search(text, end):
        end = line.end()
        comment = re.match(rf'[ \t"]*(#[^#{re.escape(ends)}]*)', line[0])
        is_label = re.match(r'[ \t]*"[ \t"]*#[^"]*".*[0-9]', line[0])
        if (
            reading.shape.has_comment_lines
            and comment
            and comment[1] not in errors
            and not is_label
        ):
            continue
        found, stop = _row_cells(text, line.start(), reading, meanings)
        cells += [(at, at + length, symbol, spellings) for at, length, symbol, spellings in found]
        end = re.compile(r"[^\r\n]*").match(text, stop).end()
    return cells


def respell(text, cells, symbols):
    """The text with other symbols in its cells."""
    parts, done = [], 0
    for (start, stop, _, spellings), symbol in zip(cells, symbols, strict=True):
        parts += text[done:start], spellings[symbol]
        done = stop
    return "".join(parts) + text[done:]
