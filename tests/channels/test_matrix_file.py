"""Square tables as people write them down."""

import math

import pytest

from rsse_compress.channels.matrix_file import read_matrix
from rsse_compress.errors import OptionError

CHANNEL = [[0.9, 0.1], [0.25, 0.75]]
WRITTEN = {
    "labels after": "0.9,0.1,zero\n0.25,0.75,one\n",
    "numbers after": "0.9,0.1,0\n0.25,0.75,1\n",
    "notes": 'in,p0,p1,note\nA,0.9,0.1,"run 3; 12, 13"\nB,0.25,0.75,\n',
    "notes with spaces": "0.9 0.1 from run 3\n0.25 0.75\n",
    "comments": "# P(y|x)\n0.9,0.1 # 1, 2, 3\n0.25,0.75\n",
    "totals": "from;0;1\n0;0,9;0,1\n1;0,25;0,75\nTotal;1,15;0,85\n",
    "bare totals": "0.9\t0.1\n0.25\t0.75\n1.15\t0.85\n",
    "totals on two sides": "0.9,0.1,1\n0.25,0.75,1\n1.15,0.85,2\n",
    "fence": "Runs 1 2 gave\n```csv\n0.9,0.1\n0.25,0.75\n```\n3 4\n",
    "open fence": "~~~\n0.9,0.1\n0.25,0.75\n",
    "markdown": "| | 0 | 1 |\n|--|--|--|\n| **0** | 90 % | 10 % |\n| **1** | 1/4 | 3/4 |\n",
    "title and footer": "Run 7\n0.9 0.1\n0.25 0.75\n\nMeasured in 2024\n",
    "values as labels": ",-1,255\n-1,0.9,0.1\n255,0.25,0.75\n",
    "a zero in the corner": "0,0,1\n0,0.9,0.1\n1,0.25,0.75\n",
    "columns in another order": "from,wet,dry\ndry,0.1,0.9\nwet,0.75,0.25\n",
    "the same with spaces": "C A\n0.1 0.9 A\n0.75 0.25 C\n",
    "json": "[[0.9, 0.1], [0.25, 0.75]]",
    "numpy": "array([[0.9 , 0.1 ],\n       [0.25, 0.75]])\n",
    "decimal commas": '"0,9","0,1"\n0,25 0,75\n',
}


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, encoding="utf-8"):
        (tmp_path / "m").write_text(text, encoding)
        return read_matrix(tmp_path / "m", *arguments)

    return read


@pytest.mark.parametrize("form", WRITTEN)
def test_what_surrounds_the_numbers_is_passed_over(read, form):
    for encoding in "utf-8", "utf-16", "utf-32":
        assert read(WRITTEN[form], encoding=encoding) == CHANNEL


def test_a_row_that_counts_up_is_no_header_if_the_table_needs_it(read):
    absolute = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    assert read("0,1,2\n1,0,1\n2,1,0\n", "cost table", True) == absolute
    assert read("0,1,2\n0,0,1,2\n1,1,0,1\n2,2,1,0\n", "cost table", True) == absolute
    assert read("0,1\n0,1\n1,0\n", "cost table", True) == [[0, 1], [1, 0]]
    assert read("0,0,1\n0,1,0\n1,0,0\n") == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]


@pytest.mark.parametrize("spelling", ["inf", "Inf", "Infinity", "∞"])
def test_a_cost_may_be_infinite(read, spelling):
    assert read(f"0,1\n{spelling},0\n", "cost table", True) == [[0, 1], [math.inf, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1,2\n1,0,1\n2,x,0\n", "line 3 .* has 'x', which is not a number"),
        ("x,1,0\n1,0,0\n0,0,1\n", "line 1 .* has 'x', which is not a number"),
        ("a,0.9,0.1\nb,0.25,O.75\n", "line 2 .* has 'O.75', which is not a number"),
        ("1,0,0\n0,1\n0,0,1\n", "line 2 .* has 2 values, not 3"),
        ("0,inf\n1,0\n", "line 1 .* has inf, which is no probability"),
        ("some words\n", "has no row of numbers"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, text, cause):
    with pytest.raises(OptionError, match=cause):
        read(text)
