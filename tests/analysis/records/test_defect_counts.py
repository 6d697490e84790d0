import json
import math
from pathlib import Path

import pytest

from sdpm_miner.analysis.records.defect_counts import gather_counts
from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.models.sdpm import SOURCES, Priors
from tests.helpers import FIXTURES

pytestmark = pytest.mark.filterwarnings("error")

SIZES = [100, 60, 40, 2, 0]
HASHES = [start.ljust(40, "f") for start in ("1234e56", "0012345", "abcd1", "abcd2", "d0c5")]
INNER = {"aaaa111": 0, "bbbb222": 0}
NAMES = {"v1.0": [0], "#9": [1, 2]} | {f"#{index + 1}": [index] for index in range(5)}
COUNTS = "change_set,inspection_defects,test_defects,estimated_defects,size\n"
FINDINGS = "change_set,defect,reviewer,phase,path\n"


def find(reference):
    commits = INNER | {commit: index for index, commit in enumerate(HASHES)}
    by_hash = [index for commit, index in commits.items() if commit.startswith(reference.lower())]
    return NAMES.get(reference, by_hash)


@pytest.fixture
def gather(tmp_path, monkeypatch):
    """Each argument is a file, or the text of one."""
    monkeypatch.chdir(tmp_path)

    def gather(*files, trailers=None, **options):
        paths = [f if isinstance(f, Path) else Path(f"{n}.txt") for n, f in enumerate(files)]
        for path, file in zip(paths, files, strict=True):
            if path is not file:
                path.write_text(file)
        name = HASHES.__getitem__
        return gather_counts(SIZES, paths, trailers or {}, find, name, Priors(), **options)[0]

    return gather


def summary(estimates, index=0):
    """N, D and where they come from."""
    return (
        round(estimates.estimated_defects[index], 3),
        round(estimates.found_defects[index], 3),
        SOURCES[estimates.source[index]],
    )


def comments(pull_request, *threads, **fields):
    url = f"https://api.github.com/repos/example/project/pulls/{pull_request}"
    common = {"pull_request_url": url, "path": "a.py"} | fields
    return json.dumps(
        [
            {"id": number, "user": {"login": f"reviewer-{who}"}, "line": line} | common
            for number, (who, line) in enumerate(threads)
        ]
    )


def test_the_example_of_counts(gather):
    estimates = gather(FIXTURES / "inspections" / "counts.csv")
    assert estimates.reliability[0] == pytest.approx(0.99666)
    assert estimates.size.tolist() == [1000, 400, 80, 2, 0]
    assert summary(estimates, 1) == (10, 7, "recorded")
    made = 2 * 0.02 ** (5 / 8) * ((31.5 + 0.02 * 1480 / 3) / (1480 * 4 / 3)) ** (3 / 8)
    found = made * (0.7 * 5 / 8 + (25 + 1.4) / (31.5 + 2) * 3 / 8)
    assert summary(estimates, 3) == (round(made, 3), round(found, 3), "prior")


def test_the_example_of_findings(gather):
    estimates = gather(FIXTURES / "inspections" / "findings.csv")
    assert summary(estimates, 0) == (5, 4, "capture-recapture")
    assert summary(estimates, 1) == (2.667, 2, "capture-recapture")
    assert summary(estimates, 2) == (2.857, 2, "recorded")


def test_the_example_of_review_comments(gather):
    estimates = gather(FIXTURES / "inspections" / "review_comments.json")
    assert summary(estimates, 0) == (3.5, 3, "capture-recapture")
    assert summary(estimates, 1) == (1.429, 1, "recorded")


def test_a_recorded_estimate_wins_over_capture_recapture_and_that_over_counts(gather):
    findings = FINDINGS + "#1,x,a\n#1,y,a\n#1,z,a\n#1,x,b\n#1,w,b"
    assert summary(gather(findings, COUNTS + "#1,4,0,9")) == (9, 4, "recorded")
    assert summary(gather(findings, COUNTS + "#1,4,0")) == (5, 4, "capture-recapture")
    assert summary(gather(findings, COUNTS + "#1,,3")) == (7, 7, "capture-recapture")


def test_a_table_wins_over_trailers_and_they_over_comments(gather):
    export, trailers = comments(1, ("a", 1)), {0: (5, 2)}
    assert summary(gather(export, trailers=trailers)) == (10, 7, "recorded")
    assert summary(gather(export, COUNTS + "#1,0,0", trailers=trailers)) == (0, 0, "recorded")
    assert summary(gather(export, trailers={0: (math.nan, 6)})) == (10, 7, "recorded")


def test_impossible_trailers_are_clamped_with_one_warning(gather):
    with pytest.warns(InputWarning, match="0012345fffff and 2 more") as caught:
        estimates = gather(trailers={1: (-3, 1), 2: (math.inf, 1), 3: (1, 5), 4: (3, 3)})
    assert len(caught) == 1
    assert estimates.found_defects[1:].tolist() == [1, 40, 2, 0]


