"""The layout of atoms that is expected to be smallest, within a bound on the time."""

import functools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from rsse_compress.core.arrays import Floats
from rsse_compress.messages import atom_search, atoms
from rsse_compress.messages.atom_search import BITS, AtomEffort, expected_length
from rsse_compress.messages.atoms import AtomLayout, Pick
from rsse_compress.messages.code import StepWriter
from rsse_compress.messages.keys import SenderKeys, normals
from rsse_compress.pipeline.pool import in_order

#: The number of this coding, after those of the lattice's symbols.
CODING = 3

# More atoms save bits and cost time. With the first, a message opens under a cap of its own size.
_MOST_ATOMS = 1750
_MOST_ENTRIES = 1 << 28

_BEAM_WORK = 1 << 23  # its width times the bits of a step
_NARROWEST, _WIDEST = 256, 8192

_GROUP_BITS = 9  # beyond its path: the path's length, and the last atom
_CHANGE_BITS = 3  # of a setting, shared with the steps that keep it
_MOST_GROUPS = 1024
_MOST_BITS = 1000  # of KL divergence in a group, which bounds the search's memory

# The format must hold a path to wherever the sender's draws put the aim. They pass so many
# deviations less than once in 10^19.
_FARTHEST_DRAW = 9.5

_ROUNDING = 1 + 2.0**-50  # a deviation this little below the scale is taken as equal to it
_NOISE, _GROUPS = range(2)  # children of the sender's key


class AtomPlan(NamedTuple):
    expected_bits: float
    layout: AtomLayout
    effort: AtomEffort
    means: Floats
    deviations: Floats
    threads: int
    coding: int = CODING

    def write(self, code: StepWriter, keys: SenderKeys) -> Floats:
        layout, own, count = self.layout, keys.draws, self.means.size
        means = self.means / layout.scale
        # Atoms give the scale's variance. What a coordinate has beyond that, the sender draws.
        surplus = np.maximum(np.square(self.deviations / layout.scale) - 1, 0)
        if surplus.any():
            means += np.sqrt(surplus) * normals(own.child(_NOISE), count)

        groups, threads = atoms.groups_of(layout, count, keys.shared, self.threads)

        def send(number: int) -> tuple[Pick, Floats]:
            mean, group = means[number :: layout.groups], groups[number]
            key = own.child(_GROUPS, number)
            pick = atom_search.pick(group, mean, key, self.effort, keys.own == keys.shared)
            return pick, group.sample(pick)

        layout.write(code)
        sample = np.empty(count)
        jobs = (functools.partial(send, number) for number in range(layout.groups))
        for number, (pick, part) in enumerate(in_order(jobs, threads)):
            pick.write(code, groups[number].noise)
            sample[number :: layout.groups] = part
        return sample * layout.scale


def plans(
    means: Floats, deviations: Floats, latest: Mapping[str, int], threads: int
) -> Iterator[AtomPlan]:
    """`latest` has the settings of earlier steps, which are free to repeat."""
    energies = means * means + deviations * deviations
    scale, scale_bits = _best_scale(float(deviations.min()), energies, latest.get("scale", 0))
    divergences = BITS * np.maximum(energies / scale**2 - 1, 0)
    total, count = float(divergences.sum()), means.size
    noise = math.sqrt(max((deviations.max() / scale) ** 2 - 1, 0))  # that the sender adds, at most
    most_atoms = min(_MOST_ATOMS, _MOST_ENTRIES // count)
    width = int(min(max(_BEAM_WORK / (total + 1), _NARROWEST), _WIDEST))
    effort = AtomEffort(width, most_atoms // 2)
    # Smaller groups have more atoms for each bit, and more bits of their own.
    wanted = min(round(total / (4.2 * math.sqrt(most_atoms))), count)
    if wanted > _MOST_GROUPS:
        return
    kept_groups, kept_segment = (
        1 + latest.get(name, 0) for name in ("number of groups", "segment")
    )
    for groups in sorted({kept_groups, *range(max(wanted - 1, 1), wanted + 2)}):
        if groups > count:
            continue
        shares = np.pad(divergences, (0, -count % groups)).reshape(-1, groups).sum(axis=0)
        if shares.max() > _MOST_BITS:
            continue
        farthest = BITS * (math.sqrt(shares.max() / BITS) + _FARTHEST_DRAW * (noise + 1)) ** 2
        longest = min(
            max(_longest_segment(total / groups, most_atoms, width), 1),
            _longest_segment(farthest, atoms.MOST_ATOMS * 3 // 4, width),
        )
        if not longest:
            continue
        for segment in {min(kept_segment, longest), longest}:
            bits = float(expected_length(shares, segment, width).sum())
            bits += float(np.minimum(8 * np.sqrt(shares) - 1, _GROUP_BITS).sum())
            bits += scale_bits + _CHANGE_BITS * (
                (groups != kept_groups) + (segment != kept_segment)
            )
            layout = AtomLayout(scale, groups, segment)
            yield AtomPlan(bits, layout, effort, means, deviations, threads)


def _longest_segment(divergence: float, most_atoms: int, width: int) -> int:
    """With which a path for that divergence takes no more atoms; 0 if there is none."""
    segment = min(int(most_atoms / (divergence + 1)), atoms.MOST_SEGMENT)
    while segment and segment * expected_length(divergence, segment, width) > most_atoms:
        segment -= 1
    return segment


def _best_scale(least: float, energies: Floats, kept: int) -> tuple[float, float]:
    """One that is not above the least deviation, and its bits. A smaller one raises the KL."""
    fraction, exponent = math.frexp(least * _ROUNDING)
    offers = [(atoms.scale_of(kept), 0.0)] if atoms.scale_of(kept) <= least * _ROUNDING else []
    for places in range(1, atoms.MOST_PLACES + 2, 2):
        scale = math.ldexp(math.floor(math.ldexp(fraction, places)), exponent - places)
        offers.append((scale, _CHANGE_BITS + atoms.scale_number(scale).bit_length()))
    energy = BITS * float(energies.sum())
    return min(offers, key=lambda offer: energy / offer[0] ** 2 + offer[1])
