"""A Gaussian step: its arrays, checked and put in the prior's units, and the choice of coding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rsse_compress.container.fields import known
from rsse_compress.core.arrays import Floats
from rsse_compress.core.randomness import Key
from rsse_compress.errors import InputError
from rsse_compress.kernels.sampling.fields import CODING
from rsse_compress.messages import atom_plan, atoms, lattice
from rsse_compress.messages.code import StepReader, StepWriter
from rsse_compress.messages.codings import Coding
from rsse_compress.messages.keys import SenderKeys
from rsse_compress.messages.shapes import Shape, check_broadcast, place

#: Coordinates are coded this many at a time, which bounds the memory.
PART = 1 << 20

# Within these limits, a sample stays within the lattice's reach.
MOST_DIVERGENCE = 10**6  # bits, for one coordinate
LEAST_RATIO = 2.0**-30  # of the posterior's deviation to the prior's


@dataclass(frozen=True)
class Normals:
    """The means and deviations of a diagonal Gaussian, as the user gave them, and their names."""

    mean: NDArray[Any]
    std: NDArray[Any]
    prefix: str = ""

    def __post_init__(self) -> None:
        (mean_name, mean), (std_name, std) = self.named
        _require(mean_name, mean, np.isfinite(mean), "a finite number")
        _require(std_name, std, np.isfinite(std) & (std > 0), "a positive, finite deviation")

    @property
    def named(self) -> list[tuple[str, NDArray[Any]]]:
        return [(f"{self.prefix}mean", self.mean), (f"{self.prefix}std", self.std)]

    def check_fits(self, shape: Shape, owner: str) -> None:
        for name, array in self.named:
            check_broadcast(name, array.shape, owner, shape)

    def parts(self, shape: Shape) -> Iterator[tuple[Floats, Floats]]:
        mean, std = (np.broadcast_to(array, shape).reshape(-1) for array in (self.mean, self.std))
        for start in range(0, mean.size, PART):
            part = slice(start, start + PART)
            yield mean[part].astype(np.float64), std[part].astype(np.float64)

    def from_standard(self, standard: Floats) -> Floats:
        """In place. This is all that the receiver uses the prior for."""
        standard *= self.std
        standard += self.mean
        return standard


def _require(name: str, array: NDArray[Any], valid: NDArray[np.bool_], what: str) -> None:
    if not valid.all():
        at = int(valid.argmin())
        raise InputError(
            f"{place(name, array.shape, at)} is {array.ravel()[at]}, which is not {what}"
        )


def checked_shape(posterior: Normals, prior: Normals) -> Shape:
    """That of the sample. All is checked here, before a step writes anything."""
    named = posterior.named + prior.named
    try:
        shape = np.broadcast_shapes(*(array.shape for _, array in named))
    except (ValueError, RuntimeError):  # the second for more axes than NumPy broadcasts
        shapes = ", ".join(f"{name} has {array.shape}" for name, array in named)
        raise InputError(f"the shapes do not broadcast: {shapes}") from None
    for number, (means, deviations) in enumerate(_standardised(posterior, prior, shape)):
        with np.errstate(all="ignore"):
            nats = (means * means + deviations * deviations - 1) / 2 - np.log(deviations)
        if deviations.min() < LEAST_RATIO:
            at = int(deviations.argmin())
            raise InputError(
                f"{place('std', shape, number * PART + at)} is {deviations[at]:.3g} of prior_std, "
                "below the limit of 2^-30"
            )
        if not nats.max() <= MOST_DIVERGENCE * math.log(2):
            at = int(nats.argmax())
            bits = math.inf if math.isnan(nats[at]) else float(nats[at]) / math.log(2)
            raise InputError(
                f"the KL divergence of {place('sample', shape, number * PART + at)} is {bits:.3g} "
                f"bits, above the limit of {MOST_DIVERGENCE:,} for one coordinate"
            )
    return shape


def _standardised(
    posterior: Normals, prior: Normals, shape: Shape
) -> Iterator[tuple[Floats, Floats]]:
    for (mean, std), (centre, unit) in zip(posterior.parts(shape), prior.parts(shape), strict=True):
        with np.errstate(all="ignore"):
            mean -= centre
            mean /= unit
            std /= unit
        del centre, unit
        yield mean, std


def plans(
    means: Floats, deviations: Floats, code: StepWriter, threads: int
) -> Iterator[lattice.LatticePlan | atom_plan.AtomPlan]:
    """They are given no key: a choice that saw the step's randomness would bias its sample."""
    yield from lattice.plans(means, deviations, code.latest, threads)
    yield from atom_plan.plans(means, deviations, code.latest, threads)


def write(
    posterior: Normals,
    prior: Normals,
    shape: Shape,
    code: StepWriter,
    keys: SenderKeys,
    threads: int,
) -> Floats:
    """The sample in the prior's units."""
    sample = np.empty(math.prod(shape))
    for number, (means, deviations) in enumerate(_standardised(posterior, prior, shape)):
        plan = min(plans(means, deviations, code, threads), key=lambda plan: plan.expected_bits)
        code.number(CODING, plan.coding)
        sample[number * PART : (number + 1) * PART] = plan.write(code, keys.child(number))
    return sample.reshape(shape)


def read(shape: Shape, code: StepReader, key: Key, threads: int) -> Floats:
    sample = np.empty(math.prod(shape))
    for number, start in enumerate(range(0, sample.size, PART)):
        part, own = sample[start : start + PART], key.child(number)
        coding = code.number("coding", CODING)
        if coding == atom_plan.CODING:
            part[:] = atoms.read(part.size, code, own, threads)
        else:
            part[:] = lattice.read(
                known("coding", coding, list(Coding)), part.size, code, own, threads
            )
    return sample.reshape(shape)
