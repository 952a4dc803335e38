"""The earlier names of `zstd_strings`."""

from rsse_compress.container.zstd_strings import QUICK, THOROUGH
from rsse_compress.container.zstd_strings import read_zstd_string as read_squeezed
from rsse_compress.container.zstd_strings import zstd_string as squeeze

__all__ = ["QUICK", "THOROUGH", "read_squeezed", "squeeze"]
