"""The pure RSSE: one code, and the same rule at every iteration, so L is geometric.

The paper's Corollary 6 gives the acceptance rule, and Example 1 its form for a uniform law.
"""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np

from rsse_compress.channels.base import Channel, Outcome, pattern_count
from rsse_compress.channels.states import decompose, outcomes_of
from rsse_compress.codes import families
from rsse_compress.codes.catalogue import Recipe, bch_code, best_code
from rsse_compress.codes.linear import LinearCode
from rsse_compress.core import timing
from rsse_compress.entropy.design import for_geometric, geometric_bits
from rsse_compress.schemes.base import Coder, Cost, Offer
from rsse_compress.schemes.syndrome import fused, list_rsse, noise
from rsse_compress.schemes.syndrome.coder import (
    MOST_ITERATIONS,
    ROUNDING,
    Stage,
    StageSearch,
    SyndromeCoder,
    SyndromeDecoder,
    nanoseconds,
)
from rsse_compress.schemes.syndrome.searches import algebraic, codewords, table

_Searcher = Callable[[LinearCode, tuple[Outcome, ...]], StageSearch]


def offers(channel: Channel, index_code: str, only_bch: bool = False) -> list[Offer]:
    """The coders for a uniform channel."""
    n, q = channel.block, channel.alphabet
    outcomes = outcomes_of(channel)
    radius = max(map(sum, outcomes))
    if radius == 0:
        return [Offer.of("rsse", noise.verbatim(channel))]
    recipes = [bch_code(q, n, radius)]
    if not only_bch and best_code(q, n, 2 * radius + 1).k > recipes[0].k:
        recipes.append(best_code(q, n, 2 * radius + 1))
    found = [_packed(channel, outcomes, recipe, index_code) for recipe in recipes]
    if not only_bch and q > 2 and len(outcomes[0]) == 1:
        found.append(_erasing(channel, outcomes, index_code))
    if not only_bch:
        found += list_rsse.offers(channel, index_code)
    return [offer for offer in found if offer]


def _packed(
    channel: Channel, outcomes: tuple[Outcome, ...], recipe: Recipe, index_code: str
) -> Offer | None:
    """Within the packing radius each pattern has its own syndrome, so no scramble is needed."""
    n, q = channel.block, channel.alphabet
    size = sum(pattern_count(outcome, n, q) for outcome in outcomes)
    cosets = q ** (n - recipe.k)
    accept = 1.0 if size == cosets else min(size / cosets, 1 - ROUNDING)
    if accept * MOST_ITERATIONS < 1:
        return None
    searches = list(_searches(n, q, outcomes, recipe, 1 / accept))
    if not searches:
        return None
    time, searcher = min(searches, key=lambda entry: entry[0])
    message_bits = recipe.k * math.log2(q)
    time += nanoseconds(n, recipe.k, q)
    if searcher is table.TableSearch and fused.fits(n, recipe.k, q, 1 / accept):
        time = fused.nanoseconds(1 / accept)

    def build() -> SyndromeCoder:
        code = recipe.build()
        search = searcher(code, outcomes)
        prefix_code, index_bits = for_geometric(accept, index_code)
        restart = getattr(search, "restart", 0)
        decoder = SyndromeDecoder((Stage(code),), prefix_code, restart=restart)
        return SyndromeCoder(decoder, (search,), Cost(message_bits + index_bits, 1 / accept, time))

    cost = Cost(message_bits + geometric_bits(accept, index_code), 1 / accept, time)
    return Offer("bch" if recipe.bch else "rsse", cost, build)


def _searches(
    n: int, alphabet: int, outcomes: tuple[Outcome, ...], recipe: Recipe, iterations: float
) -> Iterator[tuple[float, _Searcher]]:
    """Each way to search, with its time. They all accept the same shifts."""
    shape = n, recipe.k, alphabet, max(map(sum, outcomes)), iterations
    listed = len(outcomes[0]) == 1 or _are_few(alphabet, outcomes)
    if listed and (time := table.nanoseconds(*shape)):
        yield time, table.TableSearch
    if time := codewords.nanoseconds(*shape):
        yield time, codewords.CodewordSearch
    if bch := recipe.bch:
        search = algebraic.search_for(bch, outcomes, iterations)
        yield algebraic.nanoseconds(bch, iterations), lambda *_: search
    if listed and alphabet > 2 and recipe.k == 0:
        work = {"block": 1, "iteration": iterations, "symbol": iterations * n}
        yield timing.nanoseconds("trivial_search", **work), _trivial_search


def _are_few(alphabet: int, types: tuple[Outcome, ...]) -> bool:
    from rsse_compress.codes.cosets import OutcomeSpace

    return OutcomeSpace.below(alphabet, types) is not None


def _trivial_search(code: LinearCode, outcomes: tuple[Outcome, ...]) -> StageSearch:
    from rsse_compress.schemes.syndrome import general_rule

    return general_rule.trivial_search(code, outcomes)


def _erasing(channel: Channel, outcomes: tuple[Outcome, ...], index_code: str) -> Offer | None:
    """Erase as many symbols as may be wrong. The heaviest outcome limits the acceptance."""
    n = channel.block
    q = channel.alphabet
    (radius,) = max(outcomes)
    size = sum(pattern_count(outcome, n, q) for outcome in outcomes)
    accept = size / (math.comb(n, radius) * q**radius)
    if radius == n or accept * MOST_ITERATIONS < 1:
        return None
    bits = (n - radius) * math.log2(q) + geometric_bits(accept, index_code)
    time = nanoseconds(n, n - radius, q, scrambled=True)
    time += timing.nanoseconds(
        "erasure_search", block=1, iteration=1 / accept, erased=radius / accept
    )
    code = families.erasure(n, n - radius, q)
    build = functools.partial(by_rule, channel, code, index_code)
    return Offer("rsse", Cost(bits, 1 / accept, time), build)


def with_code(channel: Channel, code: LinearCode, index_code: str) -> Coder:
    """The coder on a given code: with no scramble if it can be, else by the general rule."""
    if code.checks == 0:
        return noise.verbatim(channel)
    states = decompose(channel)
    if len(states) == 1:
        outcomes = outcomes_of(states[0][1])
        recipe = correcting(code, max(map(sum, outcomes)))
        if recipe and (offer := _packed(channel, outcomes, recipe, index_code)):
            return offer.build()
    return by_rule(channel, code, index_code)


def correcting(code: LinearCode, radius: int) -> Recipe | None:
    """The code as a recipe, if it is shown to correct `radius` errors."""
    n, k, q = code.n, code.k, code.alphabet
    for t in range(max(radius, 1), n // 2 + 1) if code.polynomial else ():
        if (recipe := bch_code(q, n, t)).k == k and recipe.bch and recipe.build() == code:
            return recipe
    if codewords.nanoseconds(n, k, q, radius, 1):
        corrects = (
            np.count_nonzero(code.codewords()[1:], axis=1).min(initial=2 * n + 1) > 2 * radius
        )
    else:
        corrects = table.nanoseconds(n, k, q, radius, 1) and table.tells_apart(code, radius)
    return Recipe(k, lambda: code) if corrects else None


def by_rule(channel: Channel, code: LinearCode, index_code: str) -> SyndromeCoder:
    """Any law on any code. It is imported late, since the usual plans need no cosets."""
    from rsse_compress.schemes.syndrome import general_rule

    return general_rule.by_rule(channel, code, index_code)
