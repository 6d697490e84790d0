"""This module digests a function and each of its lines. When in doubt, two digests differ."""

import hashlib
import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

from sdpm_miner.source.digests.spelling import Word, spelled
from sdpm_miner.source.digests.tokens import FAMILIES, lexemes_of

NO_CODE = "-"
_OWN_NAME = "\0"
_MAY_BE_TEXT = re.compile(r"""["'`/%\\]""")


class Digest(NamedTuple):
    """A digest stands for some code, whatever its layout, comments and own name.

    `lines` has a word for each line, which is NO_CODE for one without any, and `counts` the number
    of its tokens. Both are joined by spaces.
    """

    whole: str
    lines: str
    counts: str

    def token_at(self, line: int) -> int:
        """Return the index of the first token from a line on. Both count from 0."""
        return sum(map(int, self.counts.split()[:line]))

    def line_of(self, token: int) -> int:
        """Return the line that holds a token, or else the last."""
        counts = self.counts.split()
        for line, count in enumerate(counts):
            if (token := token - int(count)) < 0:
                return line
        return len(counts) - 1


def digest_of(extension: str, lines: Sequence[str], name: str | None) -> Digest:
    """Return the digest of a function's lines, or without a `name` of lines between functions.

    Those may begin inside a string, so they are taken line by line, as an unknown language is.
    """
    lexemes = None if name is None else lexemes_of(extension, "\n".join(lines))
    own = re.split(r"::|\.", name or "")[-1]
    if lexemes is None:
        words = _by_line(lines, own)
    else:
        words = _without_own_name(spelled(lexemes, FAMILIES[extension]), own)
    by_line: list[list[str]] = [[] for _ in lines]
    for text, line in words:
        by_line[line].append(text)
    return Digest(
        hashlib.sha256(_joined([text for text, _ in words])).hexdigest()[:24],
        " ".join(f"{zlib.crc32(_joined(each)):08x}" if each else NO_CODE for each in by_line),
        " ".join(str(len(each)) for each in by_line),
    )


def _joined(texts: list[str]) -> bytes:
    return "\x1f".join(texts).encode(errors="surrogatepass")


def _without_own_name(words: list[Word], name: str) -> list[Word]:
    """Hide the name where it is declared and where it calls itself, but not as another's member."""
    is_declared = False
    for index in [index for index, (text, _) in enumerate(words) if text == name]:
        before = [text for text, _ in words[max(index - 2, 0) : index]]
        is_member = before[-1:] in (["."], ["?."], ["->"], ["::"])
        declares = not is_declared and (not is_member or before[-1] == "::")
        if declares or not is_member or before[0] in ("self", "this", "$this", "Self", "cls"):
            words[index], is_declared = (_OWN_NAME, words[index][1]), True
    return words


def _by_line(lines: Sequence[str], name: str) -> list[Word]:
    """Return each line that is not blank as one word, with its depth among the others."""
    margins = [len(line.expandtabs()) - len(line.expandtabs().lstrip()) for line in lines]
    used = sorted({margin for margin, line in zip(margins, lines, strict=True) if line.strip()})
    # Inside a here-document or a long string, every blank counts.
    has_text = any("<<" in line or any(line.count(q) % 2 for q in "\"'`") for line in lines)
    has_text |= any('"""' in line for line in lines)
    words: list[Word] = []
    for number, (margin, line) in enumerate(zip(margins, lines, strict=True)):
        if not line.strip() and not has_text:
            continue
        text = line.strip() if _MAY_BE_TEXT.search(line) else " ".join(line.split())
        text = line if has_text else f"{used.index(margin)} {text}"
        if name and not words:
            text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", _OWN_NAME, text, count=1)
        words.append((text, number))
    return words


class SourceSpan(NamedTuple):
    """A span names lines of a file to digest, from 1, and the function that they are, if any."""

    first: int
    last: int
    name: str | None


def digest_spans(task: tuple[str, Sequence[str], Sequence[SourceSpan]]) -> list[Digest]:
    """Return the digests of some spans, given a file's extension and lines. Workers call it."""
    extension, lines, spans = task
    return [digest_of(extension, lines[first - 1 : last], name) for first, last, name in spans]
