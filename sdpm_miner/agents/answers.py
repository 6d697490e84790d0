"""This module words the server's answers as Markdown, each within what a client will show."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sdpm_miner.analysis.inspection.rounds import Round
from sdpm_miner.analysis.inspection.touched import EarlierFix
from sdpm_miner.analysis.locate import Inquiry
from sdpm_miner.analysis.review.assessment import Review
from sdpm_miner.history.git.remotes import Remote
from sdpm_miner.reports.defects import review as review_report
from sdpm_miner.reports.defects import suspects
from sdpm_miner.reports.defects.entries import cited, ranges
from sdpm_miner.reports.document import Document, Records
from sdpm_miner.reports.entry import Quoted, Sentence
from sdpm_miner.reports.formats.markdown import page_of
from sdpm_miner.reports.inspection import queue
from sdpm_miner.reports.inspection.briefs import entry_of
from sdpm_miner.reports.markdown_text import code, sentence_of
from sdpm_miner.reports.text import shortened, visible

MOST_BYTES = 10_000  # one client cuts an answer there
ROOM = 9_400  # the rest is for warnings
MOST_FINDINGS, MOST_WARNINGS = 5, 2
CUT = "\n[The rest is cut off.]"
_AS_TOOLS = (
    (r"run `sdpm record --close (\w+) --as (\w+)[^`]*`", r"record the verdict \2 on the id \1"),
    (r"run `sdpm record --reopen (\w+)[^`]*`", r"record the verdict reopen on the id \1"),
    (r"`sdpm inspect --place ([^`]*)`", r"`explain` on \1"),
    (r"`sdpm inspect`", "`next_to_inspect`"),
    (r"Add --line N", "Add `line`"),
    (r"with --test-results", "as `test_results`"),
)


class BriefsPage(NamedTuple):
    """This is an answer's text, and the number of briefs that it had room for."""

    text: str
    briefs: int


def briefs_page(round_: Round, *, can_record: bool) -> BriefsPage:
    """Return as many whole briefs as fit, and the ids of those that do not."""
    entries = [entry_of(brief, round_.rating.snapshot.remote) for brief in round_.briefs]
    advice = ["Give each verdict with `record_inspection`."] * (can_record and bool(entries))
    title, standing = queue.title_of(round_), queue.standing_sentences(round_)
    for count in range(len(entries), 0, -1) or [0]:
        notes = queue.notes_of(round_, entries[:count]) + advice
        if rest := [f"`{id_}`" for id_ in round_.ids[count:]]:
            notes.append(f"No more fits in one answer. `explain` briefs the next: {' '.join(rest)}")
        summary, nothing = queue.size_sentences(round_, count) + standing, Records.of((), ())
        text = page_of(
            Document("inspect", title, summary, {}, nothing, notes=notes, entries=entries[:count])
        )
        if len(text.encode()) <= ROOM:
            break
    return BriefsPage(text, count)


def review_text(review: Review, fixes: Sequence[EarlierFix]) -> str:
    """Return a change's risk, as many findings as fit, and the latest fixes on its lines."""
    remote = review.rating.snapshot.remote
    for count in range(MOST_FINDINGS, 0, -1):
        document = review_report.document(review, count, None)
        more = len(review.findings) - len(document.entries)
        notes = [f"{more:,} more findings do not fit; `sdpm review` lists them."] * bool(more)
        text = page_of(replace(document, notes=notes)) + _fixes_text(fixes, 2 * count, remote)
        if len(text.encode()) <= ROOM:
            break
    return text


def suspects_text(inquiry: Inquiry) -> str:
    """Return the short list of suspects, or as much of it as fits."""
    document = suspects.document(inquiry, None)
    for count in range(len(document.entries), -1, -1):
        text = page_of(replace(document, entries=document.entries[:count]))
        if len(text.encode()) <= ROOM:
            break
    return text


def _fixes_text(fixes: Sequence[EarlierFix], most: int, remote: Remote) -> str:
    if not fixes:
        return "\nNo sure fix has changed the lines that it touches.\n"
    latest = f": the latest {most} of {len(fixes):,}" * (len(fixes) > most)
    items = "".join(f"- {sentence_of(_fix_item(each, remote))}\n" for each in fixes[:most])
    return f"\n## Earlier fixes on the lines that it touches{latest}\n\n{items}"


def _fix_item(earlier: EarlierFix, remote: Remote) -> Sentence:
    place = Quoted(f"{earlier.path}:{shortened(ranges(earlier.lines), 60)}")
    tests = [" (with ", Quoted(earlier.fix.tests[0]), ")"] if earlier.fix.tests else []
    return [place, ": ", *cited(earlier.fix.citation, remote), *tests]


def error_text(message: str) -> str:
    """Return an error whose remedy names the server's tools in place of commands."""
    for command, tool in _AS_TOOLS:
        message = re.sub(command, tool, message)
    return finished(message)


def finished(text: str, warnings: Sequence[str] = ()) -> str:
    """Return an answer with its first warnings, in a size and an encoding that a client takes."""
    text += "".join(f"\nWarning: {code(each)}\n" for each in warnings[:MOST_WARNINGS])
    whole = "\n".join(map(visible, text.split("\n"))).encode()  # a lone surrogate kills the server
    if len(whole) <= MOST_BYTES:
        return whole.decode()
    return whole[: MOST_BYTES - len(CUT)].decode(errors="ignore") + CUT
