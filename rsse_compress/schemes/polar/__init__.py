"""Long binary blocks: `polar` and `walk`, which share one decoder."""

from rsse_compress.core.moved import former_contents

__getattr__ = former_contents(__name__)
