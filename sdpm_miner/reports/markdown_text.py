"""This module writes text, sentences and entries as Markdown in which a stranger's text is inert.

A backslash stops Markdown but not a forge's mentions, references and links, so whatever could be
one goes into a code span, where nothing is interpreted.
"""

import re
from collections.abc import Sequence

from sdpm_miner.reports.entry import Entry, Link, Part, Quoted, Sentence
from sdpm_miner.reports.text import inert, visible

LONGEST_NAME = 300
LONGEST_PROSE = 1500
LONGEST_ROW = 160
_COMMAND = r"`(?:sdpm|git|--)[A-Za-z -]+`"  # which our own sentence sets as code already
_WORD = re.compile(rf"{_COMMAND}[^ ]*|--[a-z-]+ [^ ]+|[^ ]+")  # an option stays with its value
_PLAIN_WORD = re.compile(r"\(?([A-Za-z0-9]+|[A-Za-z]+(['-][a-z]+)+|[0-9][0-9,.-]*[%x]?)\)?[.,;:]?")


def code(text: str) -> str:
    """Return a stranger's text as a code span that it cannot break out of, clipped if long."""
    text = inert(visible(_clip(text, LONGEST_NAME)))
    fence = "`" * (1 + _most_backticks(text))
    padding = " " if text != text.strip("` ") else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def _most_backticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)


def prose(sentence: str) -> str:
    """Return our own sentence with every word that is not plain in a code span.

    It may quote a stranger's words, such as the name of a file.
    """
    words = _WORD.findall(_clip(sentence, LONGEST_PROSE))
    return " ".join(word if _PLAIN_WORD.fullmatch(word) else _quoted(word) for word in words)


def _quoted(word: str) -> str:
    name = word.rstrip(".,;:") or word
    return (name if re.fullmatch(_COMMAND, name) else code(name)) + word[len(name) :]


def _clip(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}...{text[-most // 2 :]}"


def sentence_of(sentence: Sentence) -> str:
    return "".join(map(_part, sentence))


def _part(part: Part) -> str:
    if isinstance(part, Link):
        return f"[{code(part.text)}](<{part.url}>)" if part.url else code(part.text)
    return code(part) if isinstance(part, Quoted) else part  # the other words are our own


def entry_text(entry: Entry) -> str:
    """Return an entry: its heading as one line, then its source and its remarks."""
    name = f" in {code(entry.name)}" if entry.name else ""
    location = sentence_of([Link(Quoted(entry.location.text), entry.location.url)])
    blocks = [f"**{location}**{name}: {prose(entry.headline)}"]
    rows = entry.source_rows()
    blocks += _fenced(rows if entry.is_whole else [_clip(row, LONGEST_ROW) for row in rows])
    for remark in entry.remarks:
        items = [f"- {sentence_of(item)}" for item in remark.items]
        blocks += ["\n".join([sentence_of(remark.sentence), *items]), *_fenced(remark.block)]
    return "\n\n".join(blocks) + "\n"


def _fenced(rows: Sequence[str]) -> list[str]:
    """Return rows as one block of code that they cannot close, or no block if there are none."""
    rows = [inert(visible(row.expandtabs(4))) for row in rows]
    fence = "`" * max(3, 1 + _most_backticks("\n".join(rows)))
    return ["\n".join([fence, *rows, fence])] * bool(rows)
