"""Running the commands: in this process, or as installed where the process itself matters."""

import contextlib
import io
import logging
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path
from unittest import mock

from rsse_compress.cli import main

SCRIPTS = Path(sysconfig.get_path("scripts"))
PROGRAMS = {"rsse": None, "rsse-compress": "compress", "rsse-decompress": "decompress"}


def command(line):
    name, *arguments = shlex.split(line)
    return [SCRIPTS / name, *arguments]


def call(words, folder, stdin=b""):
    """What `subprocess.run` would give, without the second that importing numba takes."""
    streams = {
        name: io.TextIOWrapper(io.BytesIO(content), "utf-8", write_through=True)
        for name, content in (("stdin", stdin), ("stdout", b""), ("stderr", b""))
    }
    log = logging.getLogger("rsse_compress")
    handlers, level = log.handlers, log.level
    try:
        with contextlib.chdir(folder), mock.patch.multiple(sys, argv=words, **streams):
            status = main.run(PROGRAMS[words[0]], words[1:])
    finally:
        log.handlers = handlers
        log.setLevel(level)
    output, errors = (streams[name].buffer.getvalue() for name in ("stdout", "stderr"))
    return subprocess.CompletedProcess(words, status, output, errors)


def run(line, folder, status=0, stdin=b""):
    """In this process. Also checks the status."""
    return _checked(call(shlex.split(line), folder, stdin), status)


def spawn(line, folder, status=0, stdin=b"", **more):
    """As a process. Also checks the status, and that nothing ends in a traceback."""
    more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **more}
    return _checked(subprocess.run(command(line), cwd=folder, input=stdin, **more), status)


def _checked(done, status):
    text = (done.stderr or b"").decode()
    assert "Traceback" not in text
    assert done.returncode == status, text
    done.lines = [line for line in text.splitlines() if "compiling the kernels" not in line]
    return done


def names(folder):
    return sorted(path.name for path in folder.iterdir())
