"""This module finds reports in files, folders and globs, and streams them in chunks.

It also parses a stream as XML. That may come from a stranger, so no entity is expanded, and no file
or address that it names is opened.
"""

import codecs
import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypeVar
from xml.parsers import expat

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.decoding import MEGABYTE, wide_encoding

Sources = Iterable[str | os.PathLike[str]]
Format = TypeVar("Format")

SIZE_LIMIT = 1024 * MEGABYTE
CHUNK = 256 * 1024
# Expat scans an unfinished tag again with every chunk, which takes quadratic time.
TAG_LIMIT = 16 * MEGABYTE
_REPORT_SUFFIXES = (".xml", ".json", ".info", ".lcov", ".out", ".cov", ".dat", ".trx")
_ROOT = re.compile(rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s++)*+<?([\w:.-]+)", re.DOTALL)
# Expat does not know "utf8", and .NET declares UTF-16 for a string, however that is saved later.
_DECLARES_UNICODE = re.compile(rb"<\?xml\s[^>]*?encoding\s*+=\s*+.utf[-_]?(?:8|16)", re.IGNORECASE)


class Stream(NamedTuple):
    """A stream is one report's bytes, in chunks that can be read once."""

    path: Path
    folder: Path  # that holds it, with every link resolved
    chunks: Iterator[bytes]
    is_utf8: bool  # whatever encoding it declares


def open_reports(
    sources: Sources, recognise: Callable[[bytes], Format | None], wanted: str
) -> Iterator[tuple[Stream, Format]]:
    """Yield each report once, with the format that `recognise` finds in its first chunk.

    A file that is named must be a report. In a folder or a glob, other files are passed over.
    """
    is_report: dict[tuple[Path, str], bool] = {}
    real_folder = cache(lambda folder: Path(folder).resolve())

    def real_place(path: Path) -> tuple[Path, str]:
        """Resolve a path into folder and name. A folder of many reports is resolved only once."""
        if os.path.islink(path):  # noqa: PTH114
            path = path.resolve()
        folder, name = os.path.split(path)
        return real_folder(folder), os.path.normcase(name)

    for source in (os.fspath(each) for each in sources):
        is_named = os.path.lexists(source) and not os.path.isdir(source)  # noqa: PTH112
        paths = [Path(source)] if is_named else _files_in(source)
        has_report = False
        for path in paths:
            place = real_place(path)
            if place not in is_report:
                head, stream = _open(path, place[0])
                found = recognise(head)
                is_report[place] = found is not None
                if found is not None:
                    yield stream, found
                elif not head and is_named:
                    raise InputError(f"{path}: empty. Check that the tests ran to their end.")
                elif not head and path.suffix in _REPORT_SUFFIXES:
                    warn(f"{path}: empty, so left out. Check that its tests ran to their end.")
            has_report |= is_report[place]
        if not has_report:
            raise InputError(f"{source}: {'not' if is_named else 'no file there is'} {wanted}.")


def cut_short(path: Path) -> InputError:
    """Return the error for a report that ends too soon."""
    return InputError(
        f"{path}: truncated. Check that the tests ran to their end and the whole file was copied."
    )


def root_name(head: bytes) -> str | None:
    """Return the name of the outermost element, or None if `head` is not the start of XML."""
    found = _ROOT.match(head) if head.startswith(b"<") else None
    return found[1].decode() if found else None


def new_parser(stream: Stream) -> expat.XMLParserType:
    """Return an XML parser that refuses a DOCTYPE with declarations of its own.

    Expat itself opens nothing, so a DOCTYPE that only names its DTD, or ends in `[]`, is harmless.
    """

    def start_doctype(_name: str, _system: object, _public: object, has_subset: bool) -> None:
        parser.DefaultHandlerExpand = refuse_markup if has_subset else None

    def end_doctype() -> None:
        parser.DefaultHandlerExpand = None

    def refuse_markup(token: str) -> None:
        if token.strip():
            raise InputError(
                f"{stream.path}: its DOCTYPE declares entities or other markup, which is unsafe "
                "to read. Give the report as the tool wrote it."
            )

    parser = expat.ParserCreate("utf-8" if stream.is_utf8 else None)
    parser.StartDoctypeDeclHandler, parser.EndDoctypeDeclHandler = start_doctype, end_doctype
    parser.buffer_text = True
    return parser


