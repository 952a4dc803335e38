"""Kinds of file that changed bits destroy, known by their first bytes."""

import re

from rsse_compress.formats.characters import Encoding, is_text
from rsse_compress.formats.reader import GZIP_MAGIC, gunzip_start

FASTQ = "FASTQ, of which only the FASTA form is supported"

#: A name, lines of bases, and a line that starts with a plus.
_FASTQ_RECORD = rb"(?<![^\r\n])[ \t]*@[^\r\n]*+[\r\n]++(?:[ \t]*+[A-Za-z.*-]++\s++)++\+"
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
    # zstd and LZ4 both skip such a frame. pzstd starts with one.
    "zstd data, as pzstd writes it": rb"[\x50-\x5f]\x2a\x4d\x18.{8}\x28\xb5\x2f\xfd",
    "zstd or LZ4 data": rb"[\x50-\x5f]\x2a\x4d\x18",
    # No signature, but the usual settings or an unknown size. The range coder starts with a zero.
    ".lzma data": rb"\x5d\0[\0\x10-\xf0].{7}\0{4}(?!\0{8})|[\0-\xe0]\0.{3}\xff{8}\0(?!\0|\xff{2})",
    "lzip, LZO, Snappy or Blosc data": rb"LZIP\x01|\x89LZO\0|\xff\x06\0\0sNaPpY|.\xa8b2frame",
    "data from Unix's compress": rb"\x1f\x9d[\x8c-\x90]",
    "xz data": rb"\xfd7zXZ\0",
    "bzip2 data": rb"BZh[1-9]",
    "LZ4 data": rb"\x04\x22\x4d\x18|\x02\x21\x4c\x18",
    "an rsse container": rb".?RSSE",
    "a 7z or RAR archive": rb"7z\xbc\xaf|Rar!",
    "a tar archive": rb".{257}ustar",
    "an HDF5 or netCDF file": rb"\x89HDF|CDF[\1\2\5]",
    "a Parquet or Arrow file": rb"PAR1|ARROW1",
    "an SQLite database": rb"SQLite format 3",
    "an Avro, ORC or Feather file": rb"Obj\x01|ORC[\0-\x11]|FEA1\0",
    "a DuckDB database": rb".{8}DUCK.\0{7}",
    "a MATLAB file": rb"MATLAB [57]\.[0-9] MAT-file",
    "R's saved data": rb"RD[ABX][23]\n|X\n\0\0\0[\2\3]",
    "an SPSS, Stata or SAS file": rb"\$FL[23]@|<stata_dta>|\0{12}\xc2\xea\x81\x60",
    "a FITS, DICOM or NIfTI image": rb"SIMPLE  = {20}T|.{128}DICM|.{344}n[+i]1\0",
    # After the protocol: a frame, a class, a container, a long string, or PyTorch's magic number.
    "a Python pickle": rb"\x80[\4\5]\x95.{4}\0{4}|\x80[\2-\5](c[\w.]+\n|[]})][qr\x94]|\([]cKMJGX}(]"
    rb"|[BTX].{3}[\0-\x3f]|[CU].+?[q\x94]\0?\.|\x8a\x0a\x6c\xfc)",
    "a GGUF or GGML model": rb"GGUF([\1-\x09]\0{3}|\0{3}[\1-\x09])|(lmgg|fmgg|tjgg)..\0\0",
    "a TensorFlow Lite model": rb".\0{3}TFL3",
    "a PLINK .bed file": rb"\x6c\x1b\x01",
    "a PLINK .bed file with a row for each sample (plink --make-bed turns it)": rb"\x6c\x1b\0",
    "a PLINK 2 .pgen file": rb"\x6c\x1b[\2-\4\x10\x11\x20\x21]",
    "a BCF file (bcftools view turns it into VCF, which is supported)": rb"BCF[\2\4]",
    "a BGEN file": rb".{6}\0\0.{8}bgen",
    "a BAM file": rb"BAM\x01",
    "a CRAM file": rb"CRAM[\1-\4][\0-\x09]",
    "an index of a BAM, BCF or VCF file": rb"(BAI|CSI|TBI)\x01",
    "a bigWig or bigBed file": rb"\x26\xfc\x8f\x88|\xeb\xf2\x89\x87",
    "a .2bit genome": rb"(\x43\x27\x41\x1a|\x1a\x41\x27\x43)",
    "a safetensors file": rb'.{3}[\0-\5]\0{4}\{\s*["}]',
    # Four letters for the kind of index, then its dimension and the number of its vectors.
    "a faiss index": rb"I[BHLNPRSivwx][0-9A-Za-z]{2}..[\0-\x0f]\0.{4}.{0,4}\0{3}",
}


def _signature(head: bytes) -> tuple[str | None, bytes]:
    """The kind whose signature `head` starts with, and that signature."""
    for kind, signature in _SIGNATURES.items():
        if found := re.match(signature, head, re.DOTALL):
            return kind, found[0]
    return None, b""


def foreign_kind(head: bytes) -> str | None:
    """What a file that starts with `head` is, if it is of a known kind.

    >>> foreign_kind(b"GIF89a")
    'a GIF image'
    """
    # BAM, BCF and R's files are gzip on the outside.
    if head.startswith(GZIP_MAGIC) and (kind := _signature(gunzip_start(head, len(head)))[0]):
        return f"{kind}, in gzip"
    return _signature(head)[0]


def is_binary_kind(head: bytes) -> bool:
    r"""Whether a signature that no text has marks the file, which may go on as text does.

    >>> is_binary_kind(b"BCF\2\2"), is_binary_kind(b"PAR1,PAR2\n")
    (True, False)
    """
    return re.search(rb"[^ -~\s]", _signature(head)[1]) is not None


def is_fastq(head: bytes) -> bool:
    r"""Whether text starts with a FASTQ record. A later line of qualities may look like FASTA.

    >>> is_fastq(b"@read 1\nACGT\n+\n>III\n")
    True
    """
    first = re.search(rb"(?<![^\r\n])[ \t]*[@>]", head[:_LONGEST_TITLE]) if head else None
    return bool(first and re.compile(_FASTQ_RECORD).match(head, first.start()))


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
