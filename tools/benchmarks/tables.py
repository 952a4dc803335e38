"""Tables of genotypes with label columns, as whole processes beside `gzip -1`."""

from collections.abc import Iterator

from tools.benchmarks.measuring import Bench, python, table

_MEGABYTES = 100
_WIDTHS = (24, 200, 5000)


def write_table(path: str, size: int, width: int) -> None:
    """About `size` bytes of CSV: an id, a place and an age, then `width` columns of 0, 1 and 2."""
    import numpy as np  # only in a child, so that the measuring process stays small

    random = np.random.default_rng(0)
    frequencies = random.uniform(0.05, 0.5, width)
    places = [b"Lagos", b"Lima", b"Oslo", b"Osaka"]
    rows = max(1, (1 << 20) // width)
    with open(path, "wb") as file:
        file.write(b"id,place,age," + b",".join(b"rs%d" % at for at in range(width)) + b"\n")
        for first in range(0, size, rows):
            fields = np.full((rows, 2 * width), ord(","), np.uint8)
            fields[:, 1::2] = random.binomial(2, frequencies, (rows, width)) + ord("0")
            labels = random.integers((0, 18), (len(places), 90), (rows, 2)).tolist()
            for row, (place, age) in enumerate(labels):
                file.write(b"S%d,%s,%d%s\n" % (first + row, places[place], age, fields[row].data))
            if file.tell() >= size:
                return


def tables(bench: Bench) -> None:
    """Speeds are multiples of `gzip -1` compressing the same file."""

    def rows() -> Iterator[list[object]]:
        for width in _WIDTHS:
            path = bench.folder / f"table-{width}.csv"
            arguments = f"{str(path)!r}, {int(_MEGABYTES * 1e6 * bench.scale)}, {width}"
            python(f"from tools.benchmarks.tables import write_table; write_table({arguments})")
            share, there, back = bench.round_trip("-1", path)
            speeds = (f"{bench.gzip(path).seconds / run.seconds:.2f}" for run in (there, back))
            memory = f"{max(there.megabytes, back.megabytes):.0f}"
            yield [width, f"{path.stat().st_size / 1e6:.0f} MB", f"{share:.4f}", *speeds, memory]
            path.unlink()

    columns = "columns of symbols | input | size | compress | restore | memory, MB"
    table("Tables", columns, rows())
