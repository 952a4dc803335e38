"""Completing commands and flags in a shell.

A shell's script runs the program with the line in its environment, and shows what that prints.
Scripts that earlier releases installed stay in users' homes, so the variables keep their names.
"""

import os
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from rsse_compress.errors import OptionError

#: From the words before the cursor's word, to all that may follow them, each with its help.
Choices = Callable[[list[str]], dict[str, str]]

_BASH = """\
@function() {
    mapfile -t COMPREPLY < <(
        COMP_WORDS="${COMP_WORDS[*]}" COMP_CWORD=$COMP_CWORD @variable=complete_bash "$1"
    )
}
complete -o default -F @function @program
"""
_ZSH = """\
#compdef @program
@function() {
    eval "$(_TYPER_COMPLETE_ARGS="${words[1,CURRENT]}" @variable=complete_zsh @program)"
}
compdef @function @program
"""
_FISH = """\
function @function
    _TYPER_COMPLETE_ARGS=(commandline -cp) @variable=complete_fish @program
end
complete --command @program --condition '@function >/dev/null' --no-files --arguments '(@function)'
"""
_POWERSHELL = """\
Register-ArgumentCompleter -Native -CommandName @program -ScriptBlock {
    param($word, $line)
    $Env:@variable = "complete_powershell"
    $Env:_TYPER_COMPLETE_ARGS = "$line"
    $Env:_TYPER_COMPLETE_WORD_TO_COMPLETE = $word
    @program | ForEach-Object { ($_ -split ":::")[0] }
    $Env:@variable = $null
}
"""


class Shell(NamedTuple):
    script: str
    path: str  # of the script, below the home folder
    start_up: str | None  # the file that must load it. PowerShell knows its own
    loading: str | None  # the line for that file. fish needs none


_SHELLS = {
    "bash": Shell(_BASH, ".bash_completions/@program.sh", ".bashrc", "source '@path'"),
    "zsh": Shell(_ZSH, ".zfunc/_@program", ".zshrc", "autoload -Uz compinit; compinit; . '@path'"),
    "fish": Shell(_FISH, ".config/fish/completions/@program.fish", None, None),
    "powershell": Shell(_POWERSHELL, ".config/powershell/@program.ps1", None, ". '@path'"),
}
_SHELLS["pwsh"] = _SHELLS["powershell"]


def script(program: str, shell: str) -> str:
    """`shell` may be empty, for the one that runs this process."""
    return _filled(_SHELLS[_named(shell)].script, program)


def install(program: str, shell: str) -> Path:
    """Write the script, have the shell load it from its next start on, and return its path."""
    name = _named(shell)
    _, relative, start_up, loading = _SHELLS[name]
    path = Path.home() / _filled(relative, program)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(script(program, name), "utf-8")
    if loading:
        profile = Path.home() / (start_up or _powershell_profile(name))
        line = os.fsencode(loading.replace("@path", str(path)))
        profile.parent.mkdir(parents=True, exist_ok=True)
        if not profile.exists() or line not in profile.read_bytes().splitlines():
            with profile.open("ab") as file:
                file.write(b"\n" + line + b"\n")
    return path


def answer(request: str, choices: Choices) -> int:
    """Print the completions. Where there are none, each shell falls back on the names of files."""
    shell = request.removeprefix("complete_")
    *before, start = _typed_words(shell)
    found = {
        word: about
        for word, about in choices(before[1:]).items()
        if word.startswith(start) and word.startswith("-") == start.startswith("-")
    }
    if shell == "zsh":
        lines = [f"compadd -- {shlex.join(found)}" if found else "_files"]
    else:
        form = {"bash": "{0}", "fish": "{0}\t{1}"}.get(shell, "{0}:::{1}")
        lines = [form.format(word, about) for word, about in found.items()]
    if os.environ.get("_TYPER_COMPLETE_FISH_ACTION") != "is-args":  # that asks for the status only
        for line in lines:
            print(line)
    return int(shell == "fish" and not found)


def _typed_words(shell: str) -> list[str]:
    """Up to the cursor. The last is the one to complete, and may be empty."""
    if shell == "bash":
        words = os.environ.get("COMP_WORDS", "").split()
        cursor = os.environ.get("COMP_CWORD", "")
        return [*words, ""][: int(cursor) + 1 if cursor.isdecimal() else None]
    line = os.environ.get("_TYPER_COMPLETE_ARGS", "")
    if shell in ("zsh", "fish"):
        is_begun = bool(line[-1:].strip())
    else:
        is_begun = bool(line.strip() and os.environ.get("_TYPER_COMPLETE_WORD_TO_COMPLETE"))
    return line.split() if is_begun else [*line.split(), ""]


def _named(shell: str) -> str:
    if not shell:
        import shellingham  # type: ignore[import-untyped]

        try:
            shell = shellingham.detect_shell()[0]
        except shellingham.ShellDetectionFailure:
            shell = os.path.basename(os.environ.get("SHELL", ""))
    if shell not in _SHELLS:
        raise OptionError(
            f"there is completion for {', '.join(_SHELLS)}, and none for {shell or 'this shell'}; "
            "name one, as in --show-completion=bash"
        )
    return shell


def _filled(template: str, program: str) -> str:
    name = "_" + program.replace("-", "_")
    text = template.replace("@function", f"{name}_completion")
    return text.replace("@variable", f"{name.upper()}_COMPLETE").replace("@program", program)


def _powershell_profile(shell: str) -> str:
    asked = subprocess.run([shell, "-NoProfile", "-Command", "$profile"], capture_output=True)
    if asked.returncode or not asked.stdout.strip():
        raise OSError(f"{shell} did not say where its profile is")
    return os.fsdecode(asked.stdout.strip())
