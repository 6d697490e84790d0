"""This module builds the report of `sdpm fixes`."""

from sdpm_miner.analysis.fix_list import FixList
from sdpm_miner.plurals import count_of
from sdpm_miner.reports.defects import overview
from sdpm_miner.reports.document import Column, Document, Table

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
    records = overview.records_of(columns)
    data = {
        "revision": snapshot.commit,
        "shallow": snapshot.is_shallow,
        **overview.repository_keys(snapshot.remote),
        "total_fixes": len(snapshot.fixes),
        "traced_fixes": len(listed.traces.sure.traced),
        "possible_fixes": len(snapshot.all_fixes) - len(snapshot.fixes),
        "fixes": records,
    }
    title = f"Bug fixes of {snapshot.remote.name} up to {snapshot.commit[:7]}"
    table = Table(overview.latest(len(rows), len(snapshot.all_fixes)), _COLUMNS, rows)
    return Document("fixes", title, _summary(listed), data, records, [table], (), [HOW_TO_OVERRULE])


def _summary(listed: FixList) -> list[str]:
    snapshot, fixes, traces = listed.snapshot, listed.snapshot.fixes, listed.traces
    found, possible = count_of(len(fixes), "bug fix"), len(snapshot.all_fixes) - len(fixes)
    sentences = [f"{found} in {count_of(len(snapshot.history.commits), 'commit')}."]
    if not len(fixes):
        sentences.append(
            "If your messages mark fixes in another way, give --fix-pattern or --bug-keys."
        )
    else:
        stated = int(traces.sure.is_stated.sum())
        sentences[0] += f" Traced to a cause: {len(traces.sure.traced):,}" + (
            f", of which {stated:,} by their own message." if stated else "."
        )
        if untraced := len(fixes) - len(traces.sure.traced):
            sentences.append(
                f"Not traced: {untraced:,}, which changed no code from before their pull request."
            )
    if possible:
        sentences.append(
            f"Also listed: {count_of(possible, 'possible fix')}. The model weighs such a commit by "
            "its chance of being a fix, and no other report cites it."
        )
    left_out = [
        f"{len(commits):,} {why}"
        for commits, why in (
            (fixes.without_code, "that changed no code in scope"),
            (fixes.sweeps, "that tidied many files to make checks pass"),
            (fixes.copies, "picked from another branch"),
        )
        if len(commits)
    ]
    if left_out:
        sentences.append(f"Not counted, whatever their message: {'; '.join(left_out)}.")
    return sentences + [overview.SHALLOW] * snapshot.is_shallow
