"""`chunk_size` counts the input's bytes, and ends chunks between rows and between blocks."""

import numpy as np
import pytest

import rsse_compress as rsse
from tests.data import random_bytes, random_symbols
from tools.corpus import forge


def chunks_of(data, **options):
    container = rsse.compress(data, **options)
    assert rsse.verify(data, container).ok
    return forge.take_apart(container)[1]


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (random_bytes(40_000), {}),
        (random_bytes(40_000), {"alphabet": 256}),
        (random_symbols((400, 100)).astype(bool), {}),
        (random_symbols((100, 100)).astype(np.int32), {}),
        (random_symbols((400, 100), 256), {"packed": True}),
        (b"P4 800 400\n" + random_bytes(40_000), {}),
        (b"".join(b"%d,%d,%d,%d\n" % tuple(row) for row in random_symbols((5000, 4))), {}),
    ],
    ids=["bits", "bytes", "bool", "int32", "packed", "bitmap", "text"],
)
def test_a_chunk_holds_about_that_much_of_the_input(data, options):
    *whole, _ = chunks_of(data, chunk_size="4K", **options)
    assert len(whole) >= 8
    assert all(3400 < chunk.output_size < 5000 for chunk in whole)


@pytest.mark.parametrize("options", [{"distortion": 0}, {}, {"per_row": True}], ids=str)
def test_chunks_end_between_rows(options):
    chunks = chunks_of(random_symbols((300, 48), 256), packed=True, chunk_size=2000, **options)
    assert len(chunks) > 5 and all(chunk.symbols % 384 == 0 for chunk in chunks)


def test_long_blocks_are_shortened_to_fit():
    container = rsse.compress(random_bytes(8192), level=7, chunk_size="2K")
    facts = rsse.info(container)
    assert (facts.block, facts.chunks) == (1 << 14, 4)


def test_a_named_block_is_never_cut():
    chunks = chunks_of(random_bytes(4000), block=8000, chunk_size=1)
    assert [chunk.symbols for chunk in chunks] == [8000] * 4
