"""Measure the errors that the polar quantisers leave, and write `polar_errors.json`.

Run it after any change to a quantiser. It takes a few minutes, and always writes the same table.
"""

import json
from pathlib import Path

import numpy as np

from rsse_compress.core.arrays import Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import block_weights, word_count
from rsse_compress.kernels.polar import quantiser as quantiser_kernels
from rsse_compress.schemes.polar import polar_rsse as polar
from rsse_compress.schemes.polar import walk
from rsse_compress.schemes.polar.polar_errors import LONGEST, LONGEST_COUNTED, TABLE

_FEWEST_TRIALS = 24
_TRIALS_FOR_SKEW = 500
_MOST_TRIALS = 1 << 16
_BITS = 1 << 21  # quantised at each k


def dimensions(size: int) -> list[int]:
    """Every k of a short piece. Of a long one, even steps, and shorter steps towards both ends."""
    if size <= 4 * LONGEST_COUNTED:
        return list(range(size + 1))
    ends = {step << power for power in range(20) for step in (2, 3) if step << power < size // 8}
    ends |= {0, 1, *range(size // 8, size // 2 + 1, size // 16)}
    return sorted(ends | {size - k for k in ends})


def error_weights(size: int, k: int, span: int, trials: int) -> Ints:
    key = Key.from_seed(b"polar errors").child(size, k)
    words = key.child(0).words(trials * word_count(size, 2)).reshape(trials, -1)
    if size < 64:
        words &= (1 << size) - 1
    quantiser = quantiser_kernels.new_quantiser(size, span, key.child(1).stream())
    codewords = np.empty_like(words)
    quantiser_kernels.quantise_rows(quantiser, words, size, k, codewords)
    return block_weights(words ^ codewords, 2)


def measure(size: int, k: int, span: int) -> list[float]:
    """The lightest weight and the counts from there on; or k and three moments."""
    trials = min(max(_BITS // size, _FEWEST_TRIALS), _MOST_TRIALS)
    weights = error_weights(size, k, span, trials)
    if size <= LONGEST_COUNTED:
        return [int(weights.min()), *np.bincount(weights - weights.min()).tolist()]
    third = ((weights - weights.mean()) ** 3).mean() if trials >= _TRIALS_FOR_SKEW else 0
    return [k, round(weights.mean(), 2), *(float(f"{x:.3g}") for x in (weights.var(ddof=1), third))]


def main() -> None:
    searches = []
    for span in (polar.SPAN, *walk.SPANS):
        lines = []
        for size in (1 << power for power in range(LONGEST.bit_length())):
            rows = [measure(size, k, span) for k in dimensions(size)]
            lines.append(f'"{size}":{json.dumps(rows, separators=(",", ":"))}')
        searches.append(f'"{span}":{{\n' + ",\n".join(lines) + "}")
    path = Path(walk.__file__).with_name(TABLE)
    path.write_text("{" + ",\n".join(searches) + "}\n", encoding="ascii")


if __name__ == "__main__":
    main()
