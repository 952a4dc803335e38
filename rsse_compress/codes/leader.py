"""The channel that a code defines: its error is the lightest pattern of a uniform coset."""

from fractions import Fraction

import numpy as np

from rsse_compress.channels.custom import LeaderLaw
from rsse_compress.codes.cosets.reachable import reachable_cosets
from rsse_compress.codes.linear import LinearCode


def leader_law(code: LinearCode) -> LeaderLaw:
    """The channel that the minimum-distance syndrome coder simulates with no rejection."""
    cosets = reachable_cosets(code, tuple((weight,) for weight in range(code.checks + 1)))
    shares = np.bincount(cosets.members.argmax(axis=0), cosets.probabilities)
    masses = (((weight,), Fraction(share)) for weight, share in enumerate(shares.tolist()))
    return LeaderLaw.from_masses(code.n, code.alphabet, masses)
