"""What the formats for review tools are made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from sdpm_miner.analysis.places import TOP_LEVEL, Place
from sdpm_miner.analysis.trend import Rise
from sdpm_miner.reports.text import amount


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


def name_of(place: Place) -> str:
    """A place as a sentence would name it."""
    if place.function == TOP_LEVEL:
        return f"the top level of {place.path}"
    return place.function or place.path


def location_of(place: Place) -> str:
    has_start = place.function and (place.function != TOP_LEVEL or place.lines == 1)
    return f"{place.path}:{place.start_line}" if has_start else place.path


def why(place: Place) -> str:
    text = "; ".join(place.reasons)
    return f"{text[:1].upper()}{text[1:]}."


def message_of(place: Place) -> str:
    """The figure, the evidence and the next step."""
    figure = f"{amount(place.expected_defects)} expected defects in {name_of(place)}"
    return f"{figure}. {why(place)} {place.next_step}"
