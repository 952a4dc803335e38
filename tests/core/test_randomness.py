"""No two purposes share a key. The places that use keys are found in the source."""

import ast
import collections
import contextlib
import sys
from pathlib import Path

import numpy as np
import pytest

import rsse_compress as rsse
from rsse_compress.core import randomness
from rsse_compress.core.randomness import Key
from rsse_compress.schemes.coins import payload, streams
from tests import structures as made
from tests.data import random_symbols
from tools.corpus import forge

PACKAGE = Path(rsse.__file__).parent
ROWS = random_symbols((40, 50))
WEIGHED = np.random.default_rng(1).random((200, 250), np.float32)

#: Between them they must reach every use of a key. Each has rows with tails, or several chunks.
CONTAINERS = {
    "default": lambda: forge.compress(ROWS, 800, seed=1),
    "states": lambda: rsse.compress(ROWS, channel="symmetric", seed=1),
    "long states": lambda: rsse.compress(ROWS, channel="symmetric", scheme="bch", block=63, seed=1),
    "table": lambda: rsse.compress(ROWS, alphabet=3, scheme="rsse", block=8, radius=1, seed=1),
    "stages": lambda: rsse.compress(ROWS, scheme="grsse", block=12, channel="symmetric", seed=1),
    "walk": lambda: rsse.compress(ROWS, scheme="walk", block=32, per_row=True, seed=1),
    "polar": lambda: rsse.compress(ROWS, scheme="polar", block=64, channel="symmetric", seed=1),
    "coins": lambda: rsse.compress(ROWS, scheme="coins", block=700, seed=1),
    "steered": lambda: rsse.compress(made.bits(0.5, (200, 250)), importance=WEIGHED, seed=1),
    "exact data": lambda: rsse.compress(made.bits(0.002, (300, 50)), level=1, per_row=True, seed=1),
    "exact data, near": lambda: rsse.compress(0 * ROWS, alphabet=4, channel="near", seed=1),
}


MEANS = np.random.default_rng(1).normal(size=3000)

#: The steps of a message: a method of the sender and of the receiver, the posterior and the prior.
STEPS = [
    ("bits", [np.linspace(0.01, 0.99, 5)], [0.5]),
    ("bits", [np.linspace(0.01, 0.99, 5000)], [0.5]),
    ("bits", [np.linspace(0.3, 0.7, 60)], [0.5]),
    ("bits", [np.arange(500) % 2], [0.5]),
    ("normal", [MEANS, 0.01], [0, 1]),
    ("normal", [MEANS / 2, 0.6], [0, 1]),
    ("normal", [MEANS / 20, 1], [0, 1]),
    ("normal", [MEANS / 20, 1.01], [0, 1]),
    ("normal", [MEANS[:8] / 2, 0.9], [0, 1]),
]

#: These make the same draws again rather than keep them, so each may open its stream many times.
REREAD = {"AtomGroup._source", "LatticePrior.edges"}


class KeyUses:
    """What was done with each key, and from where."""

    def __init__(self):
        self.uses = collections.defaultdict(list)
        self.places = set()

    @contextlib.contextmanager
    def watching(self):
        """One encoding or one decoding."""
        self.uses.clear()
        with pytest.MonkeyPatch.context() as patch:
            child, stream = Key.child, Key.stream

            def watched_child(key, *path):
                for number in path:
                    self.note(key, "parent")
                    key = child(key, number)
                return key

            patch.setattr(Key, "child", watched_child)
            patch.setattr(Key, "stream", lambda key: self.note(key, "stream") or stream(key))
            yield
        for uses in self.uses.values():
            if any(use == "stream" for use, *_ in uses):
                is_reread = len(set(uses)) == 1 and uses[0][1] in REREAD
                assert len(uses) == 1 or is_reread, f"one key has several purposes: {uses}"

    def note(self, key, use):
        frame = sys._getframe()
        while frame.f_code.co_filename in (__file__, randomness.__file__):
            frame = frame.f_back
        place = Path(frame.f_code.co_filename), frame.f_lineno
        self.uses[key.secret].append((use, frame.f_code.co_qualname, place))
        self.places.add(place)
        if frame.f_code.co_name == "child":  # of a class that holds keys
            self.places.add((Path(frame.f_back.f_code.co_filename), frame.f_back.f_lineno))


def places_that_use_keys():
    for path in sorted(set(PACKAGE.rglob("*.py")) - {Path(randomness.__file__)}):
        text = path.read_text()
        if not any(f".{name}(" in text for name in ("child", "stream", "choices", "words")):
            continue
        for node in ast.walk(ast.parse(text)):
            name = isinstance(node, ast.Call) and getattr(node.func, "attr", None)
            if name in ("child", "stream", "choices", "words"):
                yield path, node.func.end_lineno


@pytest.mark.filterwarnings("ignore::rsse_compress.RSSEWarning")
def test_each_stream_has_a_key_of_its_own():
    keys = KeyUses()
    for compress in CONTAINERS.values():
        with keys.watching():
            container = compress()
        with keys.watching():
            rsse.decompress(container)
    for private_seed in (None, 2):
        with keys.watching():
            sender = rsse.Sender(1, private_seed=private_seed)
            for name, posterior, prior in STEPS:
                getattr(sender, name)(*posterior, *prior)
    with keys.watching():
        receiver = rsse.Receiver(sender.finish(), 1)
        for name, _, prior in STEPS:
            getattr(receiver, name)(*prior)
    with keys.watching():
        rsse.send_bits(*STEPS[1][1], 0.5, 1)
    coder = rsse.plan(channel="symmetric", block=23).coder(seed=1)
    with keys.watching():
        for _ in range(2):
            coder.encode(np.zeros(23, np.uint8))
    missed = [f"{p}:{line}" for p, line in places_that_use_keys() if (p, line) not in keys.places]
    assert not missed, f"add jobs to this file that reach {missed}"


@pytest.mark.parametrize(
    ("module", "name", "other"),
    [(streams, "TOSSES", streams.SWAPS), (payload, "WEIGHTS", streams.PROPOSALS)],
)
def test_a_shared_key_is_noticed(module, name, other, monkeypatch):
    monkeypatch.setattr(module, name, other)
    with pytest.raises(AssertionError, match="several purposes"), KeyUses().watching():
        CONTAINERS["coins"]()
