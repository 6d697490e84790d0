"""This module says what `sdpm record` made of a verdict."""

from sdpm_miner.analysis.inspection.entering import Receipt
from sdpm_miner.inputs.records.verdict_files import EventKind
from sdpm_miner.reports.text import inert, visible


def receipt_text(receipt: Receipt) -> str:
    event, function = receipt.event, f"{receipt.path}::{receipt.function}"
    defect = f"defect {receipt.defect}"
    said = {
        EventKind.CLEAN: f"{function} is clean, and leaves the queue until its code changes.",
        EventKind.UNSURE: f"{function} stays in the queue for other inspectors, with the note.",
        EventKind.DEFECT: f"{defect} is open in {function}.",
        EventKind.CLOSE: f"{defect} is closed as {event.reason}.",
        EventKind.REOPEN: f"{defect} is open at line {event.line} of {function}.",
    }[event.kind]
    if receipt.file is None:
        return inert(visible(f"Already on record: {said}"))
    return inert(f"{visible(f'Recorded: {said}')}\n{visible(f'Wrote {receipt.file}')}")
