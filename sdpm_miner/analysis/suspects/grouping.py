"""This module groups failing tests into defects. One bug is one defect, however many it fails."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.suspects.origins import bare_name
from sdpm_miner.inputs.ci.junit import Result

MOST_WEIGHED = 100  # groups of failures
SAME_CAUSE = 1.5  # how many times as likely one cause must make two failures as two causes do


def alike_failures(
    failed: Sequence[Result], traces: Mapping[str, Sequence[Hashable]]
) -> list[list[Result]]:
    """Group the failures that plainly have one cause, the largest group first.

    Those end on one line in scope. Of the others, they are cases of one test, have equal traces,
    or give the same error from the same line, as a broken fixture does. Where there are too many
    to weigh, it is enough to be of one class.
    """
    for is_coarse in (False, True):
        causes: dict[Hashable, str] = {}
        groups: dict[str, list[Result]] = {}
        for test in failed:
            signs: list[Hashable] = [(test.group, "" if is_coarse else bare_name(test))]
            signs += [test.frames, (test.frames[0], test.message)] if test.frames else []
            signs = [traces[test.id][0]] if test.id in traces else signs
            cause = next((causes[sign] for sign in signs if sign in causes), test.id)
            causes |= dict.fromkeys(signs, cause)
            groups.setdefault(cause, []).append(test)
        if len(groups) <= MOST_WEIGHED:
            break
    return sorted(groups.values(), key=lambda tests: -len(tests))


class Lead(NamedTuple):
    """A lead is a group of failures, with each place's chance of being their cause.

    `site` is where their traces end, if that is in top-level code. All of a file's is one place,
    so there only the line tells two defects apart.
    """

    tests: Sequence[Result]
    chances: Floats
    prior: Floats  # the same, before the failures were heard
    site: int | None


def joined(leads: Iterable[Lead]) -> list[list[Result]]:
    """Join the groups that have the same suspects."""
    defects: list[Lead] = []
    for lead in leads:
        odds = [_odds_of_one_cause(lead, each) for each in defects]
        if max(odds, default=0) < SAME_CAUSE:
            defects.append(lead)
            continue
        tests, chances, prior, site = defects[best := int(np.argmax(odds))]
        site = lead.site if site is None else site
        defects[best] = Lead([*tests, *lead.tests], chances + lead.chances, prior, site)
    return [sorted(each.tests, key=lambda test: test.id) for each in defects]


def _odds_of_one_cause(one: Lead, other: Lead) -> float:
    if one.site is not None and other.site is not None:
        return 0.0
    if one.chances.argmax() == other.chances.argmax():
        return np.inf
    both = one.chances * other.chances / other.chances.sum()
    return float((both[one.prior > 0] / one.prior[one.prior > 0]).sum())
