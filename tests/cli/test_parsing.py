import contextlib
import functools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.cli import typer_app
from rsse_compress.cli.main import COMMANDS, load
from rsse_compress.cli.parsing import parameters, parse
from rsse_compress.errors import OptionError

TEXTS = st.sampled_from(["a", "-", "--", "7", "-22", "", "a=b", "-f", "--best"])


@functools.cache
def typer_reader(name):
    """A function from words to the keywords that typer gives the command, if it calls it."""
    from typer.main import get_command

    calls = []

    @functools.wraps(load(name))
    def record(**values):
        calls.append(values)
        return 0

    command = get_command(typer_app.single_app(record))

    def read(words):
        with contextlib.suppress(SystemExit):
            command.main(list(words), "rsse")
        return calls.pop() if calls else None

    return read


def words_of(name):
    flags = [each for one in parameters(load(name)) for each in one.flag.names.split()]
    flag = st.sampled_from(flags)
    letters = st.sampled_from([each[1:] for each in flags if len(each) == 2] or ["x"])
    return st.lists(
        st.one_of(
            st.tuples(flag | TEXTS),
            st.tuples(flag, TEXTS),
            st.tuples(st.builds("{}={}".format, flag, TEXTS)),
            st.tuples(st.builds("-{}{}{}".format, letters, letters, st.sampled_from(["", "7"]))),
        ),
        max_size=4,
    ).map(lambda groups: [word for group in groups for word in group])


@pytest.mark.parametrize("name", COMMANDS)
@given(data=st.data())
def test_what_is_read_without_typer_is_read_as_typer_would(name, data):
    needed = {"verify": ["x", "y"], "report": ["-o", "x"]}.get(name, [])
    words = needed + data.draw(words_of(name))
    with contextlib.suppress(OptionError):
        if (values := parse(load(name), words)) is not None:
            assert values == typer_reader(name)(words)


def test_digits_are_a_level_only_where_they_are_flags():
    words = ["-9fT22", "--missing", "-99", "--missing=-9", "-o", "-19", "a", "--", "-22"]
    values = parse(load("compress"), words)
    assert values == typer_reader("compress")(words)
    assert (values["level9"], values["force"], values["threads"]) == (True, True, 22)
    assert (values["missing"], values["output"]) == (["-99", "-9"], "-19")
    assert values["files"] == ["a", "-22"]


@pytest.mark.parametrize("line", ["--help", "-V", "-T", "-T x", "--fast=3", "--forc", "-x"])
def test_all_else_is_left_to_typer(line):
    assert parse(load("compress"), line.split()) is None
