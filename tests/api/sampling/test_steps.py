import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.messages import gaussian
from tests import laws

PRIORS = np.array([[0.2, 0.3, 0.5], [0.5, 0.3, 0.2]])


def sent():
    sender = rsse.Sender(seed=5)
    x = sender.normal([1, -1], 0.5, 0, 1)
    first, second = (sender.categorical(np.eye(3), prior) for prior in PRIORS)
    bits = sender.bits([0.1, 0.9], 1 / (1 + x * x))
    return sender.finish(), [x, first, second, bits]


def test_a_prior_may_depend_on_earlier_samples():
    message, samples = sent()
    receiver = rsse.Receiver(message, seed=5)
    assert receiver.remaining == 4
    x = receiver.normal(0, 1)
    found = [x, *map(receiver.categorical, PRIORS), receiver.bits(1 / (1 + x * x))]
    assert all(map(np.array_equal, found, samples))
    with pytest.raises(rsse.InputError, match="4 steps, and all have been read"):
        receiver.bits(0.5)


def test_small_steps_come_near_their_divergence():
    """The KL is 6 bits a step."""
    p = np.random.default_rng(0).choice([0.25, 0.75], (100, 32))
    sender = rsse.Sender(seed=1)
    bits = np.array([sender.bits(row, 0.5) for row in p])
    assert 8 * len(sender.finish()) <= 16 * 100
    receiver = rsse.Receiver(sender.finish(), seed=1, max_output=p.size)
    assert np.array_equal([receiver.bits(0.5) for _ in p], bits)
    assert laws.fit(np.bincount((bits == (p > 0.5)).ravel()), [0.25, 0.75]) > laws.PASS


def test_a_step_that_tells_nothing_takes_a_few_bits():
    sender = rsse.Sender(seed=1)
    for _ in range(100):
        sender.normal(np.zeros((4, 8)), 1, 0, 1)
        sender.categorical(PRIORS, PRIORS)
    assert 8 * len(sender.finish()) < 4 * 200


def test_steps_of_symbols_are_independent():
    pairs = []
    for seed in range(400):
        sender = rsse.Sender(seed)
        first, second = (sender.categorical(PRIORS[0], PRIORS[1]) for _ in range(2))
        pairs.append(3 * first + second)
    law = np.outer(PRIORS[0], PRIORS[0]).ravel()
    assert laws.fit(np.bincount(pairs, minlength=9), law) > laws.PASS
    assert laws.fit(np.bincount(np.array(pairs) // 3 * 4, minlength=9), law) < laws.FAIL


def test_steps_in_another_order_are_named_and_can_be_read_again():
    message, samples = sent()
    receiver = rsse.Receiver(message, seed=5)
    with pytest.raises(rsse.InputError, match=r"step 1 .* sent as normal, not as bits; .* order"):
        receiver.bits(0.5)
    receiver.normal(0, 1)
    for prior, words in (
        (PRIORS[1], "step 2 .* another prior.* order"),
        ([0.5, 0.5], "step 2 .* has 3 symbols"),
        (PRIORS, "differ on axis 0: step 2"),
    ):
        with pytest.raises(rsse.InputError, match=words):
            receiver.categorical(prior)
    assert np.array_equal(receiver.categorical(PRIORS[0]), samples[1])


def test_a_wrong_prior_that_passes_a_short_check_is_caught_by_the_last_step():
    sender = rsse.Sender(seed=1)
    for _ in range(3):
        sender.bits([0.5], 0.5)
    sender.normal(0, 1, 0, 1)
    late = 0
    for prior in np.linspace(0.1, 0.4, 40):
        receiver = rsse.Receiver(sender.finish(), seed=1)
        with pytest.raises(rsse.InputError, match="another prior"):
            for each in (0.5, 0.5, prior):
                receiver.bits([each])
            late += 1
            receiver.normal(0, 1)
    assert 0 < late < 20


def test_bad_input_leaves_the_sender_as_it_was():
    sender, clean = rsse.Sender(seed=1), rsse.Sender(seed=1)
    with pytest.raises(rsse.InputError):
        sender.normal([0, 1e9], 1, 0, 1)
    with pytest.raises(rsse.InputError):
        sender.categorical(PRIORS, [0.5, 0.5])
    for each in (sender, clean):
        each.bits(0.3, 0.5)
    assert sender.finish() == clean.finish()
    with pytest.raises(rsse.InputError, match="finished"):
        sender.bits(0.3, 0.5)


def test_an_interrupted_step_yields_no_message(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    sender = rsse.Sender(seed=1)
    monkeypatch.setattr(gaussian, "write", interrupt)
    with pytest.raises(KeyboardInterrupt):
        sender.normal(0, 1, 0, 1)
    with pytest.raises(rsse.InputError, match="step 1 was interrupted"):
        sender.finish()


def test_one_step_is_read_either_way_and_many_need_a_receiver():
    message, bits = rsse.send_bits([0.1, 0.9], 0.5, seed=1)
    with pytest.raises(rsse.InputError, match="not a normal step"):
        rsse.receive_normal(message, 0, 1, seed=1)
    assert np.array_equal(rsse.Receiver(message, seed=1).bits(0.5), bits)
    with pytest.raises(rsse.InputError, match="4 steps; read it with a Receiver"):
        rsse.receive_normal(sent()[0], 0, 1, seed=5)


def test_more_forms_than_are_remembered_come_back():
    sender, lengths = rsse.Sender(seed=1), [*range(70), 69, 30, 0]
    for length in lengths:
        sender.bits(np.ones(length), 1)
    receiver = rsse.Receiver(sender.finish(), seed=1)
    assert [receiver.bits(1).sum() for _ in lengths] == lengths
