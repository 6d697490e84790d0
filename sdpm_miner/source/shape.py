"""What each line looks like: a few counts, some marks, and the names that it uses."""

import re
import zlib
from array import array
from collections import Counter
from functools import lru_cache

FIELDS = ("tokens", "characters", "calls", "marks", "twins", "names")
IMPORT, LIST_ITEM, LOGIC, ARITHMETIC, COMMENTED, AFTER_BLANK = (1 << bit for bit in range(6))
NAME_BUCKETS = 2**18
MAX_LINE = 400  # longer lines are judged by their start
MOST_TWINS = 2**16 - 1

_TOKEN = re.compile(r'""|\w+|[^\w\s]')
_NAME = re.compile(r"[^\W\d]\w*")
_WORD = re.compile(r"\w+")
_CALL = re.compile(r"[\w>!]\(")
_MARKS = {
    IMPORT: re.compile(r"^(import|from|#\s*include|use|pub use|using|require)\b|\brequire\("),
    LIST_ITEM: re.compile(r",$"),
    LOGIC: re.compile(r"&&|\|\|| (and|or) "),
    ARITHMETIC: re.compile(r" [-+*/%]=? |<<|>>"),
}


def line_shapes(code: list[str], lines: list[str]) -> tuple[bytes, bytes]:
    """A record of 16-bit FIELDS for each line, and the 32-bit hashes of all lines' names.

    `code` is `lines` without comments. Twins are the file's lines that differ only in their words.
    """
    stripped = [text.strip()[:MAX_LINE] for text in code]
    facts = [_facts(text) for text in stripped]
    twins = Counter(fact[3] for fact in facts)
    records, hashes = array("H"), array("I")
    after_blank = False
    for line, bare, (tokens, calls, marks, outline, names) in zip(
        lines, stripped, facts, strict=True
    ):
        text = line.strip()
        if text and (not bare or "//" in text or " # " in text or "/*" in text):
            marks |= COMMENTED
        if after_blank:
            marks |= AFTER_BLANK
        after_blank = not text
        alike = min(twins[outline], MOST_TWINS) if outline else 1
        records.extend((tokens, min(len(text), MAX_LINE), calls, marks, alike, len(names)))
        hashes.extend(names)
    return records.tobytes(), hashes.tobytes()


@lru_cache(maxsize=2**12)
def _facts(text: str) -> tuple[int, int, int, str, tuple[int, ...]]:
    names = dict.fromkeys(_NAME.findall(text))
    return (
        len(_TOKEN.findall(text)),
        len(_CALL.findall(text)),
        sum(mark for mark, pattern in _MARKS.items() if pattern.search(text)),
        _WORD.sub("x", text) if names or "," in text else "",
        tuple(zlib.crc32(name.encode()) % NAME_BUCKETS for name in names),
    )
