"""`send` and `receive` for one array: of symbols, of bits, or Gaussian. See docs/sampling.md.

A sample is a NumPy array, or a tensor if an argument is one.
"""

from typing import TYPE_CHECKING, Any

from rsse_compress.api.sampling.arguments import BERNOULLI, NORMAL, Arguments, family
from rsse_compress.api.sampling.steps import Receiver, Sender
from rsse_compress.errors import InputError, OptionError
from rsse_compress.messages.keys import SenderKeys
from rsse_compress.messages.writing import write_single

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def send(
    posterior: Any, prior: Any, seed: int, *, logits: bool = False, private_seed: int | None = None
) -> tuple[bytes, Any]:
    """A message of about KL(posterior || prior) bits, and the exact draw that it stands for.

    Both arrays have the shape (..., q), or the prior broadcasts to it, and the last axis sums to 1.
    With `logits`, both hold logits. Two of torch's `Categorical`, `Bernoulli` or `Normal` do too.
    The receiver needs the prior and the seed. Use a seed once: draws that share one are dependent.

    >>> message, sample = send([[0, 1, 0], [0, 0, 1]], [0.5, 0.25, 0.25], seed=7)
    >>> sample.tolist(), receive(message, [0.5, 0.25, 0.25], seed=7).tolist()
    ([1, 2], [1, 2])
    """
    if family(prior) == NORMAL == family(posterior):
        return send_normal(posterior, prior, seed=seed, private_seed=private_seed)
    named, keys = {"posterior": posterior, "prior": prior}, SenderKeys.of(seed, private_seed)
    return _send(named, family(prior) == BERNOULLI == family(posterior), logits, keys)


def receive(
    message: "ReadableBuffer",
    prior: Any,
    seed: int,
    *,
    logits: bool = False,
    max_output: int | None = None,
) -> Any:
    """The sample that `send` returned. `max_output` caps its coordinates, and the work."""
    receiver = _of_one_step(message, seed, max_output)
    if family(prior) == NORMAL:
        return receiver.normal(prior)
    read = receiver.bits if family(prior) == BERNOULLI else receiver.categorical
    return read(prior, logits=logits)


def send_bits(
    p: Any, prior_p: Any, seed: int, *, logits: bool = False, private_seed: int | None = None
) -> tuple[bytes, Any]:
    """`send` for bits, from arrays of P(1). The sample is zeros and ones, in the shape of `p`."""
    return _send({"p": p, "prior_p": prior_p}, True, logits, SenderKeys.of(seed, private_seed))


def receive_bits(
    message: "ReadableBuffer",
    prior_p: Any,
    seed: int,
    *,
    logits: bool = False,
    max_output: int | None = None,
) -> Any:
    """The bits that `send_bits` returned. `max_output` caps their number, and the work."""
    return _of_one_step(message, seed, max_output).bits(prior_p, logits=logits)


def send_normal(
    mean: Any,
    std: Any,
    prior_mean: Any = None,
    prior_std: Any = None,
    seed: int | None = None,
    *,
    private_seed: int | None = None,
    threads: int | None = None,
) -> tuple[bytes, Any]:
    """A message of about the KL divergence, and the exact draw from N(mean, std^2) it stands for.

    The four are arrays or numbers that broadcast, and torch's `Normal` stands for two of them.
    The seed is required.

    >>> message, sample = send_normal([3, -3], 0.01, 0, 2, seed=7)
    >>> sample.round().tolist(), bool((receive_normal(message, 0, 2, seed=7) == sample).all())
    ([3.0, -3.0], True)
    """
    sender = Sender(_given(seed), private_seed=private_seed, threads=threads)
    sample = sender.normal(mean, std, prior_mean, prior_std)
    return sender.finish(), sample


def receive_normal(
    message: "ReadableBuffer",
    prior_mean: Any,
    prior_std: Any = None,
    seed: int | None = None,
    *,
    max_output: int | None = None,
    threads: int | None = None,
) -> Any:
    """The sample that `send_normal` returned. A prior that is a little off moves it a little."""
    return _of_one_step(message, _given(seed), max_output, threads).normal(prior_mean, prior_std)


def _given(seed: int | None) -> int:
    if seed is None:
        raise OptionError("seed is missing; after a Normal, give it by name, as in seed=7")
    return seed


def _send(named: dict[str, Any], bits: bool, logits: bool, keys: SenderKeys) -> tuple[bytes, Any]:
    arguments = Arguments()
    posterior, prior = (arguments.laws(*each, bits, logits) for each in named.items())
    message, sample = write_single(posterior, prior, keys)
    return message, arguments.result(sample)


def _of_one_step(
    message: "ReadableBuffer", seed: int, max_output: int | None, threads: int | None = None
) -> Receiver:
    receiver = Receiver(message, seed, max_output=max_output, threads=threads)
    if receiver.remaining != 1:
        raise InputError(f"the message has {receiver.remaining} steps; read it with a Receiver")
    return receiver
