import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.core.symbols import Symbols, symbol_width
from rsse_compress.errors import ContainerError
from rsse_compress.formats import output_size, read_symbols, render, rendered_size
from rsse_compress.formats.draft import numbers
from tests.formats.reading import seeded
from tools import reference_decoder

LIMIT = 2**27


def string(data):
    return numbers(len(data)) + data


def skeleton(tables=(), runs=(), layout=b""):
    return numbers(len(tables)) + b"".join(tables) + string(numbers(*runs)) + layout


def lines(repeat, width, separator=b"", end=b""):
    return numbers(1, repeat, width) + string(separator) + string(end)


DECIMAL, LETTER_N = numbers(1, 0, 0), numbers(3, 0, 0) + string(b"N")


def test_the_example_of_the_specification():
    program = bytes.fromhex(
        "02 020000 0141 0143 0147 0154 030000 014e 06 0004 0102 0006"
        "0003 3e780a 01 02 05 00 010a 01 01 02 00 010a"
    )
    symbols = Symbols.from_values([0, 1, 2, 3, 3, 2, 1, 0, 0, 1], 4)
    assert render(symbols, program) == b">x\nACGTN\nNTGCA\nAC\n"


@st.composite
def programs(draw):
    """An alphabet, a count of symbols, and a valid skeleton for them."""
    alphabet = draw(st.sampled_from([2, 2, 3, 4, 11, 16, 256]))
    tables, styles, takes = [], [], []
    is_wide = draw(st.integers(0, 2)) > 0  # or else each spelling is one byte, as `pairs` needs
    for _ in range(draw(st.integers(1, 3))):
        styles.append(draw(st.sampled_from([0, 2, 3, 5] + [1, 4][: 1 + (alphabet == 2)] * is_wide)))
        before, after = draw(st.sampled_from([(0, 0), (0, 0), (1, 0), (3, 4)][: 1 + 3 * is_wide]))
        text = st.binary(min_size=1, max_size=1 + 3 * is_wide)
        texts = draw(st.lists(text, min_size=1, max_size=5)) * 256
        listed = texts[: {2: alphabet, 3: 1}.get(styles[-1], 0)]
        fields = b"".join(map(string, listed))
        takes.append(int(styles[-1] != 3))
        if styles[-1] == 4:
            takes[-1] = draw(st.integers(1, 8))
            fields = numbers(takes[-1], draw(st.integers(0, 1)))
        if styles[-1] == 5:
            lists, stretch = draw(st.integers(1, min(3, 256 // alphabet))), draw(st.integers(1, 9))
            key = bytes(draw(st.lists(st.integers(0, lists - 1), min_size=1, max_size=5)))
            fields = numbers(lists * alphabet, stretch, draw(st.integers(0, stretch - 1)))
            fields += string(key) + b"".join(map(string, texts[: lists * alphabet]))
        tables.append(numbers(styles[-1], before, after) + fields)
    layout, count, cells = b"", 0, 0
    for instruction in draw(st.lists(st.integers(0, 3 - is_wide), max_size=5)):
        repeat, width = draw(st.integers(1, 3)), draw(st.integers(1, 70))
        if instruction == 0:
            layout += b"\0" + string(draw(st.binary(min_size=1, max_size=9)))
        elif instruction == 1:
            layout += lines(repeat, width, draw(st.binary(max_size=2)), draw(st.binary(max_size=2)))
            cells += repeat * width
        elif instruction == 3:
            layout += numbers(3, repeat, width, draw(st.integers(0, 4 ** (-width % 4) - 1)))
            cells += repeat * width
        else:
            spare = -width * symbol_width(alphabet) % 8
            layout += numbers(2, repeat, width, draw(st.integers(0, 2**spare - 1)))
            count += repeat * width
    runs = []
    while cells:
        table, length = draw(st.integers(0, len(tables) - 1)), draw(st.integers(1, cells))
        runs += table, length
        cells -= length
        count += length * takes[table]
    return alphabet, count, skeleton(tables, runs, layout)


def values_for(count, alphabet):
    return [index * index // 3 % alphabet for index in range(count)]


@seeded
@given(programs())
def test_the_renderer_equals_its_twin(drawn):
    alphabet, count, program = drawn
    values = values_for(count, alphabet)
    symbols = Symbols.from_values(values, alphabet)
    for code in program, b"":
        expected = reference_decoder.render(values, alphabet, code)
        assert render(symbols, code) == expected
        assert output_size(symbols, code) == len(expected) <= rendered_size(count, alphabet, code)


@seeded
@given(programs(), st.randoms(use_true_random=False))
def test_the_renderer_and_its_twin_refuse_the_same_damage(drawn, random):
    alphabet, count, program = drawn
    values = values_for(count, alphabet)
    for _ in range(10):
        at = random.randrange(len(program))
        damaged = program[:at] + random.randbytes(random.randrange(3)) + program[at + 1 :]
        try:
            expected = reference_decoder.render(values, alphabet, damaged)
        except reference_decoder.Damaged:
            with pytest.raises(ContainerError, match="damaged container"):
                rendered_size(count, alphabet, damaged)
        else:
            assert render(Symbols.from_values(values, alphabet), damaged) == expected


def test_an_original_that_differs_outside_its_symbols_is_not_matched():
    layout = b"\0" + string(b"a\n") + lines(2, 2, b",", b";\n") + numbers(2, 1, 3, 5)
    program = skeleton([DECIMAL, LETTER_N], [0, 3, 1, 1], layout)
    original = b"a\n1,0;\n1,N;\n\xa5"
    symbols, size = read_symbols(original + b"more", 6, 2, program)
    assert (symbols.values().tolist(), size) == ([1, 0, 1, 1, 0, 1], len(original))
    for at in range(len(original)):
        changed = original[:at] + bytes([original[at] ^ 2]) + original[at + 1 :]
        assert read_symbols(changed, 6, 2, program) is None
        assert read_symbols(original[:at], 6, 2, program) is None
    assert read_symbols(b"\xff", 3, 2, b"")[0].data.tolist() == [0xE0]
    assert read_symbols(b"\0\3", 2, 3, b"") is None


FAULTS = [
    (skeleton([DECIMAL] * 65), "number of spelling tables is 65"),
    (skeleton([numbers(6, 0, 0)]), "style of a spelling table is 6"),
    (skeleton([numbers(5, 0, 0, 2, 1, 0) + string(b"\1")]), "a key does not fit"),
    (skeleton([numbers(5, 0, 0, 3, 1, 0) + string(b"\0")]), "a key does not fit"),
    (skeleton([numbers(5, 0, 0, 2, 1, 0) + string(b"")]), "a key does not fit"),
    (skeleton([numbers(5, 0, 0, 2, 1, 1) + string(b"\0")]), "start of a key is 1"),
    (skeleton([numbers(0, 0, 1)], [0, 4], numbers(3, 1, 4, 0)), "malformed instruction"),
    (skeleton([DECIMAL], [0, 4], numbers(3, 1, 4, 1)), "malformed instruction"),
    (skeleton([DECIMAL], [0, 4], numbers(3, 1, 3, 0)), "more or fewer cells"),
    (skeleton([numbers(4, 0, 0, 9, 0)]), "bits in a hexadecimal cell is 9"),
    (skeleton([numbers(4, 0, 0, 4, 2)]), "case of a hexadecimal table is 2"),
    (skeleton([numbers(0, 4, 4)]), "number of zeros"),
    (skeleton([numbers(3, 0, 1) + string(bytes(17))]), "length of a spelling is 17"),
    (skeleton([DECIMAL], [1, 4], lines(1, 4)), "malformed run"),
    (skeleton([DECIMAL], [0, 0]), "malformed run"),
    (skeleton([DECIMAL], [0, 2**28]), "malformed run"),
    (skeleton(layout=numbers(5, 1, 4, 0)), "malformed instruction"),
    (skeleton(layout=numbers(0, 0)), "malformed instruction"),
    (skeleton(layout=numbers(0, 2) + b"x"), "malformed instruction"),
    (skeleton(layout=numbers(2, 1, 4, 16)), "malformed instruction"),
    (skeleton(layout=b"\2\x81\0\4\0"), "malformed instruction"),
    (skeleton([DECIMAL], [0, 4], lines(1, 3)), "more or fewer cells"),
    (skeleton([DECIMAL], [0, 4], lines(2**28 - 1, 2**28 - 1)), "more or fewer cells"),
    (skeleton([DECIMAL], [0, 5], lines(1, 5)), "more or fewer symbols"),
    (skeleton([LETTER_N], [0, LIMIT + 1], lines(1, LIMIT + 1)), "more than the limit"),
    (skeleton([LETTER_N], [0, 2**20], lines(2**20, 1, end=bytes(999))), "more than the limit"),
    (skeleton(layout=numbers(2, 2**28 - 1, 2**28 - 1, 0)), "more than the limit"),
]


@pytest.mark.parametrize(("program", "cause"), FAULTS, ids=[cause for _, cause in FAULTS])
def test_a_bad_skeleton_is_refused_before_any_output_is_made(program, cause):
    symbols = Symbols.from_values([0, 1, 1, 0], 2)
    with pytest.raises(ContainerError, match=cause):
        output_size(symbols, program)
    tracemalloc.start()
    try:
        with pytest.raises(ContainerError, match=cause):
            render(symbols, program)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()
    with pytest.raises(reference_decoder.Damaged):
        reference_decoder.render([0, 1, 1, 0], 2, program)


def test_the_limits_are_exact():
    assert rendered_size(0, 2, skeleton([LETTER_N], [0, LIMIT], lines(1, LIMIT))) == LIMIT
    with pytest.raises(ContainerError, match="over the size limit"):
        rendered_size(0, 2, bytes(LIMIT + 1))
