"""The plan that a header stores. It depends on the chunks, so the first of those are held back."""

import collections
import dataclasses
import itertools
from collections.abc import Iterator

from rsse_compress.channels.standard import Cover
from rsse_compress.container.contents import Method
from rsse_compress.container.limits import MAX_CODE_LENGTH
from rsse_compress.methods.ball import ball_plan
from rsse_compress.pipeline.encoding import Encoded
from rsse_compress.planning.plan import Plan
from rsse_compress.schemes.registry import stored_decoder
from rsse_compress.schemes.syndrome.noise import verbatim_decoder

_LARGE_DECODER = 64  # bytes
_MOST_HELD = 1 << 22  # bytes of chunks; beside more, no decoder's size matters
_OBJECT_BYTES = 500  # that a held chunk takes beside its data


def header_plan(
    plan: Plan, may_choose: bool, chunks: Iterator[Encoded]
) -> tuple[bytes, Iterator[Encoded]]:
    """The plan as the header should store it, and `chunks` from their start again.

    A large decoder is left out if no chunk uses it. The mark for chosen errors is left out if no
    chunk has any. A frame too long to hold back keeps both.
    """
    is_large = len(stored_decoder(plan.decoder, plan.law)) >= _LARGE_DECODER
    may_drop_decoder = is_large or plan.channel == "cover"  # which must not be larger than `ball`
    may_drop_mark = may_choose
    held = collections.deque[Encoded]()
    size = 0
    while (may_drop_decoder or may_drop_mark) and (encoded := next(chunks, None)):
        held.append(encoded)
        size += len(encoded.chunk.data) + _OBJECT_BYTES
        may_drop_decoder &= size <= _MOST_HELD and encoded.chunk.method != Method.CODED
        may_drop_mark &= size <= _MOST_HELD and not encoded.errors
    if may_drop_mark and may_drop_decoder and all(encoded.errors == 0 for encoded in held):
        plan = _on_short_blocks(plan)
    if may_drop_decoder:
        plan = dataclasses.replace(plan, decoder=verbatim_decoder(plan.law))
    if may_choose and not may_drop_mark:
        # A plan that stores uniform data as it is expects no errors, which would read as lossless.
        distortion = plan.expected_distortion or (plan.radius or 0) / plan.block
        plan = dataclasses.replace(plan, expected_iterations=0.0, expected_distortion=distortion)
    again = (held.popleft() for _ in range(len(held)))
    return plan.stored, itertools.chain(again, chunks)


def _on_short_blocks(plan: Plan) -> Plan:
    """For a frame without any error: a long block would make it two bytes larger than `ball`."""
    if plan.block <= MAX_CODE_LENGTH or (ball := ball_plan(plan)).block > MAX_CODE_LENGTH:
        return plan
    return dataclasses.replace(ball, law=Cover(ball.block, ball.radius or 0, ball.alphabet))
