"""Lossy compression of binary and q-ary data, with a hard error bound and exact noise.

Names load when they are first used, so that importing the package costs almost nothing.
"""

import importlib
from typing import TYPE_CHECKING

from rsse_compress.core import moved
from rsse_compress.errors import (
    ContainerError,
    InputError,
    OptionError,
    OutputLimitError,
    RSSEError,
    RSSEWarning,
    UnsupportedError,
)

if TYPE_CHECKING:
    from rsse_compress.api.description import Info
    from rsse_compress.api.files import open
    from rsse_compress.api.files.arrays import CompressedArray, open_array
    from rsse_compress.api.functions import compress, decompress, info, plan, verify
    from rsse_compress.api.sampling import (
        Receiver,
        Sender,
        receive,
        receive_bits,
        receive_normal,
        send,
        send_bits,
        send_normal,
    )
    from rsse_compress.api.verification import Verification
    from rsse_compress.channels.base import Channel
    from rsse_compress.channels.custom import ConstantType, RestrictedType, TypeLaw, WeightLaw
    from rsse_compress.channels.memoryless import Memoryless, Near
    from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
    from rsse_compress.codes.linear import LinearCode
    from rsse_compress.planning.plan import Plan
    from rsse_compress.schemes.block_coder import BlockCoder

__version__ = "1.2.0"

moved.install()

_MODULES = {
    "api.functions": ("compress", "decompress", "info", "plan", "verify"),
    "schemes.block_coder": ("BlockCoder",),
    "channels.base": ("Channel",),
    "channels.custom": ("ConstantType", "RestrictedType", "TypeLaw", "WeightLaw"),
    "channels.memoryless": ("Memoryless", "Near"),
    "channels.standard": ("Ball", "ConstantWeight", "Cover", "Symmetric"),
    "codes.linear": ("LinearCode",),
    "api.description": ("Info",),
    "api.sampling": (
        "Receiver",
        "Sender",
        "receive",
        "receive_bits",
        "receive_normal",
        "send",
        "send_bits",
        "send_normal",
    ),
    "api.files": ("open",),
    "api.files.arrays": ("CompressedArray", "open_array"),
    "planning.plan": ("Plan",),
    "api.verification": ("Verification",),
}

__all__ = [
    "Ball",
    "BlockCoder",
    "Channel",
    "CompressedArray",
    "ConstantType",
    "ConstantWeight",
    "ContainerError",
    "Cover",
    "Info",
    "InputError",
    "LinearCode",
    "Memoryless",
    "Near",
    "OptionError",
    "OutputLimitError",
    "Plan",
    "RSSEError",
    "RSSEWarning",
    "Receiver",
    "RestrictedType",
    "Sender",
    "Symmetric",
    "TypeLaw",
    "UnsupportedError",
    "Verification",
    "WeightLaw",
    "compress",
    "decompress",
    "info",
    "open",
    "open_array",
    "plan",
    "receive",
    "receive_bits",
    "receive_normal",
    "send",
    "send_bits",
    "send_normal",
    "verify",
]


if not TYPE_CHECKING:  # or a checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
