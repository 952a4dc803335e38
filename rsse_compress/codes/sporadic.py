"""Good short codes outside the classical families. Tests verify each distance."""

import numpy as np

from rsse_compress.codes.linear import LinearCode

# Shortened cyclic codes: alphabet, length, distance, generator polynomial. The quadratic-residue
# codes of length 41 and 47 are among them; the rest are the longest that a search over all
# polynomials of their degree finds.
_POLYNOMIALS = (
    (2, 17, 5, "100111001"),
    (2, 37, 5, "101110101111"),
    (2, 65, 6, "10111100111101"),
    (2, 35, 7, "10010011010110101"),
    (2, 63, 7, "101110101000110111"),
    (2, 41, 9, "110110100111001011011"),
    (2, 47, 11, "100011000111011011101111"),
    (3, 14, 5, "1101011"),
    (3, 26, 5, "10011021"),
    (3, 41, 5, "101121101"),
    (3, 14, 7, "1001022221"),
    (4, 11, 5, "112122"),
    (4, 21, 5, "1120122"),
    (4, 43, 5, "10112202"),
    (4, 85, 5, "101222303"),
    (4, 17, 7, "110213012"),
    (5, 11, 5, "101131"),
    (5, 24, 5, "1121424"),
)

# Binary codes: length, distance, and the rows of P in hexadecimal. The first has the parameters of
# Wagner's code; the other two come from a search over quasi-cyclic codes.
_MATRICES = (
    (23, 5, "0b4 078 0e1 0d2 19d 13b 167 1ce 12c 149 183 116 1f0 00f"),
    (23, 9, "90fa d887 fcb9 eee6 e7c9 e31e a175"),
    (30, 7, "2f24 1792 0bc9 3a1b 22f2 1179 3743 245e 122f 36e8 1b74 0dba 06dd 3c91 21b7 3fff"),
)


def sporadic_codes(alphabet: int) -> list[tuple[LinearCode, int]]:
    """The codes over this alphabet, each with its minimum distance."""
    codes = [
        (LinearCode.from_polynomial(n, list(map(int, digits)), q, "shortened cyclic"), distance)
        for q, n, distance, digits in _POLYNOMIALS
        if q == alphabet
    ]
    for n, distance, text in _MATRICES if alphabet == 2 else ():
        rows = np.array([int(row, 16) for row in text.split()])
        parity = rows[:, None] >> np.arange(n - rows.size)[::-1] & 1
        codes.append((LinearCode.from_parity(parity, name="linear"), distance))
    return codes
