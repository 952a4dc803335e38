"""Forged messages: the work that a cap allows, and the fuzzer's target without atheris."""

import random
import zlib

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.container import budget
from rsse_compress.kernels.sampling.fields import CODING, FORM, KIND
from rsse_compress.messages.code import StepWriter
from rsse_compress.messages.forms import StepForm, StepHistory, StepKind
from rsse_compress.messages.frame import Message, MessageMethod
from rsse_compress.messages.laws import Laws
from tools.fuzz import messages

UNIFORM = np.full(256, 1 / 256)


@pytest.mark.parametrize("name", messages.FORGED)
def test_each_coding_declares_its_work(name, monkeypatch):
    monkeypatch.setattr(budget, "BASE_WORK", 0)
    monkeypatch.setattr(budget, "WORK_PER_BYTE", 150)
    refusal = messages.read(messages.FORGED[name]())
    assert isinstance(refusal, rsse.OutputLimitError)
    assert str(refusal).endswith("more work than max_output allows, 1048576 coordinates")


def test_the_most_atoms_are_refused_under_the_usual_limit():
    assert isinstance(messages.read(messages.FORGED["most-atoms"]()), rsse.OutputLimitError)


def test_17_forged_bytes_are_charged_for_their_prior_which_is_rounded_once(monkeypatch):
    rounded, edges = [], Laws.edges
    monkeypatch.setattr(Laws, "edges", lambda *given: rounded.append(1) or edges(*given))
    body = b"\x19" + rsse.send(UNIFORM, UNIFORM, seed=1)[0][1:6] + b"\1\x80\x80\x08\2\xff\xff"
    message = body + zlib.crc32(body).to_bytes(4, "little")
    rounded.clear()
    with pytest.raises(rsse.InputError, match="another prior"):
        rsse.receive(message, UNIFORM, seed=1, max_output=1 << 17)
    assert len(message) == 17 and len(rounded) == 1
    monkeypatch.setattr(budget, "BASE_WORK", 0)
    monkeypatch.setattr(budget, "WORK_PER_BYTE", 500)
    with pytest.raises(rsse.OutputLimitError, match="more work"):
        rsse.receive(message, UNIFORM, seed=1, max_output=1 << 17)


def test_what_we_send_earns_its_work_by_its_own_size(monkeypatch):
    """So that it opens under such a cap at any length, without the second that every cap allows."""
    monkeypatch.setattr(budget, "BASE_WORK", 0)
    values = np.random.default_rng(0).normal(size=8192)
    for mean, std in ((0.11 * values, 1), (values, 0.5), (values, 1e-9), (values[:900] / 2, 0.8)):
        message, sample = rsse.send_normal(mean, std, 0, 1, seed=1)
        rsse.receive_normal(message, 0, 1, seed=1, max_output=sample.size)
    for posterior in (UNIFORM, np.eye(256)[0]):
        for prior in (np.arange(256) / 32640, UNIFORM):
            message, _ = rsse.send(np.broadcast_to(posterior, (2000, 256)), prior, seed=1)
            rsse.receive(message, prior, seed=1, max_output=2000)


def test_the_cap_counts_all_steps_together():
    sender = rsse.Sender(seed=1)
    sender.normal(np.zeros(6), 1, 0, 1), sender.bits(np.zeros(5), 0.5)
    receiver = rsse.Receiver(sender.finish(), seed=1, max_output=10)
    receiver.normal(0, 1)
    with pytest.raises(rsse.OutputLimitError, match="11 coordinates"):
        receiver.bits(0.5)


@pytest.mark.parametrize("shape", [(1 << 46,), (0, 1 << 46)])
def test_a_vast_shape_is_refused_with_no_cap(shape, monkeypatch):
    monkeypatch.setattr(messages, "CAP", None)
    forged = Message(MessageMethod.PLAIN, shape, bytes(5), b"\0").sealed()
    assert "does not fit in memory" in str(messages.read(b"\x0c" + forged[:-4]))


def test_a_new_kind_or_coding_is_unsupported_by_name():
    def refusal(code):
        payload = messages._zeros_follow(code, 1)
        found = messages.read(
            b"\0" + Message(MessageMethod.STEPS, None, bytes(5), payload).sealed()[:-4]
        )
        assert isinstance(found, rsse.UnsupportedError)
        return str(found)

    code = StepWriter()
    code.number(FORM, 0), code.number(KIND, 3)
    assert "kind of step 3" in refusal(code)
    for form, coding in (
        (StepForm(StepKind.NORMAL, 0, ()), 4),
        (StepForm(StepKind.BITS, 2, ()), 3),
    ):
        code = StepWriter()
        StepHistory().write(code, form)
        code.digits(0, 16), code.number(CODING, coding)
        assert f"coding {coding}" in refusal(code)
    for first in (0x14, 0x1B):
        assert isinstance(messages.read(bytes([0, first]) + bytes(9)), rsse.UnsupportedError)


def test_mutated_messages_are_read_or_refused(monkeypatch):
    seeds = [seed for seed in messages.seeds() if len(seed) < 250]
    monkeypatch.setattr(messages, "CAP", 2000)
    monkeypatch.setattr(budget, "BASE_WORK", 0)
    choices, kinds = random.Random(0), set()
    for _ in range(1000):
        data = bytearray(choices.choice(seeds))
        data[choices.randrange(min(len(data), 30))] ^= 1 << choices.randrange(8)
        kinds.add(type(messages.read(bytes(data))))
    assert kinds >= {list, rsse.ContainerError, rsse.UnsupportedError, rsse.OutputLimitError}
