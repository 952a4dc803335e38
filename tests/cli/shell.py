"""Enough of a shell to run the manual's command lines without starting Python for each."""

import os
import re
import shlex
import subprocess

from tests.cli.running import PROGRAMS, SCRIPTS, call

_NEEDS_BASH = re.compile(r"[$`*?;&(){}~\[]|\d>|<<|\|\||['\"][<>|]+['\"]")


def run_line(line, folder):
    """All that the line prints. Each command of a pipeline must succeed."""
    if _NEEDS_BASH.search(line):
        done = _in_bash(line, folder, b"")
        assert done.returncode == 0, (line, done.stderr)
        return (done.stderr + done.stdout).decode(errors="replace")
    output = b""
    errors = b""
    for words in _pipeline(line):
        if source := _take_redirection(words, "<"):
            output = (folder / source).read_bytes()
        targets = {"wb": _take_redirection(words, ">"), "ab": _take_redirection(words, ">>")}
        if words[0] in PROGRAMS:
            done = call(words, folder, output)
        else:
            done = _in_bash(shlex.join(words), folder, output)
        assert done.returncode == 0, (line, done.stderr)
        output = done.stdout
        errors += done.stderr
        for mode, target in targets.items():
            if target:
                with (folder / target).open(mode) as file:
                    file.write(output)
                output = b""
    return (errors + output).decode(errors="replace")


def _pipeline(line):
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    commands = [[]]
    for word in lexer:
        if word == "|":
            commands.append([])
        else:
            commands[-1].append(word)
    return commands


def _take_redirection(words, sign):
    if sign not in words:
        return None
    at = words.index(sign)
    del words[at]
    return words.pop(at)


def _in_bash(line, folder, stdin):
    environment = {**os.environ, "PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}"}
    command = ["bash", "-eo", "pipefail", "-c", line]
    return subprocess.run(command, cwd=folder, env=environment, input=stdin, capture_output=True)
