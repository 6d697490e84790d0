"""Findings as a comment on a pull request, or a job's summary.

A backslash stops Markdown but not a forge's mentions, references and links, so whatever could be
one goes into a code span, where nothing is interpreted.
"""

import re
from collections.abc import Sequence

from sdpm_miner.analysis.line_model.places import TOP_LEVEL, Place
from sdpm_miner.analysis.trend import Rise
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.findings import TOOL, Findings, figure_of, location_of, name_of, why
from sdpm_miner.reports.text import amount, inert, visible

# A comment holds 65,536 characters. This leaves room for the lists' headings, and for a user's own.
MOST_BYTES = 64_000
LONGEST_NAME = 300
LONGEST_PROSE = 1500
HEADINGS = {"analyze": "Most expected defects", "review": "Worth a second look"}
FOOTER = (
    f"<sub>Predicted by {TOOL} from this repository's history: places to check, not known defects. "
    "`sdpm explain PATH:LINE` shows the evidence.</sub>"
)
_WORD = re.compile(r"--[a-z-]+ [^ ]+|[^ ]+")  # an option stays with its value
_PLAIN_WORD = re.compile(r"\(?([A-Za-z0-9]+|[A-Za-z]+(['-][a-z]+)+|[0-9][0-9,.-]*%?)\)?[.,;:]?")


def write(findings: Findings, stream: Writable) -> None:
    opening = [
        f"<!-- {TOOL}:{findings.command} -->\n### {prose(findings.title)}",
        " ".join(map(prose, findings.summary)),
    ]
    closing = [*map(prose, findings.notes), *([FOOTER] if findings.places else [])]
    room = MOST_BYTES - _size([*opening, *closing])
    rises = _list("Got riskier", [_rise(rise) for rise in findings.riskier], room // 2)
    places = [_finding(place, findings.command) for place in findings.places]
    ranking = _list(HEADINGS[findings.command], places, room - _size(rises))
    stream.write("\n\n".join([*opening, *rises, *ranking, *closing]) + "\n")


def message_of(place: Place) -> str:
    """One finding, for a bot that posts it as a comment of its own."""
    return f"{figure_of(place)} in {name_of(place, code)}. {_advice(place, ' ')}"


def code(text: str) -> str:
    text = inert(visible(_clip(text, LONGEST_NAME)))
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if text != text.strip("` ") else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def prose(sentence: str) -> str:
    """Our own words, which may quote a stranger's, such as the name of a file."""
    words = _WORD.findall(_clip(sentence, LONGEST_PROSE))
    return " ".join(word if _PLAIN_WORD.fullmatch(word) else _quoted(word) for word in words)


def _quoted(word: str) -> str:
    name = word.rstrip(".,;:") or word
    return code(name) + word[len(name) :]


def _clip(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}...{text[-most // 2 :]}"


def _size(blocks: Sequence[str]) -> int:
    return sum(len(block.encode()) for block in blocks)


def _list(heading: str, items: Sequence[str], room: int) -> list[str]:
    """As many items as fit, and a count of the rest."""
    if not items:
        return []
    shown = []
    for number, item in enumerate(items, 1):
        bullet = f"{number}. "
        entry = bullet + item.replace("\n", "  \n" + " " * len(bullet))
        room -= _size([entry]) + 1
        if room < 0:
            break
        shown.append(entry)
    rest = len(items) - len(shown)
    more = [f"{rest:,} more do not fit in a comment; `--format csv` lists all."] if rest else []
    return [f"#### {heading}", "\n".join(shown), *more]


def _label(place: Place, location: str) -> str:
    if place.function in (None, TOP_LEVEL):
        return f"**{code(location)}**"
    return f"**{code(place.function)}** at {code(location)}"


def _advice(place: Place, separator: str) -> str:
    return f"{prose(why(place))}{separator}{prose(place.next_step)}"


def _finding(place: Place, command: str) -> str:
    location = f"{place.line_path}:{place.line}" if command == "review" else location_of(place)
    advice = _advice(place, "\n**Next:** ")
    return f"{_label(place, location)}: {figure_of(place)}\n{advice}"


def _rise(rise: Rise) -> str:
    place = rise.place
    change = f"up from {amount(rise.before)}" if rise.before else "all new"
    return f"{_label(place, location_of(place))}: {figure_of(place)}, {change}\n{prose(why(place))}"
