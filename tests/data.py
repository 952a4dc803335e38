"""Inputs that many tests share."""

import numpy as np


def random_bytes(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def random_symbols(shape, alphabet=2, seed=0):
    return np.random.default_rng(seed).integers(0, alphabet, shape, dtype=np.uint8)


def changed_bits(original, restored):
    assert len(original) == len(restored)
    return np.unpackbits(np.frombuffer(original, np.uint8) ^ np.frombuffer(restored, np.uint8))


def block_errors(wrong, block):
    """The errors in each whole block, and in the tail."""
    whole = wrong.size // block * block
    return wrong[:whole].reshape(-1, block).sum(axis=1), int(wrong[whole:].sum())
