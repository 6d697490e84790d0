"""Streaming XML from a stranger: no entity is expanded, and no file or address is opened."""

import re
from xml.parsers import expat

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.ci_reports.streams import Stream, cut_short
from sdpm_miner.inputs.decoding import MEGABYTE

# Expat scans an unfinished tag again with every chunk, which takes quadratic time.
TAG_LIMIT = 16 * MEGABYTE
_ROOT = re.compile(rb"(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s++)*+<?([\w:.-]+)", re.DOTALL)


def root_name(head: bytes) -> str | None:
    """The name of the outermost element, if this is the start of XML."""
    found = _ROOT.match(head) if head.startswith(b"<") else None
    return found[1].decode() if found else None


def new_parser(stream: Stream) -> expat.XMLParserType:
    """Expat itself opens nothing, so a DOCTYPE that only names its DTD is harmless."""

    def refuse_declarations(_name: str, _system: object, _public: object, has_own: bool) -> None:
        if has_own:
            raise InputError(
                f"{stream.path}: its DOCTYPE declares entities or other markup, which is unsafe "
                "to read. Give the report as the tool wrote it."
            )

    parser = expat.ParserCreate("utf-8" if stream.is_recoded else None)
    parser.StartDoctypeDeclHandler = refuse_declarations
    parser.buffer_text = True
    return parser


def parse(parser: expat.XMLParserType, stream: Stream) -> None:
    """Runs the parser's handlers over the stream. They may raise on a missing or bad attribute."""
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


def _damaged(stream: Stream, parser: expat.XMLParserType, cause: str) -> InputError:
    return InputError(
        f"{stream.path}, line {parser.CurrentLineNumber}: cannot be read ({cause}). "
        "Give each report in a file of its own, as the tool wrote it."
    )
