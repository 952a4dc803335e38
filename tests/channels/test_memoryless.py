import pickle
from fractions import Fraction

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.channels.memoryless import Memoryless, Near

Z = [[1, 0], [0.25, 0.75]]


def test_its_figures_are_those_of_uniform_input():
    plan = rsse.plan(channel=Memoryless([[0.89, 0.11], [0.11, 0.89]]))
    assert (plan.scheme, plan.channel, plan.block, plan.radius) == ("coins", "matrix", 1, None)
    assert plan.capacity == pytest.approx(rsse.Symmetric(1, "0.11").capacity)
    assert plan.expected_distortion == pytest.approx(0.11)
    assert plan.lower_bound < plan.expected_rate < plan.lower_bound + 0.02
    assert pickle.loads(pickle.dumps(plan)).law == plan.law


def test_near_steps_inwards_at_the_ends():
    assert Near(2, "1/4").matrix.tolist() == [[0.75, 0.25], [0.25, 0.75]]
    assert Near(4, "1/2").matrix[[0, 1, 3]].tolist() == [
        [0.5, 0.5, 0, 0],
        [0.25, 0.5, 0.25, 0],
        [0, 0, 0.5, 0.5],
    ]


def test_probabilities_keep_all_their_digits():
    tiny = Memoryless([[1 - 1e-15, 1e-15], [Fraction(1, 3), Fraction(2, 3)]])
    assert tiny.matrix == pytest.approx(np.array([[1, 1e-15], [1 / 3, 2 / 3]]), rel=1e-3, abs=0)
    assert abs(tiny.matrix[1, 0] - 1 / 3) < 1e-16


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"matrix": [[1, 0]]}, r"shape is \(1, 2\)"),
        ({"matrix": [[1, 0], [1]]}, "rows of one length"),
        ({"matrix": [[1, 0], [np.nan, 1]]}, r"matrix\[1, 0\] is nan"),
        ({"matrix": [[1.5, -0.5], [0, 1]]}, r"matrix\[0, 0\] is 1.5"),
        ({"matrix": np.transpose(Z)}, "row 0 .* transpose it"),
        ({"matrix": Z, "distortion": 0.1}, "fixes the noise"),
        ({"matrix": Z, "alphabet": 3}, "whose alphabet is 2"),
        ({"matrix": Z, "channel": "weight"}, "cannot go with"),
        ({"matrix": Z, "scheme": "walk"}, "cannot give the noise"),
        ({"matrix": "no-such-file.csv"}, "cannot read the matrix no-such-file.csv"),
        ({"channel": "matrix"}, "needs"),
        ({"channel": "near", "block": 24}, "each symbol alone"),
        ({"channel": "near", "row_length": 10}, "per_row needs"),
    ],
)
def test_a_bad_matrix_or_option_is_named(options, words):
    with pytest.raises(rsse.OptionError, match=words):
        rsse.plan(**options)


@pytest.mark.parametrize(
    "content",
    [
        b"1,0\n0.25,0.75\n",
        b"1 0\r\n1/4 3/4",
        b"100%\t0%\n25%\t75%\n",
        b"1;0\n0,25;0,75\n\n;\n",
        b'\xef\xbb\xbf"1","0"\n"0.25","0.75"\n',
        "Z-channel\n\nin,zero,one\nzero,1,0\none,0.25,0.75\n".encode("utf-16"),
        b",0,1\n0,1.0,0.0\n1,0.25,0.75\n",
        b"0,1\n1.0,0.0\n0.25,0.75\n",
        b"# caf\xe9\n1.0e+00 0.0e+00\n2.5e-01 7.5e-01\n",
    ],
)
def test_a_table_is_read_as_people_save_it(content, tmp_path):
    (path := tmp_path / "z.csv").write_bytes(content)
    assert rsse.plan(matrix=path).law == Memoryless(Z)


def test_a_first_row_of_zero_and_one_is_no_header(tmp_path):
    (path := tmp_path / "swap.csv").write_text("0,1\n1,0\n")
    assert rsse.plan(matrix=str(path)).law == Memoryless([[0, 1], [1, 0]])


def test_an_array_is_read_and_a_broken_file_is_named(tmp_path):
    np.save(path := tmp_path / "z.npy", np.float32(Z))
    assert rsse.plan(matrix=path).law == Memoryless(Z)
    broken = {
        path.read_bytes()[:-1]: "not a whole .npy",
        b"": "is empty",
        b"1,#DIV/0!\n0.5,0.5\n": "line 1 .* '#DIV/0!'",
        b"in,a,b\na,1,NaN\nb,0.5,0.5\n": "line 2 .* 'NaN'",
        b"1,0\n0.5,half\n": "line 2 .* 'half'",
        b"1,0,0\n0.5,0.5\n0,0,1\n": "line 2 .* 2 values, not 3",
    }
    for content, words in broken.items():
        path.write_bytes(content)
        with pytest.raises(rsse.OptionError, match=words):
            rsse.plan(matrix=path)
