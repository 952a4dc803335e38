import os
import shutil
import subprocess

import pytest

from tests.cli.running import SCRIPTS, run

LINE = "_TYPER_COMPLETE_ARGS"


@pytest.mark.parametrize(
    ("shell", "variables", "status", "printed"),
    [
        ("bash", {"COMP_WORDS": "rsse plan --dis x", "COMP_CWORD": "2"}, 0, "--distortion\n"),
        ("bash", {"COMP_WORDS": "rsse info", "COMP_CWORD": "2"}, 0, ""),
        ("zsh", {LINE: "rsse ver"}, 0, "compadd -- verify\n"),
        ("zsh", {LINE: "rsse verify "}, 0, "_files\n"),
        ("fish", {LINE: "rsse info --j"}, 0, "--json\tPrint a JSON object.\n"),
        ("fish", {LINE: "rsse info --j", "_TYPER_COMPLETE_FISH_ACTION": "is-args"}, 0, ""),
        ("fish", {LINE: "rsse info a"}, 1, ""),
        (
            "powershell",
            {LINE: "rsse info --j", "_TYPER_COMPLETE_WORD_TO_COMPLETE": "--j"},
            0,
            "--json:::Print a JSON object.\n",
        ),
    ],
)
def test_installed_scripts_are_answered(tmp_path, monkeypatch, shell, variables, status, printed):
    for name, value in {"_RSSE_COMPLETE": f"complete_{shell}", **variables}.items():
        monkeypatch.setenv(name, value)
    assert run("rsse", tmp_path, status).stdout.decode() == printed


ASKING = {
    "bash": ". ~/.bashrc; COMP_WORDS=(rsse-compress --dis); COMP_CWORD=1; "
    "_rsse_compress_completion rsse-compress; echo $COMPREPLY",
    "zsh": ". ~/.zshrc; compadd() { echo $2 }; words=(rsse-compress --dis); CURRENT=2; "
    "$_comps[rsse-compress]",
    "fish": "complete -C 'rsse-compress --dis' | cut -f1",
}


@pytest.mark.parametrize("shell", ASKING)
def test_a_shell_completes_after_installing(tmp_path, monkeypatch, shell):
    if not shutil.which(shell):
        pytest.skip(f"needs {shell}")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CONFIG_HOME", raising=False)
    monkeypatch.setenv("PATH", f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}")
    (tmp_path / ".bashrc").write_text("alias kept=true")
    for _ in range(2):
        run(f"rsse-compress --install-completion={shell}", tmp_path)
    lines = (tmp_path / ".bashrc").read_text().splitlines()
    assert lines[0] == "alias kept=true" and len(lines) == 1 + (shell == "bash")
    assert subprocess.check_output([shell, "-c", ASKING[shell]]) == b"--distortion\n"


def test_the_shell_is_found_or_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr("shellingham.detect_shell", lambda: ("zsh", "/bin/zsh"))
    assert run("rsse --show-completion", tmp_path).stdout.startswith(b"#compdef rsse\n")
    assert "none for csh" in run("rsse --show-completion=csh", tmp_path, 2).lines[0]
