import csv
from collections import Counter, defaultdict

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.models.capture_recapture import chao, chapman, estimate_defects, jackknife


def frequencies(histories):
    times = Counter(map(sum, histories))
    return [times[count + 1] for count in range(len(histories[0]))]


def test_chapman_and_its_standard_error():
    assert chapman(948, 421, 167) == pytest.approx((2382.8, 129.1), abs=0.05)


def test_reviewers_who_agree_leave_nothing_unseen():
    assert chapman(4, 4, 4) == (4, 0)
    assert chapman(0, 0, 0) == (0, 0)
    assert jackknife([0, 0, 4], 3) == chao([0, 0, 4], 3) == 4


def test_first_order_jackknife():
    assert jackknife([43, 16, 8, 6, 0, 2, 1], 18) == pytest.approx(116.6, abs=0.05)


def test_chao_on_the_snowshoe_hares(public_data):
    with (public_data / "inspections" / "hare.csv").open() as file:
        histories = [list(map(int, row.values())) for row in csv.DictReader(file)]
    assert chao(frequencies(histories), 6) == pytest.approx(79.8, abs=0.05)


def test_chao_in_both_forms_and_with_nothing_found_twice():
    assert chao([6, 2], 4) == 8 + 0.75 * 36 / 4
    assert chao([6, 2], 4, bias_corrected=True) == 8 + 0.75 * 30 / 6
    assert chao([6], 4) == 6 + 0.75 * 30 / 2


def test_the_default_errs_less_than_chao_on_real_inspections(public_data):
    programs = defaultdict(list)
    with (public_data / "inspections" / "runeson_wohlin1998.csv").open() as file:
        for row in csv.DictReader(file):
            programs[row["Program"]].append([int(row[r]) for r in "ABCDEFGH" if row[r] != "NA"])
    default, by_chao = [], []
    for defects in programs.values():
        reviewers = range(len(defects[0]))
        findings = [{n for n, found in enumerate(defects) if found[r]} for r in reviewers]
        corrected = chao(frequencies(defects), len(reviewers), bias_corrected=True)
        default.append(round(100 * (estimate_defects(findings) / len(defects) - 1)))
        by_chao.append(round(100 * (corrected / len(defects) - 1)))
    assert (min(default), max(default)) == (29, 56)
    assert (min(by_chao), max(by_chao)) == (15, 197)


def test_two_reviewers_get_chapman_and_more_get_the_jackknife():
    assert estimate_defects(["abc", "cd"]) == 4 * 3 / 2 - 1
    assert estimate_defects(["abc", "cd", "c"]) == 4 + 3 * 2 / 3


@pytest.mark.parametrize(
    "call",
    [
        lambda: chapman(3, 2, 3),
        lambda: chapman(3, 2, -1),
        lambda: chapman(float("nan"), 2, 1),
        lambda: chao([1, -1], 3),
        lambda: jackknife([1, 1, 1], 2),
        lambda: estimate_defects(["abc"]),
    ],
)
def test_impossible_counts_are_refused(call):
    with pytest.raises(InputError):
        call()
