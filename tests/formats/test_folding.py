import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.container.budget import Budget
from rsse_compress.core.symbols import Symbols
from rsse_compress.errors import ContainerError, OutputLimitError
from rsse_compress.formats import render
from rsse_compress.formats.draft import numbers
from rsse_compress.formats.folding import fold, unfold
from tests.formats.reading import seeded
from tools import reference_decoder
from tools.reference_decoder import skeletons


def test_the_example_of_the_specification():
    layout = bytes.fromhex("04 2c 01 04 72 0a 72 0a 02 07 03 02 02 00 00 08 21")
    assert render(Symbols.from_values([], 2), b"\0\0" + layout) == b"r7,r10,!"
    assert reference_decoder.render([], 2, b"\0\0" + layout) == b"r7,r10,!"


@st.composite
def layouts(draw):
    """Lines of rising numbers and of anything, with other bytes between them."""
    number = draw(st.sampled_from([0, 95, 99_999_990, 300_000_000]))
    labels = st.sampled_from([b"", b"0", b"007", b"rs12", b"x", b"\r", b"\n", b"9" * 12])
    lines = []
    for _ in range(draw(st.integers(16, 30))):
        number += draw(st.integers(0, 9))
        lines.append(b"\nat%d,%s,%s" % (number, draw(labels), draw(st.binary(max_size=3))))
    return b"\1" + b"".join(lines)


@seeded
@given(layouts(), st.integers(1, 2), st.randoms(use_true_random=False))
def test_unfolding_undoes_folding_and_refuses_the_damage_that_its_twin_does(layout, count, random):
    folded = bytes(fold(layout, ord(","), count))
    assert unfold(memoryview(folded)).tobytes() == layout
    assert folded != layout or count == 2
    for _ in range(10 * (folded != layout)):
        at = random.randrange(1, len(folded))
        damaged = folded[:at] + random.randbytes(random.randrange(3)) + folded[at + 1 :]
        try:
            expected = skeletons.unfold(damaged)
        except reference_decoder.Damaged:
            with pytest.raises(ContainerError, match="damaged container"):
                unfold(memoryview(damaged))
        else:
            assert unfold(memoryview(damaged)).tobytes() == expected


def test_only_rising_numbers_become_steps():
    layout = b"".join(b"\n%d,%d," % (10**6 + 5 * n, n * 7919 % 1000) for n in range(99))
    folded = fold(layout, ord(","), 2)
    assert b"\5" * 98 in folded
    assert b",919,838,757," in folded


def test_a_folded_layout_cannot_hold_another():
    inner = numbers(4, 44, 1, 0, 0, 0)
    assert render(Symbols.from_values([], 2), b"\0\0" + inner) == b""
    with pytest.raises(ContainerError, match="malformed instruction"):
        render(Symbols.from_values([], 2), b"\0\0" + inner + inner)


def test_what_a_layout_unfolds_to_is_limited():
    def with_steps(size):
        return memoryview(numbers(4, 44, 1, 0, size) + bytes(size) + numbers(0))

    with Budget(1000).in_force(), pytest.raises(OutputLimitError):
        unfold(with_steps(2**27 // 9))
    with pytest.raises(ContainerError, match="malformed folded layout"):
        unfold(with_steps(2**27 // 9 + 1))
