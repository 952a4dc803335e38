"""The two streams of a coins payload: adaptively coded numbers, and the pieces' messages."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rsse_compress.container.budget import spend
from rsse_compress.container.fields import FieldReader, FieldWriter
from rsse_compress.core.arrays import Bytes, Floats, Ints
from rsse_compress.core.randomness import Key
from rsse_compress.errors import ContainerError
from rsse_compress.kernels.coins.rounds import POSITION, Rounds, new_rounds
from rsse_compress.kernels.coins.sending import new_sender, send_round
from rsse_compress.kernels.entropy import numbers as gamma

#: Children of a payload's key. Only the encoder uses the last two.
SWAPS, SHIFTS, PROPOSALS, TOSSES, WEIGHTS = range(5)

#: The base-2 logarithms of the fewest and the most strands that may be live at once.
FEWEST_LANES, MOST_LANES = 6, 20

# Nanoseconds of reading, for the budget.
_CALL_WORK = 60_000
_NUMBER_WORK = 200


class PolarSearch(NamedTuple):
    """How hard the polar quantiser tries."""

    span: int  # the longest node that is searched with a list; 1 is greedy
    margin: float  # times (size R (1 - R))^(3/4): the bits by which a piece misses its limit


Search = PolarSearch  # as the pickled plans of release 1.1.0 name it

SEARCHES = (PolarSearch(1, 0.68), PolarSearch(256, 0.43), PolarSearch(2048, 0.34))


def damaged(what: str) -> ContainerError:
    return ContainerError(f"damaged container: {what}")


class NumberWriter:
    """Writes numbers to memory that grows."""

    def __init__(self) -> None:
        self.numbers = gamma.new_numbers(np.empty(0, np.uint8))

    def make_room(self, size: int) -> None:
        """For `size` more bytes. Pages that are never written take no memory."""
        used = int(self.numbers.state[2])
        self.numbers = self.numbers._replace(data=_with_room(self.numbers.data, used, size + 1))

    def write(self, context: ArrayLike, values: ArrayLike) -> None:
        """One number or many, in one context or in one each."""
        values = np.array(values, np.int64).reshape(-1)
        contexts = np.full(values.size, context, np.int64)
        self.make_room(values.size * gamma.MOST_BYTES)
        gamma.write_all(self.numbers, contexts, values)

    def finish(self) -> Bytes:
        self.make_room(0)
        return self.numbers.data[: gamma.finish(self.numbers)]


class NumberReader:
    def __init__(self, data: memoryview) -> None:
        self.numbers = gamma.new_numbers(np.frombuffer(data, np.uint8))
        gamma.begin_reading(self.numbers)

    @property
    def _spare_bytes(self) -> int:
        return self.numbers.data.size - gamma.bytes_read(self.numbers)

    def read_many(self, name: str, context: ArrayLike, count: int, high: int) -> Ints:
        """`count` numbers, none above `high`."""
        spend(_CALL_WORK + _NUMBER_WORK * count)
        values = np.empty(count, np.int64)
        gamma.read_all(self.numbers, np.full(count, context, np.int64), values)
        if self._spare_bytes < 0:
            raise damaged(f"the {name} is cut short")
        if (largest := values.max(initial=0)) > high:
            raise damaged(f"the {name} is {largest}, above the limit {high}")
        return values

    def read(self, name: str, context: int, high: int) -> int:
        return int(self.read_many(name, context, 1, high)[0])

    def finish(self) -> None:
        if self._spare_bytes:
            raise damaged("a list of numbers has the wrong size")


class CoinWriter(NumberWriter):
    """Writes rounds of at most `widest` coins, between any other numbers.

    The writer's own draws come from `private`, or else from a child of `key`. Unless `exact`, the
    coins follow their biases only roughly, which saves bits; a certain coin is still certain.
    """

    def __init__(
        self,
        key: Key,
        widest: int,
        search: PolarSearch,
        private: Key | None = None,
        exact: bool = True,
    ) -> None:
        super().__init__()
        self._rounds = _new_rounds(self.numbers, np.empty(0, np.uint8), key, widest)
        stream = (private or key.child(TOSSES)).stream()
        self._sender = new_sender(stream, widest, *search, exact)

    @property
    def outcomes(self) -> Bytes:
        """Of the last round, each in the top bit of a byte."""
        return self._rounds.shuffle.cells

    def toss(self, crossovers: Floats) -> None:
        """A crossover is the chance of a coin's less likely side, negative if that is a zero."""
        # Each coin may need a flip, and each piece two numbers.
        self.make_room((2 * crossovers.size + 64) * gamma.MOST_BYTES)
        messages = _with_room(self._rounds.messages, _used(self._rounds), crossovers.size // 8 + 32)
        self._rounds = self._rounds._replace(numbers=self.numbers, messages=messages)
        send_round(self._rounds, self._sender, crossovers)

    @property
    def messages(self) -> bytes:
        return self._rounds.messages[: _used(self._rounds)].tobytes()

    def end(self, out: FieldWriter) -> None:
        out.sized(self.finish().tobytes())
        out.raw(self.messages)


class CoinReader(NumberReader):
    """Reads what a `CoinWriter` wrote. Call `begin_rounds` before the first round."""

    def __init__(self, fields: FieldReader) -> None:
        super().__init__(fields.sized("list of numbers"))
        self._fields = fields

    def begin_rounds(self, key: Key, widest: int) -> None:
        messages = np.frombuffer(self._fields.ahead(), np.uint8)
        self.rounds = _new_rounds(self.numbers, messages, key, widest)

    def end_rounds(self) -> None:
        self._fields.raw("list of messages", _used(self.rounds))

    def end(self) -> None:
        self.finish()
        self.end_rounds()


def _new_rounds(numbers: gamma.Numbers, messages: Bytes, key: Key, widest: int) -> Rounds:
    swaps, shifts = key.child(SWAPS).stream(), key.child(SHIFTS).stream()
    return new_rounds(numbers, messages, swaps, shifts, widest)


def _used(rounds: Rounds) -> int:
    """Bytes of messages."""
    return -(-int(rounds.progress[POSITION]) // 8)


def _with_room(data: Bytes, used: int, wanted: int) -> Bytes:
    if used + wanted <= data.size:
        return data
    larger = np.empty(2 * used + wanted + wanted // 4, np.uint8)
    larger[:used] = data[:used]
    return larger
