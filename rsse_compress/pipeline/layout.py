"""The earlier place of `Layout`."""

from rsse_compress.methods.layout import Layout

__all__ = ["Layout"]
