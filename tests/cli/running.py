"""Running the installed commands."""

import subprocess
import sysconfig
from pathlib import Path

SCRIPTS = Path(sysconfig.get_path("scripts"))


def command(line):
    name, *arguments = line.split()
    return [SCRIPTS / name, *arguments]


def run(line, folder, status=0, stdin=b"", **more):
    """Also checks the status, and that nothing ends in a traceback."""
    more.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(command(line), cwd=folder, input=stdin, stderr=subprocess.PIPE, **more)
    text = done.stderr.decode()
    assert "Traceback" not in text
    assert done.returncode == status, text
    done.lines = [line for line in text.splitlines() if "compiling the kernels" not in line]
    return done


def names(folder):
    return sorted(path.name for path in folder.iterdir())
