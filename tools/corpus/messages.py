"""The golden messages of corpora/messages/, a file for each release.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python -P tools/corpus/messages.py VERSION

It adds those that no file has and the release can write, and changes none. It uses the public API
alone, so that it runs with any release.
"""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import rsse_compress as rsse

FOLDER = Path(__file__).resolve().parents[2] / "corpora" / "messages"
SEED = 2**100 + 1


class SentStep(NamedTuple):
    kind: str  # the method of `Sender`
    posterior: tuple[Any, ...]
    prior: tuple[Any, ...]
    logits: bool = False

    @property
    def options(self) -> dict[str, bool]:
        return {"logits": True} if self.logits else {}


def _shares(name: str, *shape: int) -> np.ndarray:
    """Multiples of 2^-16 below 1. SHAKE's output never changes, as NumPy's streams may."""
    data = hashlib.shake_128(name.encode()).digest(2 * int(np.prod(shape)))
    return np.frombuffer(data, "<u2").reshape(shape) / 65536


def _laws(name: str, *shape: int, power: int = 1) -> np.ndarray:
    masses = (256 * _shares(name, *shape)).astype(np.int64) ** power
    return masses / masses.sum(axis=-1, keepdims=True)


def _normal(name: str, count: int, spread: float, std: Any) -> SentStep:
    return SentStep("normal", (spread * (_shares(name, count) - 0.5), std), (0.0, 1.0))


def recipes() -> dict[str, SentStep | list[SentStep]]:
    """A list is the steps of a `Sender`. A step alone is for `send` or `send_bits`.

    The long ones would take the reference decoder minutes.
    """
    p, prior_p = _shares("p", 20, 40), _shares("prior", 20, 40)
    quarters = SentStep("bits", (np.where(_shares("quarters", 32) < 0.5, 0.25, 0.75),), (0.5,))
    logits = 12 * _shares("logits", 2, 3, 300)
    uneven = 0.2 + 0.8 * _shares("uneven", 900)
    outliers = np.where(np.arange(900) % 300 == 7, 1e-6, uneven)
    peaked = _laws("peaked", 2, 200, 256, power=6)
    return {
        "bits-coins": SentStep("bits", (p,), (prior_p,)),
        "bits-coins-broadcast": SentStep("bits", (p,), (prior_p[0],)),
        "bits-plain": SentStep("bits", (p[0],), (prior_p[0],)),
        "bits-plain-broadcast": SentStep("bits", (p[:2],), (0.3,)),
        "bits-scalar": SentStep("bits", (0.9,), (0.5,)),
        "bits-empty": SentStep("bits", (np.empty((3, 0)),), (np.empty((3, 0)),)),
        "bits-empty-broadcast": SentStep("bits", (np.empty((3, 0)),), (0.5,)),
        "symbols-coins": SentStep("categorical", (peaked[0],), (peaked[1],)),
        "symbols-coins-broadcast": SentStep("categorical", (peaked[0],), (peaked[1, 0],)),
        "symbols-plain": SentStep("categorical", (_laws("few", 9, 5),), (_laws("their", 9, 5),)),
        "symbols-plain-broadcast": SentStep(
            "categorical", (_laws("few", 9, 5),), ([0, 0.5, 0.25, 0, 0.25],)
        ),
        "logits-rejection": SentStep("categorical", (logits[0],), (logits[1],), True),
        "logits-of-bits": SentStep("bits", (logits[0, 0] - 6,), (logits[1, 0] - 6,), True),
        "large-alphabet": SentStep(
            "categorical", (_laws("large", 1, 65536),), (_laws("its", 65536),)
        ),
        "large-alphabet-plain": SentStep(
            "categorical", (np.eye(300)[[0, 7]],), (np.eye(300)[299],)
        ),
        "large-alphabet-coins": SentStep(
            "categorical", (_laws("wide", 300, 257, power=7),), (_laws("flat", 257),)
        ),
        "no-steps": [],
        "normal-plain": [_normal("plain", 5, 60, 0.001)],
        "normal-rejection": [_normal("rejection", 24, 2, uneven[:24])],
        "normal-coins": [_normal("outliers", 900, 6, outliers)],
        "normal-atoms": [
            _normal("atoms", 6, 7, 1.0),
            _normal("more", 7, 6, 1.0),
            _normal("none", 6, 0, 1.0),
        ],
        "long-atoms": [_normal("groups", 5000, 1, 1.0), _normal("scale", 5001, 0.3, 0.7)],
        "long-parts": [_normal("parts", 2**20 + 9, 0.002, 1.0)],
        "steps-mixed": [
            quarters,
            _normal("between", 3, 1, 0.5),
            SentStep("categorical", (_laws("wide", 7, 300, power=3),), (_laws("flat", 300),)),
            quarters,
            SentStep("bits", (np.tile(p, 2),), (0.5,)),
            SentStep("bits", ((p[0] > 0.5) + 0.0,), (0.5,)),
            SentStep("bits", (np.tile(prior_p, 2),), (0.5,)),
            SentStep("categorical", (np.eye(4)[[0, 1, 0]],), ([0, 0, 0.5, 0.5],)),
            SentStep("categorical", (np.eye(300)[[0, 299]],), (np.eye(300)[299],)),
            SentStep("normal", (np.empty(0), 1.0), (0.0, 1.0)),
        ],
    }


def fingerprint(samples: list[np.ndarray]) -> str:
    parts = (f"{each.dtype.str} {each.shape}".encode() + each.tobytes() for each in samples)
    return hashlib.sha256(b"".join(parts)).hexdigest()


def recorded() -> dict[str, dict[str, str]]:
    files = (json.loads(path.read_text()) for path in sorted(FOLDER.glob("*.json")))
    return {name: entry for entries in files for name, entry in entries.items()}


def _sent(recipe: SentStep | list[SentStep]) -> tuple[bytes, list[np.ndarray]]:
    if isinstance(recipe, SentStep):
        send = rsse.send_bits if recipe.kind == "bits" else rsse.send
        message, sample = send(*recipe.posterior, *recipe.prior, seed=SEED, **recipe.options)
        return message, [sample]
    sender = rsse.Sender(seed=SEED)
    samples = [
        getattr(sender, step.kind)(*step.posterior, *step.prior, **step.options) for step in recipe
    ]
    return sender.finish(), samples


def main(version: str) -> None:
    FOLDER.mkdir(exist_ok=True)
    path, earlier = FOLDER / f"{version}.json", recorded()
    entries = json.loads(path.read_text()) if path.exists() else {}
    for name, recipe in recipes().items():
        if name in earlier:
            continue
        try:
            message, samples = _sent(recipe)
        except (AttributeError, TypeError, rsse.InputError) as error:  # the release lacks it
            print(f"no {name}: {error}")
            continue
        entries[name] = {"message": message.hex(), "samples": fingerprint(samples)}
    path.write_text(json.dumps(entries, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
