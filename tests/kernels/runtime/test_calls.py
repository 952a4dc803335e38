"""What passes between Python and a kernel's machine code."""

import pickle
from typing import Any, NamedTuple

import numpy as np
import pytest
from numpy.typing import NDArray

from rsse_compress.core.arrays import Bytes, Cube, Ints, Matrix
from rsse_compress.kernels.runtime import signatures, warming
from rsse_compress.kernels.runtime.jit import kernel


class Parts(NamedTuple):
    scale: float
    cube: Cube[np.int16]
    pair: tuple[int, bool]


@kernel
def mix(parts: Parts, grid: Matrix[np.float32], out: Bytes) -> tuple[float, bool, int]:
    out[-1] = parts.cube[1, 2, 3]
    return parts.scale * grid[2, 1], not parts.pair[1], parts.pair[0] + out.size


def arguments(**changes):
    parts = Parts(0.5, np.arange(40, dtype=np.int16).reshape(2, 4, 5), (-(2**63), False))
    grid = np.arange(6, dtype=np.float32).reshape(3, 2)
    return {"parts": parts, "grid": grid, "out": np.zeros(7, np.uint8), **changes}


def test_every_kind_of_value_goes_in_and_comes_out():
    given = arguments()
    assert mix(*given.values()) == mix(**given) == (2.5, True, 7 - 2**63)
    assert given["out"].tolist() == [0, 0, 0, 0, 0, 0, 33]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"out": np.zeros(7, np.int8)}, "out must be a contiguous NDArray.np.uint8., not int8"),
        ({"out": np.zeros(14, np.uint8)[::2]}, r"strides \(2,\)"),
        ({"out": np.zeros((7, 1), np.uint8)}, r"shape \(7, 1\)"),
        ({"out": bytearray(7)}, "not bytearray"),
        ({"out": None}, "not NoneType"),
        ({"grid": np.zeros((3, 2), ">f4")}, "not >f4"),
        ({"grid": np.zeros((3, 2), np.float32, order="F")}, "grid must be a contiguous Matrix"),
        ({"parts": arguments()["parts"][:2]}, "expected 3 values in a tuple"),
        ({"parts": list(arguments()["parts"])}, "expected 3 values in a tuple"),
        ({"parts": arguments()["parts"]._replace(pair=(1.5, True))}, "integer"),
        ({"parts": arguments()["parts"]._replace(pair=(2**63, True))}, "mix: "),
        ({"extra": 1}, "extra"),
    ],
)
def test_a_wrong_argument_never_reaches_the_machine_code(changes, cause):
    with pytest.raises(TypeError, match=cause):
        mix(**arguments(**changes))


@pytest.mark.parametrize(
    "notes",
    [
        {},
        {"value": Any},
        {"value": np.ndarray},
        {"value": NDArray[Any]},
        {"value": int | None},
        {"value": tuple[int, ...]},
        {"value": int, "return": Ints},
        {"value": int, "return": tuple[int, tuple[int, int]]},
    ],
    ids=str,
)
def test_an_inexact_annotation_is_refused(notes):
    def function(value):
        pass

    function.__annotations__ = notes
    with pytest.raises(TypeError, match="function"):
        signatures.signature_of(function)


def test_a_kernel_must_stand_at_module_level():
    with pytest.raises(TypeError, match="module level"):
        kernel(lambda: None)


def test_every_kernel_is_exact_and_is_pickled_by_name():
    every = warming.all_kernels()
    assert len(every) > 50
    for each in every:
        assert signatures.signature_of(each.py_func).arguments.fields
        assert pickle.loads(pickle.dumps(each)) is each
