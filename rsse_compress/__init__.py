"""Lossy compression of binary and q-ary data, with a hard error bound and exact noise.

Names load when they are first used, so that importing the package costs almost nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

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
    from rsse_compress.api import compress, decompress, info, plan, verify
    from rsse_compress.block_coder import BlockCoder
    from rsse_compress.channels.base import Channel
    from rsse_compress.channels.custom import ConstantType, RestrictedType, TypeLaw, WeightLaw
    from rsse_compress.channels.standard import Ball, ConstantWeight, Cover, Symmetric
    from rsse_compress.codes.linear import LinearCode
    from rsse_compress.description import Info
    from rsse_compress.files import open
    from rsse_compress.planner import Plan
    from rsse_compress.verification import Verification

__version__ = "1.0.0"

_MODULES = {
    "api": ("compress", "decompress", "info", "plan", "verify"),
    "block_coder": ("BlockCoder",),
    "channels.base": ("Channel",),
    "channels.custom": ("ConstantType", "RestrictedType", "TypeLaw", "WeightLaw"),
    "channels.standard": ("Ball", "ConstantWeight", "Cover", "Symmetric"),
    "codes.linear": ("LinearCode",),
    "description": ("Info",),
    "files": ("open",),
    "planner": ("Plan",),
    "verification": ("Verification",),
}

__all__ = [
    "Ball",
    "BlockCoder",
    "Channel",
    "ConstantType",
    "ConstantWeight",
    "ContainerError",
    "Cover",
    "Info",
    "InputError",
    "LinearCode",
    "OptionError",
    "OutputLimitError",
    "Plan",
    "RSSEError",
    "RSSEWarning",
    "RestrictedType",
    "Symmetric",
    "TypeLaw",
    "UnsupportedError",
    "Verification",
    "WeightLaw",
    "compress",
    "decompress",
    "info",
    "open",
    "plan",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
