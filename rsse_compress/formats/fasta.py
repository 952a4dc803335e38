"""FASTA: the bases A, C, G and T or U are the symbols 0 to 3."""

import re

import numpy as np

from rsse_compress.core.arrays import Bytes
from rsse_compress.errors import InputError, OptionError, Phrase
from rsse_compress.formats import digit_fasta
from rsse_compress.formats.characters import FIRST_LETTERS, Characters
from rsse_compress.formats.draft import Draft, Steps, keep
from rsse_compress.formats.probe import Probe
from rsse_compress.formats.reader import Reader
from rsse_compress.formats.source import ReadingOptions, Source
from rsse_compress.formats.tables import Style
from rsse_compress.kernels.text import marks

#: Upper and lower case for DNA, then for RNA.
_SPELLINGS = (b"ACGT", b"acgt", b"ACGU", b"acgu")
#: These take a place in a line, and stay: the IUPAC codes for uncertain bases, masks, and gaps.
_UNCERTAIN = b"NRYKMSWBDHVXnrykmswbdhvx-.*?~"
_AMINO_ONLY = b"EFIJLOPQZefijlopqz"
_BASES = b"ACGTUNacgtun"
_SPACE = b" \t\r\n"
#: Left by `cat` and by old tools: byte-order marks, wide or not, and the marks of a file's end.
_STRAY = b"\xef\xbb\xbf\xff\x1a\0"
_PROTEIN = "protein FASTA is not supported, only DNA and RNA"

_FIRST_NAME = re.compile(rb"(?:^|[\r\n])[ \t]*>")
_REMARK = re.compile(rb"[>;#][^\r\n]*")
_SAMPLE_BYTES = 1 << 14


def _is_bare_sequence(text: bytes) -> bool:
    letters = text.translate(None, _SPACE)
    common = len(letters) - len(letters.translate(None, _BASES))
    valid = not letters.translate(None, _BASES + _UNCERTAIN)
    return valid and common >= max(16, 0.9 * len(letters)) and len(set(letters.upper())) > 2


def first_record(head: bytes) -> int:
    """Where the records start, after any title."""
    name = _FIRST_NAME.search(head)
    return name.end() - 1 if name and not _is_bare_sequence(head[: name.start()]) else 0


def recognise(head: bytes) -> bool:
    """Whether text is FASTA, of nucleotides or of protein, or bases with no name before them."""
    start = first_record(head)
    sequence = _first_letters(head)
    if not head.startswith(b">", start):
        return _is_bare_sequence(sequence)
    if not sequence:
        return start == 0 and not re.search(rb">(\s|$)", head)
    letters = sequence.translate(None, _SPACE + _STRAY + b"0123456789")
    if digit_fasta.has_digits(sequence):
        return start <= _SAMPLE_BYTES
    if not letters or (start > _SAMPLE_BYTES and len(letters) < start):
        return False
    if 20 * len(letters.translate(None, _BASES + _UNCERTAIN)) <= len(letters):
        return True
    # Protein: letters, without the spaces and punctuation of prose that quotes with ">".
    others = letters.translate(None, _BASES + _UNCERTAIN + _AMINO_ONLY)
    is_protein = 100 * len(others) <= len(letters) and 9 * sequence.count(b" ") <= len(letters)
    return is_protein or _is_bare_sequence(sequence.splitlines()[0])


def is_fasta(probe: Probe) -> bool:
    text, request = probe.text, probe.request
    if not recognise(text):
        return False
    # Records of digits are also a table of strings, for the options that only a table takes.
    is_table = request.per_row or set(request.table.flags) - {"--missing"}
    return not (is_table and digit_fasta.has_digits(_first_letters(text)))


def _first_letters(head: bytes) -> bytes:
    return _REMARK.sub(b"", head[first_record(head) :]).lstrip()[:_SAMPLE_BYTES]


def _check_peptide(sequence: bytes) -> None:
    """Refuse a protein too short to have a letter that is not also a code for uncertain bases."""
    codes = len(sequence) - len(sequence.upper().translate(None, b"RYKMSWBDHV"))
    bases = len(sequence) - len(sequence.translate(None, _BASES))
    if codes >= max(4, bases):
        raise InputError(f"half of the letters or more are not A, C, G, T, U or N: {_PROTEIN}")


def _kinds() -> Bytes:
    """The kind of each character, in DNA and in RNA."""
    kind_of = np.zeros((2, 256), np.uint8)
    kind_of[:, list(_UNCERTAIN)] = list(_UNCERTAIN)
    kind_of[:, list(_AMINO_ONLY)] = marks.FOREIGN
    kind_of[:, list(b">;#")] = marks.REMARK
    kind_of[:, list(b"TtUu")] = marks.OTHER_ACID
    for index, letters in enumerate(_SPELLINGS):
        kind_of[index // 2, list(letters)] = FIRST_LETTERS + index
    return kind_of


def open_fasta(reader: Reader, request: ReadingOptions) -> Source:
    """The bases of all records in turn. Names, comments, line ends and letter case stay."""
    characters = Characters(reader)
    head, _ = characters.head()
    start = first_record(head)
    if head.startswith(b">", start) and digit_fasta.has_digits(_first_letters(head)):
        return digit_fasta.open_digits(characters, request, head, start)
    if request.table.missing:
        raise OptionError(Phrase("{--missing} is for tables of symbols, and the format is fasta"))
    alphabet = request.fixed_alphabet(4, "FASTA")
    for index, letters in enumerate(_SPELLINGS):
        strings = (bytes([letter]) for letter in letters)
        characters.tables[FIRST_LETTERS + index] = characters.encoding.table(Style.LISTED, *strings)
    if head.strip() and not head.startswith(b">", start) and not recognise(head):
        raise InputError("the input is not FASTA: no line starts with '>', nor is it all bases")
    sequence = _REMARK.sub(b"", head[start : start + 4 * _SAMPLE_BYTES])
    _check_peptide(sequence)
    fourth = re.search(rb"[TtUu]", sequence)
    state = np.array([0, bool(fourth and fourth[0] in b"Uu")], np.int64)
    kind_of = _kinds()

    def mark(text: Bytes, is_last: bool, kinds: Bytes, values: Bytes) -> int:
        stop = marks.mark_bases(text, kind_of, state, kinds, values)
        if stop < text.size:
            found = f"line {characters.line(stop)} has {chr(text[stop])!r}"
            raise InputError(f"{found}, which is not a nucleotide: {_PROTEIN}")
        return stop

    def steps(draft: Draft) -> Steps:
        yield from characters.keep(draft, start, with_mark=True)
        while characters.peek(1).size:
            yield from characters.window(draft, mark)
        yield from keep(reader, draft)

    return Source("fasta", alphabet, Draft(alphabet, steps).read, value_names=tuple("ACGT"))
