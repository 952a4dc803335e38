"""The virtual environment that demo.py and check.py run in. It needs only Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_HOME = ROOT / ".venv"
_SCRIPTS = _HOME / ("Scripts" if os.name == "nt" else "bin")
_OLDEST_PYTHON = (3, 11)
_NO_BYTECODE = "PYTHONDONTWRITEBYTECODE"


def prepare(extra: str = "") -> None:
    """Install the checkout into .venv, unless that was done since pyproject.toml last changed."""
    if sys.version_info < _OLDEST_PYTHON:
        sys.exit(f"rsse-compress needs Python {'.'.join(map(str, _OLDEST_PYTHON))} or later")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = _HOME / f"installed-{extra or 'core'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("setting up .venv", flush=True)
    if not any(_SCRIPTS.glob("pip*")):
        venv.create(_HOME, with_pip=True, symlinks=os.name != "nt")
    target = f".[{extra}]" if extra else "."
    run("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", target)
    stamp.write_text(wanted)


def run(program: str, *arguments: str, folder: Path = ROOT) -> None:
    """Run a program of the environment, and exit if it fails."""
    print("$", program, *arguments, flush=True)
    # Without its bytecode, each process that the tests start would take four times as long.
    variables = {name: value for name, value in os.environ.items() if name != _NO_BYTECODE}
    done = subprocess.run([_SCRIPTS / program, *arguments], cwd=folder, env=variables)
    if done.returncode:
        sys.exit(done.returncode)
