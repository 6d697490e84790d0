"""This module groups failing tests into defects. One bug is one defect, however many it fails."""

from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np

from sdpm_miner.analysis.pairs import Floats
from sdpm_miner.analysis.suspects.origins import bare_name
from sdpm_miner.inputs.ci.junit import Result

MOST_WEIGHED = 100  # groups of failures
SAME_CAUSE = 3.0  # how many times as likely one cause must make two failures as two causes do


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


def joined(
    groups: Sequence[Sequence[Result]],
    chances_of: Callable[[Sequence[Result]], Floats],
    prior: Floats,
) -> list[list[Result]]:
    """Join the groups that have the same suspects. `prior` has each place's chance beforehand."""
    defects: list[list[Result]] = []
    sums: list[Floats] = []
    for tests in groups:
        chances = chances_of(tests)
        ratios = np.divide(chances, prior, out=np.zeros(len(prior)), where=prior > 0)
        odds = [
            np.inf if each.argmax() == chances.argmax() else ratios @ each / each.sum()
            for each in sums
        ]
        if max(odds, default=0) >= SAME_CAUSE:
            best = int(np.argmax(odds))
            defects[best] += tests
            sums[best] = sums[best] + chances
        else:
            defects.append(list(tests))
            sums.append(chances)
    return [sorted(tests, key=lambda test: test.id) for tests in defects]
