"""Frozen messages: both decoders give the samples that the release which wrote them gave."""

import hashlib
import json

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.messages import atom_plan, atoms
from tests.messages.forcing import ATOMS, force, reference_step
from tools.corpus.messages import FOLDER, SEED, SentStep, fingerprint, recipes, recorded
from tools.reference_decoder import gaussians, messages

ENTRIES = recorded()
RECIPES = recipes()


def note_calls(monkeypatch, module, name, describe, notes):
    function = getattr(module, name)
    monkeypatch.setattr(
        module, name, lambda *given: notes.add(describe(*given)) or function(*given)
    )


def opened(name):
    """The steps, and their samples, read under a cap of their own size."""
    message, recipe = bytes.fromhex(ENTRIES[name]["message"]), RECIPES[name]
    steps, samples, cap = [recipe] if isinstance(recipe, SentStep) else recipe, [], None
    for _ in range(1 if name.startswith("long-") else 2):
        receiver = rsse.Receiver(message, SEED, max_output=cap)
        samples = [getattr(receiver, step.kind)(*step.prior, **step.options) for step in steps]
        cap = sum(sample.size for sample in samples)
    assert receiver.remaining == 0
    return message, steps, samples


@pytest.mark.parametrize("name", RECIPES)
def test_the_package_gives_the_recorded_samples(name):
    assert fingerprint(opened(name)[2]) == ENTRIES[name]["samples"]


def test_the_reference_decoder_agrees_on_every_coding(monkeypatch):
    seen = set()
    for module in (messages, gaussians):
        note_calls(monkeypatch, module, "symbols", lambda *given: (given[0], given[3]), seen)
    note_calls(monkeypatch, gaussians, "atoms", lambda *_: "atoms", seen)
    for name in (name for name in RECIPES if not name.startswith("long-")):
        message, steps, samples = opened(name)
        known = [
            reference_step(step.kind, sample.shape, step.prior[0], step.logits)
            for step, sample in zip(steps, samples, strict=True)
        ]
        found = messages.receive_steps(message, known, SEED)
        assert found == [sample.ravel().tolist() for sample in samples], name
    assert seen == {"atoms"} | {(coding, depth) for coding in range(3) for depth in (16, 30, 62)}


def test_the_reference_decoder_agrees_on_groups_and_scales(monkeypatch):
    force(monkeypatch, ATOMS)
    monkeypatch.setattr(atom_plan, "_MOST_ATOMS", 200)
    sender, layouts = rsse.Sender(SEED), set()
    note_calls(monkeypatch, atoms, "groups_of", lambda layout, *_: layout, layouts)
    samples = [sender.normal(np.full(11, 5 * std), std, 0, 1) for std in (0.3, 0.3, 5.5)]
    known = [reference_step("normal", (11,))] * 3
    assert messages.receive_steps(sender.finish(), known, SEED) == np.array(samples).tolist()
    assert len(layouts) > 1 and all(each.groups > 1 and each.scale != 1 for each in layouts)


def test_release_1_1_0_has_each_method_with_and_without_a_shape():
    data = (FOLDER / "1.1.0.json").read_bytes()
    assert (
        hashlib.sha256(data).hexdigest()
        == "17923f09c9c08a6711fdcbeb5ee997cdab23c70423cf53f60e8a4f1cce3240f9"
    )
    firsts = {entry["message"][:2] for entry in json.loads(data).values()}
    assert firsts == {"10", "11", "18", "19"}
