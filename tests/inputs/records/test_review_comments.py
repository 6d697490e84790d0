import itertools
import json

import pytest

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.records.inspections import read_record_files

IDS = itertools.count(1)
URL = "https://api.github.com/repos/example/project/pulls/7"


def comment(login, original_line, **fields):
    return {
        "id": next(IDS),
        "pull_request_url": URL,
        "user": {"login": login, "type": "User"},
        "path": "a.py",
        "original_line": original_line,
        "line": None,
    } | fields


@pytest.fixture
def read(tmp_path):
    def read(*exports):
        files = [tmp_path / f"{number}.json" for number in range(len(exports))]
        for file, export in zip(files, exports, strict=True):
            file.write_text(export if isinstance(export, str) else json.dumps(export))
        return read_record_files(files).pull_requests

    return read


def objections(pull_requests):
    (pull_request,) = pull_requests
    return ["".join(sorted(objection.reviewers)) for objection in pull_request.objections]


def test_replies_and_bots_are_not_findings(read):
    opener = comment("a", 1)
    others = [
        comment("b", 1, in_reply_to_id=opener["id"]),
        comment("linter[bot]", 2),
        comment("", 3, user={"login": "assistant", "type": "Bot"}),
    ]
    assert objections(read([opener, *others])) == ["a"]
    assert read(others) == []


def test_the_list_of_pull_requests_tells_the_author_and_the_merged_commit(read):
    listed = [{"number": 7, "user": {"login": "B"}, "merge_commit_sha": "abc123", "html_url": URL}]
    pull_requests = read([comment("a", 1), comment("b", 2)], listed)
    assert objections(pull_requests) == ["a"]
    assert pull_requests[0].commits == ["abc123"]
    with pytest.warns(InputWarning, match="no file holds their review comments"):
        read(listed)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ({}, {}, ["ab"]),
        ({}, {"original_line": 12, "original_start_line": 8}, ["ab"]),
        ({"line": 20}, {"original_line": 20, "line": 20}, ["ab"]),
        ({}, {"original_line": 11}, ["a", "b"]),
        ({}, {"path": "b.py"}, ["a", "b"]),
        ({}, {"side": "LEFT"}, ["a", "b"]),
        ({"subject_type": "file"}, {"subject_type": "file"}, ["a", "b"]),
        ({"original_line": None}, {"original_line": None}, ["a", "b"]),
        (*[{"original_line": None, "original_position": 4}] * 2, ["ab"]),
    ],
)
def test_what_is_the_same_objection(read, first, second, expected):
    assert objections(read([comment("a", 10) | first, comment("b", 10) | second])) == expected


def test_a_comment_on_a_block_recaptures_only_one_point_within_it(read):
    export = [comment("a", 50, original_start_line=1), comment("b", 5), comment("b", 9)]
    assert objections(read(export)) == objections(read(export[::-1])) == ["ab", "b"]


def test_pages_back_to_back_and_exports_that_overlap(read):
    first, second = comment("a", 1, subject_type="file"), comment("", 2, user=None)
    assert objections(read(json.dumps([first]) + json.dumps([second]), [first])) == ["a", ""]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"pull_request_url": "7"}, "not a pull request's address"),
        ({"pull_request_url": URL.replace("project", "other")}, "from 'example/other'"),
        ({"id": None}, "empty"),
        ({"line": -1}, "negative"),
    ],
)
def test_a_bad_comment_is_refused_with_its_place(read, fields, message):
    with pytest.raises(InputError, match=f"0.json, record 2, column .*{message}"):
        read([comment("a", 1), comment("b", 2, **fields)])
