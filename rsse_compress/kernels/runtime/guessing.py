"""Runs a kernel whose annotations are not yet exact, for the types of its first call."""

import hashlib
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from rsse_compress.kernels.runtime import loading, signatures
from rsse_compress.kernels.runtime.signatures import ArrayKind, Kind, Signature, TupleKind


def _kind_of(value: Any) -> Kind:
    if isinstance(value, np.ndarray):
        return ArrayKind(value.dtype, value.ndim)
    if isinstance(value, tuple):
        names = getattr(value, "_fields", None)
        fields = dict(zip(names or map(str, range(99)), map(_kind_of, value), strict=False))
        return TupleKind(type(value) if names else None, fields)
    if isinstance(value, bool | np.bool_):
        return bool
    return float if isinstance(value, float | np.floating) else int


def load(kernel: Any) -> Callable[..., Any]:
    def first_call(*arguments: Any, **keywords: Any) -> Any:
        function, symbol = kernel.py_func, loading.symbol_of(kernel)
        try:
            signature = signatures.signature_of(function)
            if not keywords:
                signatures._flatten(signature.arguments, arguments, [])
        except TypeError:
            if os.environ.get("RSSE_EXACT"):
                raise
            kinds: Any = _kind_of(arguments)
            result = function.__annotations__["return"]
            signature = Signature(kinds, result and signatures._kind_of(result, kernel.name))
            symbol = f"{symbol}_{hashlib.sha256(repr(kinds).encode()).hexdigest()[:8]}"
        address = loading._address(kernel, signature, symbol)
        kernel._run = signatures.caller(function, signature, address)
        return kernel._run(*arguments, **keywords)

    return first_call
