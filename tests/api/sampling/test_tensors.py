"""Tensors and distributions. The tests run on a stand-in for torch, and on torch where it is."""

import importlib.util
import sys
import types

import numpy as np
import pytest

import rsse_compress as rsse


class Tensor:
    """It refuses what torch's does: NumPy's view of a gradient, or of bfloat16."""

    def __init__(self, values, dtype="torch.float32", requires_grad=False, device="cpu"):
        self.dtype, self.requires_grad, self.device = dtype, requires_grad, device
        self.values = np.asarray(values, dtype[6:].replace("bfloat16", "float32"))
        self.shape = self.values.shape
        if dtype == "torch.bfloat16":
            rounded = self.values.view(np.uint32) + np.uint32(0x8000) & np.uint32(0xFFFF0000)
            self.values = rounded.view(np.float32)

    def detach(self):
        return Tensor(self.values, self.dtype, False, self.device)

    def to(self, device):
        return Tensor(self.values, self.dtype, self.requires_grad, device)

    def cpu(self):
        return self.to("cpu")

    def float(self):
        return Tensor(self.values, "torch.float32", self.requires_grad, self.device)

    def numpy(self):
        if self.requires_grad or self.dtype == "torch.bfloat16" or self.device != "cpu":
            raise TypeError("can't convert this tensor to numpy")
        return self.values


def distribution(name, *fields):
    def init(self, *values, **named):
        vars(self).update(zip(fields, values, strict=False), **named)

    return type(name, (type("Distribution", (), {}),), {"__init__": init})


STAND_IN = types.SimpleNamespace(
    Tensor=Tensor,
    tensor=Tensor,
    from_numpy=lambda array: Tensor(array, f"torch.{array.dtype}"),
    **{name: f"torch.{name}" for name in ("bfloat16", "float32", "float64", "int64")},
    distributions=types.SimpleNamespace(
        Normal=distribution("Normal", "loc", "scale"),
        Laplace=distribution("Laplace", "loc", "scale"),
        Categorical=distribution("Categorical", "probs"),
        Bernoulli=distribution("Bernoulli", "probs"),
        Independent=distribution("Independent", "base_dist"),
    ),
)


@pytest.fixture(params=["stand-in", *(["torch"] if importlib.util.find_spec("torch") else [])])
def torch(request, monkeypatch):
    if request.param == "stand-in":
        monkeypatch.setitem(sys.modules, "torch", STAND_IN)
    return importlib.import_module("torch")


def same(first, second):
    return first.dtype == second.dtype and np.array_equal(first.numpy(), second.numpy())


@pytest.mark.parametrize("dtype", ["bfloat16", "float32", "float64"])
def test_a_tensor_in_gives_a_tensor_out(torch, dtype):
    def tensor(values):
        return torch.tensor(values, dtype=getattr(torch, dtype), requires_grad=True)

    prior = tensor([0.1, 0.2]), tensor(2.0)
    message, sample = rsse.send_normal(tensor([[1.0, -1]]), 0.01, *prior, seed=1)
    assert sample.dtype == (torch.float64 if dtype == "float64" else torch.float32)
    assert sample.numpy().round().tolist() == [[1, -1]]
    assert same(rsse.receive_normal(message, *prior, seed=1), sample)
    message, sample = rsse.send(tensor([[0.0, 0, 1]]), tensor([1 / 3] * 3), seed=1)
    assert sample.dtype == torch.int64 and sample.numpy().tolist() == [2]
    assert same(rsse.receive(message, tensor([1 / 3] * 3), seed=1), sample)


def test_both_ends_get_the_same_values_from_a_prior_of_numbers(torch):
    message, sample = rsse.send_normal(torch.tensor(0.5), 1, 0, 1, seed=1)
    assert isinstance(sample, torch.Tensor)
    assert sample.numpy() == rsse.receive_normal(message, 0, 1, seed=1)


def test_the_sample_is_put_on_the_device_of_the_arguments(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", STAND_IN)
    _, sample = rsse.send_normal(Tensor(0.5), Tensor([1, 1], device="cuda"), 0, 1, seed=1)
    assert sample.device == "cuda"


def test_distributions_stand_for_their_parameters(torch):
    known, p, half = torch.distributions, torch.tensor([0.25, 0.75]), torch.tensor([0.5, 0.5])
    steps = {
        "normal": (known.Independent(known.Normal(p, p), 1), known.Normal(half, half)),
        "categorical": (known.Categorical(p), known.Categorical(half)),
        "bits": (known.Bernoulli(p), known.Bernoulli(half)),
    }
    sender, plain = rsse.Sender(seed=1), rsse.Sender(seed=1)
    samples = [getattr(sender, kind)(*laws) for kind, laws in steps.items()]
    plain.normal(p, p, half, half), plain.categorical(p, half), plain.bits(p, half)
    assert sender.finish() == plain.finish()
    receiver = rsse.Receiver(sender.finish(), seed=1)
    for (kind, (posterior, prior)), sample in zip(steps.items(), samples, strict=True):
        assert same(getattr(receiver, kind)(prior), sample)
        message, alone = rsse.send(posterior, prior, seed=2)
        assert same(rsse.receive(message, prior, seed=2), alone)


def test_under_logits_a_distribution_stands_for_its_logits(torch):
    own, prior = torch.tensor([20.0, -1]), torch.tensor([0.0, 3])
    posteriors = [torch.distributions.Bernoulli(logits=each) for each in (own, prior)]
    message, _ = rsse.send(*posteriors, seed=1, logits=True)
    assert message == rsse.send_bits(own, prior, seed=1, logits=True)[0]


def test_another_distribution_is_named(torch):
    known, one = torch.distributions, torch.tensor(1.0)
    with pytest.raises(rsse.InputError, match="argument 1 is a Laplace"):
        rsse.send_normal(known.Laplace(one, one), 0, 1, seed=1)
    with pytest.raises(rsse.InputError, match=r"p is a Normal.* send it as normal"):
        rsse.send_bits(known.Normal(one, one), 0.5, seed=1)
    with pytest.raises(rsse.InputError, match="a Normal with no loc"):
        rsse.send_normal(distribution("Normal", "mu", "sigma")(0, 1), 0, 1, seed=1)
