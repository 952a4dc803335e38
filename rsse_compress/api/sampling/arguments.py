"""What callers hold: arrays, tensors and `torch.distributions`. torch is never imported here."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.errors import InputError
from rsse_compress.messages.gaussian import Normals
from rsse_compress.messages.laws import Laws

NORMAL, CATEGORICAL, BERNOULLI = "Normal", "Categorical", "Bernoulli"

_WAYS = {NORMAL: "normal", CATEGORICAL: "categorical", BERNOULLI: "bits"}
_NARROW_FLOATS = ("bfloat16", "float8")  # NumPy has none of its own


def _is_tensor(given: Any) -> bool:
    return hasattr(given, "detach") and hasattr(given, "cpu")


def _class_names(given: Any) -> list[str]:
    return [kind.__name__ for kind in type(given).__mro__]


def _unwrapped(given: Any) -> Any:
    """`Independent` only groups axes."""
    while "Independent" in _class_names(given):
        given = given.base_dist
    return given


def family(given: Any) -> str | None:
    """The name of a distribution's class, or of the base that we know. None for an array."""
    names = _class_names(_unwrapped(given))
    return next(
        (name for name in names if name in _WAYS), names[0] if "Distribution" in names else None
    )


def _parameters(name: str, given: Any, wanted: str, *fields: str) -> list[Any]:
    if (found := family(given)) == wanted:
        if lacking := [field for field in fields if not hasattr(_unwrapped(given), field)]:
            raise InputError(
                f"{name} is a {found} with no {lacking[0]}, unlike torch's; give arrays"
            )
        return [getattr(_unwrapped(given), field) for field in fields]
    advice = f"send it as {_WAYS[found]}" if found in _WAYS else f"give a {wanted} or an array"
    raise InputError(f"{name} is a {found}, which is no {_WAYS[wanted]} step; {advice}")


def as_numbers(name: str, given: Any) -> NDArray[Any]:
    try:
        if _is_tensor(given):
            given = given.detach().cpu()
            is_narrow = str(given.dtype).rpartition(".")[2].startswith(_NARROW_FLOATS)
            given = (given.float() if is_narrow else given).numpy()
        array = np.asarray(given)
        if array.dtype.kind == "O" and given is not None:  # such as fractions
            array = array.astype(np.float64)
        elif array.dtype.name.startswith(_NARROW_FLOATS):  # as JAX and TensorFlow have them
            array = array.astype(np.float32)
    except (TypeError, ValueError, RuntimeError, OverflowError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must hold real numbers, not {'None' if given is None else array.dtype}"
        )
    return array


class Arguments:
    """Reads the arguments of one step, and gives its sample the like form."""

    def __init__(self) -> None:
        self._tensors: list[Any] = []
        self._prior_tensors: list[Any] = []

    def laws(self, name: str, given: Any, bits: bool, logits: bool) -> Laws:
        if family(given):
            wanted = BERNOULLI if bits else CATEGORICAL
            (given,) = _parameters(name, given, wanted, "logits" if logits else "probs")
        return Laws.of(name, self._numbers(name, given), bits, logits)

    def normals(self, prefixes: Sequence[str], given: Sequence[Any]) -> list[Normals]:
        """A mean and a deviation for each prefix. A `Normal` stands for both."""
        values: list[Any] = []
        for place, each in enumerate(given):
            if family(each):
                values += _parameters(f"argument {place + 1}", each, NORMAL, "loc", "scale")
            elif each is not None:
                values.append(each)
        names = [prefix + name for prefix in prefixes for name in ("mean", "std")]
        if len(values) != len(names):
            raise InputError(
                f"a normal step takes {', '.join(names)}, where a Normal stands for two of them; "
                f"{len(values)} were given"
            )
        arrays = [self._numbers(name, value) for name, value in zip(names, values, strict=True)]
        pairs = zip(arrays[::2], arrays[1::2], prefixes, strict=True)
        return [Normals(mean, std, prefix) for mean, std, prefix in pairs]

    def result(self, sample: NDArray[Any]) -> Any:
        """The precision depends on the prior alone, so that both ends get the same values."""
        torch = sys.modules.get("torch")
        if not self._tensors or torch is None:
            return sample
        dtypes = [str(tensor.dtype) for tensor in self._prior_tensors]
        if sample.dtype.kind == "u":
            sample = sample.astype(np.int64)  # torch indexes with no other
        elif dtypes and not any(dtype.endswith("float64") for dtype in dtypes):
            sample = sample.astype(np.float32)
        # Tensors of one element may stay on the processor while the others do not.
        device = max(self._tensors, key=lambda tensor: len(tensor.shape)).device
        return torch.from_numpy(sample).to(device)

    def _numbers(self, name: str, given: Any) -> NDArray[Any]:
        if _is_tensor(given):
            self._tensors.append(given)
            if name.startswith("prior"):
                self._prior_tensors.append(given)
        return as_numbers(name, given)
