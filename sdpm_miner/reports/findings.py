"""This module defines the findings that the formats for review tools write, and words each one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.analysis.records.defect_states import Defect
from sdpm_miner.reports.defects.reasons import advice_of, why
from sdpm_miner.reports.entry import Entry, Quoted, Remark, Sentence, plain
from sdpm_miner.reports.text import amount, visible
from sdpm_miner.source.functions.function import TOP_LEVEL

TOOL = "sdpm-miner"
RULE_IDS = {"analyze": "defect-prone-code", "review": "risky-change"}


@dataclass(frozen=True)
class Findings:
    """Findings are a short list of places, each anchored on its `line` of its `line_path`.

    All text is plain, and may come from a stranger. `failed` means that the user's gate tripped.
    """

    command: str
    title: str
    summary: Sequence[str]
    places: Sequence[Place]
    riskier: Sequence[Rise] = ()
    notes: Sequence[str] = ()
    failed: bool = False
    entries: Mapping[str, Entry] = field(default_factory=dict)  # by a place's fingerprint
    defects: Sequence[Defect] = ()  # the open ones, which are no predictions

    @property
    def rule_id(self) -> str:
        return RULE_IDS[self.command]


def name_of(place: Place, quote: Callable[[str], str] = str) -> str:
    """Return a place as a sentence would name it, such as "the folder src"."""
    is_one_line = place.function and place.start_line == place.end_line
    part = "this line of " if is_one_line else ""
    if place.function == TOP_LEVEL:
        return f"{part or 'the top level of '}{quote(place.path)}"
    if place.start_line is None:
        return "the root folder" if place.path == "." else f"the folder {quote(place.path)}"
    return part + quote(place.name or place.path)


def location_of(place: Place) -> str:
    """Return a place's location in the form that `explain` takes, such as "cart.py:118-127"."""
    start, end = place.start_line, place.end_line
    if not (place.function and start and end):
        return place.path
    if place.function == TOP_LEVEL and place.lines <= end - start:  # all between the functions
        return f"{place.path}::{TOP_LEVEL}"
    return f"{place.path}:{start}" if start == end else f"{place.path}:{start}-{end}"


def figure_of(place: Place) -> str:
    return f"{amount(place.expected_defects)} expected defects"


def message_of(findings: Findings, place: Place) -> str:
    """Return a finding's message as one printable line."""
    if entry := findings.entries.get(place.fingerprint):
        return visible(paragraph(findings, place, entry, plain))
    return visible(
        f"{figure_of(place)} in {name_of(place)}. {why(place)} {advice_of(place)}"
    ).strip()


def paragraph(
    findings: Findings, place: Place, entry: Entry, render: Callable[[Sentence], str]
) -> str:
    """Return an entry as one paragraph, without its source.

    It leaves out all that changes while its lines do not, since a bot would post a changed message
    again.
    """
    sentences = [render(_opening(findings, place, entry))]
    stable = (
        remark if remark.is_stable else Remark(remark.stable_form)
        for remark in entry.remarks
        if remark.is_stable or remark.stable_form
    )
    return " ".join([*sentences, *(in_one_line(remark, render) for remark in stable)])


def in_one_line(remark: Remark, render: Callable[[Sentence], str]) -> str:
    """Return a remark and its items as one line that ends in a full stop."""
    text = " ".join([render(remark.sentence), "; ".join(map(render, remark.items))])
    return text.strip().removesuffix(".") + "."


def _opening(findings: Findings, place: Place, entry: Entry) -> Sentence:
    if findings.command == "review":
        return ["In ", Quoted(entry.name or place.path), "."]
    start, end = place.start_line, place.end_line
    lines = f"Line {start}" if start == end else f"Lines {start}-{end}"
    within = [" of ", Quoted(entry.name)] if entry.name else []
    return [lines, *within, ": among the likeliest in this repository to need a fix."]
