"""The small sample files of corpora/, all drawn from fixed seeds."""

import gzip
import hashlib
import io

import numpy as np


def symbols(name: str, count: int, alphabet: int = 256) -> np.ndarray:
    """SHAKE's output never changes, as NumPy's streams may."""
    words = np.frombuffer(hashlib.shake_128(name.encode()).digest(4 * count), "<u4")
    return (words % alphabet).astype(np.uint8)


def _npy(array: np.ndarray) -> bytes:
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def _fasta() -> bytes:
    bases = np.frombuffer(b"ACGT", np.uint8)[symbols("genome", 1500, 4)].tobytes()
    first = bases[:400] + b"N" * 25 + bases[400:600].lower() + b"RY" + bases[600:900]
    text = b""
    for name, sequence, width in ((b"first random", first, 60), (b"second", bases[900:], 70)):
        lines = [sequence[at : at + width] for at in range(0, len(sequence), width)]
        text += b"\n".join([b">" + name, *lines, b""])
    return text


def _amplicons() -> bytes:
    gene = np.frombuffer(b"ACGT", np.uint8)[symbols("gene", 301, 4)].tobytes()
    return b"".join(b">copy%d\r\n%s\r\n" % (copy, gene) for copy in range(12))


def _table(name: str, rows: int, columns: int, alphabet: int, separator: str, end: str) -> str:
    values = symbols(name, rows * columns, alphabet).reshape(rows, columns).tolist()
    return "".join(separator.join(map(str, row)) + end for row in values)


def _classes() -> bytes:
    """Rows of two kinds, each with its own dense and sparse columns."""
    kinds = symbols("kinds", 240, 2)
    densities = np.array([8, 60, 200, 250])[symbols("densities", 2 * 70, 4)].reshape(2, 70)
    return _npy(symbols("classes", 240 * 70).reshape(240, 70) < densities[kinds])


def _fps() -> bytes:
    """Rows of 45 bits, so that the last byte has spare ones; in small letters, then in capitals."""
    rows = np.packbits(symbols("fps", 30 * 45, 2).reshape(30, 45), 1, bitorder="little")
    fields = [row.tobytes().hex() for row in rows]
    lines = (f"{field if at < 20 else field.upper()}\tM{at}\n" for at, field in enumerate(fields))
    return ("#FPS1\n#num_bits=45\n" + "".join(lines)).encode()


def samples() -> dict[str, bytes]:
    """The content of each sample, by name."""
    sparse = np.packbits(symbols("sparse", 4000, 100) == 0).tobytes()
    return {
        "empty.bin": b"",
        "one-byte.bin": b"\xa5",
        "random.bin": symbols("random", 601).tobytes(),
        "random-16k.bin": symbols("long", 16384).tobytes(),
        "sparse.bin": sparse,
        "ternary.bin": symbols("ternary", 3001, 3).tobytes(),
        "six.bin": symbols("six", 503, 6).tobytes(),
        "nine.bin": symbols("nine", 403, 9).tobytes(),
        "mostly-zero.bin": (symbols("zero", 903, 40) == 0).astype(np.uint8).tobytes(),
        "mask.npy": _npy(symbols("mask", 37 * 50, 2).reshape(37, 50).astype(bool)),
        "levels.npy": _npy(np.asfortranarray(symbols("levels", 9 * 47, 4).reshape(9, 47), ">i2")),
        "embeddings.npy": _npy(symbols("embeddings", 12 * 48).reshape(12, 48)),
        "embeddings-fortran.npy": _npy(symbols("columns", 7 * 13).reshape(13, 7).T),
        "forty.bin": symbols("forty", 203, 40).tobytes(),
        "signed.npy": _npy(np.int16([-9, -300, -1, 0, 7])[symbols("signed", 400, 5)]),
        "classes.npy": _classes(),
        "genome.fa": _fasta(),
        "genome.fa.gz": gzip.compress(_fasta(), mtime=0),
        "amplicons.fa": _amplicons(),
        "plain.pbm": b"P1\n# noise\n21 13\n" + _table("p1", 13, 21, 2, " ", "\n").encode(),
        "plain.pgm": b"P2\n12 10\n15\n" + _table("p2", 10, 12, 16, " ", "\n").encode(),
        "padded.pbm": b"P4\n45 30\n"
        + np.packbits(symbols("p4", 1350, 2).reshape(30, 45), 1).tobytes(),
        "gray.pgm": b"P5\n20 20\n255\n" + symbols("p5", 400).tobytes(),
        "fingerprints.fps": _fps(),
        "digits.txt": _table("digits", 20, 64, 2, "", "\n").encode(),
        "table.csv": ("a,b,c,d,e,f\r\n" + _table("csv", 60, 6, 3, ",", "\r\n")).encode("utf-16"),
    }
