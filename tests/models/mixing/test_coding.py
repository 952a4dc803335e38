"""Any design that the format allows: the kernels against the reference decoder, and damage."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.container.budget import Budget
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.errors import ContainerError, OutputLimitError
from rsse_compress.models.mixing import coding
from rsse_compress.models.mixing.design import Context, Design, Scope
from tools import reference_decoder
from tools.corpus.mixed_samples import discs, related_rows

ALPHABETS = [2, 2, 2, 3, 4, 5, 9, 16, 17, 100, 256]


def random_case(seed):
    """Cells with runs, repeats and noise, under a design drawn from the whole of each range."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return int(rng.integers(low, high + 1))

    alphabet = int(rng.choice(ALPHABETS))
    count = between(1, 300)
    period = between(32, max(32, min(count, 150)))
    span = between(4, min(64, period - 4))
    key_bits = between(1, 48) * (rng.random() < 0.35)
    contexts = tuple(
        Context(
            int(np.bitwise_and.reduce(rng.integers(0, 2**64, between(1, 3), np.uint64))),
            Scope(between(0, 2) if alphabet < 100 else 2 * between(0, 1)),
            between(1, 10),
            between(0, 255),
        )
        for _ in range(rng.choice([4, 4, 8, 16]))
    )
    threshold = int(rng.choice([0, 128, 130, 256]))
    phase = between(0, period - 1)
    design = Design(alphabet, period, phase, span, threshold, between(0, 1), key_bits, contexts)
    if not key_bits:
        design = replace(
            design,
            distances=tuple(between(span + 4, 3 * period) for _ in range(3)),
            chosen=between(0, 3),
            parents=between(0, 1) * between(0, 8 // design.width),
        )
    rows = design.row_count(count)
    links = coding.Links(
        rng.integers(1, np.arange(rows)[:, None] + 4, (rows, design.chosen)),
        rng.integers(1, period + 1, (period, design.parents)),
    )
    pattern = rng.integers(0, alphabet, between(1, 90)).repeat(rng.choice([1, 1, 40]))
    cells = np.resize(pattern, count).astype(np.uint8)
    cells[rng.random(count) < 0.02] = alphabet - 1
    return design, cells, links


def stored(design, cells, links=None):
    rows = design.row_count(cells.size)
    links = links or coding.Links(np.ones((rows, 0), int), np.ones((design.period, 0), int))
    sheet = coding.Sheet.blank(cells.size, design.period)
    sheet.cells[:] = cells
    out = FieldWriter()
    coding.write_cells(out, design, sheet, links)
    return out.getvalue()


def outcomes(data, count, alphabet):
    """What the product and the reference make of these bytes; None if they refuse them."""
    try:
        ours = coding.read_cells(FieldReader(data), count, alphabet).tolist()
    except ContainerError:
        ours = None
    try:
        theirs = reference_decoder.read_cells(reference_decoder.Fields(data), count, alphabet)
    except reference_decoder.Damaged:
        theirs = None
    return ours, theirs


@given(st.integers(0, 2**32))
def test_both_decoders_restore_the_cells(seed):
    design, cells, links = random_case(seed)
    ours, theirs = outcomes(stored(design, cells, links), cells.size, design.alphabet)
    assert ours == theirs == cells.tolist()


@given(st.integers(0, 2**32))
def test_the_prices_add_up_to_the_code(seed):
    design, cells, links = random_case(seed)
    sheet = coding.Sheet.blank(cells.size, design.period)
    sheet.cells[:] = cells
    bits = coding.price(design, sheet, links)
    code = FieldWriter()
    code.varint(bits // 8)
    assert stored(design, cells, links)[: -bits // 8].endswith(code.getvalue())
    assert bits == pytest.approx(coding.price_cells(design, sheet, links).sum(), abs=24)


@pytest.mark.parametrize("threshold", [0, 256])
def test_the_price_falls_on_the_cell_that_surprises(threshold):
    design = replace(plain_design(100), threshold=threshold)
    sheet = coding.Sheet.blank(10_000, 100)
    sheet.cells[9_950] = 1
    links = coding.Links(np.ones((100, 0), int), np.ones((100, 0), int))
    prices = coding.price_cells(design, sheet, links)
    assert prices[9_950] > 8 and prices[5_000:9_948].max() < 0.05


@given(st.integers(0, 2**32), st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_both_decoders_agree_on_damage(seed, place, change):
    design, cells, links = random_case(seed)
    data = bytearray(stored(design, cells, links))
    data[int(place**3 * len(data))] ^= change  # mostly in the fields
    ours, theirs = outcomes(bytes(data), cells.size, design.alphabet)
    assert ours == theirs


def plain_design(period, chosen=0, parents=0, context=None):
    contexts = (context or Context(0xFFF, Scope.CHUNK, 10, 64),) * 4
    return Design(2, period, 0, 16, 200, 1, 0, contexts, (period,) * 3, chosen, parents)


def test_a_code_far_longer_than_its_cells_is_kept_whole():
    # At this rate every step overshoots, so each prediction is confident and wrong.
    contexts = (Context(0, Scope.ROW, 1, 255),) * 16
    design = replace(plain_design(32), threshold=256, contexts=contexts)
    cells = np.resize(np.uint8([0, 1]), 640)
    data = stored(design, cells)
    assert len(data) > 300
    assert outcomes(data, 640, 2) == (cells.tolist(), cells.tolist())


@pytest.mark.parametrize(("reference", "parent"), [(4, 1), (1, 41)])
def test_a_link_out_of_reach_is_refused(reference, parent):
    links = coding.Links(np.full((10, 1), reference), np.full((40, 1), parent))
    out = FieldWriter()
    design = plain_design(40, 1, 1)
    design.write(out)
    coding._write_links(out, design, links)
    with pytest.raises(ContainerError, match="too far back"):
        coding.read_cells(FieldReader(out.getvalue()), 400, 2)


@pytest.mark.parametrize(
    ("context", "cause"),
    [(Context(1, Scope.CHUNK, 18, 1), "over the limit"), (Context(1, Scope.ROW, 11, 1), "one row")],
)
def test_tables_out_of_proportion_are_refused(context, cause):
    out = FieldWriter()
    plain_design(40, context=context).write(out)
    with pytest.raises(ContainerError, match=cause):
        coding.read_cells(FieldReader(out.getvalue()), 400, 2)


def test_decoding_stops_where_the_code_runs_out():
    design = plain_design(100)
    cells = related_rows(100, 100, 2, one_in=1).ravel()
    start = np.frombuffer(stored(design, cells), np.uint8)[100:120].copy()
    sheet = coding.Sheet.blank(cells.size, 100)
    rows = coding.list_rows(design, sheet, np.arange(100), np.ones((100, 0), int))
    model = coding.new_model(design, cells.size, np.ones((100, 0), int))
    assert 20 < coding.run(True, start, design, sheet, rows, model) < 30
    assert not sheet.cells[2000:].any()


def test_work_is_charged_before_it_is_done():
    cells = discs(10, 40, 2).ravel()
    data = stored(plain_design(40), cells)
    with Budget(50).in_force():
        assert (coding.read_cells(FieldReader(data), 400, 2) == cells).all()
        with pytest.raises(OutputLimitError):
            coding.read_cells(FieldReader(data), 2**24 - 1, 2)
