"""Tables and strings of symbols, as text."""

from rsse_compress.core.moved import former_contents

__getattr__ = former_contents(__name__)
