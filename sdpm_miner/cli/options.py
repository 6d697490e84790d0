"""This module defines the options of the commands that read a repository."""

import functools
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.cli.progress import progress_bar
from sdpm_miner.inputs.settings import MODELS, Settings

Command = Callable[..., Any]
_PATH = click.Path(path_type=Path)

repo_argument = click.argument("repo", required=False, type=_PATH)
repo_option = click.option("--repo", type=_PATH, help="The clone [default: the current folder].")
rev_option = click.option(
    "--rev", default="HEAD", metavar="REV", help="The revision to analyse [default: HEAD]."
)


def _note_rev(context: click.Context, _: click.Parameter, rev: str | None) -> str:
    context.meta["has_rev"] = rev is not None
    return "HEAD" if rev is None else rev


def reads_work_tree() -> bool:
    """Tell whether the command has `work_tree_option`, and the user left it out."""
    return not click.get_current_context().meta["has_rev"]


work_tree_option = click.option(
    "--rev", callback=_note_rev, metavar="REV", help="A revision [default: the work tree]."
)
since_option = click.option(
    "--since", metavar="REV", help="List only what is new since a tag, revision or date."
)
path_option = click.option(
    "--path",
    "paths",
    multiple=True,
    metavar="DIR",
    help="Report only on this folder. The model still learns from all. May be repeated.",
)
model_option = click.option(
    "--model", type=click.Choice(MODELS), help="The reliability model [default: calibrated]."
)
inspections_option = click.option(
    "--inspections",
    multiple=True,
    type=_PATH,
    metavar="PATH",
    help="A folder of verdicts, a table of records, or exported review comments. May be repeated.",
)
ignore_inspector_option = click.option(
    "--ignore-inspector",
    "ignore_inspectors",
    multiple=True,
    metavar="NAME",
    help="Leave out this inspector's verdicts. May be repeated.",
)
coverage_option = click.option(
    "--coverage",
    multiple=True,
    type=_PATH,
    metavar="FILE",
    help="A coverage report of this revision: a file, a folder or a glob. May be repeated.",
)
test_results_option = click.option(
    "--test-results",
    multiple=True,
    type=_PATH,
    metavar="FILE",
    help="JUnit XML or TRX of this revision: a file, a folder or a glob. May be repeated.",
)


def evidence_options(command: Command) -> Command:
    """Add the options that give records, verdicts, coverage and test results to a command."""
    command = coverage_option(test_results_option(command))
    return inspections_option(ignore_inspector_option(command))


include_option = click.option(
    "--include",
    multiple=True,
    metavar="GLOB",
    help="Also take these text files, beside production source. May be repeated.",
)
exclude_option = click.option(
    "--exclude", multiple=True, metavar="GLOB", help="Leave these files out. May be repeated."
)
_MINING_OPTIONS = (
    include_option,
    exclude_option,
    click.option(
        "--literal/--no-literal",
        default=None,
        help="Count moves, re-indentation and ignored revisions as changes, as git blame does.",
    ),
    click.option(
        "--fix-pattern",
        metavar="REGEX",
        help="Take commits whose message matches as the bug fixes, in place of the built-in rule.",
    ),
    click.option(
        "--bug-keys",
        type=_PATH,
        metavar="FILE",
        help="Take commits that name a bug in this tracker export as the bug fixes.",
    ),
    click.option("--allow-shallow", is_flag=True, help="Go on although history is cut short."),
    click.option(
        "--cache-dir",
        type=_PATH,
        metavar="DIR",
        help="Where to keep mined history [default: SDPM_CACHE_DIR, or your cache folder].",
    ),
    click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
    click.option(
        "--jobs",
        type=click.IntRange(1, 256),
        metavar="N",
        help="Worker processes [default: all usable cores].",
    ),
)


def request_options(*first: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Add these options and the mining ones, and pass the command their meaning as `request`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_request(repo: Path | None, **options: Any) -> Any:
            chosen = {f.name: options.pop(f.name) for f in fields(Settings) if f.name in options}
            with progress_bar() as progress:
                request = Request(
                    repo=repo or Path(),
                    repo_given=repo is not None,
                    rev=options.pop("rev"),
                    options=Settings(**chosen),
                    allow_shallow=options.pop("allow_shallow"),
                    use_cache=not options.pop("no_cache"),
                    cache_dir=options.pop("cache_dir"),
                    jobs=options.pop("jobs"),
                    progress=progress,
                )
                return command(request=request, **options)

        for option in reversed((*first, *_MINING_OPTIONS)):
            with_request = option(with_request)  # type: ignore[assignment]
        return with_request

    return decorate


history_options = request_options(repo_argument, rev_option)
profile_options = request_options(repo_argument, rev_option, model_option, evidence_options)


def top_option(default: int) -> Callable[[Command], Command]:
    """Return the `--top` option. `default` is only shown in its help: the report applies it."""
    return click.option(
        "--top",
        type=click.IntRange(min=1),
        metavar="N",
        help=f"How many rows [default: all in CSV and JSON, else {default}].",
    )
