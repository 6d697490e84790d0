"""This module words what a fit of the dynamics counted, where, and on which assumptions."""

from typing import assert_never

from sdpm_miner.analysis.planning.dynamics import Counted, Dynamics, FixesSince
from sdpm_miner.analysis.planning.dynamics_notes import (
    BlanksOpen,
    BlanksUnknown,
    DataLimit,
    DynamicsNote,
    EndsAtLastBug,
    EndsAtLastDate,
    RowsLeftOut,
    UndatedClosings,
)
from sdpm_miner.plurals import count_of

__all__: list[str] = []

_NOUNS = {Counted.FAILURES: "failure", Counted.BUGS: "bug", Counted.FIXES: "fix"}
_LIMITS = {
    DataLimit.COUNTS_NEVER_FALL: (
        "The counts never fall. If they are running totals, give each period's own."
    ),
    DataLimit.FIXES_STAND_FOR_FINDS: (
        "A fix counts as a defect found and closed at once. The model takes the code as "
        "frozen: new features bring new defects, and less activity looks like fewer defects."
    ),
    DataLimit.NO_CLOSING_DATES: (
        "No column of closing dates was found, so open bugs are not counted. "
        "If there is one, give --column closed=NAME."
    ),
}


def noun(dynamics: Dynamics) -> str:
    """Return the singular noun for what was counted."""
    return _NOUNS[dynamics.counted]


def title(dynamics: Dynamics) -> str:
    source = dynamics.source
    if isinstance(source, FixesSince):
        source = "the repository's fixes" + (f" since {source.since}" if source.since else "")
    return f"Defect dynamics of {source}"


def notes(dynamics: Dynamics) -> list[str]:
    return [_note(note) for note in dynamics.notes]


def _note(note: DynamicsNote) -> str:
    match note:
        case DataLimit():
            return _LIMITS[note]
        case EndsAtLastBug():
            return (
                f"The data are taken to end on {note.last_bug}, where new bugs stop abruptly "
                "although other dates go on. If none was really found since, give "
                f"--until {note.last_date}."
            )
        case EndsAtLastDate():
            return (
                f"The data are taken to end on {note.last_date}, the file's last date. "
                "If it was exported later, give that day as --until."
            )
        case RowsLeftOut():
            kinds = (count_of(count, kind) for kind, count in sorted(note.counts.items()))
            return f"Left out: {', '.join(kinds)}."
        case UndatedClosings():
            undated = count_of(note.bugs, "closed bug")
            return f"The fix rate leaves out {undated} without a closing date."
        case BlanksUnknown():
            return (
                f"For {count_of(note.bugs, 'bug')} the closing date is unknown; how many are open "
                "is estimated from age."
            )
        case BlanksOpen():
            return (
                f"Taken as still open: {count_of(note.bugs, 'bug')} without a closing date "
                f"({note.over_a_year_old:,} over a year old). If a blank only means that no date "
                "was recorded, give --blank-closed unknown."
            )
        case _:
            assert_never(note)
