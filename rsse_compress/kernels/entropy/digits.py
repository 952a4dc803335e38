"""Base-q digits as bytes: an asymmetric numeral system (Duda, 2013) with equal probabilities.

The state stays in [q 2^16, q 2^24), so a digit wastes under 2^-15 bit whatever q is.
"""

from rsse_compress.core.arrays import Bytes
from rsse_compress.kernels.runtime.jit import kernel
from rsse_compress.kernels.runtime.words import multiply_high

STATE_BYTES = 4


@kernel
def pack(symbols: Bytes, alphabet: int, out: Bytes) -> int:
    """Fill `out` from its end, last symbol first. Returns where the result starts."""
    state = alphabet << 16
    start = out.size
    for at in range(symbols.size - 1, -1, -1):
        if state >= 1 << 24:
            start -= 1
            out[start] = state & 255
            state >>= 8
        state = state * alphabet + symbols[at]
    for byte in range(STATE_BYTES):
        out[start - 1 - byte] = state >> 8 * byte & 255
    return start - STATE_BYTES


@kernel
def unpack(data: Bytes, alphabet: int, symbols: Bytes) -> int:
    """Returns the bytes read, or -1 if they run out or do not end in the starting state."""
    if data.size < STATE_BYTES:
        return -1
    state = 0
    for byte in range(STATE_BYTES):
        state = state << 8 | data[byte]
    used = STATE_BYTES
    reciprocal = (1 << 62) // alphabet + 1
    for at in range(symbols.size):
        quotient = multiply_high(state << 2, reciprocal)
        symbols[at] = state - quotient * alphabet
        state = quotient
        if state < alphabet << 16:
            if used == data.size:
                return -1
            state = state << 8 | data[used]
            used += 1
    return used if state == alphabet << 16 else -1
