"""This module turns a release's owners, folders, stages and fixes into rows for programs."""

from collections.abc import Sequence
from typing import Any

from sdpm_miner.analysis.release.parts import Share
from sdpm_miner.analysis.release.readiness import Readiness
from sdpm_miner.models.balance import Balance
from sdpm_miner.reports.defects.entries import citation_keys
from sdpm_miner.reports.document import Records

FIGURES = (
    *("lines", "written_defects", "fixed_defects"),
    *("written_defects_low", "written_defects_high", "chance_better"),
)
FIX_KEYS = (
    *("commit", "date", "subject", "url", "pull_request", "pull_request_url"),
    *("tests", "path", "mends_new_code"),
)


def _figures(lines: int, balance: Balance, can_tell: bool) -> dict[str, Any]:
    written, chance = balance.written, balance.chance_better if can_tell else None
    values = lines, written.estimate, balance.fixed, written.low, written.high, chance
    return dict(zip(FIGURES, values, strict=True))


def _of_shares(key: str, shares: Sequence[Share], can_tell: bool) -> Records:
    rows = [{key: each.name} | _figures(each.lines, each.balance, can_tell) for each in shares]
    return Records.of((key, *FIGURES), rows)


def owner_records(release: Readiness) -> Records:
    """Return the rows of the owners. Without CODEOWNERS, one row holds everything."""
    whole = [Share("", release.lines, release.balance)]
    return _of_shares(
        "owner", whole if release.owners is None else release.owners, release.can_tell
    )


def folder_records(release: Readiness) -> Records:
    return _of_shares("path", release.folders, release.can_tell)


def trend_records(release: Readiness) -> Records:
    rows = [
        {"name": stage.name, "date": stage.date} | _figures(lines, balance, release.can_tell)
        for stage, lines, balance in release.stages
    ]
    return Records.of(("name", "date", *FIGURES), rows)


def fix_records(release: Readiness) -> Records:
    rows = [
        citation_keys(fix.citation, release.rating.snapshot.remote)
        | {"tests": fix.tests, "path": path, "mends_new_code": mends_new_code}
        for fix, path, mends_new_code in release.fixes
    ]
    return Records.of(FIX_KEYS, rows)
