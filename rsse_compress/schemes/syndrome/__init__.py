"""Short blocks: `rsse`, `bch`, `grsse` and `cover`, which share one decoder."""

from rsse_compress.core.moved import former_contents

__getattr__ = former_contents(__name__)
