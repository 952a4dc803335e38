"""Seeded, made-up inputs: one for each kind of structure that the encoder has a rule for."""

import numpy as np

from tools.corpus import mixed_samples


def _random(seed=1):
    return np.random.default_rng(seed)


def bits(chances, shape):
    """Independent bits, whose chances of a one broadcast to `shape`."""
    return _random().random(shape) < chances


def leaning_columns(rows, columns, lean):
    """As many lean one way as the other, so that zstd sees nothing."""
    return bits(_random(2).choice([0.5 - lean, 0.5 + lean], columns), (rows, columns))


def leaning_rows(rows, columns):
    return bits(_random(2).choice([0.1, 0.5, 0.9], (rows, 1)), (rows, columns))


def clusters(rows, columns, count, lean):
    """Each row follows one of `count` patterns of leaning columns."""
    patterns = _random(2).choice([0.5 - lean, 0.5 + lean], (count, columns))
    return bits(patterns[_random(3).integers(0, count, rows)], (rows, columns))


def relatives(rows, columns, founders, changed):
    """Each row is one of a few, with a share of its bits changed."""
    return bits(0.5, (founders, columns))[_random(2).integers(0, founders, rows)] ^ (
        _random(3).random((rows, columns)) < changed
    )


def fingerprints(rows, columns, fragments=300):
    """Each row is an earlier one with a few fragments swapped. A fragment sets several bits."""
    random = _random()
    places = random.integers(0, columns, (fragments, 4))
    popularity = 1 / np.arange(5, fragments + 5)
    held = random.choice(fragments, (rows, 12), p=popularity / popularity.sum())
    for row in range(1, rows):
        kept = random.random(12) < 0.75
        held[row, kept] = held[random.integers(row), kept]
    matrix = np.zeros((rows, columns), bool)
    matrix[np.arange(rows)[:, None], places[held].reshape(rows, -1)] = True
    return matrix


def genotypes(variants, samples):
    """Counts of an allele in two haplotypes, each a mosaic of a few founders."""
    random = _random()
    founders = random.random((variants, 12)) < random.beta(0.5, 1.5, (variants, 1))
    switches = (random.random((variants, 2 * samples)) < 0.005).cumsum(axis=0)
    picks = random.integers(0, 12, (switches.max() + 1, 2 * samples))
    haplotypes = np.take_along_axis(founders, np.take_along_axis(picks, switches, 0), 1)
    return haplotypes.reshape(variants, samples, 2).sum(axis=2, dtype=np.uint8)


def weights(rows, columns, alphabet, spread=0.0):
    """Rounded Gaussian numbers. `spread` is that of the logarithms of the rows' scales."""
    scales = alphabet / 7 * np.exp(_random(2).normal(0, spread, (rows, 1)))
    numbers = _random().normal((alphabet - 1) / 2, scales, (rows, columns))
    return np.clip(np.rint(numbers), 0, alphabet - 1).astype(np.uint8)


def runs(shape, alphabet, length):
    """Runs of about `length`, which owe nothing to the row above."""
    count = int(np.prod(shape))
    numbers = (_random().random(count) < 1 / length).cumsum()
    return _random(2).integers(0, alphabet, numbers[-1] + 1, np.uint8)[numbers].reshape(shape)


def prose(words):
    """Made-up words of Zipf's frequencies, each of which prefers a few to follow it."""
    random = _random()
    letters = np.frombuffer(b"eeeetttaaooiinnsshrdlcumwfgypb", np.uint8)
    vocabulary = [random.choice(letters, random.integers(2, 9)).tobytes() for _ in range(1500)]
    popularity = 1 / np.arange(1, 1501)
    followers = random.choice(1500, (1500, 12), p=popularity / popularity.sum())
    text, word = [], 0
    for pick in random.integers(0, 12, words):
        word = followers[word, pick]
        text.append(vocabulary[word])
    return b" ".join(text)


def reads(count, length, genome):
    """FASTA records with long labels, cut from anywhere in a genome of that many bases."""
    random = _random()
    bases = random.choice(np.frombuffer(b"ACGT", np.uint8), genome).tobytes()
    return b"".join(
        b">run7.%d lane=%d start=%d\n%s\n"
        % (number, number % 4, start, bases[start : start + length + number % 7])
        for number, start in enumerate(random.integers(0, genome - length, count))
    )


def repeats(shape, alphabet):
    """The second half repeats the first, out of step with the rows."""
    count = int(np.prod(shape))
    return mixed_samples.repeats(count + 26, alphabet)[:count].astype(np.uint8).reshape(shape)


def hatching(height, width):
    """Grays with a grain that runs down to the left."""
    down, across = np.ogrid[:height, :width]
    stripes = _random().integers(0, 250, height + width)[down + across]
    return (stripes + _random(2).integers(0, 3, (height, width))).astype(np.uint8)


def topics(count):
    """Text in which each stretch has words of its own, as source code has."""
    random = _random()
    letters = np.frombuffer(b"abcdefghijklmnopqrstuvwxyz_", np.uint8)
    text = []
    for _ in range(count):
        words = [random.choice(letters, random.integers(4, 16)).tobytes() for _ in range(30)]
        text += [words[pick] for pick in random.integers(0, 30, 400)]
    return b" ".join(text)


def noisy_margin(rows, columns, margin):
    """Related rows, but for their first columns."""
    values = mixed_samples.related_rows(rows, columns, 2)
    values[:, :margin] = bits(0.5, (rows, margin))
    return values


def alternating_rows(rows, columns):
    """Even rows and odd rows have clusters of their own."""
    values = clusters(rows, columns, 3, 0.35)
    values[1::2] = clusters(rows // 2, columns, 2, 0.3)[:, ::-1]
    return values
