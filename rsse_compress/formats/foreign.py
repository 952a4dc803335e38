"""Kinds of file that changed bits destroy, known by their first bytes."""

import re

from rsse_compress.formats.characters import Encoding, is_text

FASTQ = "FASTQ, of which only the FASTA form is supported"
SAFETENSORS = "a safetensors file"

#: A name, lines of bases, and a line that starts with a plus.
_FASTQ_RECORD = re.compile(rb"(?<![^\r\n])[ \t]*@[^\r\n]*+[\r\n]++(?:[ \t]*+[A-Za-z.*-]++\s++)++\+")
_LONGEST_TITLE = 1 << 10

_SIGNATURES = {
    "a zip archive (or .npz, .docx, .jar)": rb"PK(\x03\x04|\x05\x06|\x07\x08)",
    "a PNG image": rb"\x89PNG\r?\n",
    "a JPEG image": rb"\xff\xd8\xff[\xc0-\xfe]",
    "a GIF image": rb"GIF8[79]a",
    "a TIFF image": rb"II[*+]\0|MM\0[*+]",
    "a BMP image": rb"BM.{4}\0{4}.{4}[\x0c\x28\x38\x6c\x7c]\0{3}",
    "a PAM or PFM image": rb"P7\r?\n[A-Z#]|P[Ff]\r?\n[0-9]+ ",
    "a Netpbm image with a damaged header": rb"P[1-6]\s+[#0-9]",
    "an audio, video or WebP file": rb"RIFF|OggS|fLaC|ID3[\2-\4]|.{4}ftyp|\x1a\x45\xdf\xa3",
    "a PDF document": rb"%PDF-",
    "an Office document": rb"\xd0\xcf\x11\xe0",
    "an executable": rb"\x7fELF|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe|\0asm|MZ.{62,1024}PE\0\0"
    rb"|MZ[\x90P]\0",
    "gzip data that is damaged or of no recognised format": rb"\x1f\x8b\x08",
    "zstd data": rb"\x28\xb5\x2f\xfd",
    "xz data": rb"\xfd7zXZ\0",
    "bzip2 data": rb"BZh[1-9]",
    "LZ4 data": rb"\x04\x22\x4d\x18",
    "an rsse container": rb".?RSSE",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!",
    "a tar archive": rb".{257}ustar",
    "an HDF5 or netCDF file": rb"\x89HDF|CDF[\1\2\5]",
    "a Parquet or Arrow file": rb"PAR1|ARROW1",
    "an SQLite database": rb"SQLite format 3",
    "a Python pickle": rb"\x80[\4\5]\x95.{4}\0{4}",
    "a PLINK .bed file": rb"\x6c\x1b[\0\1]",
    "a .2bit genome": rb"(\x43\x27\x41\x1a|\x1a\x41\x27\x43)",
    SAFETENSORS: rb'.{3}[\0-\5]\0{4}\{\s*["}]',
    # Four letters for the kind of index, then its dimension and the number of its vectors.
    "a faiss index": rb"I[BHLNPRSivwx][0-9A-Za-z]{2}..[\0-\x0f]\0.{4}.{0,4}\0{3}",
}


def foreign_kind(head: bytes) -> str | None:
    """What a file that starts with `head` is, if it is of a known kind.

    >>> foreign_kind(b"GIF89a")
    'a GIF image'
    """
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    return None


def is_fastq(head: bytes) -> bool:
    r"""Whether text starts with a FASTQ record. A later line of qualities may look like FASTA.

    >>> is_fastq(b"@read 1\nACGT\n+\n>III\n")
    True
    """
    first = re.search(rb"(?<![^\r\n])[ \t]*[@>]", head[:_LONGEST_TITLE])
    return bool(first and _FASTQ_RECORD.match(head, first.start()))


def _is_readable(start: bytes, encoding: Encoding) -> bool:
    """Whether text decodes, or else is long and has white space, as in a legacy code page."""
    order = "be" if encoding.big_endian else "le"
    name = "utf-8" if encoding.size == 1 else f"utf-{8 * encoding.size}-{order}"
    text = start.decode(name, "replace")
    legible = sum(c.isprintable() or c.isspace() for c in text) - text.count("\ufffd")
    if 8 * legible >= 7 * len(text):
        return len(set(text)) > 2 and any(map(str.isalnum, text))
    spaces = start.count(b" ") + start.count(b"\n") if encoding.size == 1 else 0
    return spaces > max(3, len(start) // 200) and len(start) >= 64 and len(set(start)) > 8


def text_kind(start: bytes, encoding: Encoding) -> str | None:
    """What to call text of no known format. None if it may well be binary data after all."""
    characters = encoding.narrow(start[encoding.mark :]).tobytes()
    if not is_text(characters):
        header = re.match(rb"[ -~\t\r\n]{32,}", characters)
        return "text followed by binary data" if header and len(set(header[0])) > 2 else None
    if not _is_readable(start, encoding):
        return None
    numeric = len(characters) - len(characters.translate(None, b"0123456789"))
    if 3 * numeric > len(characters):
        return "text of numbers, but no table of symbols"
    return "prose or other text"
