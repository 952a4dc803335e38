"""The earlier place of `methods.demands`."""

from rsse_compress.methods.demands import of_chunk, of_skeleton

__all__ = ["of_chunk", "of_skeleton"]
