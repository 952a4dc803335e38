"""Finding the nearest codeword from a syndrome: by a table, by trying all, or part by part."""

import functools

import numpy as np

from rsse_compress.algebra.field import arithmetic
from rsse_compress.algebra.matrix import all_vectors
from rsse_compress.codes.covering.code import LARGEST_TABLE, coset_leaders
from rsse_compress.codes.linear import LinearCode
from rsse_compress.codes.syndromes import syndrome_map
from rsse_compress.core import timing
from rsse_compress.core.arrays import Blocks
from rsse_compress.core.symbols import block_weights, symbol_width, to_blocks, word_count
from rsse_compress.kernels.syndrome import nearest as nearest_kernels

MOST_CODEWORDS = 1 << 16
_CACHED_TABLE = 1 << 16  # words that stay in the processor's cache
_QUICK_TABLE = 1 << 21  # words that take a small part of a second to fill
_SAMPLE = 1 << 13


def _table_words(n: int, k: int, alphabet: int) -> int:
    return alphabet ** min(n - k, 64) * word_count(n, alphabet)


def _tries_codewords(n: int, k: int, alphabet: int) -> bool:
    codewords, table = alphabet ** min(k, 64), _table_words(n, k, alphabet)
    if table > LARGEST_TABLE:
        return codewords <= MOST_CODEWORDS
    return codewords <= (4096 if table > _QUICK_TABLE else 32 if table > _CACHED_TABLE else 1)


def search_nanoseconds(n: int, k: int, alphabet: int) -> float:
    """A model of the time to find one nearest codeword of a code that is not a direct sum."""
    words = word_count(n, alphabet)
    if n == k:
        return 0.0
    if _tries_codewords(n, k, alphabet):
        if alphabet == 2 and words == 1:
            return timing.nanoseconds("nearest_search", scan=1, short_codeword=2**k)
        return timing.nanoseconds(
            "nearest_search", scan=1, long_codeword=alphabet**k, codeword_word=alphabet**k * words
        )
    is_cached = _table_words(n, k, alphabet) <= _CACHED_TABLE
    return timing.nanoseconds(
        "nearest_search", cached_table=is_cached, large_table=not is_cached, leader_word=words
    )


def nearest_errors(code: LinearCode, syndromes: Blocks) -> Blocks:
    """For each syndrome, a lightest error that takes the words with it to codewords."""
    if code.parts:
        return _part_by_part(code, syndromes)
    if not _tries_codewords(code.n, code.k, code.alphabet):
        return _leaders(code).take(syndrome_map(code).numbers(syndromes), axis=0)
    codewords, width = _codewords(code), symbol_width(code.alphabet)
    words = np.zeros((len(syndromes), codewords.shape[1]), np.int64)
    words[:, : syndromes.shape[1]] = syndromes  # with a zero message, the checks are the syndrome
    found = np.empty(len(words), np.int64)
    lowest_bits = -1 if width == 1 else (2**64 - 1) // (2**width - 1)
    nearest_kernels.nearest_codewords(words, codewords, width, lowest_bits, found)
    nearest, tables = codewords.take(found, axis=0), arithmetic(code.alphabet)
    if tables.base == 2:
        return nearest ^ words
    return tables.subtract[nearest.view(np.uint8), words.view(np.uint8)].view(np.int64)


@functools.lru_cache(maxsize=256)
def mean_distance(code: LinearCode) -> float:
    """The mean distance from a uniform word to the code.

    It is exact with a table of leaders, and otherwise the mean over a fixed sample of words.
    """
    if code.parts:
        return sum(map(mean_distance, code.parts))
    if not code.parity.any():
        return code.checks * (1 - 1 / code.alphabet)
    if _tries_codewords(code.n, code.k, code.alphabet):
        sample = np.random.default_rng(0).integers(0, code.alphabet, (_SAMPLE, code.checks))
        errors = nearest_errors(code, to_blocks(sample, code.alphabet))
    else:
        errors = _leaders(code)
    return float(block_weights(errors, code.alphabet).mean())


def _part_by_part(code: LinearCode, syndromes: Blocks) -> Blocks:
    width, copy = symbol_width(code.alphabet), nearest_kernels.copy_bits
    errors = np.zeros((len(syndromes), word_count(code.n, code.alphabet)), np.int64)
    check_low, message_low = 0, code.checks * width
    for part in reversed(code.parts):
        check_bits, message_bits = part.checks * width, part.k * width
        if check_bits:
            own = np.zeros((len(syndromes), word_count(part.checks, code.alphabet)), np.int64)
            copy(syndromes, check_low, check_bits, own, 0)
            found = nearest_errors(part, own)
            copy(found, 0, check_bits, errors, check_low)
            copy(found, check_bits, message_bits, errors, message_low)
        check_low, message_low = check_low + check_bits, message_low + message_bits
    return errors


_leaders = functools.lru_cache(maxsize=16)(coset_leaders)


@functools.lru_cache(maxsize=16)
def _codewords(code: LinearCode) -> Blocks:
    messages = all_vectors(code.k, code.alphabet)
    return to_blocks(arithmetic(code.alphabet).product(messages, code.generator), code.alphabet)
