"""What the formats for review tools are made from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sdpm_miner.analysis.line_model.places import TOP_LEVEL, Place
from sdpm_miner.analysis.trend import Rise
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
    return part + quote(place.function or place.path)


def location_of(place: Place) -> str:
    has_start = place.function and (place.function != TOP_LEVEL or place.lines == 1)
    return f"{place.path}:{place.start_line}" if has_start else place.path


def why(place: Place) -> str:
    text = "; ".join(place.reasons)
    return f"{text[:1].upper()}{text[1:]}."


def figure_of(place: Place) -> str:
    return f"{amount(place.expected_defects)} expected defects"


def message_of(place: Place) -> str:
    """The figure, the evidence and the next step, on one printable line."""
    return visible(f"{figure_of(place)} in {name_of(place)}. {why(place)} {place.next_step}")


def anchor_path(place: Place) -> str:
    """The real name, but for bytes that are not UTF-8, which would spoil the whole report."""
    return path_bytes(place).decode("utf-8", "backslashreplace")


def path_bytes(place: Place) -> bytes:
    return place.line_path.encode("utf-8", "surrogateescape")
