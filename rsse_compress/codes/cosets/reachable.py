"""The cosets of a code that the user named, which may be too large to list."""

from rsse_compress.codes.cosets import Cosets, OutcomeSpace, cosets_of
from rsse_compress.codes.linear import LinearCode
from rsse_compress.errors import OptionError


def reachable_cosets(code: LinearCode, outcomes: tuple[tuple[int, ...], ...]) -> Cosets:
    """The code's classes of cosets, or an error that says why not."""
    space = OutcomeSpace.below(code.alphabet, outcomes)
    cosets = cosets_of(code, space) if space else None
    if cosets is None:
        raise OptionError(
            f"the cosets of {code.label} over {code.alphabet} symbols cannot be listed: the code "
            "is too large, or the alphabet is no prime power; choose a shorter code, or none"
        )
    return cosets
