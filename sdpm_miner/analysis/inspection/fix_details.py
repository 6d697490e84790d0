"""This module reads what a past fix said, what it did to one function, and the tests it wrote."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sdpm_miner.analysis.mining.clone import Clone
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.units import Unit
from sdpm_miner.analysis.ranking.stories import Citations, PastFix
from sdpm_miner.history.git.commits import read_commits
from sdpm_miner.history.git.diffs import FileDiff, Hunk
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of
from sdpm_miner.source.lexing.scanner import bare_code
from sdpm_miner.source.lexing.test_names import tests_written
from sdpm_miner.source.lexing.text import decode_lines

CONTEXT = 2  # lines on each side of a hunk
SHORTEST_LANDMARK = 8  # characters
MOST_FILES = 12  # of one fix, in which to look for the function
MOST_TEST_FILES = 3
_TRAILER = re.compile(r"(?im)^(?:[a-z-]+-(?:by|to)|change-id|git-svn-id|cc): .*\n?")


class NamedTest(NamedTuple):
    """This is a test that a fix wrote to. `name` is empty if only its file is known."""

    path: str
    name: str
    is_gone: bool  # its file is no longer at that path


class FixDetail(NamedTuple):
    """This is a fix with the body of its message, and the rows of its diff in one function."""

    fix: PastFix
    body: str
    hunk: Sequence[str]
    tests: Sequence[NamedTest]
    is_inherited: bool  # it is older than the function's header


class FixQuery(NamedTuple):
    """A query asks about one fix of a unit. `text` is the unit's file, as it is today."""

    fix: int
    is_inherited: bool
    unit: Unit
    text: Sequence[str]


def fix_details(clone: Clone, snapshot: Snapshot, queries: Sequence[FixQuery]) -> list[FixDetail]:
    """Answer the queries, with a few runs of git for all of them."""
    if not queries:
        return []
    citations = Citations(snapshot)
    fixes = [citations.fix(each.fix, each.unit.path) for each in queries]
    commits = [int(snapshot.fixes.commits[each.fix]) for each in queries]
    # Its tests may have come in another commit of its pull request.
    heads = [int(snapshot.chronicle.heads[snapshot.fixes.change_sets[q.fix]]) for q in queries]
    tests: dict[int, set[str]] = {}
    for commit, head, fix in zip(commits, heads, fixes, strict=True):
        for each in (commit, head) if fix.tests else (commit,):
            tests.setdefault(each, set()).update(fix.tests[:MOST_TEST_FILES])
    diffs = clone.past_diffs.of_commits(clone.miner(snapshot.rules), snapshot.history, tests)

    sources = [_likely_files(snapshot, diffs[n], q) for n, q in zip(commits, queries, strict=True)]
    test_files = [
        {d.new_path: d for d in (*diffs.get(head, ()), *diffs[commit]) if d.new_path in fix.tests}
        for commit, head, fix in zip(commits, heads, fixes, strict=True)
    ]
    used = (d for each in (*sources, *(files.values() for files in test_files)) for d in each)
    blobs = clone.repository.read_present(diff.new_blob for diff in used if diff.hunks)
    text_of = cache(lambda blob: decode_lines(blobs.get(blob, b"")))
    messages = read_commits(clone.repository.git, sorted({fix.citation.commit for fix in fixes}))
    details = []
    for query, fix, files, by_path in zip(queries, fixes, sources, test_files, strict=True):
        found = (_rows_here(query, diff, text_of(diff.new_blob)) for diff in files)
        named = [
            NamedTest(path, name, path not in snapshot.blobs)
            for path in fix.tests[:MOST_TEST_FILES]
            for diff in [by_path.get(path)]
            for name in (diff and tests_written(text_of(diff.new_blob), _written(diff))) or [""]
        ]
        body = _body_of(messages[fix.citation.commit].message, fix.citation.subject)
        rows = next(filter(None, found), [])
        details.append(FixDetail(fix, body, rows, named, query.is_inherited))
    return details


def _body_of(message: str, subject: str) -> str:
    first, _, rest = message.strip().partition("\n")
    rest = rest.strip().removeprefix(subject)  # a merge has its pull request's title there
    return _TRAILER.sub("", rest if first else "").strip("\n -")


def _likely_files(snapshot: Snapshot, diffs: Sequence[FileDiff], query: FixQuery) -> list[FileDiff]:
    """Return the fix's diff of the unit's file or, since code moves, else those of its others."""
    history, file = snapshot.history, snapshot.file_numbers[snapshot.line_file[query.unit.start]]
    files = [d for d in diffs if d.hunks and d.new_path and snapshot.rules.follows(d.new_path)]
    versions = (history.version_of(diff.new_path, diff.new_blob) for diff in files)
    own = [
        diff
        for diff, version in zip(files, versions, strict=True)
        if version >= 0 and history.versions.file_of(version) == file
    ]
    return own or files[:MOST_FILES]


