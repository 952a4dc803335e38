"""Leaving a large decoder out of a header whose chunks never use it."""

import dataclasses
import itertools
from collections.abc import Iterator

from rsse_compress.container.contents import Chunk, Method
from rsse_compress.planning.stored import StoredPlan
from rsse_compress.schemes.registry import stored_decoder
from rsse_compress.schemes.syndrome.noise import verbatim_decoder

_LARGE_DECODER = 64  # bytes
_MOST_HELD = 1 << 22  # bytes of chunks; beside more, no decoder's size matters


def lean_plan(plan: StoredPlan, chunks: Iterator[Chunk]) -> tuple[bytes, Iterator[Chunk]]:
    """The plan as the header should store it, and `chunks` from their start again."""
    if len(stored_decoder(plan.decoder, plan.law)) < _LARGE_DECODER:
        return plan.stored, chunks
    held = []
    size = 0
    for chunk in chunks:
        held.append(chunk)
        size += chunk.entry.stored_size
        if chunk.method == Method.CODED or size > _MOST_HELD:
            return plan.stored, itertools.chain(held, chunks)
    return dataclasses.replace(plan, decoder=verbatim_decoder(plan.law)).stored, iter(held)
