"""Streaming, and the rules for where a piece ends."""

import tracemalloc

import numpy as np
import pytest

from rsse_compress.formats import array_stream, draft, open_source, render, rendered_size
from tests.formats.reading import read_all


class Endless:
    """A header, then one block for ever."""

    def __init__(self, header, block):
        self._rest, self._block, self.given = header, block * (50_000 // len(block)), 0

    def read(self, size):
        data = self._rest or self._block
        self._rest = data[size:]
        self.given += min(size, len(data))
        return data[:size]


HUGE_ARRAY = array_stream(np.broadcast_to(np.int16(0), (10**6, 10**6))).read(128)
STREAMS = {
    "raw": (b"", b"\1\2\3"),
    "one line of fasta": (b">x\n", b"ACGGT"),
    "many records": (b"", b">read\n" + b"ACGGTNacgt" * 9 + b"\n"),
    "npy": (HUGE_ARRAY, b"\1\0\0\0"),
    "padded bitmap": (b"P4 1001 999999999\n", b"\x80"),
    "plain image": (b"P1 999999 999999\n", b"0110\n"),
    "one line of digits": (b"", b"01101"),
}


@pytest.mark.parametrize("name", STREAMS)
def test_an_endless_input_is_read_in_bounded_memory(name):
    stream = Endless(*STREAMS[name])
    source = open_source(stream, alphabet=2 if name == "npy" else None)  # or it is read twice
    piece = source.read(1 << 20, 8)
    taken = len(render(piece.symbols, piece.skeleton))
    tracemalloc.start()
    try:
        while taken < 24 << 20:
            piece = source.read(1 << 20, 8)
            taken += len(render(piece.symbols, piece.skeleton))
            assert stream.given - taken <= 2 << 20
        assert tracemalloc.get_traced_memory()[1] < 12 << 20
    finally:
        tracemalloc.stop()


@pytest.fixture
def small_limits(monkeypatch):
    limits = {"STEP_BYTES": 100, "SOFT_LIMIT": 800, "HARD_LIMIT": 6400, "OUTPUT_LIMIT": 12_400}
    for name, value in limits.items():
        monkeypatch.setattr(draft, name, value)


def test_a_piece_that_is_mostly_skeleton_ends_early_on_a_unit(small_limits):
    data = b">a name that is longer than its record\nACGTACG\n" * 400
    reading = read_all(data, want=24_000, unit=24, window=100, exact=False)
    assert all(count % 24 == 0 for count in reading.counts[:-1])
    assert max(piece.source_size for piece in reading.pieces) < 1200


def test_a_stretch_without_symbols_is_cut_at_the_hard_limit(small_limits):
    reading = read_all(b">x\nACG" + b"N" * 20_000 + b"TT\n", window=100, exact=False)
    assert reading.values == [0, 1, 2, 3, 3]
    assert reading.counts[:2] == [3, 0]
    assert max(piece.source_size for piece in reading.pieces) <= 6600


def test_noise_cannot_make_a_piece_outgrow_the_limit(small_limits):
    data = b"P2 20000 1 255\n" + b"7 " * 20_000
    reading = read_all(data, want=1 << 20, unit=1 << 20, window=100, exact=False)
    sizes = [rendered_size(piece.symbols.count, 256, piece.skeleton) for piece in reading.pieces]
    assert sum(sizes) == len(data) + 40_000
    assert max(sizes) <= 12_400 + 4 * 100
