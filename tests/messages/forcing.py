"""Making the sender take one coding, and giving the reference decoder what a receiver knows."""

import numpy as np

from rsse_compress.messages import discrete, gaussian, rejection
from tools.reference_decoder import messages as reference

PLAIN, COINS, REJECTION, ATOMS = range(4)
NAMES = ("plain", "coins", "rejection", "atoms")


def force(monkeypatch, coding):
    if coding != REJECTION:  # its plan is the one that takes time
        monkeypatch.setattr(rejection, "is_worth_trying", lambda *_: False)
    for module in (discrete, gaussian):

        def only(*given, plans=module.plans):
            return [plan for plan in plans(*given) if plan.coding == coding]

        monkeypatch.setattr(module, "plans", only)


def reference_step(kind, shape, prior=None, logits=False):
    if kind == "normal":
        return reference.Step(reference.GAUSSIAN, shape)
    prior = np.asarray(prior, float)
    if kind == "bits":
        priors = np.broadcast_to(prior, shape).ravel().tolist()
        return reference.Step(reference.BITS, shape, priors, logits, 2)
    q = prior.shape[-1]
    rows = np.broadcast_to(prior, (*shape, q)).reshape(-1, q).tolist()
    return reference.Step(reference.CATEGORICAL, shape, rows, logits, q)


def divergence(mean, std):
    """In bits, against the standard normal."""
    mean, std = np.broadcast_arrays(mean, std)
    return ((mean**2 + std**2 - 1) / 2 - np.log(std)).sum() / np.log(2)
