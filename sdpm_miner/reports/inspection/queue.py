"""This module builds the report of `sdpm inspect`."""

from collections.abc import Sequence
from typing import Any

from sdpm_miner.analysis.columns import Columns
from sdpm_miner.analysis.inspection.briefs import Brief
from sdpm_miner.analysis.inspection.queue import Queue
from sdpm_miner.analysis.inspection.rounds import Round
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.records.defect_states import StateCause
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import known, overview
from sdpm_miner.reports.defects.analysis import dismissed_note
from sdpm_miner.reports.document import Document, Records
from sdpm_miner.reports.entry import Entry
from sdpm_miner.reports.inspection.briefs import brief_keys, entry_of
from sdpm_miner.reports.text import share_of

HOW_TO_RECORD = (
    "Record each verdict with `sdpm record --inspected ID --by NAME --to FOLDER`, and `--clean`, "
    "`--defect TEXT --line N --proof TEXT` or `--unsure TEXT`."
)
HOW_TO_SETTLE = (
    "Settle a defect with `sdpm record --close DEFECT --as fixed --to FOLDER`, or with "
    "`--reopen DEFECT` if it is still there."
)


def title_of(round_: Round) -> str:
    edits = ", with uncommitted edits" * round_.has_uncommitted_edits
    return f"To inspect in {round_.rating.snapshot.remote.name} at {round_.revision[:7]}{edits}"


def summary_of(round_: Round, count: int) -> list[str]:
    """Return the opening sentences of a round of the first `count` units."""
    return size_sentences(round_, count) + standing_sentences(round_)


def size_sentences(round_: Round, count: int) -> list[str]:
    """Return how large the first `count` units are, unless the user chose them."""
    return [] if round_.selection.places else [_of_round(round_, count)]


def standing_sentences(round_: Round) -> list[str]:
    """Return what is open and what is inspected, and the caveats."""
    rating = round_.rating
    sentences = known.verdict_sentences(rating, round_.focus)
    defects = known.open_defects(rating, round_.focus)
    if gone := sum(each.cause is StateCause.FUNCTION_GONE for each in defects):
        lost = count_of(gone, "defect has lost its", "defects have lost their")
        sentences.append(f"{lost} function, and `sdpm defects` says where it was.")
    return sentences + overview.caveats(rating)


def _of_round(round_: Round, count: int) -> str:
    selection, left = round_.selection, len(round_.queue.order)
    among = " that the change touches" * (selection.base is not None)
    among += " in this shard" * (selection.shard is not None)
    if not left:
        return f"No function{among} is left to inspect."
    lines, share = _size_of(round_, count)
    count = min(count, left)
    has_pieces = (round_.queue.order[:count] >= len(round_.rating.snapshot.functions)).any()
    units = count_of(count, "place" if has_pieces else "function")
    return (
        f"This round is {units}{among}: {count_of(lines, 'line')}, with "
        f"{share_of(share)} of the risk that is left."
    ) + f" The queue holds {count_of(left - count, 'more place')}." * (left > count)


def _size_of(round_: Round, count: int) -> tuple[int, float]:
    """Return how many lines the first units take to read, and their share of the risk in focus."""
    queue, head = round_.queue, round_.queue.order[:count]
    spans = (queue.units.all[number].lines for number in head.tolist())
    lines = {line for span in spans for line in range(span.start, span.stop)}
    total = round_.rating.expected[round_.focus.chosen].sum()
    return len(lines), min(float(queue.expected[head].sum() / (total or 1)), 1.0)


def notes_of(round_: Round, entries: Sequence[Entry]) -> list[str]:
    """Return the notes on the entries' marks, and on what is hidden."""
    lines = [line for entry in entries for line in entry.source]
    marks = ["`>` the lines likeliest to need a fix"] * any(line.is_marked for line in lines)
    marks += ["`!` no test runs this line"] * any(line.is_untested for line in lines)
    dismissed = round_.queue.dismissed
    notes = [f"Marks: {'; '.join(marks)}."] * bool(marks)
    return notes + [dismissed_note(dismissed)] * bool(dismissed)


def _instructions(briefs: Sequence[Brief]) -> list[str]:
    has_defect = any(defect.is_open for brief in briefs for defect in brief.defects)
    return [HOW_TO_RECORD] * bool(briefs) + [HOW_TO_SETTLE] * has_defect


def for_readers(round_: Round) -> Document:
    """Return the briefs, for a person or an agent to read."""
    entries = [entry_of(brief, round_.rating.snapshot.remote) for brief in round_.briefs]
    title, summary = title_of(round_), summary_of(round_, len(entries))
    notes = notes_of(round_, entries) + _instructions(round_.briefs)
    return Document("inspect", title, summary, {}, Records.of((), ()), (), (), notes, entries)


def queue_columns(snapshot: Snapshot, queue: Queue, ids: Sequence[str]) -> Columns:
    """Return the units that have ids, as the columns that CSV, JSON and the DataFrame share."""
    numbers = queue.order[: len(ids)].tolist()
    units, functions = [queue.units.all[number] for number in numbers], snapshot.functions
    pairs = list(zip(numbers, units, strict=True))
    names = [known.function_names(snapshot, number, unit.name) for number, unit in pairs]
    return {
        "id": list(ids),
        "path": [unit.path for unit in units],
        "function": [name for name, _ in names],
        "start_line": [
            functions[n].start_line if n < len(functions) else u.first for n, u in pairs
        ],
        "end_line": [unit.last for unit in units],
        "expected_defects": queue.expected[numbers].tolist(),
        "state": [queue.states[number].value for number in numbers],
        "class": [owner for _, owner in names],
    }


def for_programs(round_: Round) -> Document:
    """Return the queue. In JSON, the rows at its head have their briefs."""
    rating = round_.rating
    columns = dict(queue_columns(rating.snapshot, round_.queue, round_.ids))
    briefs: list[Any] = [brief_keys(brief, rating.snapshot.remote) for brief in round_.briefs]
    lines, share = _size_of(round_, len(briefs))
    briefs += [None] * (len(round_.ids) - len(briefs))
    data = {
        **overview.rating_keys(rating),
        "revision": round_.revision,
        "uncommitted_edits": round_.has_uncommitted_edits,
        "paths": round_.focus.paths,
        "queued_functions": len(round_.queue.order),
        "dismissed_functions": round_.queue.dismissed,
        "round_lines": lines,
        "round_share": share,
        **known.verdict_keys(rating, round_.focus),
        "functions": overview.records_of(columns | {"brief": briefs}),
    }
    return Document("inspect", title_of(round_), (), data, overview.records_of(columns))
