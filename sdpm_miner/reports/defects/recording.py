"""This module words what `sdpm record` added to the table of runs."""

from sdpm_miner.analysis.records.run_log import Added
from sdpm_miner.plurals import count_of


def summary_of(added: Added) -> str:
    run = f"run of {count_of(added.tests, 'test')} at {added.commit[:7]}"
    if added.is_repeat:
        return f"This {run} is already recorded."
    found = "no new defect"
    if added.defects:
        failing = count_of(added.newly_failing, "failing test")
        found = f"{count_of(added.defects, 'new defect')}, from {failing}"
    asides = (
        (added.still_failing, "failing test", "already counted"),
        (added.flaky, "flaky test", "not counted"),
        (added.withdrawn, "earlier defect", "withdrawn as flaky"),
        (added.broke_again, "defect", "added for tests that fail again in a later run"),
    )
    others = [f"{count_of(count, noun)} {words}" for count, noun, words in asides if count]
    return f"Recorded a {run}: {'; '.join([found, *others])}."
