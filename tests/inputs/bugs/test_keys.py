import json
from pathlib import Path

import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.bugs.keys import read_bug_keys


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        path = tmp_path / "export"
        path.write_text(text, encoding="utf-8")
        return read_bug_keys(path)

    return read_text


def test_jira_keeps_the_issues_of_type_bug():
    path = Path(__file__).parents[3] / "fixtures" / "bug_keys.csv"
    assert read_bug_keys(path) == {"SHOP-101", "SHOP-107", "SHOP-114"}


def test_jira_repeats_its_column_of_labels(read):
    assert read("Issue key,Labels,Labels\nA-1,ui,defect\nA-2,ui,\n") == {"A-1"}


def test_jiras_json_keeps_the_issues_of_type_bug(read):
    issues = [
        {"id": "901", "key": "A-1", "fields": {"issuetype": {"name": "Bug"}, "labels": []}},
        {"id": "902", "key": "A-2", "fields": {"issuetype": {"name": "Story"}, "labels": ["bug"]}},
    ]
    assert read(json.dumps({"startAt": 0, "total": 2, "issues": issues})) == {"A-1"}


def test_a_label_may_be_in_full_width_letters(read):
    assert read("number,labels\n1,\uff22\uff35\uff27\n2,ui\n") == {"#1"}


def test_github_keeps_bugs_and_drops_pull_requests(read):
    bug = [{"name": "ui"}, {"name": "kind/bug"}]
    issues = [
        {"id": 91, "number": 1, "labels": bug, "type": None},
        {"id": 92, "number": 2, "labels": bug, "pull_request": {"url": "x/y/pulls/2"}},
        {"id": 93, "number": 3, "labels": [], "type": {"name": "Bug"}},
        {"id": 94, "number": 4, "labels": [{"name": "debugger"}]},
        {"id": 95, "number": 5, "labels": [{"name": "not a bug"}]},
        {"id": 96, "number": 6, "labels": bug, "url": "x/y/pull/6"},
    ]
    assert read(json.dumps(issues)) == {"#1", "#3"}


@pytest.mark.parametrize(
    "text",
    [
        'Title,Issue ID,Labels\nTotals,4,"ui,type::bug"\nCards,5,feature\n',
        "ID,IID,Type,Labels\n904,4,Issue,bug\n905,5,Issue,\n",
    ],
)
def test_gitlab_goes_by_labels(read, text):
    assert read(text) == {"#4"}


@pytest.mark.parametrize("text", ["shop-1\n\n#2\n3\n", "SHOP-1, AB#2, 3", "key\nSHOP-1\n2\n3.0\n"])
def test_a_plain_list_keeps_every_key(read, text):
    assert read(text) == {"SHOP-1", "#2", "#3"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "holds no bug"),
        ("Issue key,Issue Type\nA-1,Story\n", "holds no bug"),
        ("Summary,Status\nTotals,Done\n", "no column 'key'"),
        ("A-1\nsoon\n", "row 2.*'soon' is not a key"),
        ("A-1,Totals\nA-2,Cards\n", "'Totals' is not a key"),
    ],
)
def test_an_unusable_export_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_real_list_of_bugs(public_data):
    keys = read_bug_keys(public_data / "failures" / "zookeeper_bugs_opened_fixed.csv")
    assert len(keys) == 859
    assert "ZOOKEEPER-637" in keys
