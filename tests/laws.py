"""Statistical checks of noise, shared by the tests of every scheme.

Errors are a matrix with one block a row. Every check returns a p-value. The expected values come
from scipy and from counting, not from the tables that the coders draw from.
"""

import math

import numpy as np
from scipy import stats

from rsse_compress.algebra.field import arithmetic
from rsse_compress.channels.base import pattern_count
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import from_blocks, to_blocks

INPUTS = ("zeros", "random", "uneven")
PASS = 1e-5  # an exact coder stays above this p-value
FAIL = 1e-9  # a biased one must fall below this


def make_input(kind, count, block, alphabet=2):
    """All zeros, random symbols, or one fixed uneven block repeated."""
    random = np.random.default_rng(11)
    if kind == "random":
        return random.integers(0, alphabet, (count, block), dtype=np.uint8)
    row = np.zeros(block, np.uint8)
    if kind == "uneven":
        row[: block // 3] = alphabet - 1
        row[block // 2 :] = random.integers(0, alphabet, block - block // 2)
    return np.tile(row, (count, 1))


def errors_between(original, restored, alphabet=2):
    return arithmetic(alphabet).subtract[restored, original]


def coder_errors(coder, channel, kind, count, seed=1):
    """The errors after a round trip through a coder's payload."""
    original = make_input(kind, count, channel.block, channel.alphabet)
    key, out = Key.from_seed(bytes([seed])), FieldWriter()
    promised = coder.encode(to_blocks(original, channel.alphabet), key, out)
    payload = FieldReader(out.getvalue())
    decoded = coder.decoder.decode(payload, count, key)
    payload.finish("payload")
    assert np.array_equal(decoded, promised)
    restored = from_blocks(decoded, channel.block, channel.alphabet)
    return errors_between(original, restored, channel.alphabet)


def fit(observed, expected):
    """Chi-square, with the rare cells pooled. Anything seen in an impossible cell gives 0."""
    observed, expected = np.asarray(observed, float), np.asarray(expected, float)
    if observed[expected == 0].any():
        return 0.0
    expected = expected * observed.sum() / expected.sum()
    order = np.argsort(expected)
    pooled = max(
        np.searchsorted(expected[order], 8), np.searchsorted(expected[order].cumsum(), 8) + 1
    )
    cells = np.r_[0, np.arange(pooled, order.size)]
    if cells.size < 2:
        return 1.0
    observed, expected = (np.add.reduceat(values[order], cells) for values in (observed, expected))
    return stats.chi2.sf(((observed - expected) ** 2 / expected).sum(), cells.size - 1)


def weight_law(channel):
    """The probability of each weight from 0 to n."""
    n, weights = channel.block, np.arange(channel.block + 1)
    if channel.name == "symmetric":
        return stats.binom.pmf(weights, n, float(channel.probability))
    if channel.name == "ball":
        logs = stats.binom.logpmf(weights[: channel.radius + 1], n, 1 - 1 / channel.alphabet)
        masses = np.r_[np.exp(logs - logs.max()), np.zeros(n - channel.radius)]
        return masses / masses.sum()
    law = channel.law()
    return np.bincount([sum(key) for key in law], [float(mass) for mass in law.values()], n + 1)


def patterns_p(errors, channel):
    """One cell for every possible pattern. For channels with few enough of them."""
    law, n, q = channel.law(), channel.block, channel.alphabet
    rows = np.ascontiguousarray(errors).view(f"V{n}")[:, 0]
    patterns, counts = np.unique(rows, return_counts=True)
    seen = {outcome: [] for outcome in law}
    for pattern, count in zip(patterns.view(np.uint8).reshape(-1, n), counts, strict=True):
        tally = np.bincount(pattern, minlength=q)[1:]
        outcome = (int(tally.sum()),) if channel.by_weight else tuple(tally.tolist())
        if outcome not in law:
            return 0.0
        seen[outcome].append(count)
    observed, expected = [], []
    for outcome, found in seen.items():
        size = pattern_count(outcome, n, q)
        observed += found + [0] * (size - len(found))
        expected += [float(law[outcome]) / size] * size
    return fit(observed, expected)


def weights_p(errors, channel):
    weights = np.count_nonzero(errors, axis=1)
    return fit(np.bincount(weights, minlength=channel.block + 1), weight_law(channel))


def positions_p(errors):
    """Given each block's weight, every position is wrong equally often."""
    n = errors.shape[1]
    share = np.count_nonzero(errors, axis=1) / n
    variance = (share * (1 - share)).sum() * n / (n - 1)
    deviations = np.count_nonzero(errors, axis=0) - share.sum()
    return stats.chi2.sf((deviations**2).sum() / variance, n - 1) if variance else 1.0


def values_p(errors, alphabet):
    """Wrong symbols are uniform over the others. Holds for laws on weights."""
    return fit(np.bincount(errors.ravel(), minlength=alphabet)[1:], np.ones(alphabet - 1))


def _mean_zero_p(deviations):
    spread = math.sqrt((deviations**2).sum())
    return 2 * stats.norm.sf(abs(deviations.sum()) / spread) if spread else 1.0


def neighbouring_errors_p(errors, distance=1):
    """Given the weight, positions this far apart are wrong together as often as any two."""
    wrong, n = errors != 0, errors.shape[1]
    weights = wrong.sum(axis=1)
    together = (wrong[:, distance:] & wrong[:, :-distance]).sum(axis=1)
    return _mean_zero_p(together - (n - distance) * weights * (weights - 1) / (n * (n - 1)))


def neighbouring_blocks_p(errors, channel):
    """A block and the next are independent, in their weights and in their positions."""
    wrong, n = errors != 0, channel.block
    weights = wrong.sum(axis=1)
    shared = (wrong[1:] & wrong[:-1]).sum(axis=1) - weights[1:] * weights[:-1] / n
    # Weights can be too skewed for a normal approximation, so pairs are counted by quartile.
    law = weight_law(channel)
    quartiles = np.minimum(4 * (law.cumsum() - law / 2), 3).astype(int)
    shares, pairs = (
        np.bincount(quartiles, law, 4),
        4 * quartiles[weights[1:]] + quartiles[weights[:-1]],
    )
    expected = np.outer(shares, shares).ravel()
    fits = [fit(np.bincount(pairs[start::2], minlength=16), expected) for start in (0, 1)]
    return min(_mean_zero_p(shared), *fits)


def law_p(errors, channel):
    """The smallest p-value of all the checks that suit the channel and the sample."""
    found = [
        weights_p(errors, channel),
        positions_p(errors),
        neighbouring_errors_p(errors),
        neighbouring_blocks_p(errors, channel),
    ]
    if channel.by_weight:
        found.append(values_p(errors, channel.alphabet))
    if channel.block <= 64:
        patterns = sum(pattern_count(key, channel.block, channel.alphabet) for key in channel.law())
        if patterns <= len(errors):
            found.append(patterns_p(errors, channel))
    return min(found)
