"""This module defines `sdpm`, which finds the subcommand and turns errors into exit codes."""

import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from functools import partial
from importlib import import_module
from typing import Any

import click

from sdpm_miner import __version__
from sdpm_miner.cli.streams import abandon_stdout, guard_streams
from sdpm_miner.collector import collect_rarely
from sdpm_miner.errors import InputError, hear_warnings
from sdpm_miner.reports.text import inert, visible

# The commands are listed here so that `sdpm --help` imports none of them.
COMMAND_GROUPS = {
    "Find the risky code": {
        "analyze": "Where the remaining defects are, how many, and why there.",
        "explain": "The fixes, change sets and factors behind a place's figure.",
    },
    "Check a change or a release": {
        "review": "What in a pull request deserves a second look.",
        "locate": "Which functions probably make these tests fail.",
        "release": "Better or worse since the last release, and what is left to check.",
    },
    "Inspect code, yourself or with a coding agent": {
        "inspect": "Which functions to read next, with a brief on each.",
        "record": "Keep a verdict, a defect's fate, or a run of the tests.",
        "defects": "The defects that inspections found, and what became of each.",
        "skill": "The text that teaches a coding agent to run a round.",
        "mcp": "Serve the inspection loop to a coding agent.",
    },
    "See what the figures rest on": {
        "backtest": "Whether the model would have been right on this repository.",
        "fixes": "Which commits count as bug fixes, and what introduced each defect.",
        "changes": "Each change set's size, defect counts and reliability.",
        "matrix": "The Software Change Matrix: which change set touched which line.",
    },
    "Plan tests and schedules": {
        "complexity": "Defects by complexity band, and a plan of what to test.",
        "volatility": "What late changes do to defect density at release.",
        "dynamics": "When the latent and open defects will run out.",
        "lifecycle": "Faults introduced, found and left in each project phase.",
    },
}
COMMANDS = {name: text for group in COMMAND_GROUPS.values() for name, text in group.items()}
BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, CLOSED_PIPE, TERMINATED = 2, 3, 130, 141, 143


def _start_a_parser() -> None:
    """Have a worker load its parsers on a second core, which is idle while a command loads."""
    from sdpm_miner.workers import start_spare

    start_spare("sdpm_miner.source.measure", "lizard")


class _Commands(click.Group):
    """This group imports a command only when it is asked for, and reports its errors."""

    def main(self, *args: Any, **options: Any) -> Any:
        collect_rarely()
        atexit.register(gc.freeze)  # nothing needs collecting at exit
        guard_streams()
        if not args and "args" not in options and sys.argv[1:2] in (["analyze"], ["review"]):
            _start_a_parser()
        try:
            # On Windows click would expand a glob, even a quoted one, against the current folder.
            return super().main(*args, **{"windows_expand_args": False, **options})
        except OSError as error:  # of --help or --version, which come before `invoke`
            abandon_stdout()
            _complain("Error", f"Cannot write to standard output: {error.strerror}.")
            sys.exit(BAD_INPUT)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"sdpm_miner.cli.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, group in COMMAND_GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), text) for name, text in group.items()])

    def invoke(self, ctx: click.Context) -> Any:
        if threading.current_thread() is threading.main_thread():
            # A cancelled CI job then unwinds, and leaves no temporary file.
            before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(TERMINATED))
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, before))
        try:
            with hear_warnings(partial(_complain, "Warning")), warnings.catch_warnings():
                # A library's own warnings get the same form.
                warnings.showwarning = lambda message, *_, **__: _complain("Warning", message)
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            # The reader has gone, as `head` does; keep Python from flushing to it at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(CLOSED_PIPE)
        except InputError as error:
            _complain("Error", error)
        except OSError as error:
            abandon_stdout()
            _complain("Error", f"{error}. Check the path, its permissions and the free disk space.")
        except MemoryError:
            _complain("Error", "Out of memory. Try --jobs 1, or narrow the scope with --exclude.")
        except Exception as error:
            if os.environ.get("SDPM_DEBUG"):
                raise
            advice = "This is a bug in sdpm-miner; set SDPM_DEBUG=1 for a traceback to report."
            _complain("Internal error", f"{error!r}. {advice}")
            ctx.exit(INTERNAL_ERROR)
        ctx.exit(BAD_INPUT)


def _complain(label: str, message: object) -> None:
    click.echo(inert(f"{label}: {visible(str(message))}"), err=True)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="sdpm-miner")
def main() -> None:
    """Find the lines of a git repository that probably still hold defects.

    Start with `sdpm analyze` in a full clone, then `sdpm backtest` to see how far to trust it.
    """
