"""This module writes Markdown: findings as a comment on a pull request, or a whole document."""

import re
from collections.abc import Sequence

from sdpm_miner.analysis.ranking.places import Place
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.reports.defects.known import DEFECTS_SHOWN, heading_of, line_about
from sdpm_miner.reports.defects.reasons import advice_of, why
from sdpm_miner.reports.document import Column, Document, Row, Table, Writable
from sdpm_miner.reports.findings import TOOL, Findings, figure_of, location_of, name_of, paragraph
from sdpm_miner.reports.markdown_text import code, entry_text, prose, sentence_of
from sdpm_miner.reports.text import amount
from sdpm_miner.source.functions.function import TOP_LEVEL

# A comment holds 65,536 characters. This leaves room for the lists' headings, and for a user's own.
MOST_BYTES = 64_000
LINE_BREAK = "  \n"
HEADINGS = {"analyze": "Likeliest to need a fix", "review": "Worth a second look"}
FOOTER = (
    f"<sub>Predicted by {TOOL} from this repository's history. `sdpm explain PATH:START-END` "
    "shows the evidence, and `[[dismiss]]` in `sdpm.toml` hides a place.</sub>"
)


def write(content: Findings | Document, stream: Writable) -> None:
    stream.write(_comment(content) if isinstance(content, Findings) else page_of(content))


def page_of(document: Document) -> str:
    """Return a document as a page, with a section for each entry."""
    blocks = [f"# {prose(document.title)}", " ".join(map(_with_commands, document.summary))]
    blocks += [block for table in document.lead for block in _table(table)]
    has_title = bool(document.entries and document.entries_title)
    blocks += [f"## {prose(document.entries_title)}"] * has_title
    blocks += [f"##{'#' * has_title} {entry_text(entry).rstrip()}" for entry in document.entries]
    blocks += [block for table in document.tables for block in _table(table)]
    return "\n\n".join(filter(None, [*blocks, *map(_with_commands, document.notes)])) + "\n"


def _with_commands(sentence: str) -> str:
    """Return our own sentence, in which a command stands between backticks."""
    parts = re.split(r"`([^`]+)`([.,;:]?)", sentence)
    pieces = [prose(parts[0])]
    for command, mark, rest in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
        pieces += [code(command) + mark, prose(rest)]
    return " ".join(filter(None, pieces))


def _table(table: Table) -> list[str]:
    def row_of(cells: Sequence[str]) -> str:
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"

    def cell(column: Column, row: Row) -> str:
        text = column.text(row)
        return prose(text) if column.number is not None or not text else code(text)

    rows = [
        row_of([prose(column.title) for column in table.columns]),
        row_of(["---" if column.number is None else "--:" for column in table.columns]),
        *(row_of([cell(column, row) for column in table.columns]) for row in table.rows),
    ]
    heading = [f"## {prose(table.title)}"] * bool(table.title)
    return [*heading, "\n".join(rows)] if table.rows else []


def _comment(findings: Findings) -> str:
    opening = [
        f"<!-- {TOOL}:{findings.command} -->\n### {prose(findings.title)}",
        " ".join(map(prose, findings.summary)),
    ]
    closing = [*map(prose, findings.notes), *([FOOTER] if findings.places else [])]
    room = MOST_BYTES - _size([*opening, *closing])
    defects = [sentence_of(line_about(defect)) for defect in findings.defects[:DEFECTS_SHOWN]]
    known = _list(heading_of(findings.defects), defects, room // 4)
    rises = known + _list("Got riskier", [_rise(rise) for rise in findings.riskier], room // 2)
    places = [_finding(findings, place) for place in findings.places]
    ranking = _list(HEADINGS[findings.command], places, room - _size(rises))
    return "\n\n".join([*opening, *rises, *ranking, *closing]) + "\n"


def message_of(findings: Findings, place: Place) -> str:
    """Return one finding's text, for a bot that posts it as a comment of its own."""
    if entry := findings.entries.get(place.fingerprint):
        return paragraph(findings, place, entry, sentence_of)
    return f"{figure_of(place)} in {name_of(place, code)}. {_advice(place, ' ')}"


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
        return entry_text(entry)
    advice = _advice(place, f"{LINE_BREAK}**Next:** ")
    return f"{_label(place, location_of(place))}: {figure_of(place)}{LINE_BREAK}{advice}"


def _rise(rise: Rise) -> str:
    place = rise.place
    change = f"up from {amount(rise.before)}" if rise.before else "all new"
    label = _label(place, location_of(place))
    return f"{label}: {figure_of(place)}, {change}{LINE_BREAK}{prose(why(place))}"
