"""This module tells keywords, strings and comments apart, with Pygments.

Pygments' patterns can take hours on odd text, and only a process can be stopped in the middle of a
match. So they run in a worker, and whatever is too large or too slow stays plain.
"""

import functools
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sdpm_miner.reports.text import visible
from sdpm_miner.source.lexing.languages import extension_of, extension_of_script, style_of
from sdpm_miner.workers import Workers

__all__: list[str] = []

MOST_CHARACTERS = 1_000_000  # of one file
MOST_CHARACTERS_IN_ALL = 8_000_000
MOST_SECONDS = 5.0  # for one file
MOST_SECONDS_IN_ALL = 20.0
PLAIN = " "
# By Pygments' type of token, or its nearest ancestor. code.css has a class for each letter.
_LETTERS = {
    "Comment": "c",
    "Comment.Preproc": "k",
    "Comment.PreprocFile": "s",
    "Keyword": "k",
    "Operator.Word": "k",
    "Literal.String": "s",
    "Literal.Number": "n",
    "Name.Class": "d",
    "Name.Decorator": "d",
    "Name.Function": "d",
    "Name.Tag": "d",
}
# The extensions that Pygments does not know, or takes for a rarer language.
_EXTENSIONS_BY_LEXER = {
    "c": "h",
    "cpp": "hh inl",
    "fortran": "f95 f08",
    "fortranfixed": "for ftn f77",
    "fsharp": "fs",
    "objective-c": "m",
    "perl": "pl pm",
    "splus": "r",
    "sql": "sql pks pkb",
    "typescript": "cts mts",
    "html": "svelte astro",
}
_LEXERS = {each: name for name, known in _EXTENSIONS_BY_LEXER.items() for each in known.split()}


class Highlighter:
    """A highlighter serves one page. The files that it is asked about first get its time."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._characters, self._seconds = MOST_CHARACTERS_IN_ALL, MOST_SECONDS_IN_ALL
        self._known: dict[str, list[str]] = {}

    def masks(self, path: str, lines: Sequence[str]) -> list[str]:
        """Return a mask for each of a file's lines, or none at all if the file stays plain.

        A mask has a letter for each character of the line as it is shown, and may end early.
        """
        if path not in self._known:
            self._known[path] = self._ask(path, lines)
        return self._known[path]

    def _ask(self, path: str, lines: Sequence[str]) -> list[str]:
        size = sum(map(len, lines)) + len(lines)
        if not 0 < size <= min(MOST_CHARACTERS, self._characters) or self._seconds <= 0:
            return []
        start, timeout = time.monotonic(), min(MOST_SECONDS, self._seconds)
        try:
            [masks] = self._workers.map(_masks_of, [(path, lines)], timeout=timeout)
        except Exception:  # a lost worker or a lexer's bug must not cost the page
            masks = []
        self._characters -= size
        self._seconds -= time.monotonic() - start
        return masks


@contextmanager
def open_highlighter() -> Iterator[Highlighter]:
    """Yield a highlighter, whose worker starts when first needed and ends with the block."""
    with Workers(1) as workers:
        yield Highlighter(workers)


def _masks_of(file: tuple[str, Sequence[str]]) -> list[str]:
    from pygments.lexers import find_lexer_class_by_name, find_lexer_class_for_filename

    path, lines = file[0], [visible(line.expandtabs(4)) for line in file[1]]
    extension = extension_of(path) or extension_of_script(lines[0].encode())
    if name := "matlab" if style_of(extension, lines) == "matlab" else _LEXERS.get(extension):
        lexer = find_lexer_class_by_name(name)
    elif found := find_lexer_class_for_filename(f"a.{extension}" if extension else path):
        lexer = found
    else:
        return []
    text, masks, start = "\n".join(lines) + "\n", [], 0
    tokens = lexer().get_tokens_unprocessed(text)
    mask = "".join(_letter_of(kind) * len(value) for _, kind, value in tokens)
    if len(mask) != len(text):  # the lexer dropped or added text, so its colours would be astray
        return []
    for line in lines:
        masks.append(mask[start : start + len(line)].rstrip(PLAIN))
        start += len(line) + 1
    return masks


@functools.cache
def _letter_of(kind: tuple[str, ...]) -> str:
    return _LETTERS.get(".".join(kind)) or _letter_of(kind[:-1]) if kind else PLAIN
