import json

import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.bugs.found import read_bugs

JIRA = """Summary,Issue key,Issue Type,Status,Resolution,Created,Resolved,Labels,Labels
a,X-1,Bug,Done,Fixed,02/Mar/25 1:00 PM,04/Mar/25 1:00 PM,,
b,X-2,Bug,To Do,,03/Mar/25 1:00 PM,,ui,
c,X-3,Bug,Done,Won't Fix,04/Mar/25 1:00 PM,05/Mar/25 1:00 PM,,
d,X-4,Bug,Done,Duplicate,05/Mar/25 1:00 PM,06/Mar/25 1:00 PM,,
e,X-5,Story,Done,Done,06/Mar/25 1:00 PM,07/Mar/25 1:00 PM,ui,bug-bash
"""
GITLAB = """Title,Issue ID,State,Created At (UTC),Updated At (UTC),Closed At (UTC),Labels
a,1,Closed,2025-03-02 13:00:00,2025-03-09 13:00:00,2025-03-04 13:00:00,"ui,type::bug"
b,2,Open,2025-03-03 13:00:00,2025-03-09 13:00:00,,type::bug
c,3,Closed,2025-03-04 13:00:00,2025-03-09 13:00:00,,type::bug
d,4,Open,2025-03-05 13:00:00,2025-03-09 13:00:00,,type::feature
"""
ISSUES = [
    (2, 4, "completed", "bug"),
    (3, None, None, "bug"),
    (4, 5, "not_planned", "bug"),
    (5, 6, "duplicate", "bug"),
    (6, 7, "completed", "docs"),
]
STORY = [(2, 4, "fixed"), (3, None, "open"), (4, 5, "reclassified")]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "bugs").write_text(text)
        return read_bugs(tmp_path / "bugs", **options)

    return read


def story(export):
    return [(bug.opened.day, bug.closed and bug.closed.day, bug.outcome) for bug in export.bugs]


def stamp(day):
    return day and f"2025-03-0{day}T13:00:00Z"


def test_jira(read):
    export = read(JIRA)
    assert story(export) == STORY
    assert export.left_out == {"duplicate": 1, "other issue": 1}


def test_githubs_api_with_a_pull_request_among_the_issues(read):
    issues = [
        {"number": opened, "state": "closed" if closed else "open", "state_reason": reason}
        | {"created_at": stamp(opened), "closed_at": stamp(closed), "labels": [{"name": label}]}
        | {"milestone": {"created_at": stamp(1), "closed_at": stamp(9), "state": "closed"}}
        for opened, closed, reason, label in ISSUES
    ]
    pull = issues[0] | {"number": 9, "pull_request": {"url": "https://example.org/pulls/9"}}
    assert story(read(json.dumps([*issues, pull]))) == STORY


def test_gh_issue_list_whose_closed_is_not_a_date(read):
    issues = [
        {"closed": bool(closed), "state": "CLOSED" if closed else "OPEN"}
        | {"createdAt": stamp(opened), "closedAt": stamp(closed), "labels": [{"name": label}]}
        | {"stateReason": (reason or "").upper()}
        for opened, closed, reason, label in ISSUES
    ]
    assert story(read(json.dumps(issues))) == STORY


def test_gitlab_with_a_closed_issue_that_has_no_date(read):
    export = read(GITLAB)
    assert story(export) == [*STORY[:2], (4, None, "undated")]
    assert export.latest.day == 9


def test_other_columns_and_labels_can_be_named(read):
    text = "Raised,Gone,Created,Kind\n2025-03-02,2025-03-04,x,Virhe\n2025-03-03,,x,Toive\n"
    columns = {"opened": "raised", "closed": "Gone", "type": "Kind"}
    assert story(read(text, columns=columns, bug_labels=["virhe"])) == STORY[:1]
    assert len(read(JIRA, bug_labels=["*"]).bugs) == 4
    with pytest.warns(InputWarning, match="--bug-label"):
        assert story(read(text, columns=columns)) == [STORY[0], (3, None, "blank")]


@pytest.mark.parametrize(
    ("rows", "counts", "ends", "origin"),
    [
        ("3,1\n1,5\n2,4", [5, 4, 1], [1, 2, 3], 0),
        ("2019,5\n2020,4\n2021,1", [5, 4, 1], [1, 2, 3], 2018),
        ("10,5\n20,4\n30,1", [5, 4, 1], [10, 20, 30], 0),
        ("Week 1,5\nWeek 2,4\nWeek 10,1", [5, 4, 1], [1, 2, 3], 0),
        ("1970-01-02,5\n1970-01-09,4\n1970-01-16,1", [5, 4, 1], [7, 14, 21], 86_400),
    ],
)
def test_periods_may_be_numbers_names_or_dates(read, rows, counts, ends, origin):
    periods = read(f"period,failures\n{rows}\n")
    assert (periods.counts, list(periods.ends), periods.origin) == (counts, ends, origin)


def test_a_period_without_a_row_had_no_failures(read):
    with pytest.warns(InputWarning, match="no row"):
        periods = read("period,failures\n1,5\n2,4\n6,1\n")
    assert (periods.counts, periods.ends) == ([5, 4, 0, 1], [1, 2, 5, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("opened,closed\n2025-03-02,2025-03-01", "row 2, column 'closed'.*before"),
        ("opened,closed\n,2025-03-01", "row 2, column 'opened'.*empty"),
        ("opened\n01/02/2025", "--date-order"),
        ("key,opened\nX-1,2025-03-02\nX-1,2025-03-02", "row 3.*duplicate"),
        ("a,b\n1,2", "--column opened=NAME"),
        ("period,failures\n1,-1", "row 2, column 'failures'"),
        ("period,failures\n1,\n2,3", "row 2, column 'failures'.*empty"),
        ("period,failures\n1,4\n1,3", "row 3, column 'period'.*duplicate"),
        ("period,failures\nJan,4\nFeb,3\nTotal,7", "row 4.*totals"),
        ("period,failures\n1,4\n2,99999999999", "row 3.*limit"),
    ],
)
def test_a_bad_table_names_the_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text + "\n")
