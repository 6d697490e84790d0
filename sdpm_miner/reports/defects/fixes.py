"""This module builds the report of `sdpm fixes`."""

from typing import NamedTuple

from sdpm_miner.analysis.fix_list import FixList
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.document import Column, Document, Table
from sdpm_miner.reports.period import fork_sentences, period_keys, since_words

SHORT_LIST = 20
HOW_TO_OVERRULE = (
    'To overrule a commit, list its hash under fixes = ["..."] or not_fixes = ["..."] in sdpm.toml.'
)
_COLUMNS = (
    Column("commit", "commit"),
    Column("date", "date"),
    Column("sure", "sure"),
    Column("recognised_by", "a fix by"),
    Column("cause", "introduced by"),
    Column("subject", "subject"),
)


class _FixCounts(NamedTuple):
    """These count the listed fixes. `traced` and `stated` are of the sure ones."""

    sure: int
    traced: int
    stated: int
    possible: int


def _count(listed: FixList) -> _FixCounts:
    sure, every = map(listed.among, (listed.snapshot.fixes, listed.snapshot.all_fixes))
    causes = listed.traces.sure
    traced, stated = int(sure[causes.traced].sum()), int(sure[causes.is_stated].sum())
    return _FixCounts(int(sure.sum()), traced, stated, int(every.sum() - sure.sum()))


def document(listed: FixList, top: int | None) -> Document:
    """Return the report of the fixes, oldest first. `top` keeps the latest."""
    snapshot, everything = listed.snapshot, listed.columns()
    columns = {name: values[-top:] if top else values for name, values in everything.items()}
    shown = overview.rows_of({n: values[-(top or SHORT_LIST) :] for n, values in columns.items()})
    rows = [
        {
            **row,
            "commit": row["commit"][:7],
            "date": row["date"][:10],
            "sure": "yes" if row["sure"] else "no",
            "cause": " ".join(cause[:7] for cause in row["introduced_by"])
            + " (stated)" * (row["traced_by"] == "stated"),
        }
        for row in shown
    ]
    records, counts = overview.records_of(columns), _count(listed)
    data = {
        "revision": snapshot.commit,
        "shallow": snapshot.is_shallow,
        **overview.repository_keys(snapshot.remote),
        **period_keys(listed.period),
        "total_fixes": counts.sure,
        "traced_fixes": counts.traced,
        "possible_fixes": counts.possible,
        "fixes": records,
    }
    title = f"Bug fixes of {snapshot.remote.name} up to {snapshot.commit[:7]}"
    table = Table(overview.latest(len(rows), counts.sure + counts.possible), _COLUMNS, rows)
    summary = _summary(listed, counts)
    return Document("fixes", title, summary, data, records, [table], (), [HOW_TO_OVERRULE])


def _summary(listed: FixList, counts: _FixCounts) -> list[str]:
    snapshot, fixes = listed.snapshot, listed.snapshot.fixes
    sure, traced, stated, possible = counts
    commits = count_of(int(listed.is_listed.sum()), "commit")
    sentences = [f"{count_of(sure, 'bug fix')} in {commits}{since_words(listed.period)}."]
    sentences += fork_sentences(listed.period)
    if not len(fixes):
        sentences.append(
            "If your messages mark fixes in another way, give --fix-pattern or --bug-keys."
        )
    elif sure:
        sentences[0] += f" Traced to a cause: {traced:,}" + (
            f", of which {stated:,} by their own message." if stated else "."
        )
        if untraced := sure - traced:
            sentences.append(
                f"Not traced: {untraced:,}, which changed no code from before their pull request."
            )
    if possible:
        sentences.append(
            f"Also listed: {count_of(possible, 'possible fix')}. The model weighs such a commit by "
            "its chance of being a fix, and no other report cites it."
        )
    left_out = [
        f"{count:,} {why}"
        for left, why in (
            (fixes.without_code, "that changed no code in scope"),
            (fixes.sweeps, "that tidied many files to make checks pass"),
            (fixes.copies, "picked from another branch"),
        )
        if (count := int(listed.is_listed[left].sum()))
    ]
    if left_out:
        sentences.append(f"Not counted, whatever their message: {'; '.join(left_out)}.")
    return sentences + [overview.SHALLOW] * snapshot.is_shallow
