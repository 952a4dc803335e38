"""The digest that names machine code changes with all the source that shapes it."""

import pytest

from rsse_compress.kernels.runtime import sources, warming
from tests.kernels.runtime.elsewhere import copy_package, run

FUSED = "from rsse_compress.kernels.syndrome.fused import encode\n"
SYMBOL = "from rsse_compress.kernels.runtime.loading import symbol_of; print(symbol_of(encode))"


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return copy_package(tmp_path_factory.mktemp("copy"))


@pytest.fixture(scope="module")
def symbol(package):
    return run(FUSED + SYMBOL, package.parent).output


@pytest.mark.parametrize(
    ("path", "old", "new", "matters"),
    [
        ("kernels/__init__.py", "TRACK = 4096", "TRACK = 512", True),
        ("kernels/__init__.py", "STEP = 56", "STEP = 8", True),
        ("kernels/runtime/words.py", "bits >= 64", "bits > 64", True),  # imported at two removes
        ("kernels/runtime/backend.py", "opt=3", "opt=2", True),
        ("kernels/polar/code.py", "_POINT = 30", "_POINT = 20", False),
    ],
)
def test_a_change_renames_the_kernels_that_it_bears_on(package, symbol, path, old, new, matters):
    source = (package / path).read_text("utf-8")
    assert old in source
    try:
        (package / path).write_text(source.replace(old, new), "utf-8")
        assert (run(FUSED + SYMBOL, package.parent).output != symbol) == matters
    finally:
        (package / path).write_text(source, "utf-8")


def test_a_running_process_keeps_its_names_through_an_upgrade(package, symbol):
    path = package / "kernels" / "syndrome" / "fused.py"
    source = path.read_text("utf-8")
    try:
        upgrade = f"open({str(path)!r}, 'a').write('# newer')\n"
        assert run(FUSED + upgrade + SYMBOL, package.parent).output == symbol
    finally:
        path.write_text(source, "utf-8")


def test_a_kernel_depends_on_nothing_above_the_kernels():
    """Or else a change to any part of the package would compile it again."""
    modules = {kernel.py_func.__module__ for kernel in warming.all_kernels()}
    found = set().union(*map(sources.dependencies, modules))
    assert {name.split(".")[1] for name in found} <= {"kernels", "core"}
