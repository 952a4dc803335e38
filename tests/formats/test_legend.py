import pytest

from rsse_compress.errors import OptionError
from rsse_compress.formats.legend import Legend
from tests.formats.reading import read_all


def test_a_value_is_found_by_its_spelling_or_its_number():
    legend = read_all(b"-1,0;0,5;-1,0;2,0\n0,5;2,0;0,5;-1,0\n" * 4).source.legend
    assert [legend.symbol_of(value, "--keep") for value in (-1, "0.5", "0,5", 2)] == [0, 1, 1, 2]
    assert legend.numbers("--cost").tolist() == [-1, 0.5, 2]
    assert Legend(2).symbol_of(True, "--keep") == 1
    assert Legend(2, ("False", "True")).symbol_of("true", "--keep") == 1


def test_an_option_that_does_not_fit_the_values_is_refused():
    with pytest.raises(OptionError, match="1 is none of the symbols, which are the values 0, 255"):
        Legend(2, ("0", "255")).symbol_of(1, "--keep")
    with pytest.raises(OptionError, match="needs numbers, and the symbols are the values A, C"):
        read_all(b">x\nACGT\n").source.legend.numbers("--cost squared")
