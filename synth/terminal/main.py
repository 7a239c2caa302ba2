"""Find the subcommand, run it, and turn every failure into one message and an exit status."""

import errno
import gc
import os
import sys
import warnings
from importlib import import_module

import click

from synth.catalog import ALIASES, COMMANDS, SECTIONS
from synth.errors import Caution, InputError, suggestion
from synth.files.text import printable
from synth.terminal.console import prepare_streams
from synth.version import __version__

BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Commands(click.Group):
    """This group imports a subcommand only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = ALIASES.get(cmd_name, cmd_name)
        known = self.list_commands(ctx)
        if name in known:
            command: click.Command = import_module(f"synth.stages.{name}.command").command
            return command
        if ctx.resilient_parsing or cmd_name.startswith("-"):
            return None
        raise InputError(f'there is no command "{cmd_name}"; {suggestion(cmd_name, known)}')

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        labels = {name: f"{name} ({alias})" for alias, name in ALIASES.items()}
        for title in SECTIONS:
            names = [name for name, command in COMMANDS.items() if command.section == title]
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (f"{labels.get(name, name):17}", command.get_short_help_str(70))
                        for name, command in commands
                        if command
                    ]
                )


@click.group(
    cls=Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  synth new --depth 0.6 --length 30 --band 0.25:1.25 --delay 20ms --rate 500 -o flume.json
  synth design flume.json --order 16 --seiche 0.3 -o absorber.json
  synth simulate absorber.json --plot trial.png -o absorber.json
  synth export absorber.json --format c -o absorber.h

\b
synth COMMAND --help explains each command. To have Tab complete them in bash, run
  eval "$(_SYNTH_COMPLETE=bash_source synth)"

Exit status: 0 done; 1 a check failed; 2 bad input, and nothing is written. After a failed check the design is still
written, but an export is not.""",
)
@click.version_option(__version__, message="synth %(version)s")
def cli() -> None:
    """Design the feedback filter of an active water-wave absorber.

    A sensor near a paddle feeds a filter, which moves the paddle so that waves leave no reflection. A JSON design file
    holds the rig and the filter. Most commands read it and write it back with their result added, so they also chain
    in a pipe; export, plot and sweep write other files, and show prints what one holds.
    """


def _say(message: str) -> None:
    named = [word for word in sys.argv[1:2] if word in ALIASES or word in COMMANDS]
    click.echo(f"{' '.join(['synth', *named])}: {printable(message)}", err=True)


def _fail(message: str, status: int = 2) -> int:
    _say(message)
    return status


def _run() -> int:
    try:
        status = cli.main(prog_name="synth", standalone_mode=False)
        return status if isinstance(status, int) else 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(f"{error.format_message()} (see --help)")
    except InputError as error:
        return _fail(error.for_terminal)
    except MemoryError:
        return _fail("there is not enough memory; give a shorter record, fewer points or a shorter duration")
    except (KeyboardInterrupt, click.Abort):
        return _fail("interrupted", 130)
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.EBADF and sys.__stdout__ is None:
            return _fail("standard output is closed")
        if os.environ.get("SYNTH_DEBUG"):
            raise
        return _fail(f"internal error ({type(error).__name__}: {error}); set SYNTH_DEBUG=1 and report what it prints")


def main() -> None:
    """Run the `synth` command, and exit with its status."""
    # The matrices here are small: threads only slow the start, and make the last digits vary.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    if not os.environ.get("SYNTH_DEBUG"):
        warnings.simplefilter("ignore")
        warnings.simplefilter("once", Caution)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
    prepare_streams()
    if "_SYNTH_COMPLETE" in os.environ:
        import synth.terminal.shells  # noqa: F401  (it registers them with click)
    status = _run()
    gc.freeze()  # or Python sifts them all once more as it exits
    sys.exit(status)
