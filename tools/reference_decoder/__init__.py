"""A second decoder of .rsse files, with a module for each section of format_spec.md.

It is slow and plain, and imports nothing from the package.
"""

from tools.reference_decoder.channels import read_channel
from tools.reference_decoder.coins import coins_payload
from tools.reference_decoder.decoders import shift
from tools.reference_decoder.errors import Damaged, Unsupported
from tools.reference_decoder.fields import Fields, pack
from tools.reference_decoder.frames import decode, frames
from tools.reference_decoder.index_codes import read_index_code
from tools.reference_decoder.messages import receive
from tools.reference_decoder.mixed_chunks import read_cells, read_mixed
from tools.reference_decoder.randomness import child, is_fair, stream
from tools.reference_decoder.skeletons import render
from tools.reference_decoder.symbols import Arithmetic

__all__ = [
    "Arithmetic",
    "Damaged",
    "Fields",
    "Unsupported",
    "child",
    "coins_payload",
    "decode",
    "frames",
    "is_fair",
    "pack",
    "read_cells",
    "read_channel",
    "read_index_code",
    "read_mixed",
    "receive",
    "render",
    "shift",
    "stream",
]
