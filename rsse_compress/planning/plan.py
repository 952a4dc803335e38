"""A plan: the chosen offer, built, with the figures that the header stores."""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import NamedTuple

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.container.limits import MAX_CHUNK_SYMBOLS, MAX_CODE_LENGTH
from rsse_compress.core.levels import LEVELS
from rsse_compress.errors import Phrase
from rsse_compress.planning.choose import choose, choose_tail
from rsse_compress.planning.covering import choose_cover
from rsse_compress.planning.offers import Candidate
from rsse_compress.planning.options import Options
from rsse_compress.planning.refusal import refusal
from rsse_compress.planning.request import Request
from rsse_compress.planning.stored import StoredPlan
from rsse_compress.schemes.base import Coder, Offer
from rsse_compress.schemes.block_coder import BlockCoder

_MOST_HOURS = 2  # for a plan that is slower than any level
_DIGITS = 12  # of a stored figure; the rest could differ between processors


@dataclass(frozen=True)
class Plan(StoredPlan):
    """What a set of options comes to: the stored plan, and the encoder. It pickles.

    >>> round(make_plan(Options(code="golay23", radius=3)).expected_rate * 23, 6)
    12.0
    """

    encoder: Coder = field(repr=False, compare=False)
    request: Request = field(repr=False, compare=False)

    @property
    def code(self) -> str:
        """The inner codes, in a few words."""
        return self.encoder.label

    @property
    def pace(self) -> float:
        """The model's nanoseconds for each bit of input, on one thread."""
        return Candidate(self.law, Offer.of(self.scheme, self.encoder)).pace

    def as_dict(self) -> dict[str, object]:
        return {**super().as_dict(), "code": self.code}

    def coder(self, seed: int | None = None) -> BlockCoder:
        """Encodes and decodes one block at a time."""
        return BlockCoder(self.law, self.encoder, Options(seed=seed).seed_bytes())

    def tail_coder(self, length: int) -> Coder:
        """The coder for `law.shortened(length)`."""
        if (channel := self.law.shortened(length)) == self.law:
            return self.encoder
        return _tail_coder(self.request, channel)

    def for_uniform_data(self) -> "Plan":
        """Under `cover`, long blocks are there for chosen errors. Other data may do better without.

        The blocks of the answer divide these, so chunks that were cut for this plan suit it.
        """
        if self.request.options.channel != "cover" or self.block <= MAX_CODE_LENGTH:
            return self
        other = _plan(dataclasses.replace(self.request, is_uniform=True))
        is_smaller = (other.expected_rate, other.block) < (self.expected_rate, self.block)
        fits = self.request.row or self.block % other.block == 0
        return other if is_smaller and fits else self

    def check_time(self, size: int, threads: int) -> None:
        """Refuse a slow plan that would take hours on `size` bytes."""
        hours = size * 8 * self.pace / 1e9 / threads / 3600
        slowest = max(level.pace for level in LEVELS.values())
        if self.pace > slowest and hours > _MOST_HOURS:
            trouble = f"take about {hours:.0f} hours on this input"
            raise refusal(self.request, self.block, trouble, slowest)


def make_plan(options: Options, alphabet: int | None = None, row: int | None = None) -> Plan:
    """`alphabet` is the input's, and `row` the length of its rows under `per_row`."""
    if row is not None:
        row = whole_number(
            Phrase("the length of a row under {--per-row}"), row, 1, MAX_CHUNK_SYMBOLS // 8
        )
    return _plan(Request(options.for_planning(), alphabet or options.alphabet or 2, row))


class _Run(NamedTuple):
    """Blocks of one length within a row."""

    blocks: int
    channel: Channel
    coder: Coder

    @property
    def bits(self) -> float:
        return self.blocks * self.coder.cost.bits

    @property
    def errors(self) -> float:
        each = self.coder.cost.errors
        if each is None:
            each = self.channel.expected_distortion * self.channel.block
        return self.blocks * each


@functools.lru_cache(maxsize=64)
def _plan(request: Request) -> Plan:
    chosen = choose_cover(request) if request.options.channel == "cover" else choose(request)
    channel = chosen.channel
    coder = chosen.offer.build()
    symbols = request.row or channel.block
    count, rest = divmod(symbols, channel.block)
    runs = [_Run(count, channel, coder)]
    if rest:
        tail = channel.shortened(rest)
        runs.append(_Run(1, tail, _tail_coder(request, tail)))
    return Plan(
        law=channel,
        scheme=chosen.offer.scheme,
        expected_rate=_rounded(sum(run.bits for run in runs) / symbols),
        expected_distortion=_rounded(sum(run.errors for run in runs) / symbols),
        expected_iterations=_rounded(coder.cost.iterations),
        decoder=coder.decoder,
        encoder=coder,
        request=request,
    )


@functools.lru_cache(maxsize=64)
def _tail_coder(request: Request, channel: Channel) -> Coder:
    return choose_tail(request, channel).offer.build()


def _rounded(figure: float) -> float:
    return float(f"{figure:.{_DIGITS}g}")
