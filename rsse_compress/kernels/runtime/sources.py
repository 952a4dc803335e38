"""A digest of all the source that a kernel's machine code depends on."""

import functools
import hashlib
import os
import re
from typing import Any

_PACKAGE = __name__.partition(".")[0]
_FOLDER = __file__.rsplit(os.sep, __name__.count(".") + 1)[0]  # that holds the package

_COMPILER = f"{__package__}.compiler"
_FINDERS = {f"{__package__}.loading", __name__}  # they find machine code, and shape none

# What follows the package's name in either form of import. A fixed start makes the search quick.
_IMPORT = re.compile(rf" ({_PACKAGE}[\w.]*)(?: import (\([^)]*|.*))?")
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
        parent, names = line.groups()
        if not names or _source(parent, False) is not None:
            found.add(parent)
            continue
        for name in _WORD.findall(re.sub(r" as \w+|#.*", "", names)):
            child = f"{parent}.{name}"
            found.add(parent if _source_of(child) is None else child)
    return frozenset(found - _FINDERS)


def dependencies(module: str) -> set[str]:
    """The module, the compiler, and all of the package that they import at any remove."""
    found, waiting = set(), {module, _COMPILER}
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
