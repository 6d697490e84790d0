"""`--format` and `--output`: which reports to write, and writing each whole or not at all."""

import functools
import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import click

from sdpm_miner.errors import InputError
from sdpm_miner.files import replace_whole
from sdpm_miner.reports.document import Document, Report

Command = Callable[..., Any]

EXTENSIONS = {
    ".txt": "table",
    ".json": "json",
    ".csv": "csv",
    ".html": "html",
    ".htm": "html",
    ".md": "markdown",
    ".sarif": "sarif",
    ".rdjsonl": "rdjsonl",
    ".npz": "npz",
}
# The module under reports/ of each format. The bots' formats write Findings, the rest a Document.
WRITERS = {
    "table": "terminal",
    "json": "json_report",
    "csv": "csv_report",
    "html": "page",
    "markdown": "markdown",
    "sarif": "sarif",
    "gitlab": "gitlab",
    "rdjsonl": "rdjsonl",
    "github": "github",
}
BOT_FORMATS = ("markdown", "sarif", "gitlab", "rdjsonl", "github")


@dataclass(frozen=True)
class Output:
    """One report to write; without a path it goes to standard output."""

    format: str
    path: Path | None


def output_options(*extra_formats: str) -> Callable[[Command], Command]:
    """Add `--format` and `--output`, and pass the command their meaning as `outputs`."""
    formats = ("table", "json", "csv", *extra_formats)

    def decorate(command: Command) -> Command:
        @click.option(
            "--format",
            "format_",
            type=click.Choice(formats),
            help="Report format [default: table].",
        )
        @click.option(
            "--output",
            multiple=True,
            metavar="[FORMAT=]FILE",
            help="Write a report here. The extension picks the format. May be repeated.",
        )
        @functools.wraps(command)
        def with_outputs(format_: str | None, output: Sequence[str], **options: Any) -> Any:
            return command(outputs=_outputs(formats, format_, output), **options)

        return with_outputs

    return decorate


def _outputs(formats: Sequence[str], chosen: str | None, targets: Sequence[str]) -> list[Output]:
    outputs = []
    unlabelled = [target for target in targets if target.partition("=")[0] not in formats]
    for target in targets:
        name: str | None
        if target not in unlabelled:
            name, _, target = target.partition("=")
        elif chosen and len(unlabelled) == 1:
            name, chosen = chosen, None
        else:
            name = EXTENSIONS.get(Path(target).suffix.lower())
        if name is None or name not in formats:
            raise InputError(
                f"Cannot tell the format of '{target}' from its extension. "
                f"Write --output FORMAT={target}, with one of: {', '.join(formats)}."
            )
        outputs.append(Output(name, None if target == "-" else _writable_path(target)))
    if chosen or not outputs:
        outputs.append(Output(chosen or "table", None))
    if len({output.path for output in outputs}) < len(outputs):
        raise InputError("Two reports would go to the same place. Give each its own --output.")
    return outputs


def _writable_path(target: str) -> Path:
    """Refuse before the analysis, not after it."""
    path = Path(target)
    if path.is_dir():
        raise InputError(f"--output '{target}' is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"The folder of --output '{target}' does not exist. Create it first.")
    return path


def report_of(content: object, format_: str) -> Report:
    return functools.partial(import_module(f"sdpm_miner.reports.{WRITERS[format_]}").write, content)


def write_document(document: Document, outputs: Sequence[Output]) -> None:
    for output in outputs:
        write_report(report_of(document, output.format), output)


def write_report(report: Report, output: Output) -> None:
    with open_output(output) as binary:
        # Paths that are not UTF-8 keep their bytes, and line ends are the same on every system.
        text = io.TextIOWrapper(binary, "utf-8", "surrogateescape", newline="")
        try:
            report(text)
        finally:
            text.detach()


@contextmanager
def open_output(output: Output) -> Iterator[BinaryIO]:
    if output.path is None:
        yield sys.stdout.buffer
        return
    try:
        with replace_whole(output.path) as stream:
            yield stream
    except OSError as error:
        raise InputError(
            f"Cannot write '{output.path}': {error.strerror}. "
            "Check the folder's permissions and free space, or choose another --output."
        ) from error
