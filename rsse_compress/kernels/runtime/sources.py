"""A digest of all the source that a kernel's machine code depends on."""

import functools
import hashlib
import os
import re
from typing import Any

_PACKAGE = __name__.partition(".")[0]
_FOLDER = __file__.rsplit(os.sep, __name__.count(".") + 1)[0]  # that holds the package

_IMPORT = re.compile(rf"from ({_PACKAGE}[\w.]*) import (\([^)]*|.*)|import ({_PACKAGE}[\w.]*)")
_WORD = re.compile(r"\w+")


@functools.cache
def _source(module: str, is_package: bool) -> str | None:
    path = os.path.join(_FOLDER, *module.split("."), *["__init__"] * is_package)
    loader: Any = __spec__.loader  # it reads from a zip too
    try:
        return str(loader.get_data(path + ".py").decode().replace("\r\n", "\n"))
    except (AttributeError, OSError):
        return None


def _source_of(module: str) -> str | None:
    source = _source(module, False)
    return _source(module, True) if source is None else source


@functools.cache
def _imports(module: str) -> frozenset[str]:
    """The package's modules that this one takes anything from, even inside a function."""
    found = set()
    for line in _IMPORT.finditer(_source_of(module) or ""):
        parent, names, whole = line.groups()
        if whole or _source(parent, False) is not None:
            found.add(whole or parent)
            continue
        for name in _WORD.findall(re.sub(r" as \w+|#.*", "", names)):
            child = f"{parent}.{name}"
            found.add(parent if _source_of(child) is None else child)
    return frozenset(found)


def dependencies(module: str) -> set[str]:
    """The module, and all of the package that it imports at any remove: the compiler too."""
    found, waiting = set(), {module}
    while waiting:
        found |= waiting
        waiting = {name for importer in waiting for name in _imports(importer)} - found
    return found


@functools.cache
def _own_digest(module: str) -> bytes:
    return hashlib.sha256((_source_of(module) or "").encode()).digest()


@functools.cache
def digest(module: str) -> str | None:
    """None if the source cannot be read, as in a frozen program."""
    if _source_of(module) is None:
        return None
    return hashlib.sha256(b"".join(map(_own_digest, sorted(dependencies(module))))).hexdigest()[:16]
