"""`Sender` and `Receiver`: many steps in one message. docs/sampling.md has examples."""

from typing import TYPE_CHECKING, Any

from rsse_compress.api.sampling.arguments import Arguments
from rsse_compress.channels.base import whole_number
from rsse_compress.errors import InputError
from rsse_compress.messages.keys import SenderKeys, message_key
from rsse_compress.messages.reading import MessageReader
from rsse_compress.messages.writing import MessageWriter
from rsse_compress.planning.options import thread_count

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class Sender:
    """Draws exact samples, step by step, and writes them in one message.

    Each step has randomness of its own, and its laws may depend on earlier samples. Use a seed for
    one message only. The sender's own draws come from it too, unless `private_seed` is given.

    >>> sender = Sender(seed=7)
    >>> x = sender.normal([0.5, -1], 0.1, 0, 1)
    >>> bits = sender.bits([0, 1], (x > 0) / 2 + 0.25)
    >>> receiver = Receiver(sender.finish(), seed=7)
    >>> y = receiver.normal(0, 1)
    >>> bool((x == y).all()), receiver.bits((y > 0) / 2 + 0.25).tolist()
    (True, [0, 1])
    """

    def __init__(
        self, seed: int, *, private_seed: int | None = None, threads: int | None = None
    ) -> None:
        self._writer = MessageWriter(SenderKeys.of(seed, private_seed), thread_count(threads))

    def normal(self, mean: Any, std: Any, prior_mean: Any = None, prior_std: Any = None) -> Any:
        """A sample of N(mean, std^2). The four broadcast, and a `Normal` stands for two of them."""
        arguments = Arguments()
        posterior, prior = arguments.normals(("", "prior_"), (mean, std, prior_mean, prior_std))
        return arguments.result(self._writer.normal(posterior, prior))

    def categorical(self, posterior: Any, prior: Any, *, logits: bool = False) -> Any:
        """A symbol from each row of `posterior`, whose shape is (..., q)."""
        return self._symbols({"posterior": posterior, "prior": prior}, False, logits)

    def bits(self, p: Any, prior_p: Any, *, logits: bool = False) -> Any:
        """A bit for each element of `p`, which is P(1)."""
        return self._symbols({"p": p, "prior_p": prior_p}, True, logits)

    def finish(self) -> bytes:
        """The message. No step can follow."""
        return self._writer.finish()

    def _symbols(self, named: dict[str, Any], bits: bool, logits: bool) -> Any:
        arguments = Arguments()
        posterior, prior = (arguments.laws(*each, bits, logits) for each in named.items())
        return arguments.result(self._writer.symbols(posterior, prior))


class Receiver:
    """Gives the samples of a message: the same steps as its `Sender` took, in the same order.

    `max_output` caps the coordinates of all steps together, and the work in proportion to that.
    """

    def __init__(
        self,
        message: "ReadableBuffer",
        seed: int,
        *,
        max_output: int | None = None,
        threads: int | None = None,
    ) -> None:
        key = message_key(seed)
        if max_output is not None:
            max_output = whole_number("max_output", max_output, 0, 2**64)
        try:
            data = memoryview(message).tobytes()
        except TypeError:
            raise InputError(f"the message must be bytes, not {type(message).__name__}") from None
        self._reader = MessageReader(data, key, max_output, thread_count(threads))

    @property
    def remaining(self) -> int:
        """The number of steps that have not been read."""
        return self._reader.steps - self._reader.position

    def normal(self, prior_mean: Any, prior_std: Any = None) -> Any:
        """`prior_mean + prior_std * z`, where z is the same on every machine, bit for bit."""
        arguments = Arguments()
        (prior,) = arguments.normals(("prior_",), (prior_mean, prior_std))
        return arguments.result(self._reader.normal(prior))

    def categorical(self, prior: Any, *, logits: bool = False) -> Any:
        return self._symbols("prior", prior, False, logits)

    def bits(self, prior_p: Any, *, logits: bool = False) -> Any:
        return self._symbols("prior_p", prior_p, True, logits)

    def _symbols(self, name: str, prior: Any, bits: bool, logits: bool) -> Any:
        arguments = Arguments()
        return arguments.result(self._reader.symbols(arguments.laws(name, prior, bits, logits)))
