"""This module builds the page's short list: the terminal's entries, linked to the source view."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.defects.analysis import dismissed_note, entries_of, listed
from sdpm_miner.reports.entry import Entry
from sdpm_miner.reports.html.analysis_page.listing import link_to, shade_of
from sdpm_miner.reports.html.excerpts import CodeRow, rows_of
from sdpm_miner.reports.html.highlighting import Highlighter


@dataclass(frozen=True)
class Passage:
    """A passage is an entry on the page, and its `link` opens the source view.

    The entry's remarks begin with one for each of `failing_lines`.
    """

    entry: Entry
    rows: list[CodeRow | None]
    link: str
    shade: int
    failing_lines: list[int]


@dataclass(frozen=True)
class ShortList:
    """A short list holds the page's passages. `host` is where the repository's links lead."""

    passages: list[Passage]
    host: str | None
    dismissed: str
    has_fixed_lines: bool
    has_untested_lines: bool


def short_list_of(survey: Survey, top: int, highlighter: Highlighter) -> ShortList:
    places, _ = listed(survey, "passage", top)
    entries, hidden = entries_of(survey, places), survey.short_list("passage", top)[1]
    passages = []
    for place in places:
        assert place.story
        failing = [failure.line for failure in place.story.failures]
        link = link_to(place.path, failing[0] if failing else place.line)
        shade = shade_of(place.times_average)
        entry = entries[place.fingerprint]
        passages.append(Passage(entry, rows_of(entry, highlighter), link, shade, failing))
    lines = [line for entry in entries.values() for line in entry.source]
    return ShortList(
        passages,
        urlsplit(survey.rating.snapshot.remote.url or "").hostname,
        dismissed_note(hidden) if hidden else "",
        any(line.is_marked for line in lines),
        any(line.is_untested for line in lines),
    )
