import math

import numpy as np
import pytest
import scipy.sparse

from tests.helpers import sdpm, sdpm_json, sdpm_rows

# The slides' Software Change Matrix: the change sets that touched each of nine constructs.
SLIDES = [
    (3, 4, 7),
    (1, 8),
    (2, 5, 9),
    (4,),
    (7, 9),
    (3, 4, 5, 9),
    (1,),
    (1, 6, 7, 8),
    (4, 5, 9),
]
NAMES = ["alpha", "bravo", "charlie", "delta", "echo", "foxtrot", "golf", "hotel", "india"]


@pytest.fixture
def slides(repo, tmp_path):
    """The history, its records, and each change set's hash and reliability."""
    rows, hashes, reliability = (
        ["change_set,inspection_defects,test_defects,estimated_defects,size"],
        {},
        {},
    )
    for number in range(1, 10):
        lines = [
            f"{name}_{name} = {max(past)}"
            for name, touches in zip(NAMES, SLIDES, strict=True)
            if (past := [touch for touch in touches if touch <= number])
        ]
        hashes[number] = repo.commit(f"Step {number}", {"constructs.py": lines})
        rows.append(f"{hashes[number]},{number},1,{3 * number},100")
        reliability[number] = (1 - 3 * number / 100) * (1 + (number + 1) / 100)
    records = tmp_path / "records.csv"
    records.write_text("\n".join(rows))
    return (repo, "--model", "paper", "--inspections", records), hashes, reliability


def test_the_slides_matrix_gives_the_right_product_on_every_line(slides):
    arguments, hashes, reliability = slides
    rows = {int(row["line"]): row for row in sdpm_rows("analyze", *arguments, "--level", "line")}
    assert len(rows) == 9
    for line, touches in enumerate(SLIDES, 1):
        product = math.prod(reliability[number] for number in touches)
        assert float(rows[line]["reliability"]) == pytest.approx(product, rel=1e-9)
        assert float(rows[line]["expected_defects"]) == pytest.approx(1 - product, rel=1e-9)
        assert int(rows[line]["touches"]) == len(touches)
        assert rows[line]["last_change_set"] == hashes[touches[-1]]


def test_matrix_lists_the_slides_entries(slides):
    arguments, hashes, reliability = slides
    entries = [
        (r["line"], r["change_set"], float(r["reliability"]))
        for r in sdpm_rows("matrix", *arguments)
    ]
    assert entries == [
        (str(line), hashes[number], pytest.approx(reliability[number]))
        for line, touches in enumerate(SLIDES, 1)
        for number in touches
    ]


def test_the_archive_opens_in_scipy_with_its_labels(slides, tmp_path):
    arguments, hashes, reliability = slides
    sdpm("matrix", *arguments, "--output", tmp_path / "matrix.npz")
    matrix, labels = (
        scipy.sparse.load_npz(tmp_path / "matrix.npz"),
        np.load(tmp_path / "matrix.npz"),
    )
    assert [tuple(row.nonzero()[0] + 1) for row in matrix.toarray()] == SLIDES
    assert matrix[6, 0] == pytest.approx(reliability[1])
    assert labels["change_sets"].tolist() == list(hashes.values())
    assert (labels["paths"][labels["row_path"][4]], labels["row_line"][4]) == ("constructs.py", 5)


def test_the_check_value_comes_out_of_trailers_and_a_table(repo, tmp_path):
    commit = repo.commit("Start", {"big.py": [f"x{number} = 1" for number in range(1000)]})
    (tmp_path / "counts.csv").write_text(
        f"change_set,inspection_defects,test_defects,estimated_defects\n{commit[:9]},12,5,20\n"
    )
    (row,) = sdpm_rows("changes", repo, "--inspections", tmp_path / "counts.csv")
    assert (row["size"], row["reliability"], row["evidence"]) == ("1000", "0.99666", "recorded")


@pytest.mark.parametrize("model", ["paper", "calibrated"])
@pytest.mark.parametrize(
    ("level", "key"), [("function", "functions"), ("file", "files"), ("directory", "directories")]
)
def test_every_level_adds_up_to_the_whole_and_intervals_hold_their_estimates(
    troubled, model, level, key
):
    report = sdpm_json("analyze", troubled, "--model", model, "--level", level)
    figures = [row["expected_defects"] for row in report[key]]
    assert sum(figures) == pytest.approx(report["expected_defects"])
    assert figures == sorted(figures, reverse=True)
    low, high = report["expected_defects_interval"]
    assert low < report["expected_defects"] < high
    for row in report[key]:
        assert row["expected_defects_low"] < row["expected_defects"] < row["expected_defects_high"]
        assert row["reasons"]


@pytest.mark.parametrize("model", ["paper", "calibrated"])
def test_a_better_inspection_leaves_fewer_defects(repo, model):
    repo.commit("Start", {"a.py": [f"x{number} = 1" for number in range(50)]})
    report = sdpm_json("analyze", repo, "--model", model, "--what-if-inspection", 0.9)
    # Of 2% defective lines, 7.5% escape in place of 30%, and some repairs go wrong in both.
    share = (1 - 0.98 * (1 + 0.02 * 0.925)) / (1 - 0.98 * (1 + 0.02 * 0.7))
    assert report["what_if_defects"] == pytest.approx(share * report["expected_defects"], rel=0.02)
    assert report["functions"][0]["what_if_defects"] == pytest.approx(report["what_if_defects"])


def test_a_wholly_defective_change_set_has_reliability_zero(repo, tmp_path):
    commit = repo.commit("Start", {"a.py": ["x = 1", "y = 2"]})
    (tmp_path / "counts.csv").write_text(
        f"change_set,inspection_defects,test_defects,estimated_defects\n{commit},1,0,2\n"
    )
    options = ("--model", "paper", "--inspections", tmp_path / "counts.csv")
    assert sdpm_json("analyze", repo, *options)["expected_defects"] == 2
    assert sdpm_json("explain", "a.py:1", "--repo", repo, *options)["change_sets"][0]["share"] == 1
