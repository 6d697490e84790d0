"""This module packs data for the page's scripts, above all each file's lines, risks and history."""

import base64
import functools
import json
import zlib
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.places import expected_by
from sdpm_miner.analysis.ranking.stories import Citations, failures_of
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.inputs.ci.coverage import LineState
from sdpm_miner.reports.defects.entries import failure_remark
from sdpm_miner.reports.defects.known import about_defect
from sdpm_miner.reports.entry import plain
from sdpm_miner.reports.html.highlighting import Highlighter
from sdpm_miner.reports.text import visible

LONGEST_TEXT = 1_000
MOST_LINES = 50_000  # of one file: a browser takes seconds to show more
LARGEST_SHARE = 0.25  # of the budget, so that one file cannot crowd out the rest
ELEMENT_BYTES = 60
_KINDS = {LineState.UNKNOWN: "code", LineState.UNTESTED: "untested", LineState.COVERED: "covered"}


def pack(value: object) -> Markup:
    """Return a value as compressed JSON in Base64, whose characters mean nothing to HTML."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return Markup(base64.b64encode(zlib.compress(text.encode())).decode())


def riskiest_sources(
    survey: Survey, files: Sequence[int], budget: int, highlighter: Highlighter
) -> dict[int, Markup]:
    """Return the packed sources of the riskiest files that fit in `budget` bytes.

    Each key is a position in `files`. A file that is too long or too large is left out.
    """
    snapshot, left, describer = survey.rating.snapshot, budget, _Describer(survey, highlighter)
    risks, sources = expected_by(survey.rating, "file")[list(files)], {}
    for position in np.argsort(-risks, kind="stable").tolist():
        if len(survey.sources[snapshot.paths[files[position]]]) > MOST_LINES:
            continue
        packed = pack(describer.source(files[position]))
        if len(packed) > LARGEST_SHARE * budget:
            continue
        if (left := left - len(packed) - ELEMENT_BYTES) < 0:
            break
        sources[position] = packed
    return sources


class _Describer:
    """A describer gathers what the source view shows of a file."""

    def __init__(self, survey: Survey, highlighter: Highlighter) -> None:
        self._highlighter = highlighter
        self._rating, self._snapshot = survey.rating, survey.rating.snapshot
        self._sources = survey.sources
        self._cite = functools.cache(Citations(self._snapshot).commit)
        self._later_fixes = Counter(survey.rating.traces.sure.cause.tolist())

    def source(self, file: int) -> dict[str, Any]:
        """Return a file's text, risks and history, as the page's scripts read them.

        A line names its latest touch, and each touch the one before it, or -1. `fixes` and
        `failures` go by line number. Commits are named by their position in `commits`.
        """
        snapshot, lines = self._snapshot, self._snapshot.lines_of(file)
        touches = _touches_behind(snapshot, snapshot.line_touch[lines])
        previous, touched_by = snapshot.touch_previous[touches], snapshot.touch_commit[touches]
        fixes = self._fixes(lines)
        commits = sorted(set(touched_by.tolist()).union(*fixes.values()))
        position = {commit: at for at, commit in enumerate(commits)}
        path = snapshot.paths[file]
        masks = self._highlighter.masks(path, self._sources[path])
        return {
            "text": [_shown(line) for line in self._sources[path]],
            "masks": [mask[:LONGEST_TEXT] for mask in masks],
            "risk": [float(f"{risk:.3g}") for risk in self._rating.expected[lines].tolist()],
            "kind": self._kinds(lines),
            "latest": np.searchsorted(touches, snapshot.line_touch[lines]).tolist(),
            "touches": {
                "previous": np.where(previous > 0, np.searchsorted(touches, previous), -1).tolist(),
                "commit": np.searchsorted(commits, touched_by).tolist(),
            },
            "fixes": {line: [position[each] for each in own] for line, own in fixes.items()},
            "failures": self._failures(lines),
            "commits": self._commits(commits),
            "reading": self._reading[lines].tolist(),
            "defects": self._defects.get(path, {}),
        }

    @functools.cached_property
    def _reading(self) -> Integers:
        """Return, for each line, 2 if it is inspected, 1 if its function has changed, else 0."""
        if (inspections := self._rating.inspections) is None:
            return np.zeros(0, np.intp)
        return inspections.inspected_lines * 2 + inspections.changed_lines

    @functools.cached_property
    def _defects(self) -> dict[str, dict[int, list[str]]]:
        """Return the open defects in words, by path and line."""
        found: dict[str, dict[int, list[str]]] = {}
        inspections = self._rating.inspections
        for defect in inspections.open_defects if inspections else ():
            if defect.unit is not None:
                text = visible(plain(about_defect(defect)))
                found.setdefault(defect.path, {}).setdefault(defect.line, []).append(text)
        return found

    def _kinds(self, lines: slice) -> list[str]:
        """Return each line's kind, which is "" for a blank line, a comment or an import."""
        is_code, coverage = self._snapshot.is_code[lines].tolist(), self._rating.coverage
        states = [LineState.UNKNOWN] * len(is_code) if coverage is None else coverage[lines]
        return [_KINDS[state] if code else "" for state, code in zip(states, is_code, strict=True)]

    def _fixes(self, lines: slice) -> dict[int, list[int]]:
        """Return the commits of each line's fixes, newest first, by line number."""
        scarred, fixes = self._snapshot.scars
        here = (scarred >= lines.start) & (scarred < lines.stop)
        pairs = zip(scarred[here].tolist(), fixes[here].tolist(), strict=True)
        found: dict[int, list[int]] = {}
        for line, fix in sorted(pairs, reverse=True):
            commit = int(self._snapshot.fixes.commits[fix])
            found.setdefault(line - lines.start + 1, []).append(commit)
        return found

    def _failures(self, lines: slice) -> dict[int, str]:
        found = failures_of(self._rating)[::-1]
        failures = (each for line, each in found if lines.start <= line < lines.stop)
        return {each.line: visible(plain(failure_remark(each).sentence)) for each in failures}

    def _commits(self, commits: Sequence[int]) -> dict[str, list[Any]]:
        """Return the facts of the commits in columns, which compress better than rows."""
        remote, cited = self._snapshot.remote, [self._cite(commit) for commit in commits]
        requests = [each.request for each in cited]
        return {
            "hash": [each.commit[:7] for each in cited],
            "url": [remote.commit_url(each.commit) for each in cited],
            "date": [each.date for each in cited],
            "subject": [_shown(each.subject.removesuffix(f" (#{each.request})")) for each in cited],
            "request": [number and remote.request_name(number) for number in requests],
            "requestUrl": [number and remote.request_url(number) for number in requests],
            "laterFixes": [self._later_fixes[commit] for commit in commits],
        }


def _touches_behind(snapshot: Snapshot, latest: Integers) -> Integers:
    """Return these touches and all the earlier ones in their chains, sorted."""
    generations = [np.unique(latest)]
    while len(earlier := snapshot.touch_previous[generations[-1]]):
        generations.append(np.unique(earlier[earlier > 0]))
    return np.unique(np.concatenate(generations))


def _shown(text: str) -> str:
    return visible(text[:LONGEST_TEXT].expandtabs(4)) + "…" * (len(text) > LONGEST_TEXT)
