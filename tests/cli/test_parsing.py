import shlex

import pytest

from rsse_compress.cli import parsing
from rsse_compress.cli.main import load
from tests.cli.running import run

CODING = (
    "-D --distortion --channel --per-row --matrix --types --seed --level --model --fast --best "
    "--format --alphabet --packed --columns --keep-columns --header --missing --scheme --code "
    "--block --radius --index-code -1 -2 -3 -4 -5 -6 -7 -8 -9"
)
FILES = (
    "-d --decompress -t --test -l --list --max-output --recover -o --output -c --stdout -f --force "
    "-k --keep -r --recursive -q --quiet -v --verbose -T --threads"
)
GENERAL = "-V --version --install-completion --show-completion -h --help"
FLAGS_OF_1_1_0 = {
    "compress": f"{CODING} {FILES}",
    "decompress": f"{FILES} --uncompress",
    "info": "-r --recursive --json",
    "verify": "--max-output --json -q --quiet -T --threads",
    "plan": f"{CODING} --json --row-length -q --quiet",
    "report": "-o --output -D --distortion --sweep --sample --seed -f --force -q --quiet --per-row "
    "--matrix --format --alphabet --packed --columns --keep-columns --header --missing",
}


def read(line, name="compress"):
    """The keywords that are not their defaults."""
    command = load(name)
    values = parsing.keywords(command, *parsing.split(command, shlex.split(line)))
    every = parsing.parameters(command)
    return {each.name: values[each.name] for each in every if values[each.name] != each.default}


@pytest.mark.parametrize("name", FLAGS_OF_1_1_0)
def test_every_released_flag_is_known_and_none_has_two_meanings(name):
    assert set(f"{FLAGS_OF_1_1_0[name]} {GENERAL}".split()) <= set(parsing.flags_of(load(name)))
    every = parsing.parameters(load(name)) + parsing.GENERAL
    spellings = [word for each in every for word in each.flag.names.split()]
    assert len(spellings) == len(set(spellings))


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("-9fT22", {"level9": True, "force": True, "threads": 22}),
        ("--missing -99 --missing=-9", {"missing": ["-99", "-9"]}),
        ("-o -19 a - -- -22 --", {"output": "-19", "files": ["a", "-", "-22", "--"]}),
        ("-o=x -D=0.1", {"output": "x", "distortion": "0.1"}),
        ("-fo=a=b", {"force": True, "output": "a=b"}),
        ("-o =x", {"output": "=x"}),
        ("--output= a -T 1 -T +2", {"output": "", "files": ["a"], "threads": 2}),
        ("--columns --help", {"columns": "--help"}),
        ("--fast 3", {"fast": 1, "files": ["3"]}),
        ("--fast=3", {"fast": 3}),
        ("-dtz", {"compressing": True}),
        ("-z --uncompress", {"compressing": True, "restore": True}),
        ("--no-progress --progress", {"progress": True}),
        ("-T2 --single-thread", {"single_thread": True}),
    ],
)
def test_words_become_keywords(line, values):
    assert read(line) == values


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rsse-compress --forc", "unknown flag --forc; did you mean --force"),
        ("rsse-compress -fx", "unknown flag -x; see --help"),
        ("rsse-compress -T", "-T needs a value"),
        ("rsse-compress --threads=x", "--threads must be a whole number, not 'x'"),
        ("rsse-compress --force=1", "--force takes no value"),
        ("rsse-compress --fast=0", "--fast=0 is no speed"),
        ("rsse-compress -o= a", "-o needs a name"),
        ("rsse verfy a -q", "unknown command verfy; did you mean verify?"),
        ("rsse --", "COMMAND is missing"),
        ("rsse verify a", "FILE.rsse is missing"),
        ("rsse verify a b c", "'c' is one argument too many"),
        ("rsse report a", "-o DIR is missing"),
    ],
)
def test_a_wrong_call_is_named_in_one_line(tmp_path, line, cause):
    (message,) = run(line, tmp_path, 2).lines
    assert cause in message


def test_help_needs_no_arguments_and_no_command_is_a_wrong_call(tmp_path):
    shown = run("rsse -- verify -T x -h", tmp_path).stdout
    assert b"Usage: rsse verify [OPTIONS] ORIGINAL FILE.rsse\n" in shown
    assert run("rsse", tmp_path, 2).stderr == run("rsse --help", tmp_path).stdout
