"""The module names of release 1.0.0, which programs import and pickles hold."""

import functools
import importlib.util
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PREFIX = "rsse_compress."

#: Each old name is a second name of the module that took its place.
_RENAMED = {
    "arrays": "core.arrays",
    "block_coder": "schemes.block_coder",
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
    "formats.npy_header": "formats.npy.header",
    "formats.pnm_header": "formats.pnm.header",
    "formats.sample": "formats.text.sample",
    "kernels.algebraic": "kernels.syndrome.algebraic",
    "kernels.cache": "kernels.runtime.cache",
    "kernels.codeword_search": "kernels.syndrome.codeword_search",
    "kernels.digits": "kernels.entropy.digits",
    "kernels.flow": "kernels.syndrome.flow",
    "kernels.format_fields": "kernels.text.fields",
    "kernels.format_layout": "kernels.text.layout",
    "kernels.format_marks": "kernels.text.marks",
    "kernels.format_render": "kernels.text.render",
    "kernels.fused": "kernels.syndrome.fused",
    "kernels.generator": "kernels.runtime.generator",
    "kernels.jit": "kernels.runtime.jit",
    "kernels.lanes": "kernels.runtime.lanes",
    "kernels.nearest": "kernels.syndrome.nearest",
    "kernels.noise": "kernels.syndrome.noise",
    "kernels.packing": "kernels.entropy.packing",
    "kernels.polar_beliefs": "kernels.polar.beliefs",
    "kernels.polar_code": "kernels.polar.code",
    "kernels.polar_list": "kernels.polar.lists",
    "kernels.polar_nodes": "kernels.polar.nodes",
    "kernels.polar_pass": "kernels.polar.quantiser",
    "kernels.prefix_codes": "kernels.entropy.prefix_codes",
    "kernels.rule_search": "kernels.syndrome.rule_search",
    "kernels.scramble": "kernels.syndrome.scramble",
    "kernels.shifts": "kernels.syndrome.shifts",
    "kernels.sliced_bch": "kernels.syndrome.sliced_bch",
    "kernels.table_search": "kernels.syndrome.table_search",
    "kernels.tracks": "kernels.syndrome.tracks",
    "kernels.trellis": "kernels.syndrome.trellis",
    "kernels.walk_decode": "kernels.polar.walk_decode",
    "kernels.walk_encode": "kernels.polar.walk_encode",
    "kernels.walk_shuffle": "kernels.polar.shuffle",
    "kernels.words": "kernels.runtime.words",
    "options": "planning.options",
    "outputs": "core.outputs",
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
    "schemes.polar_errors": "schemes.polar.polar_errors",
    "schemes.rsse": "schemes.syndrome.rsse",
    "schemes.scramble": "schemes.syndrome.scramble",
    "schemes.searches": "schemes.syndrome.searches",
    "schemes.searches.algebraic": "schemes.syndrome.searches.algebraic",
    "schemes.searches.codewords": "schemes.syndrome.searches.codewords",
    "schemes.searches.rules": "schemes.syndrome.searches.rules",
    "schemes.searches.table": "schemes.syndrome.searches.table",
    "schemes.walk": "schemes.polar.walk",
    "schemes.walk_coder": "schemes.polar.walk_coder",
    "schemes.walk_design": "schemes.polar.walk_design",
    "schemes.walk_format": "schemes.polar.walk_format",
    "schemes.walk_rule": "schemes.polar.walk_rule",
    "symbols": "core.symbols",
    "verification": "api.verification",
}

#: Modules whose contents now lie in several.
_SPLIT = {
    "candidates": ("planning.request", "planning.offers"),
    "planner": ("planning.plan", "planning.levels"),
}

#: Modules whose names are now those of packages, which answer through `former_contents`.
_NOW_PACKAGES = {
    "api": "api.functions",
    "codes.covering": "codes.covering.code",
    "formats.npy": "formats.npy.source",
    "formats.pnm": "formats.pnm.source",
    "formats.text": "formats.text.source",
    "schemes.polar": "schemes.polar.polar_rsse",
    "schemes.syndrome": "schemes.syndrome.coder",
}


def _load(name: str) -> ModuleType:
    return importlib.import_module(_PREFIX + name)


def _found_in(homes: tuple[str, ...], old_module: str, name: str) -> Any:
    if not name.startswith("__"):
        for module in map(_load, homes):
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {old_module!r} has no attribute {name!r}")


class _Finder:
    """Answers `import` for the old names."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        old = name.removeprefix(_PREFIX)
        if old != name and (old in _RENAMED or old in _SPLIT):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix(_PREFIX)
        if old in _RENAMED:
            sys.modules[module.__name__] = _load(_RENAMED[old])
        else:
            vars(module)["__getattr__"] = functools.partial(_found_in, _SPLIT[old], module.__name__)


def install() -> None:
    """Answer for the old names.

    This finder is asked first. Python's own would find the files of a renamed package under the
    old name too, and load a second copy of each.
    """
    sys.meta_path.insert(0, _Finder())


def former_contents(package: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package whose name was once a module's."""
    homes = (_NOW_PACKAGES[package.removeprefix(_PREFIX)],)

    def find(name: str) -> Any:
        # Python asks for a submodule here before it imports it.
        if name.startswith("__") or importlib.util.find_spec(f"{package}.{name}"):
            raise AttributeError(name)
        return _found_in(homes, package, name)

    return find
