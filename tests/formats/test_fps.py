import hashlib
import textwrap

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.errors import InputError
from tests.formats.reading import FORMS, cuts, read_all, seeded_briefly


def fps(matrix, case=str.lower):
    packed = np.packbits(matrix.astype(np.uint8), axis=1, bitorder="little")
    lines = (f"{case(row.tobytes().hex())}\tab{at} #0f\n" for at, row in enumerate(packed))
    return f"#FPS1\n#num_bits={matrix.shape[1]}\n#type=x/1\n" + "".join(lines)


def bits(rows, width):
    return np.random.default_rng(width).integers(0, 2, (rows, width))


def test_the_first_byte_holds_bits_0_to_7_from_its_lowest():
    assert np.flatnonzero(read_all(b"#FPS1\n2b81\tx\n").values).tolist() == [0, 1, 3, 5, 8, 15]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_only_the_bits_change(form, case):
    matrix = bits(5, 166)
    reading = read_all(FORMS[form](fps(matrix, case)))
    assert (reading.values, reading.source.period) == (matrix.ravel().tolist(), 166)
    assert reading.render(1 - matrix.ravel()) == FORMS[form](fps(1 - matrix, case))


@seeded_briefly
@given(st.integers(0, 12), st.integers(1, 200), cuts)
def test_pieces_end_between_bytes_at_a_multiple_of_the_unit(rows, width, cut):
    matrix = bits(rows, width)
    reading = read_all(fps(matrix).encode(), exact=False, **cut)
    assert reading.values == matrix.ravel().tolist()
    assert not any(count % 8 for count in reading.counts[:-1])
    assert reading.render(reading.noise()) == fps(reading.noise().reshape(rows, width)).encode()


def test_a_line_that_is_no_fingerprint_stays():
    others = b"ff\tshort\nffff\tspare bits\nfF01\tmixed\nff0101\tlong\n#ff01\n"
    reading = read_all(b"#FPS1\n#num_bits=9\n0000\ta\n" + others)
    assert reading.render([1] * 9) == b"#FPS1\n#num_bits=9\nff01\ta\n" + others


def test_a_header_that_contradicts_the_fingerprints_is_refused():
    with pytest.raises(InputError, match="line 3 has 4 hexadecimal digits"):
        read_all(b"#FPS1\n#num_bits=64\n00ff\ta\n")


def test_fingerprints_without_a_header_are_read_when_the_format_is_named():
    reading = read_all(b"a000\tx\n0b00\ty\n", format="fps")
    assert (reading.source.format, reading.render([1] * 32)) == ("fps", b"ffff\tx\nffff\ty\n")
    with pytest.raises(InputError, match="not FPS"):
        read_all(b"Some words.\n", format="fps")


def sparse(rows, width):
    return (np.random.default_rng(width).random((rows, width)) < 0.2).astype(int)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["\tCHEMBL{}", " {}", ",mol {},1", ""])
def test_fingerprints_without_a_header_are_recognised(form, name):
    def saved(matrix):
        packed = np.packbits(matrix.astype(np.uint8), axis=1, bitorder="little")
        rows = (row.tobytes().hex() + name.format(at) + "\n" for at, row in enumerate(packed))
        return FORMS[form]("".join(rows))

    matrix = sparse(9, 168)
    reading = read_all(saved(matrix))
    assert (reading.source.format, reading.source.warning) == ("fps", None)
    assert reading.render(1 - matrix.ravel()) == saved(1 - matrix)


def test_checksums_get_a_warning_and_a_table_with_a_hash_is_a_table():
    hashes = [hashlib.md5(bytes([at])).hexdigest() for at in range(30)]
    listing = "".join(f"{each}  file{at}\n" for at, each in enumerate(hashes))
    assert "may be checksums" in read_all(listing.encode()).source.warning
    for separator in ",", " ", "":
        rows = (separator.join(map(str, row)) for row in bits(30, 20))
        table = "".join(
            f"{each}{separator or ' '}{row}\n" for each, row in zip(hashes, rows, strict=True)
        )
        assert read_all(table.encode()).values == bits(30, 20).ravel().tolist()


def fpt(matrix, has_names=True):
    """As `obabel -ofpt -xh` writes it, or without names as `-xo` does."""
    names = [
        ">deadbeef   3 bits set \n",
        ">b   Tanimoto from a = 0.1\nPossible superstructure of a\n",
    ]
    text = ""
    for at, row in enumerate(np.packbits(matrix.astype(np.uint8), axis=1, bitorder="little")):
        words = row.tobytes().hex(" ", 4) + " "
        text += names[at > 0] * has_names + textwrap.fill(words, 54, drop_whitespace=False) + "\n"
    return text


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("has_names", [True, False])
def test_only_the_bits_of_open_babel_s_format_change(form, has_names):
    matrix = sparse(4, 256)
    title = FORMS[form] if has_names or form != "title" else str.encode
    reading = read_all(title(fpt(matrix, has_names)), want=40, window=70)
    assert reading.values == matrix.ravel().tolist()
    assert reading.source.period == (256 if has_names else None)
    assert reading.render(1 - matrix.ravel()) == title(fpt(1 - matrix, has_names))


def test_open_babel_s_format_without_digits_names_the_option():
    with pytest.raises(InputError, match="obabel -xh"):
        read_all(b">ethanol\n>phenol   Tanimoto from ethanol = 0.0714286\n")
