"""The two ways to send a sample, and the choice between them."""

from collections.abc import Callable

import numpy as np

from rsse_compress import kernels
from rsse_compress.api.sampling.laws import Laws
from rsse_compress.api.sampling.message import Method
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.core.symbols import frozen
from rsse_compress.models.priors.arithmetic import log2
from rsse_compress.schemes.coins.cost import strand_bits
from rsse_compress.schemes.coins.prior import DEPTH, WHOLE, expected_coins
from rsse_compress.schemes.coins.streams import (
    MOST_LANES,
    SEARCHES,
    TOSSES,
    CoinReader,
    CoinWriter,
    damaged,
)

_SEARCH = SEARCHES[-1]
_LANES = 1 << MOST_LANES
_SAMPLE = 1 << 15  # probabilities from which the sizes are expected
_SAFETY = 1.03  # the size of coins is only modelled, while the plain one is known


def cheaper_method(posterior: Laws, prior: Laws) -> Method:
    """By the expected sizes, so the choice cannot bias the sample."""
    count = posterior.count
    if count == 0:
        return Method.PLAIN
    # A prime step would still meet one column only in some shapes; the golden ratio's does not.
    taken = min(count, _SAMPLE // posterior.alphabet)
    which = np.arange(taken) * 0.6180339887498949 % 1 * count if taken < count else np.arange(count)
    chances = posterior.chances(which.astype(np.int64))
    edges = prior.edges(which.astype(np.int64)).astype(np.int64)
    plain = _sum(chances * -log2(np.diff(edges) / WHOLE)) * count / taken
    entropy = _sum(chances * -log2(np.maximum(chances, 1e-30))) * count / taken
    coins = _sum(expected_coins(edges)) / taken
    # A symbol that the prior did not expect takes more coins than a fair walk does.
    coins = max(coins, plain / count)
    tossed = strand_bits(count, coins, plain - entropy, _SEARCH)
    return Method.COINS if _SAFETY * tossed + 32 < plain else Method.PLAIN


def write(method: Method, posterior: Laws, prior: Laws, key: Key, out: FieldWriter) -> Bytes:
    """Write the payload, and return the sample, flat."""
    sample = np.empty(prior.count, np.uint8)
    (_write_coins if method == Method.COINS else _write_plain)(posterior, prior, key, sample, out)
    return sample


def read(method: Method, prior: Laws, key: Key, fields: FieldReader) -> Bytes:
    sample = np.empty(prior.count, np.uint8)
    (_read_coins if method == Method.COINS else _read_plain)(prior, key, sample, fields)
    fields.finish("message")
    return sample


def _sum(values: np.ndarray) -> float:
    """In one order on every machine."""
    return float(values.ravel().cumsum()[-1])


def _write_plain(posterior: Laws, prior: Laws, key: Key, sample: Bytes, out: FieldWriter) -> None:
    samples, stream = kernels.coins.samples, key.child(TOSSES).stream()
    data = np.empty((DEPTH // 8 + 1) * sample.size + 8, np.uint8)
    state = np.zeros(4, np.int64)
    samples.start_plain(state, frozen(data), False)
    size = 0
    for part in prior.slices():
        samples.draw(stream, posterior.chances(part), sample[part])
        size = samples.write_plain(state, data, prior.edges(part), sample[part])
    out.raw(data[:size].tobytes())


def _read_plain(prior: Laws, key: Key, sample: Bytes, fields: FieldReader) -> None:
    data = np.frombuffer(fields.ahead(), np.uint8)
    state = np.zeros(4, np.int64)
    kernels.coins.samples.start_plain(state, data, True)
    size = 0
    for part in prior.slices():
        size = kernels.coins.samples.read_plain(state, data, prior.edges(part), sample[part])
    fields.raw("sample", size)


def _write_coins(posterior: Laws, prior: Laws, key: Key, sample: Bytes, out: FieldWriter) -> None:
    doubts = np.empty(min(sample.size, _LANES))
    writer = CoinWriter(key, doubts.size, _SEARCH)

    def toss(lanes: Ints) -> Bytes:
        for part in prior.slices(lanes.size):
            which = lanes[part] >> kernels.coins.samples.NODE_BITS
            chances = posterior.chances(which)
            kernels.coins.samples.bias(lanes[part], prior.edges(which), chances, doubts[part])
        writer.toss(doubts[: lanes.size])
        return writer.outcomes

    _walk(prior, sample, toss)
    writer.end(out)


def _read_coins(prior: Laws, key: Key, sample: Bytes, fields: FieldReader) -> None:
    reader = CoinReader(fields)
    reader.begin_rounds(key, min(sample.size, _LANES))

    def toss(lanes: Ints) -> Bytes:
        if not kernels.coins.rounds.receive_round(reader.rounds, lanes.size):
            raise damaged("a round of coins is not valid")
        return reader.rounds.shuffle.cells

    _walk(prior, sample, toss)
    reader.end()


def _walk(prior: Laws, sample: Bytes, toss: Callable[[Ints], Bytes]) -> None:
    """Take every coordinate down its prior's tree. `toss` gives the coins of the live lanes."""
    node_bits = kernels.coins.samples.NODE_BITS
    lanes = np.empty(min(sample.size, _LANES), np.int64)
    live = started = 0
    while live or started < sample.size:
        fresh = min(lanes.size - live, sample.size - started)
        first, last = (index << node_bits | 1 for index in (started, started + fresh))
        lanes[live : live + fresh] = np.arange(first, last, 1 << node_bits)
        live += fresh
        started += fresh
        coins = toss(lanes[:live])
        kept = 0
        for part in prior.slices(live):
            edges = prior.edges(lanes[part] >> node_bits)
            kept += kernels.coins.samples.advance(
                lanes[part], edges, coins[part], sample, lanes[kept:]
            )
        live = kept
