"""The context-mixing coder alone beside xz, on one thread.

python -m tools.tuning.measure_mixer page.pbm fingerprints.npy:packed genotypes.npy:3
"""

import io
import lzma
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rsse_compress.container.fields import FieldReader
from rsse_compress.core.symbols import symbol_width
from rsse_compress.formats import open_source
from rsse_compress.models import mixing

_RUNS = 3
_CHUNK_BITS = 1 << 23


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """The result, and the least processor time of a few runs."""
    times = []
    for _ in range(_RUNS):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return result, min(times)


def row(argument: str) -> str:
    name, _, option = argument.partition(":")
    data = Path(name).read_bytes()
    alphabet = int(option) if option.isdigit() else None
    source = open_source(io.BytesIO(data), "auto", alphabet, option == "packed", False)
    pieces = []
    count = 0
    while piece := source.read(_CHUNK_BITS // symbol_width(source.alphabet), 8):
        pieces.append((piece, count % (source.period or 1)))
        count += piece.symbols.count
    by_xz, xz_time = timed(lambda: lzma.compress(data))
    cells = [Path(name).stem, f"{8 * len(by_xz) / count:.3f}"]
    for effort in mixing.Effort:
        stored, encoding = timed(
            lambda effort=effort: [
                mixing.encode(piece.symbols, source.period, piece.skeleton, effort, phase)
                for piece, phase in pieces
            ]
        )
        _, decoding = timed(
            lambda stored=stored: [
                mixing.decode(FieldReader(code), piece.symbols.count, source.alphabet, len(data))
                for code, (piece, _) in zip(stored, pieces, strict=True)
            ]
        )
        cells.append(f"{8 * sum(map(len, stored)) / count:.3f}")
        cells.append(f"{encoding / xz_time:.2f}, {decoding / xz_time:.2f}")
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print("| data | `xz -6` | quick | its times | best | its times |\n" + "|---" * 6 + "|")
    for argument in sys.argv[1:]:
        print(row(argument), flush=True)