def _placed(hunks: Sequence[Hunk]) -> Iterator[tuple[Hunk, int]]:
    """Yield each hunk with its start in the new file."""
    shift = 0
    for hunk in hunks:
        yield hunk, hunk.start + shift
        shift += len(hunk.added) - len(hunk.removed)


def _written(diff: FileDiff) -> list[int]:
    return [n for hunk, start in _placed(diff.hunks) for n in range(start, start + len(hunk.added))]


def _rows_here(query: FixQuery, diff: FileDiff, text: Sequence[str]) -> list[str]:
    """Return the rows of a diff that lie in the unit as it stood then. `text` is the new file."""
    span = _span_then(query, text)
    here = [
        (hunk, start)
        for hunk, start in _placed(diff.hunks)
        if start < span.stop + (not hunk.added) and start + len(hunk.added) > span.start
    ]
    if not span:
        return []
    style = COMMENT_STYLES.get(extension_of(diff.new_path or ""))
    code = bare_code(list(text[span.start : span.stop]), style) if style else None
    of_code = [each for each in here if code is None or _is_of_code(*each, code, span)]
    return _diff_rows(of_code or here, text, span)


def _is_of_code(hunk: Hunk, start: int, code: Sequence[str], span: range) -> bool:
    """Tell whether a hunk may do more than edit comments. `code` is the span without any."""
    offset, margin = start - span.start, int(bool(hunk.removed))  # what went may have been code
    return any(map(str.strip, code[max(offset - margin, 0) : offset + len(hunk.added) + margin]))


def _diff_rows(hunks: Sequence[tuple[Hunk, int]], text: Sequence[str], span: range) -> list[str]:
    """Return hunks, each with its start in `text`, as the rows of a diff of the lines in `span`."""
    rows: list[str] = []
    shown = span.start
    for number, (hunk, start) in enumerate(hunks):
        stop = min(start + len(hunk.added), span.stop)
        limit = hunks[number + 1][1] if number + 1 < len(hunks) else span.stop
        rows += ["@@"] * bool(rows and start - CONTEXT > shown)
        rows += [f" {line}" for line in text[max(start - CONTEXT, shown) : start]]
        rows += [f"-{line}" for line in decode_lines(b"".join(x + b"\n" for x in hunk.removed))]
        rows += [f"+{line}" for line in text[max(start, span.start) : stop]]
        shown = min(stop + CONTEXT, limit)
        rows += [f" {line}" for line in text[stop:shown]]
    while rows and not rows[-1].strip():
        rows.pop()
    return rows


def _span_then(query: FixQuery, text: Sequence[str]) -> range:
    """Return the unit's lines in an older text, which are none if it cannot be told there.

    Lines that occur once in both texts are landmarks. Parsing each old file would take too long.
    """
    unit, today, then = query.unit, _landmarks(query.text), _landmarks(text)
    pairs = sorted((then[line], today[line]) for line in today.keys() & then.keys())
    runs: list[list[tuple[int, int]]] = [[]]
    for old, new in pairs:
        if unit.first <= new + 1 <= unit.last:
            runs[-1].append((old, new))
        elif runs[-1] and not _is_inside(text[old], query, *runs[-1][0], text):
            runs.append([])
    run = max(runs, key=len)
    if not run or (len(run) == 1 and run[0][1] + 1 != unit.first and unit.last - unit.first > 4):
        return range(0)
    first, last = run[0][0], run[-1][0]
    while first and _is_inside(text[first], query, *run[0], text):
        first -= 1
    while last + 1 < len(text) and _is_inside(text[last + 1], query, *run[0], text):
        last += 1
    return range(first, last + 1)


def _is_inside(line: str, query: FixQuery, old: int, new: int, text: Sequence[str]) -> bool:
    """Tell whether a line of an older text is deeper than the unit's head, given one landmark."""
    head = _margin(query.text[query.unit.first - 1]) + _margin(text[old]) - _margin(query.text[new])
    goes_on = re.match(r"\s*(?:$|[#{)]|\w+:$)", line)  # as a directive or a label does
    return bool(goes_on) or _margin(line) > head


def _margin(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


def _landmarks(text: Sequence[str]) -> dict[str, int]:
    lines = [line.strip() for line in text]
    counts = Counter(lines)
    return {
        line: number
        for number, line in enumerate(lines)
        if counts[line] == 1 and len(line) >= SHORTEST_LANDMARK
    }
