"""The Tab key works in real shells."""

import os
import pty
import select
import shutil

import click
import pytest
from helpers import needs, shell

from synth.catalog import COMMANDS
from synth.stages.plot import command as plot
from synth.stages.plot import sheet, sweep_summary
from synth.terminal.main import cli

# What is typed, and what the line then holds. The mark shows whether a space was added.
LINES = {
    "synth stab": "synth stability ",
    "synth design rig": "synth design rig-one.json ",
    "synth design --plo x --seic": "synth design --plo x --seiche ",
    "synth new --example wide": "synth new --example wide-basin ",
    "synth new --example=wide": "synth new --example=wide-basin ",
    "synth design --set tan": "synth design --set tank.",
    "synth design --set tank.dep": "synth design --set tank.depth=",
    "synth design --set tank.depth=0.5 rig": "synth design --set tank.depth=0.5 rig-one.json ",
    "synth sweep --vary paddle.type=piston,fl": "synth sweep --vary paddle.type=piston,flap ",
    "synth sweep --run design,refl": "synth sweep --run design,reflection ",
    "synth plot --panel nyq": "synth plot --panel nyquist ",
    "synth optimize --plot=rig": "synth optimize --plot=rig-one.json ",
    "synth show rig-one.json opt": "synth show rig-one.json optimize ",
}
# Each start-up file ends by binding Ctrl-T to print the line and clear it.
SHELLS = {
    "bash": (
        ["bash", "--noprofile", "--rcfile", "start", "-i"],
        "start",
        """eval "$(_SYNTH_COMPLETE=bash_source synth)"
        bind -x '"\\C-t": echo "$READLINE_LINE|" >> lines; READLINE_LINE='""",
    ),
    "zsh": (
        ["zsh", "-d", "-i"],
        ".zshrc",
        """autoload -Uz compinit; compinit -u -D
        eval "$(_SYNTH_COMPLETE=zsh_source synth)"
        said() { echo "$BUFFER|" >> lines; BUFFER= }; zle -N said; bindkey '^T' said""",
    ),
    "fish": (
        ["fish", "-i"],
        "fish/config.fish",
        """set -g fish_autosuggestion_enabled 0
        _SYNTH_COMPLETE=fish_source synth | source
        bind \\ct 'echo (commandline)"|" >> lines; commandline ""'""",
    ),
}


def typed_into(words, folder, keys):
    """Run an interactive shell on a terminal, and type each of these in turn once it has answered the last."""
    home = dict.fromkeys(("HOME", "ZDOTDIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(folder))
    environment = {"PATH": f"{folder}/bin:{os.environ['PATH']}", "TERM": "xterm", **home}
    pid, terminal = pty.fork()
    if not pid:
        os.chdir(folder)
        os.execve(shutil.which(words[0]), words, environment)
    try:
        for number, text in enumerate(keys):
            os.write(terminal, f"{text}\t\x14".encode())
            for _ in range(3000):
                if select.select([terminal], [], [], 0.01)[0]:
                    os.read(terminal, 65536)
                if (folder / "lines").read_text().count("\n") > number:
                    break
    finally:
        os.kill(pid, 9)
        os.waitpid(pid, 0)
        os.close(terminal)
    return (folder / "lines").read_text().splitlines()


@pytest.mark.slow
@pytest.mark.first(1)
@pytest.mark.parametrize("name", [pytest.param(name, marks=needs(name)) for name in SHELLS])
def test_tab_completes_commands_files_examples_keys_and_panels(tmp_path, name):
    words, file, start = SHELLS[name]
    shell("touch rig-one.json lines; mkdir -p fish/generated_completions", tmp_path)
    (tmp_path / file).write_text(start + "\n")
    assert typed_into(words, tmp_path, LINES) == [f"{line}|" for line in LINES.values()]


@pytest.mark.parametrize("name", COMMANDS)
def test_everything_that_names_a_file_completes_as_one(name):
    context = click.Context(cli)
    for parameter in cli.get_command(context, name).params:
        if parameter.metavar in ("FILE", "OUT", "FOLDER", "TABLE", "LOG") or parameter.name in ("file", "files"):
            assert parameter.shell_complete(context, "a")[0].type in ("file", "dir"), parameter.name


def test_the_panels_and_values_that_are_offered_are_those_that_exist():
    assert set(plot._PANELS) == {*sheet._NEEDS, "filter"}
    assert set(plot._VALUES) == set(sweep_summary._QUANTITIES)
