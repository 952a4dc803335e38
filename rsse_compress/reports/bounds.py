"""Bounds on the rate, in bits per symbol, for input that is uniform over its alphabet."""

import math

from rsse_compress.channels.base import Channel

RATE_DISTORTION = "rate-distortion function"
CAPACITY = "capacity"
SPHERE_COVERING = "sphere-covering bound"
EXCESS_INFORMATION = "excess functional information bound"
PFR = "PFR upper bound"
GRS = "GRS upper bound"
GRS_ENTROPY = "GRS upper bound on entropy"

PFR_CREDIT = "the bound of Li (2024), as Zhao and Li state it"
GRS_CREDIT = "the greedy rejection sampling lemma of Zhao and Li"
GRS_ENTROPY_CREDIT = "the bound of Goc and Flamich (2024), as Zhao and Li state it"


def rate_distortion(distortion: float, alphabet: int = 2) -> float:
    """The least rate at this mean distortion, with blocks of any length.

    >>> round(rate_distortion(0.11), 4), rate_distortion(0.8, alphabet=4)
    (0.5001, 0.0)
    """
    if distortion >= 1 - 1 / alphabet:
        return 0.0
    entropy = -sum(share * math.log2(share) for share in (distortion, 1 - distortion) if share)
    return math.log2(alphabet) - entropy - distortion * math.log2(alphabet - 1)


def poisson_representation(channel: Channel) -> float:
    """What the Poisson functional representation needs at most: I + log(I + 2) + 3 bits a block."""
    information = channel.capacity * channel.block
    return (information + math.log2(information + 2) + 3) / channel.block


def greedy_sampling(channel: Channel) -> float:
    """What greedy rejection sampling needs at most, with a prefix code for L.

    E[log L] is at most m = I + (1 + 1/e) log e, and a code fitted to that takes m + log(m + 1) + 2.
    """
    mean_log = channel.capacity * channel.block + (1 + 1 / math.e) * math.log2(math.e)
    return (mean_log + math.log2(mean_log + 1) + 2) / channel.block


def greedy_sampling_entropy(channel: Channel) -> float:
    """The most entropy that L has under greedy rejection sampling: log(e + 1) over the least."""
    return channel.excess_information_bound + math.log2(math.e + 1) / channel.block
