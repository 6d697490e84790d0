"""This module writes findings in Markdown, as a comment on a pull request or a job's summary.

A backslash stops Markdown but not a forge's mentions, references and links, so whatever could be
one goes into a code span, where nothing is interpreted.
"""

import re
from collections.abc import Sequence

from sdpm_miner.analysis.ranking.places import TOP_LEVEL, Place
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.reports.defects.reasons import advice_of, why
from sdpm_miner.reports.document import Writable
from sdpm_miner.reports.entry import Entry, Link, Part, Quoted, Sentence
from sdpm_miner.reports.findings import TOOL, Findings, figure_of, location_of, name_of, paragraph
from sdpm_miner.reports.text import amount, inert, visible

# A comment holds 65,536 characters. This leaves room for the lists' headings, and for a user's own.
MOST_BYTES = 64_000
LONGEST_NAME = 300
LONGEST_PROSE = 1500
LONGEST_ROW = 160
LINE_BREAK = "  \n"
HEADINGS = {"analyze": "Likeliest to need a fix", "review": "Worth a second look"}
FOOTER = (
    f"<sub>Predicted by {TOOL} from this repository's history. `sdpm explain PATH:START-END` "
    "shows the evidence, and `[[dismiss]]` in `sdpm.toml` hides a place.</sub>"
)
_WORD = re.compile(r"--[a-z-]+ [^ ]+|[^ ]+")  # an option stays with its value
_PLAIN_WORD = re.compile(r"\(?([A-Za-z0-9]+|[A-Za-z]+(['-][a-z]+)+|[0-9][0-9,.-]*[%x]?)\)?[.,;:]?")


def write(findings: Findings, stream: Writable) -> None:
    opening = [
        f"<!-- {TOOL}:{findings.command} -->\n### {prose(findings.title)}",
        " ".join(map(prose, findings.summary)),
    ]
    closing = [*map(prose, findings.notes), *([FOOTER] if findings.places else [])]
    room = MOST_BYTES - _size([*opening, *closing])
    rises = _list("Got riskier", [_rise(rise) for rise in findings.riskier], room // 2)
    places = [_finding(findings, place) for place in findings.places]
    ranking = _list(HEADINGS[findings.command], places, room - _size(rises))
    stream.write("\n\n".join([*opening, *rises, *ranking, *closing]) + "\n")


def message_of(findings: Findings, place: Place) -> str:
    """Return one finding's text, for a bot that posts it as a comment of its own."""
    if entry := findings.entries.get(place.fingerprint):
        return paragraph(findings, place, entry, _sentence)
    return f"{figure_of(place)} in {name_of(place, code)}. {_advice(place, ' ')}"


def code(text: str) -> str:
    """Return a stranger's text as a code span that it cannot break out of, clipped if long."""
    text = inert(visible(_clip(text, LONGEST_NAME)))
    fence = "`" * (1 + _most_backticks(text))
    padding = " " if text != text.strip("` ") else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def _most_backticks(text: str) -> int:
    return max(map(len, re.findall("`+", text)), default=0)


def prose(sentence: str) -> str:
    """Return our own sentence with every word that is not plain in a code span.

    It may quote a stranger's words, such as the name of a file.
    """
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
    """Return a list's blocks: as many items as fit in `room` bytes, and a count of the rest."""
    if not items:
        return []
    shown = []
    for number, item in enumerate(items, 1):
        bullet = f"{number}. "
        entry = bullet + re.sub(r"\n(?=.)", "\n" + " " * len(bullet), item)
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
    return f"**{code(place.name or '')}** at {code(location)}"


def _advice(place: Place, separator: str) -> str:
    step = advice_of(place)
    return prose(why(place)) + (separator + prose(step) if step else "")


def _finding(findings: Findings, place: Place) -> str:
    if entry := findings.entries.get(place.fingerprint):
        return _entry(entry)
    advice = _advice(place, f"{LINE_BREAK}**Next:** ")
    return f"{_label(place, location_of(place))}: {figure_of(place)}{LINE_BREAK}{advice}"


def _entry(entry: Entry) -> str:
    name = f" in {code(entry.name)}" if entry.name else ""
    location = _sentence([Link(Quoted(entry.location.text), entry.location.url)])
    blocks = [f"**{location}**{name}: {prose(entry.headline)}"]
    if rows := [inert(visible(_clip(row, LONGEST_ROW))) for row in entry.source_rows()]:
        fence = "`" * max(3, 1 + _most_backticks("\n".join(rows)))
        blocks.append("\n".join([fence, *rows, fence]))
    for remark in entry.remarks:
        items = [f"- {_sentence(item)}" for item in remark.items]
        blocks.append("\n".join([_sentence(remark.sentence), *items]))
    return "\n\n".join(blocks) + "\n"


def _sentence(sentence: Sentence) -> str:
    return "".join(map(_part, sentence))


def _part(part: Part) -> str:
    if isinstance(part, Link):
        return f"[{code(part.text)}](<{part.url}>)" if part.url else code(part.text)
    return code(part) if isinstance(part, Quoted) else part  # the other words are our own


def _rise(rise: Rise) -> str:
    place = rise.place
    change = f"up from {amount(rise.before)}" if rise.before else "all new"
    label = _label(place, location_of(place))
    return f"{label}: {figure_of(place)}, {change}{LINE_BREAK}{prose(why(place))}"
