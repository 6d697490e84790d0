"""This module reads `--format` and `--output`, and writes each file whole or not at all."""

import functools
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import click

from sdpm_miner.errors import InputError
from sdpm_miner.files import replace_whole
from sdpm_miner.reports.document import Document, Report, Writable
from sdpm_miner.reports.text import inert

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
# Each format has a module under reports/. The bots' formats write Findings, the rest a Document.
WRITERS = {
    "table": "formats.terminal",
    "json": "formats.json",
    "csv": "formats.csv",
    "html": "html.page",
    "markdown": "formats.markdown",
    "sarif": "formats.sarif",
    "gitlab": "formats.gitlab",
    "rdjsonl": "formats.rdjsonl",
    "github": "formats.github",
}
BOT_FORMATS = ("markdown", "sarif", "gitlab", "rdjsonl", "github")
STANDARD_OUTPUT = ("-", "/dev/stdout")
OPEN_STREAMS = ("/dev/stderr", "/dev/fd/")


@dataclass(frozen=True)
class Output:
    """An output is one report to write. Without a path it goes to standard output."""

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
    unlabelled = [each for each in targets if not each.startswith(tuple(f"{f}=" for f in formats))]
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
        outputs.append(Output(name, None if target in STANDARD_OUTPUT else _writable_path(target)))
    if chosen or not outputs:
        outputs.append(Output(chosen or "table", None))
    if len({each.path and os.path.realpath(each.path) for each in outputs}) < len(outputs):
        raise InputError("Two reports would go to the same place. Give each its own --output.")
    return outputs


def _writable_path(target: str) -> Path:
    """Return the path of an output, refusing a bad one before the analysis and not after it."""
    path = Path(target)
    if not target:
        raise InputError("--output names no file. Give one, or - for standard output.")
    if path.is_dir() or target.endswith(("/", os.sep)):
        raise InputError(f"--output '{target}' is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"The folder of --output '{target}' does not exist. Create it first.")
    return path


def report_of(content: object, format_: str) -> Report:
    """Return a function that writes `content` to a stream in this format."""
    return functools.partial(import_module(f"sdpm_miner.reports.{WRITERS[format_]}").write, content)


def write_document(document: Document, outputs: Sequence[Output]) -> None:
    for output in outputs:
        write_report(report_of(document, output.format), output)


def write_report(report: Report, output: Output) -> None:
    """Write a report to its output as UTF-8."""
    with open_output(output) as binary:
        # Paths that are not UTF-8 keep their bytes, and line ends are the same on every system.
        text = io.TextIOWrapper(binary, "utf-8", "surrogateescape", newline="")
        # CSV alone has no escape for a runner's commands. A pipe there may well be the log.
        to_log = os.environ.get("GITHUB_ACTIONS") == "true" and not binary.seekable()
        try:
            report(_RunnerLog(text) if to_log and output.format == "csv" else text)
        finally:
            text.detach()


class _RunnerLog:
    """This stream keeps a CI runner from reading the text that passes through as commands."""

    def __init__(self, stream: Writable) -> None:
        self._stream = stream

    def write(self, text: str, /) -> object:
        return self._stream.write(inert(text))

    def isatty(self) -> bool:
        return self._stream.isatty()


@contextmanager
def open_output(output: Output) -> Iterator[BinaryIO]:
    """Open an output for bytes. A failure to write, but for a closed pipe, is an `InputError`."""
    try:
        with _open(output.path) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        if output.path is None:  # or Python would try again at exit, and change the exit code
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        name = f"'{output.path}'" if output.path else "to standard output"
        raise InputError(
            f"Cannot write {name}: {error.strerror}. "
            "Check the folder's permissions and free space, or choose another --output."
        ) from error


def _open(path: Path | None) -> AbstractContextManager[BinaryIO]:
    if path is None and isinstance(sys.stdout.buffer, io.RawIOBase):
        # PYTHONUNBUFFERED gives a raw stream, which drops the rest of an interrupted write.
        return os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    if path is None:
        return nullcontext(sys.stdout.buffer)
    if path.as_posix().startswith(OPEN_STREAMS):  # the file behind one may be somebody's log
        return path.open("ab")
    return replace_whole(path)