def parse(parser: expat.XMLParserType, stream: Stream) -> None:
    """Run the parser's handlers over the stream.

    They may raise on a missing or bad attribute, which becomes an InputError that names the line.
    """
    fed, is_at_end = 0, False
    try:
        for chunk in stream.chunks:
            parser.Parse(chunk)
            fed += len(chunk)
            if fed - parser.CurrentByteIndex > TAG_LIMIT:
                raise InputError(
                    f"{stream.path}: a tag is longer than the limit of {TAG_LIMIT // MEGABYTE} MB. "
                    "Have the tool write shorter messages."
                )
        is_at_end = True
        parser.Parse(b"", True)
    except InputError:
        raise
    except expat.ExpatError as error:
        if is_at_end:
            raise cut_short(stream.path) from error
        raise _damaged(stream, parser, expat.ErrorString(error.code)) from error
    except KeyError as error:
        raise _damaged(stream, parser, f"the attribute {error} is missing") from error
    except (ValueError, LookupError, OverflowError) as error:
        raise _damaged(stream, parser, str(error)[:100]) from error


def _files_in(source: str) -> list[Path]:
    """Return the files in a folder or glob, and warn of each folder that cannot be read."""
    is_folder = os.path.isdir(source)  # noqa: PTH112
    matches = [source] if is_folder else glob.glob(source, recursive=True)  # noqa: PTH207
    refusals = [] if is_folder else list(_refusals_on_the_way(source))
    paths = set(map(Path, matches))
    for match in filter(os.path.isdir, matches):
        for folder, _, names in os.walk(match, onerror=refusals.append):
            paths.update(map(Path(folder).joinpath, names))
            refusals += _refusal(folder, must_list=False)
    files = sorted(filter(os.path.isfile, paths), key=_sort_key)
    for refused, cause in sorted({(Path(each.filename), each.strerror) for each in refusals}):
        if not files:
            raise InputError(f"Cannot read the folder '{refused}': {cause}. Check its permissions.")
        warn(
            f"Cannot read the folder '{refused}': {cause}, so any report in it is left out. "
            "Check its permissions."
        )
    if not matches:
        raise InputError(f"No file or folder matches '{source}'. Check where the tests write it.")
    return files


def _sort_key(path: Path) -> list[str]:
    """Return what paths are ordered by, which is many times as fast to compare as they are."""
    return os.path.normcase(path).split(os.sep)  # noqa: PTH206


def _refusals_on_the_way(pattern: str) -> Iterator[OSError]:
    """Yield the errors that `glob` passes over in silence."""
    parts = Path(pattern).parts
    for end in range(1, len(parts)):
        above = Path(*parts[:end], *["**"] * (parts[end] == "**"))
        for folder in filter(os.path.isdir, glob.glob(str(above), recursive=True)):  # noqa: PTH207
            yield from _refusal(folder, must_list=glob.escape(parts[end]) != parts[end])


def _refusal(folder: str, *, must_list: bool) -> list[OSError]:
    """Return the error, if any, that entering or listing a folder gives."""
    try:
        os.stat(f"{folder}/.")  # noqa: PTH116
        if must_list:
            os.scandir(folder).close()
    except OSError as error:
        return [error]
    return []


def _open(path: Path, folder: Path) -> tuple[bytes, Stream]:
    chunks = _chunks(path)
    head = next(chunks, b"")
    encoding = wide_encoding(head)
    if encoding:
        texts = codecs.iterdecode(chain([head], chunks), encoding, "replace")
        chunks = (text.encode() for text in texts)
        head = next(chunks, b"")
    while head.startswith(codecs.BOM_UTF8):
        head = head.removeprefix(codecs.BOM_UTF8)
    head = head.lstrip()
    is_utf8 = bool(encoding or _DECLARES_UNICODE.match(head))
    return head, Stream(path, folder, chain([head], chunks), is_utf8)


def _chunks(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as stream:
            read = 0
            # Only the last chunk is short, so a small report takes one call.
            while read % CHUNK == 0 and (chunk := stream.read(CHUNK)):
                read += len(chunk)
                # The first chunk is exempt, so a large file that is no report is just passed over.
                if read > CHUNK and max(os.fstat(stream.fileno()).st_size, read) > SIZE_LIMIT:
                    raise InputError(
                        f"{path}: larger than the limit of {SIZE_LIMIT // MEGABYTE} MB a report. "
                        "Split it, or leave out what is not the repository's own code."
                    )
                yield chunk
    except OSError as error:
        raise InputError(
            f"Cannot read '{path}': {error.strerror}. "
            "Check that the path names a file that you may read."
        ) from error


def _damaged(stream: Stream, parser: expat.XMLParserType, cause: str) -> InputError:
    return InputError(
        f"{stream.path}, line {parser.CurrentLineNumber}: cannot be read ({cause}). "
        "Give each report in a file of its own, as the tool wrote it."
    )
