"""Jobs that between them run each kernel that has a route of its own for some processors."""

import hashlib

import rsse_compress as rsse
from tests.data import random_bytes

_OPTIONS = [
    {},
    {"scheme": "walk", "block": 1000, "level": 7},
    {"scheme": "walk", "block": 4096, "level": 9},
]


def digest():
    """Of the containers, and of what they restore."""
    found = hashlib.sha256()
    for options in _OPTIONS:
        container = rsse.compress(random_bytes(60_000), seed=1, **options)
        found.update(container + rsse.decompress(container))
    return found.hexdigest()
