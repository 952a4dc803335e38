"""The type sets of a code: which outcomes each coset holds, found from the code's structure."""

import functools

from rsse_compress.algebra.field import arithmetic
from rsse_compress.codes.cosets import distances, juxtaposition, trellis
from rsse_compress.codes.cosets.base import Cosets, OutcomeSpace
from rsse_compress.codes.linear import LinearCode

__all__ = ["Cosets", "OutcomeSpace", "cosets_of"]

_SMALL_TRELLIS = 1 << 16


@functools.lru_cache(maxsize=32)
def cosets_of(code: LinearCode, space: OutcomeSpace) -> Cosets | None:
    """The classes of a code's cosets, or None if they are out of reach."""
    q = code.alphabet
    if code.is_erasure:
        return distances.build(code, space)
    if space.by_weight and not arithmetic(q).is_field:
        return None  # no multipliers could make these patterns uniform within their weight
    if code.parts and space.by_weight:
        parts = [cosets_of(part, space.within(part.n)) for part in code.parts]
        return juxtaposition.build(code, space, parts)
    if q**code.checks <= _SMALL_TRELLIS:
        return trellis.build(code, space) or distances.build(code, space)
    return distances.build(code, space) or trellis.build(code, space)
