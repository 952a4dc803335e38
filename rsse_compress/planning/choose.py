"""Choosing the plan with the least expected rate within a level's time.

Times come from fixed models, never from a clock, so a plan is the same on every machine.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rsse_compress.channels.base import Channel, whole_number
from rsse_compress.channels.standard import Bounded
from rsse_compress.container.limits import MAX_CHUNK_SYMBOLS, MAX_CODE_LENGTH
from rsse_compress.core.symbols import TIGHT_WIDTHS
from rsse_compress.errors import OptionError
from rsse_compress.planning import offers as candidates
from rsse_compress.planning.offers import Candidate, Request
from rsse_compress.planning.options import Options
from rsse_compress.planning.stored import StoredPlan
from rsse_compress.schemes.base import Coder, Offer
from rsse_compress.schemes.block_coder import BlockCoder
from rsse_compress.schemes.polar import walk
from rsse_compress.schemes.registry import stored_decoder

#: Nanoseconds for each bit of input that short blocks may take, by level.
PACES = {1: 0.5, 2: 0.8, 3: 1.2, 4: 6.0, 5: 40.0, 6: 60.0, 7: 100.0, 8: 200.0, 9: 400.0}
#: Whatever its pace, a level gets this share of the saving that level 5 could.
_LEAST_SAVING = {1: 0.5, 2: 0.65, 3: 0.8, 4: 0.9}
_WITH_STATES = 8  # more time for a law that is no ball or sphere
_LOOSE = 10  # more time for symbols that do not fill their bits
_FOR_TAILS = 4
_CHOSEN_BY_HAND = 25  # more time once a block, a code or a scheme is named
_SLOWEST_PACE = 20_000.0  # three minutes for each MiB
_LONGEST_RUN = 2 * 3600.0  # seconds, for a plan that is slower than any level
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

    def as_dict(self) -> dict[str, Any]:
        return {**super().as_dict(), "code": self.code}

    def coder(self, seed: int | None = None) -> BlockCoder:
        """Encodes and decodes one block at a time."""
        return BlockCoder(self.law, self.encoder, Options(seed=seed).seed_bytes())

    def tail_coder(self, length: int) -> Coder:
        """The coder for `law.shortened(length)`."""
        if (channel := self.law.shortened(length)) == self.law:
            return self.encoder
        return _tail_coder(self.request, channel)

    def check_time(self, size: int, threads: int) -> None:
        """Refuse a slow plan that would take hours on `size` bytes."""
        hours = size * 8 * self.pace / 1e9 / threads / 3600
        if self.pace > PACES[9] and hours * 3600 > _LONGEST_RUN:
            raise _refusal(self.request, f"take about {hours:.0f} hours on this input", PACES[9])


def make_plan(options: Options, alphabet: int | None = None, row: int | None = None) -> Plan:
    """`alphabet` is the input's, and `row` the length of its rows under `per_row`."""
    if row is not None:
        row = whole_number("the length of a row under --per-row", row, 1, MAX_CHUNK_SYMBOLS // 8)
    return _plan(Request(options.for_planning(), alphabet or options.alphabet or 2, row))


@functools.lru_cache(maxsize=64)
def _plan(request: Request) -> Plan:
    chosen = _choose(request)
    channel, coder = chosen.channel, chosen.offer.build()
    parts = [(1, channel.block, channel, coder)]
    if request.row:
        count, rest = divmod(request.row, channel.block)
        parts = [(count, channel.block, channel, coder)]
        if rest:
            tail = channel.shortened(rest)
            parts.append((1, rest, tail, _tail_coder(request, tail)))
    symbols = sum(count * length for count, length, _, _ in parts)
    bits = sum(count * own.cost.bits for count, _, _, own in parts)
    errors = sum(count * _mean_errors(law, own) for count, _, law, own in parts)
    figures = bits / symbols, errors / symbols, coder.cost.iterations
    rate, distortion, iterations = (float(f"{figure:.{_DIGITS}g}") for figure in figures)
    scheme = chosen.offer.scheme
    return Plan(channel, scheme, rate, distortion, iterations, coder.decoder, coder, request)


def _mean_errors(channel: Channel, coder: Coder) -> float:
    errors = coder.cost.errors
    return channel.expected_distortion * channel.block if errors is None else errors


def _choose(request: Request) -> Candidate:
    options = request.options
    if options.scheme in ("walk", "polar"):
        chosen = candidates.long_candidate(request)
        if chosen.pace > _SLOWEST_PACE:
            raise _refusal(request, "take hours")
        return chosen
    found = list(candidates.short_candidates(request))
    budget, rate = _budget(request, found), functools.partial(_rate, request)
    best = _cheapest(found, budget, rate)
    if options.scheme == "auto" and options.code is None:
        block = options.block or min(request.walk_level[0], request.row or MAX_CHUNK_SYMBOLS)
        wants_long = options.level in walk.LEVELS
        if request.channel(block).bound == 0 and best is None:
            best = candidates.verbatim_candidate(request.channel(block))
        elif (wants_long or options.block or not best) and candidates.may_walk(
            request.alphabet, block
        ):
            long = candidates.long_candidate(request)
            share = 1 if wants_long else _LEAST_SAVING[3]  # a short-block scheme goes first
            best = long if best is None or 1 - rate(best) < share * (1 - rate(long)) else best
    best = best or _cheapest(found, _SLOWEST_PACE, rate)
    if best is None:
        raise _refusal(request, "take hours, or need a code that is out of reach")
    return best


def _budget(request: Request, found: Sequence[Candidate]) -> float:
    """The level's pace, raised if need be to get most of the saving that is there to be had."""
    options = request.options
    if options.scheme != "auto" and options.block:
        return _SLOWEST_PACE
    factor = _allowance(request)
    factor *= _CHOSEN_BY_HAND if options.block or options.scheme != "auto" else 1
    known = [each for each in found if not each.offer.is_floor and each.pace <= PACES[5] * factor]
    rates = [each.offer.cost.bits / each.channel.block for each in known]
    whole, share = math.log2(request.alphabet), _LEAST_SAVING.get(options.level, 1)
    enough = whole - share * (whole - min(rates, default=0)) + 1e-9
    paces = (each.pace for each, rate in zip(known, rates, strict=True) if rate <= enough)
    return min(max(PACES[options.level] * factor, min(paces, default=0)), _SLOWEST_PACE)


def _allowance(request: Request) -> int:
    """How many times a level's pace this kind of job may take."""
    factor = 1 if request.options.channel_name in ("ball", "weight", "cover") else _WITH_STATES
    return factor if request.alphabet in TIGHT_WIDTHS else factor * _LOOSE


def _cheapest(
    found: Sequence[Candidate], budget: float, rate: Callable[[Candidate], float]
) -> Candidate | None:
    """Among equal rates, the quickest. A floor is planned in full only if it could win."""

    def rank(candidate: Candidate) -> tuple[float, float]:
        return round(rate(candidate), 9), candidate.pace

    fitting = [each for each in found if each.pace <= budget]
    best = min((each for each in fitting if not each.offer.is_floor), key=rank, default=None)
    for each in fitting:
        if each.offer.is_floor and (best is None or rank(each) < rank(best)):
            built = Candidate(each.channel, Offer.of(each.offer.scheme, each.offer.build()))
            if built.pace <= budget and (best is None or rank(built) < rank(best)):
                best = built
    return best


def _rate(request: Request, candidate: Candidate) -> float:
    """Bits for each symbol; under `per_row`, of a whole row."""
    bits, channel = candidate.offer.cost.bits, candidate.channel
    count, rest = divmod(request.row or channel.block, channel.block)
    tail = _tail(request, channel.shortened(rest)).offer.cost.bits if rest else 0
    return (count * bits + tail) / (request.row or channel.block)


@functools.lru_cache(maxsize=1024)
def _tail(request: Request, channel: Channel) -> Candidate:
    """A file has one short block, which must also pay for its decoder. Rows have one each."""
    options, found = request.options, [candidates.verbatim_candidate(channel)]
    is_long = options.scheme in ("walk", "polar") or options.level in walk.LEVELS
    is_long = is_long or (options.block or 0) > MAX_CODE_LENGTH
    if request.row and options.scheme == "auto":  # too many tails to design a walk for each
        is_long = channel.block > MAX_CODE_LENGTH
    if is_long and channel.bound != 0 and candidates.may_walk(channel.alphabet, channel.block):
        found.append(candidates.long_candidate(request, channel))
    if not request.row:
        return min(found, key=_bits_with_decoder)
    if channel.block <= MAX_CODE_LENGTH:
        budget = _FOR_TAILS * PACES[options.level] * _allowance(request)
        steady = candidates.steady_candidates(channel, "auto", options.index_code)
        found += [each for each in steady if each.pace <= budget]
    return min(found, key=lambda each: (each.offer.cost.bits, each.pace))


def _bits_with_decoder(candidate: Candidate) -> float:
    coder = candidate.offer.build()
    return coder.cost.bits + 8 * len(stored_decoder(coder.decoder, candidate.channel))


@functools.lru_cache(maxsize=64)
def _tail_coder(request: Request, channel: Channel) -> Coder:
    return _tail(request, channel).offer.build()


def _refusal(request: Request, trouble: str, pace: float = _SLOWEST_PACE) -> OptionError:
    """Names the longest shorter block that works with the same distortion."""
    options, remedies = request.options, []
    block = options.block or request.walk_level[0]
    if options.channel_name in ("ball", "weight", "cover", "symmetric"):
        law = request.channel(block)
        lengths = range(min(block - 1, MAX_CODE_LENGTH), 0, -1)
        if not isinstance(law, Bounded):
            lengths = range(min(2 ** (block.bit_length() - 1) - 1, 63), 0, -1)
        scheme = options.scheme if options.scheme in ("rsse", "bch", "cover") else "auto"
        for channel in map(law.shortened, lengths):
            if any(
                each.pace <= pace for each in candidates.steady_candidates(channel, scheme, "auto")
            ):
                radius = f" --radius {channel.bound}" if isinstance(channel, Bounded) else ""
                remedies.append(f"--scheme {scheme} --block {channel.block}{radius}")
                break
    if candidates.may_walk(request.alphabet, block):
        remedies.append(f"--scheme walk --block {block}")
    nearest = (
        f"the nearest that works is {', or '.join(remedies)}" if remedies else "use a shorter block"
    )
    return OptionError(f"--scheme {options.scheme} on blocks of {block} would {trouble}; {nearest}")
