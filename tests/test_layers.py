"""Imports point downwards, in the order that docs/architecture.md gives."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "rsse_compress"

#: From the top down. A module belongs to the longest of these names that it starts with.
LAYERS = [
    "__main__",
    "cli",
    "zarr_codec",
    "reports",  # they measure the product as its users call it
    "api",
    "messages",
    "pipeline",
    "methods",
    "planning",
    "models",  # the mixer reads a skeleton, to find the rows
    "formats",
    "schemes",
    "codes",  # a code's cosets are classed by a channel's outcomes
    "channels",
    "entropy",
    "core.symbols",  # these two run kernels, and symbols add in a finite field
    "core.randomness",
    "algebra",
    "container",
    "kernels",
    "core",
    "errors",
]

#: The schemes that stand beside each other, of which the planner may know none.
FAMILIES = [path.parent.name for path in PACKAGE.glob("schemes/*/__init__.py")]


def layer(module):
    matches = [name for name in LAYERS if f"{module}.".startswith(f"{name}.")]
    assert matches, f"{module} is in no layer"
    return max(matches, key=len)


def imported(source):
    """The package's names that the source imports anywhere, without the package's own name."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "imports are absolute"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    own = [name.partition(".")[2] for name in names if name.startswith("rsse_compress.")]
    return [name for name in own if name != "__version__"]


def upward(module, names):
    return [name for name in names if LAYERS.index(layer(name)) < LAYERS.index(layer(module))]


@pytest.fixture(scope="module")
def imports():
    """By module. The package's `__init__` only lists the public names, and is left out."""
    paths = [path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py"]
    return {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): imported(path.read_text("utf-8"))
        for path in paths
    }


def test_imports_point_downwards(imports):
    assert {layer(module) for module in imports} == set(LAYERS)
    faults = {module: upward(module, names) for module, names in imports.items()}
    assert {module: names for module, names in faults.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import rsse_compress.cli.main",
        "from rsse_compress import planning",
        "def late():\n    from rsse_compress.api.functions import plan",
    ],
)
def test_an_upward_import_is_noticed(source):
    assert upward("schemes.base", imported(source))


def test_planning_goes_one_way(imports):
    order = ["options", "request", "offers", "levels", "refusal", "choose", "plan"]
    for place, step in enumerate(order):
        later = {f"planning.{name}" for name in order[place:]}
        used = {".".join(name.split(".")[:2]) for name in imports[f"planning.{step}"]}
        assert not used & later, step


def test_the_planner_imports_no_scheme(imports):
    """Sending a block whole is the one coder that it holds, as the offer of last resort."""
    prefixes = tuple(f"schemes.{family}" for family in FAMILIES)
    planner = [names for module, names in imports.items() if layer(module) == "planning"]
    used = {name for names in planner for name in names if name.startswith(prefixes)}
    assert used == {"schemes.syndrome.offers.verbatim_offer"}


def test_only_the_entry_points_lie_loose():
    loose = {path.stem for path in PACKAGE.glob("*.py")}
    assert loose == {"__init__", "__main__", "errors", "zarr_codec"}


@pytest.mark.parametrize("page", ["architecture.md", "schemes.md"])
def test_a_map_of_the_code_names_real_files_once(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    paths = re.findall(r"`([\w/]+(?:\.py|\.json|/))`", text)
    assert len(paths) > 10
    assert [
        path for path in paths if not ((PACKAGE / path).exists() or (ROOT / path).exists())
    ] == []
    files = [path for path in paths if not path.endswith("/")]
    assert sorted(files) == sorted(set(files))
