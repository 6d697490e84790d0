"""This module finds the names that a change replaces in all its files.

In one file alone, a rename looks like a call of another function.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from sdpm_miner.history.git.diffs import FileDiff
from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.cosmetic import Cosmetics
from sdpm_miner.source.lexing.languages import extension_of, style_of
from sdpm_miner.source.lexing.scanner import bare_code
from sdpm_miner.source.lexing.text import decode_lines

SWEEPING_LINES = 3

_NAME = lazy_pattern(rb"(?:(?<![\w#])#|\b)[A-Za-z_]\w*")  # JavaScript's private names begin with #
_NAME_OR_CALL = lazy_pattern(rb"(%s)(\(?)" % _NAME.pattern)
_GO_RECEIVER = lazy_pattern(rb"^func \([^)]*\)")

_Pair = tuple[bytes, bytes]


def find_renames(
    diffs: Sequence[FileDiff], read_blobs: Callable[[], Mapping[str, bytes]]
) -> dict[bytes, bytes]:
    """Return the new name for each old one that the changed files declared, and no longer use.

    A function whose name a variable keeps is given with its bracket, as `name(`.
    """
    lines = _lines_by_substitution(diffs)
    declared = [pair for pair, uses in lines.items() if _is_declared(*pair, uses)]
    if not declared:
        return {}
    texts, old_names, new_names = read_blobs(), set[bytes](), set[bytes]()
    for diff in diffs:
        old_names |= _names_in_code(texts[diff.old_blob], diff.old_path)
        new_names |= _names_in_code(texts[diff.new_blob], diff.new_path)
    renames = {}
    for old, new in declared:
        if old not in new_names and new not in old_names:
            renames[old] = new
        elif old + b"(" not in new_names and new not in old_names:
            renames[old + b"("] = new
    return renames


def find_sweeps(diffs: Sequence[FileDiff]) -> dict[bytes, bytes]:
    """Return the new name for each old one that a change replaces on several lines.

    That may well change behaviour, but a reviewer does not need telling on any one of them.
    """
    pairs = _lines_by_substitution(diffs).items()
    return dict(pair for pair, uses in pairs if len(set(uses)) >= SWEEPING_LINES)


def _lines_by_substitution(diffs: Sequence[FileDiff]) -> dict[_Pair, list[_Pair]]:
    """Return, for each old name and the new one in its place, the old and new lines."""
    lines: defaultdict[_Pair, list[_Pair]] = defaultdict(list)
    for before, after in _paired_lines(diffs):
        for pair in _substitutions(before, after):
            lines[pair].append((before, after))
    return lines


def renamed(content: bytes, renames: Mapping[bytes, bytes]) -> bytes:
    """Return a file's content with the renames of `find_renames` made in it."""

    def new_name(use: re.Match[bytes]) -> bytes:
        return renames.get(use[0], renames.get(use[1], use[1])) + use[2]

    return _NAME_OR_CALL.sub(new_name, content) if renames else content


def _paired_lines(diffs: Sequence[FileDiff]) -> Iterator[tuple[bytes, bytes]]:
    """Pair each hunk's old and new lines, from both ends if it also adds or removes lines."""
    for hunk in (hunk for diff in diffs for hunk in diff.hunks):
        yield from zip(hunk.removed, hunk.added, strict=False)
        if len(hunk.removed) != len(hunk.added):
            yield from zip(hunk.removed[::-1], hunk.added[::-1], strict=False)


def _substitutions(before: bytes, after: bytes) -> set[tuple[bytes, bytes]]:
    """Return the pairs of old and new names, or none unless the lines differ in names alone."""
    if _NAME.sub(b"x", before).split() != _NAME.sub(b"x", after).split():
        return set()
    pairs = zip(_NAME.findall(before), _NAME.findall(after), strict=True)
    return {(old, new) for old, new in pairs if old != new}


def _is_declared(old: bytes, new: bytes, uses: Sequence[tuple[bytes, bytes]]) -> bool:
    before, after = (
        [_as_plain_names(_GO_RECEIVER.sub(b"func", line)) for line in side]
        for side in zip(*uses, strict=True)
    )
    return Cosmetics(before, after).covers(_as_plain_names(old), _as_plain_names(new))


def _as_plain_names(text: bytes) -> str:
    return text.decode("latin-1").replace("#", "private_")


def _names_in_code(content: bytes, path: str | None) -> set[bytes]:
    lines = decode_lines(content)
    code = bare_code(lines, style_of(extension_of(path or ""), lines))
    uses = set(_NAME_OR_CALL.findall("\n".join(code).encode(errors="replace")))
    return {text for name, bracket in uses for text in (name, name + bracket)}
