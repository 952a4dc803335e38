"""Plain twins of the polar and walk kernels. A word is an array of bits, place 0 first."""

import functools
import math

import numpy as np

from rsse_compress.core.symbols import from_blocks, to_blocks
from rsse_compress.kernels.polar import leaves
from rsse_compress.kernels.runtime import generator

UNIT = 1 << 30
FLUSH, JUST_OVER_ONE = np.float32(2**-16), np.float32(1 + 2**-20)

contenders = functools.cache(leaves._contenders)  # they have a test of their own


def pack(words):
    return to_blocks(words[:, ::-1], 2)


def unpack(rows, n):
    return from_blocks(rows, n, 2)[:, ::-1]


def pieces(n):
    sizes = [1 << power for power in reversed(range(n.bit_length())) if n >> power & 1]
    return [slice(n & -2 * size, (n & -2 * size) + size) for size in sizes]


def node_mask(size, k, leading=True):
    if k in (0, size):
        return [int(k > 0)] * size
    rate = k * UNIT // size
    spread = rate * (UNIT - rate) // UNIT
    lag = rate * (5 * UNIT - 2 * rate) // UNIT // 14 if leading else spread // 8
    first = ((rate - spread + spread * lag // UNIT) * size // 2 + UNIT // 3) // UNIT
    return node_mask(size // 2, first, leading) + node_mask(size // 2, k - first, False)


def mask(n, k):
    """A one at each place that carries a message bit."""
    shares = [(p.stop - p.start, k * p.stop // n - k * p.start // n) for p in pieces(n)]
    return np.concatenate([node_mask(*share) for share in shares]).astype(np.uint8)


def transform(words):
    """Of each row."""
    words = words.copy()
    for piece in pieces(words.shape[1]):
        places = np.arange(piece.start, piece.stop)
        for half in (1 << power for power in range(places.size.bit_length() - 1)):
            lows = places[places & half == 0]
            words[:, lows] ^= words[:, lows + half]
    return words


def codewords(carriers):
    """All of them, in the order of their messages."""
    places = np.flatnonzero(carriers)
    words = np.zeros((1 << places.size, carriers.size), np.uint8)
    words[:, places] = np.arange(len(words))[:, None] >> np.arange(places.size) & 1
    return transform(words)


def best_byte(beliefs, carriers):
    """By the kernel's score: the bits of the likelihood of each half, added."""
    carried, signs = (np.packbits(x, bitorder="little")[0] for x in (carriers, np.signbit(beliefs)))
    words = np.unpackbits(contenders(int(carried))[signs, :, None], axis=1, bitorder="little")
    a, b, c, d, e, f, g, h = (1 + np.where(words, -beliefs, beliefs)).T
    low, high = (half.view(np.int32) >> 1 for half in ((a * b) * (c * d), (e * f) * (g * h)))
    keys = low + high & ~255 | np.packbits(words, axis=1, bitorder="little")[:, 0]
    return words[keys.argmax(), : carriers.size]


def even_word(beliefs):
    """The signs. If their weight is odd, the last of the least certain, to 11 bits, is flipped."""
    word = np.signbit(beliefs).astype(np.uint8)
    certainty = np.abs(beliefs).view(np.int32) >> 12
    word[word.size - 1 - certainty[::-1].argmin()] ^= word.sum() % 2
    return word


def cancel(beliefs, carriers, uniforms, skipped=0):
    """Successive cancellation: greedy, or by randomised rounding if there are `uniforms`."""
    size, half = beliefs.size, beliefs.size // 2
    if not carriers.any() or (size >= 16 and carriers[-16:].sum() <= skipped):
        return np.zeros(size, np.uint8)
    if carriers.all() and uniforms is None:
        return np.signbit(beliefs).astype(np.uint8)
    if carriers.all() and (size == 1 or size >= 8):
        return np.signbit(beliefs - uniforms).astype(np.uint8)
    if carriers.sum() == size - 1 and 16 <= size <= 4096 and uniforms is None:
        return even_word(beliefs)
    if size <= 8 and uniforms is None:
        return best_byte(np.resize(beliefs, 8), carriers)
    coins = (None, None) if uniforms is None else (uniforms[:half], uniforms[half:])
    low, high = beliefs[:half], beliefs[half:]
    sums = cancel(low * high + FLUSH - FLUSH, carriers[:half], coins[0], skipped)
    low = np.where(sums, -low, low)
    second = cancel((low + high) / (low * high + JUST_OVER_ONE), carriers[half:], coins[1], skipped)
    return np.r_[sums ^ second, second]


def quantise(word, k, uniforms=None, skipped=0):
    carriers, parts = mask(word.size, k), []
    for piece in pieces(word.size):
        entropy = 1 - carriers[piece].mean()
        belief = np.float32(math.sqrt(1 - max(entropy ** (11 / 8), 2**-20)))
        coins = None if uniforms is None else uniforms[piece]
        beliefs = np.where(word[piece], -belief, belief)
        parts.append(cancel(beliefs, carriers[piece], coins, skipped))
    return np.concatenate(parts)


def partners(key, count, n):
    """What each place swaps with, a row for each block; and how many draws were unfair."""
    bounds = np.tile(np.arange(1, n + 1), count)
    products = key.words(count * n // 2 + 1).view(np.uint32)[: count * n] * bounds
    unfair = np.flatnonzero(products % 2**32 < 2**32 % bounds)
    batch = np.empty(64, np.int64)
    for first in unfair:
        position = first
        while products[first] % 2**32 < 2**32 % bounds[first]:
            position += 2**32
            generator.generate(key.stream(), int(position // 128), batch)
            products[first] = batch.view(np.uint32)[position % 128] * bounds[first]
    return (products >> 32).reshape(count, n), unfair.size


def unshuffle(words, key):
    """Undo each block's permutation."""
    words, rows = words.copy(), np.arange(len(words))
    others = partners(key, *words.shape)[0]
    for place in reversed(range(words.shape[1])):
        here = words[:, place].copy()
        words[:, place] = words[rows, others[:, place]]
        words[rows, others[:, place]] = here
    return words
