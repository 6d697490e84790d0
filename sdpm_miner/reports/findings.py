"""What the formats for review tools are made from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from sdpm_miner.analysis.ranking.places import TOP_LEVEL, Place
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.reports.defects.reasons import advice_of, why
from sdpm_miner.reports.entry import Entry, Quoted, Remark, Sentence, plain
from sdpm_miner.reports.text import amount, visible

TOOL = "sdpm-miner"
RULE_IDS = {"analyze": "defect-prone-code", "review": "risky-change"}


@dataclass(frozen=True)
class Findings:
    """A short list of places. Each is anchored on its `line` of its `line_path`.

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

    @property
    def rule_id(self) -> str:
        return RULE_IDS[self.command]


def name_of(place: Place, quote: Callable[[str], str] = str) -> str:
    """A place as a sentence would name it."""
    is_one_line = place.function and place.start_line == place.end_line
    part = "this line of " if is_one_line else ""
    if place.function == TOP_LEVEL:
        return f"{part or 'the top level of '}{quote(place.path)}"
    if place.start_line is None:
        return "the root folder" if place.path == "." else f"the folder {quote(place.path)}"
    return part + quote(place.name or place.path)


def location_of(place: Place) -> str:
    """As `explain` takes it."""
    start, end = place.start_line, place.end_line
    if not (place.function and start and end):
        return place.path
    if place.function == TOP_LEVEL and place.lines <= end - start:  # all between the functions
        return f"{place.path}::{TOP_LEVEL}"
    return f"{place.path}:{start}" if start == end else f"{place.path}:{start}-{end}"


def figure_of(place: Place) -> str:
    return f"{amount(place.expected_defects)} expected defects"


def message_of(findings: Findings, place: Place) -> str:
    """A finding on one printable line."""
    if entry := findings.entries.get(place.fingerprint):
        return visible(paragraph(findings, place, entry, plain))
    return visible(
        f"{figure_of(place)} in {name_of(place)}. {why(place)} {advice_of(place)}"
    ).strip()


def paragraph(
    findings: Findings, place: Place, entry: Entry, render: Callable[[Sentence], str]
) -> str:
    """An entry without its source, and without all that changes while its lines do not: a bot
    would post a changed message again."""
    sentences = [render(_opening(findings, place, entry))]
    stable = (remark for remark in entry.remarks if remark.is_stable)
    return " ".join([*sentences, *(in_one_line(remark, render) for remark in stable)])


def in_one_line(remark: Remark, render: Callable[[Sentence], str]) -> str:
    text = " ".join([render(remark.sentence), "; ".join(map(render, remark.items))])
    return text.strip().removesuffix(".") + "."


def _opening(findings: Findings, place: Place, entry: Entry) -> Sentence:
    if findings.command == "review":
        return ["In ", Quoted(entry.name or place.path), "."]
    start, end = place.start_line, place.end_line
    lines = f"Line {start}" if start == end else f"Lines {start}-{end}"
    within = [" of ", Quoted(entry.name)] if entry.name else []
    return [lines, *within, ": among the likeliest in this repository to need a fix."]


def anchor_path(place: Place) -> str:
    """The real name, but for bytes that are not UTF-8, which would spoil the whole report."""
    return path_bytes(place).decode("utf-8", "backslashreplace")


def path_bytes(place: Place) -> bytes:
    return place.line_path.encode("utf-8", "surrogateescape")
