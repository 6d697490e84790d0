"""This module cuts a brief down to a size, and keeps count of what went."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sdpm_miner.analysis.inspection.briefs import Brief
from sdpm_miner.analysis.inspection.fix_details import FixDetail
from sdpm_miner.analysis.ranking.stories import SourceLine
from sdpm_miner.analysis.records.defect_states import Defect, DefectState
from sdpm_miner.inputs.records.verdict_files import EventKind
from sdpm_miner.reports.text import shortened

# One agent's client cuts an answer at 10,000 bytes. The rest is for what stands around a brief.
BRIEF_BYTES = 8_800
LONGEST_LINE, LONGEST_PROOF = 300, 1500  # characters


class Allowance(NamedTuple):
    """An allowance says how much of each part a brief keeps."""

    fixes: int
    message_rows: int
    diff_rows: int
    tests: int
    notes: int  # of each kind: verdicts, defects, failing tests
    characters: int  # of each note


# The first that fits is taken. The last two are tried with less of the source too.
ALLOWANCES = (
    Allowance(3, 10, 30, 5, 8, 1000),
    Allowance(3, 5, 14, 3, 5, 400),
    Allowance(2, 4, 12, 3, 3, 300),
    Allowance(1, 3, 10, 2, 3, 200),
    Allowance(0, 0, 0, 0, 1, 60),
)


class Excerpt(NamedTuple):
    """An excerpt is as much of a brief as is shown, and the allowance that it was cut to."""

    whole: Brief
    allowance: Allowance
    source: Sequence[SourceLine]

    @property
    def fixes(self) -> list[FixDetail]:
        most = self.allowance
        return [
            each._replace(
                body="\n".join(clipped(each.body.splitlines(), most.message_rows)),
                hunk=clipped(each.hunk, most.diff_rows),
                tests=each.tests[: most.tests],
            )
            for each in self.whole.fixes[: most.fixes]
        ]

    @property
    def diff_since(self) -> list[str]:
        changes = self.whole.changes
        return clipped(changes.diff, 2 * self.allowance.diff_rows) if changes else []

    def note(self, text: str) -> str:
        return shortened(text, self.allowance.characters)

    def proof(self, defect: Defect) -> str:
        """Return a defect's proof. One that is to be tried again outlasts the past fixes."""
        is_needed = defect.state is DefectState.CHECK_AGAIN and self.allowance.fixes
        return (
            shortened(defect.found.proof, LONGEST_PROOF)
            if is_needed
            else self.note(defect.found.proof)
        )

    def left_out(self) -> Iterator[str]:
        """Yield a clause for each thing that is left out, with where it is."""
        brief, unit, most = self.whole, self.whole.unit, self.allowance
        if len(self.source) < len(brief.source):
            lines = f"{len(brief.source) - len(self.source):,} of its lines"
            yield f"{lines}: read all of {unit.first}-{unit.last} in the file before a verdict"
        shown = {line.number for line in self.source}
        if any(len(line.text) > LONGEST_LINE for line in brief.source if line.number in shown):
            yield "the ends of long lines, which are in the file"
        if rest := brief.total_fixes - len(self.fixes):
            fixes = "1 fix" if rest == 1 else f"{rest:,} fixes"
            yield f"{fixes}, which `sdpm explain` lists for this function"
        if any(a != b for a, b in zip(self.fixes, brief.fixes, strict=False)):
            yield "parts of the fixes, which `git show` has"
        if brief.changes and self.diff_since != list(brief.changes.diff):
            yield "some of what changed, which `git log -p` has"
        texts = [event.text for event, _ in brief.verdicts if event.kind is not EventKind.DEFECT]
        texts += [each.found.text for each in brief.defects]
        if (
            max(len(brief.verdicts), len(brief.defects)) > most.notes
            or any(self.note(text) != text for text in texts)
            or any(self.proof(each) != each.found.proof for each in brief.defects)
        ):
            yield "some of what inspectors said, which is in the folder of verdicts"


def clipped(rows: Sequence[str], most: int) -> list[str]:
    """Return at most so many rows, none of them long. A last row of dots shows a cut."""
    kept = [_cut(row) for row in rows[:most]]
    return [*kept, "..."] if kept and len(rows) > most else kept


def _cut(row: str) -> str:
    return row if len(row) <= LONGEST_LINE else f"{row[:LONGEST_LINE]}..."


def fitted(brief: Brief, size_of: Callable[[Excerpt], int], most: int = BRIEF_BYTES) -> Excerpt:
    """Return the fullest excerpt within `most` bytes. The function's own text goes last."""
    source = [line._replace(text=_cut(line.text)) for line in brief.source]
    for allowance in ALLOWANCES[:-1]:
        if size_of(excerpt := Excerpt(brief, allowance, source)) <= most:
            return excerpt
    # The file must be opened anyway, so the room is better spent on what the file does not hold.
    for allowance in ALLOWANCES[-3:]:
        low, high = 0, len(source)
        while low < high:
            middle = (low + high + 1) // 2
            fits = size_of(Excerpt(brief, allowance, _around(brief, source, middle))) <= most
            low, high = (middle, high) if fits else (low, middle - 1)
        if low > brief.passage[1] - brief.passage[0]:
            break
    return Excerpt(brief, allowance, _around(brief, source, low))


def _around(brief: Brief, source: Sequence[SourceLine], count: int) -> Sequence[SourceLine]:
    """Return so many lines around those that matter most: new ones, or else the passage."""
    new = brief.touched or (brief.changes.unread if brief.changes else ())
    middle = (new[len(new) // 2] if new else sum(brief.passage) // 2) - brief.unit.first
    first = max(min(middle - count // 2, len(source) - count), 0)
    return source[first : first + count]
