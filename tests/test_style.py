"""Rules that the package's source keeps. Each is also shown a source that breaks it."""

import ast
import collections
import re
from pathlib import Path

import pytest

import rsse_compress

PACKAGE = Path(rsse_compress.__file__).parent
CHANNELS = {
    *("Ball", "Bounded", "ConstantWeight", "Cover", "Symmetric", "Memoryless", "Near"),
    *("ListedLaw", "WeightLaw", "TypeLaw", "RestrictedType", "ConstantType", "LeaderLaw"),
}


@pytest.fixture(scope="module")
def nodes():
    """Of each module, by its path in the package."""
    return {
        path.relative_to(PACKAGE).as_posix(): nodes_of(path.read_text("utf-8"))
        for path in PACKAGE.rglob("*.py")
    }


def nodes_of(source):
    return list(ast.walk(ast.parse(source)))


def faults(rule, nodes, exempt=()):
    return [
        f"{path}:{node.lineno}"
        for path, own in nodes.items()
        if not path.startswith(exempt)
        for node in rule(own)
    ]


def channel_checks(nodes):
    """A channel says itself what it is like: see `channels/base.py`."""
    for node in nodes:
        is_check = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "isinstance"
        if is_check and CHANNELS & set(re.findall(r"\w+", ast.unparse(node.args[1]))):
            yield node


def plain_flags(nodes):
    """Python callers would see the flag. A message must name it through `errors.Phrase`."""
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and node not in docstrings:
            words = re.sub(r"\{-[^}]*\}|(rsse-\w+|plink) --\S+", "", node.value)
            if re.search(r"(?<![\w-])--[a-z]", words) and len(words.split()) > 2:
                yield node


def level_tests(nodes):
    """What a level means stands in `core/levels.py`, so nothing compares one with a number."""
    for node in nodes:
        if isinstance(node, ast.Compare):
            sides = [node.left, *node.comparators]
            has_level = any(ast.unparse(side).endswith(".level") for side in sides)
            if has_level and any(isinstance(side, ast.Constant | ast.Tuple) for side in sides):
                yield node


def attribute_hooks(nodes):
    """A type checker cannot follow a call that goes through one."""
    for node in nodes:
        if "__getattr__" in (getattr(node, "name", None), getattr(node, "id", None)):
            yield node


def test_no_two_classes_share_a_name(nodes):
    homes = collections.defaultdict(list)
    for path, own in nodes.items():
        for node in own:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path)
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_nothing_asks_for_a_channel_s_class(nodes):
    assert faults(channel_checks, nodes) == []


def test_messages_name_options_through_phrases(nodes):
    assert faults(plain_flags, nodes, exempt=("cli/", "reports/")) == []


def test_only_the_table_says_what_a_level_means(nodes):
    assert faults(level_tests, nodes) == []


def test_attribute_hooks_only_import_late_or_keep_old_names(nodes):
    others = {
        path: own
        for path, own in nodes.items()
        if not any(getattr(node, "id", None) == "former_contents" for node in own)
    }
    assert faults(attribute_hooks, others, exempt=("__init__.py", "kernels/runtime/jit.py")) == []


@pytest.mark.parametrize(
    ("rule", "source"),
    [
        (channel_checks, "isinstance(law, Ball | standard.Cover)"),
        (plain_flags, "raise OptionError(f'--alphabet {q} does not fit, so give --packed')"),
        (level_tests, "is_quick = options.level <= 3"),
        (attribute_hooks, "__getattr__ = on_first_use(__name__)"),
        (attribute_hooks, "class Plan:\n def __getattr__(self, name): ..."),
    ],
)
def test_a_fault_is_noticed(rule, source):
    assert list(rule(nodes_of(source)))
