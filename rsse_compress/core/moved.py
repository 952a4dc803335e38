"""The module names of release 1.0.0, which programs import and pickles hold."""

import importlib.util
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PREFIX = "rsse_compress."

_HOMES = {
    "api": "api.functions",
    "arrays": "core.arrays",
    "block_coder": "schemes.block_coder",
    "candidates": "planning.offers",
    "codes.covering": "codes.covering.code",
    "codes.covering_catalogue": "codes.covering.catalogue",
    "codes.covering_nearest": "codes.covering.nearest",
    "data": "api.objects",
    "description": "api.description",
    "files": "api.files",
    "files.reading": "api.files.reading",
    "files.writing": "api.files.writing",
    "fit": "core.goodness_of_fit",
    "formats.bitmap": "formats.pnm.bitmap",
    "formats.dialect": "formats.text.dialect",
    "formats.doubts": "formats.text.warnings",
    "formats.in_memory": "formats.npy.in_memory",
    "formats.npy": "formats.npy.source",
    "formats.npy_header": "formats.npy.header",
    "formats.pnm": "formats.pnm.source",
    "formats.pnm_header": "formats.pnm.header",
    "formats.sample": "formats.text.sample",
    "formats.text": "formats.text.source",
    "options": "planning.options",
    "outputs": "core.outputs",
    "planner": "planning.choose",
    "plans": "planning.stored",
    "randomness": "core.randomness",
    "schemes.complement": "schemes.syndrome.complement",
    "schemes.cover": "schemes.syndrome.cover",
    "schemes.flow": "schemes.syndrome.flow",
    "schemes.fused": "schemes.syndrome.fused",
    "schemes.greedy": "schemes.syndrome.greedy",
    "schemes.grsse": "schemes.syndrome.grsse",
    "schemes.mixture": "schemes.syndrome.mixture",
    "schemes.noise": "schemes.syndrome.noise",
    "schemes.polar": "schemes.polar.polar_rsse",
    "schemes.polar_errors": "schemes.polar.polar_errors",
    "schemes.rsse": "schemes.syndrome.rsse",
    "schemes.scramble": "schemes.syndrome.scramble",
    "schemes.searches": "schemes.syndrome.searches",
    "schemes.searches.algebraic": "schemes.syndrome.searches.algebraic",
    "schemes.searches.codewords": "schemes.syndrome.searches.codewords",
    "schemes.searches.rules": "schemes.syndrome.searches.rules",
    "schemes.searches.table": "schemes.syndrome.searches.table",
    "schemes.syndrome": "schemes.syndrome.coder",
    "schemes.walk": "schemes.polar.walk",
    "schemes.walk_coder": "schemes.polar.walk_coder",
    "schemes.walk_design": "schemes.polar.walk_design",
    "schemes.walk_format": "schemes.polar.walk_format",
    "schemes.walk_rule": "schemes.polar.walk_rule",
    "symbols": "core.symbols",
    "verification": "api.verification",
}


class _Finder:
    """Makes an old name a second name of the module that took its place."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _HOMES:
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _home(module.__name__)


def _home(name: str) -> ModuleType:
    return importlib.import_module(_PREFIX + _HOMES[name.removeprefix(_PREFIX)])


def install() -> None:
    """Answer for the old names. This finder is asked last, so a real module always wins."""
    sys.meta_path.append(_Finder())


def former_contents(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package whose name was once a module's."""

    def find(name: str) -> Any:
        # Python asks for a submodule here before it imports it.
        if name.startswith("__") or importlib.util.find_spec(f"{package}.{name}"):
            raise AttributeError(name)
        return getattr(_home(package), name)

    return find
