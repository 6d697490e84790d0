"""This module reads a user's file within a size limit, in whichever encoding their editor chose."""

import codecs
import os
import re
from pathlib import Path

from sdpm_miner.errors import InputError, warn
from sdpm_miner.patterns import lazy_pattern

__all__ = ["decode", "read_bytes", "wide_encoding"]

MEGABYTE = 1024 * 1024
# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WINDOWS_LETTERS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_BYTE, _WIDE = "[\udc80-\udcff]", "[\x80-\ud7ff\ue000-\U0010ffff]"  # undecoded, and valid UTF-8
_NOT_WESTERN = lazy_pattern(
    f"{_BYTE}{{4}}"  # no Western word has so many accents in a row
    f"|{_BYTE}{_WIDE}|{_WIDE}{_BYTE}"  # Chinese or Korean, of which parts pass for UTF-8
    "|[\udc81-\udc83\udc87\udc88\udc8d\udc8f\udc90\udc98\udc9d]"  # rare here, common in Japanese
    # A sign inside a word, where the code pages of DOS and the Mac have their accents.
    "|(?<=[A-Za-z])(?![\udc85\udc92\udc96\udc9c\udca0\udcad\udcb4])[\udc80-\udcbf](?=[a-z])"
)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """Return the whole of a file, which may be a pipe. One of over `limit` bytes is refused."""
    try:
        with Path(path).open("rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read '{os.fspath(path)}': {error.strerror}. "
            "Check that the path names a file that you may read."
        ) from error
    if len(data) > limit:
        raise InputError(
            f"{os.fspath(path)}: larger than the limit of {limit // MEGABYTE} MB. "
            "Check that it is the right file, or leave out what is not needed."
        )
    return data


def decode(data: bytes, source: str) -> str:
    """Decode UTF-8, -16 or -32, or else Windows-1252, and make every line ending a line feed.

    A Markdown code fence around the whole text is taken off.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}: byte {error.start} is not valid {encoding.upper()}. "
                "Save the file again as UTF-8."
            ) from error
        text = _with_windows_letters(data, source)
    # Some tools end a file with DOS's end mark or pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            f"{source}: not a text file, or its encoding cannot be told. Save it as UTF-8 text."
        )
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):  # pasted from Markdown
        return text[text.index("\n") :].rstrip().removesuffix("```")
    return text


def wide_encoding(data: bytes) -> str | None:
    """Return the name of UTF-16 or UTF-32 if a file that starts with `data` is in it, else None."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return None if encoding == "utf-8" else encoding or _unmarked_utf16(data)


def _with_windows_letters(data: bytes, source: str) -> str:
    """Decode only the bytes that are not UTF-8 as Windows-1252, since edited files mix both."""
    text = data.decode("utf-8", "surrogateescape")
    if odd := _NOT_WESTERN.search(text):
        line = len(re.findall(r"\r\n?|\n", text[: odd.start()])) + 1
        warn(
            f"{source}, line {line}: the encoding cannot be told. It is not UTF-8, and read as "
            "Windows-1252 its text looks garbled. Save it as UTF-8."
        )
    return text.translate(_WINDOWS_LETTERS)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte order mark: Latin text has a zero in every other byte."""
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return name
    return None