def test_rows_for_different_commits_add_up(gather):
    rows = "aaaa,3,1,6\nbbbb,5,2\n1234e56,0,0\n0012345,7,0"
    estimates = gather(COUNTS + rows)
    assert (summary(estimates), summary(estimates, 1)) == (
        (16, 11, "recorded"),
        (10, 7, "recorded"),
    )
    assert gather(COUNTS + "aaaa,1,0,,10\nbbbb,1,0,,20").size[0] == 30
    assert gather(COUNTS + "aaaa,1,0,,10\nbbbb,1,0").size[0] == 100


def test_a_defects_name_holds_within_one_commit_however_that_is_spelt(gather):
    assert summary(gather(FINDINGS + "#1,x,a\nv1.0,X,b")) == (1, 1, "capture-recapture")
    assert summary(gather(FINDINGS + "aaaa,x,a\nbbbb,x,b")) == (2.857, 2, "recorded")


def test_a_defect_found_again_in_test_counts_once(gather):
    estimates = gather(FINDINGS + "#1,x,a\n#1,x,,test\n#1,y,,Test")
    assert (estimates.inspection_defects[0], estimates.test_defects[0]) == (1, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COUNTS + "#1,1,0\n#1,1,0", "row 3, column 'change_set'.*duplicate.*row 2"),
        (COUNTS + "#1,1,0\n1234E56,2,0", "row 3, column 'change_set'.*duplicate"),
        (COUNTS + "aaaa111,1,0\naaaa,2,0", "row 3, column 'change_set'.*duplicate"),
        (COUNTS + "abcd,1,0", "row 2, column 'change_set'.*ambiguous.*abcd1.*abcd2"),
        (COUNTS + "#4,3,0", r"row 2, column 'inspection_defects'.*\(3\) than constructs \(2\)"),
        (COUNTS + "#4,2,1", "row 2, column 'test_defects'.*more defects"),
        (COUNTS + "#4,1,0,2.5", "row 2, column 'estimated_defects'.*more defects"),
        (COUNTS + "#1,1,0,,0", "row 2, column 'inspection_defects'.*more defects"),
        (COUNTS + "aaaa,60,0\nbbbb,60,0", r"row 3, .*more defects \(120\)"),
        (FINDINGS + "#4,x,a\n#4,y,a\n#4,z,a", "row 4, column 'defect'.*more defects"),
        (FINDINGS + "#1,x,a\n#1,x,A", "row 3, column 'defect'.*duplicate.*row 2"),
        (comments(9, ("a", 1)), "record 1, column 'pull_request_url'.*ambiguous"),
    ],
)
def test_a_bad_record_is_refused_with_its_place(gather, text, message):
    with pytest.raises(InputError, match=f"0.txt, {message}"):
        gather(text)


def test_a_duplicate_in_another_file_is_refused(gather):
    with pytest.raises(InputError, match=r"1.txt, row 2.*duplicate.*0.txt, row 2"):
        gather(COUNTS + "#1,1,0", COUNTS + "v1.0,1,0")


def test_records_that_match_nothing_are_counted_in_one_warning(gather):
    with pytest.warns(InputWarning, match="3 records .* '#77' in 0.txt, row 2") as caught:
        estimates = gather(COUNTS + "#77,1,0\n#1,7,0\nv9,1,0", comments(78, ("a", 1)))
    assert len(caught) == 1
    assert summary(estimates) == (10, 7, "recorded")


def test_records_without_lines_in_scope_stay_out_of_the_pool(gather):
    findings = FINDINGS + "#1,x,a,,docs/a.md\n#5,x,a"
    with pytest.warns(InputWarning, match="3 records .* no line in scope"):
        estimates = gather(COUNTS + "#5,9,0", findings, in_scope=lambda path: path.endswith(".py"))
    assert summary(estimates) == (2, 1.4, "prior")
    assert estimates.reliability[4] == 1


def test_comments_out_of_scope_do_not_count(gather):
    export = comments(1, ("a", 1), path="docs/a.md")
    assert summary(gather(export, in_scope=lambda path: path.endswith(".py")))[2] == "prior"
    assert summary(gather(comments(5, ("a", 1))), 4) == (0, 0, "prior")


def test_comments_without_a_recapture_are_counts_alone(gather):
    export = comments(1, *[("ab"[line % 2], line) for line in range(1, 8)])
    assert summary(gather(export)) == (10, 7, "recorded")


def test_comments_never_make_more_than_half_the_lines_defective(gather):
    export = comments(4, *[("a", line) for line in range(1, 8)])
    assert summary(gather(export), 3) == (1, 0.7, "recorded")


@pytest.mark.parametrize("number", [9, 77])
def test_a_commit_places_a_pull_request_whose_number_does_not(gather, number):
    export = comments(number, ("a", 1), commit_id=HASHES[2])
    assert summary(gather(export), 2) == (1.429, 1, "recorded")
