import os
import time
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from pydriller import Repository
from pydriller.metrics.process.commits_count import CommitsCount

from sdpm_miner import InputError, analyze
from sdpm_miner.plugin import ExpectedDefects
from tests.helpers import DAY, START
from tests.histories import function

EVER = {"since": datetime(1970, 1, 1), "to": datetime(2100, 1, 1)}


def day(number):
    return datetime.fromtimestamp(START + number * DAY, UTC)


@pytest.fixture
def hashes(repo):
    """On days 1 to 4, a new file each."""
    return [repo.commit("Add", {f"src/{name}.py": function(name)}) for name in "abcd"]


def by_file(profile):
    files = profile.files
    return dict(zip(map(os.path.normpath, files["path"]), files["expected_defects"], strict=True))


@pytest.mark.parametrize("model", ["calibrated", "paper"])
def test_the_whole_history_equals_analyze_and_ranges_add_up(repo, hashes, model):
    repo.write({"sdpm.toml": f'model = "{model}"', "src/notes.py": "# No code\n"})
    repo.commit("Fix a crash", {"src/a.py": function("a", 1), "src/d.py": None})
    whole = ExpectedDefects(repo.path, **EVER).count()
    assert whole == pytest.approx(by_file(analyze(repo.path)))
    path = os.path.normpath("src/a.py")
    late = ExpectedDefects(repo.path, since=day(5), to=day(5)).count()[path]
    assert 0 < late < whole[path]
    if model == "paper":  # 3 of the file's 12 touches, all equally reliable
        assert late == pytest.approx(whole[path] * 3 / 12, rel=0.02)


def test_nothing_after_the_range_counts(repo, hashes):
    repo.commit("Fix a crash", {"src/a.py": function("a", 1)})
    then = pytest.approx(by_file(analyze(repo.path, hashes[1])))
    assert ExpectedDefects(repo.path, since=day(0), to=day(2.5)).count() == then
    assert ExpectedDefects(repo.path, from_commit=hashes[0], to_commit=hashes[1]).count() == then


def test_ranges_hold_the_files_that_pydrillers_do(repo, hashes, monkeypatch):
    second, east = timedelta(seconds=1), timezone(timedelta(hours=9))
    ranges = [
        ("bc", {"since": day(2), "to": day(3)}),
        ("bc", {"since": day(2).replace(tzinfo=None), "to": day(3).replace(tzinfo=None)}),
        ("bc", {"since": day(2).astimezone(east), "to": day(3).astimezone(east)}),
        ("", {"since": day(2) + second, "to": day(3) - second}),
        ("", {"since": day(-9), "to": day(0)}),
        ("bc", {"from_commit": hashes[1], "to_commit": hashes[2][:8]}),
        ("bc", {"from_commit": hashes[2], "to_commit": hashes[1]}),
        ("b", {"from_commit": hashes[1], "to_commit": hashes[1]}),
        ("bc", {"from_commit": hashes[1], "to": day(3)}),
        ("", {"from_commit": hashes[3], "to": day(3)}),
        ("bc", {"since": day(2), "to_commit": hashes[2]}),
    ]
    try:
        with monkeypatch.context() as patch:
            patch.setenv("TZ", "EAST-9")  # a naive date is in UTC wherever we are
            time.tzset()
            for names, ends in ranges:
                ours = ExpectedDefects(path_to_repo=str(repo), **ends).count()
                assert set(ours) == {os.path.normpath(f"src/{name}.py") for name in names}, ends
                assert set(ours) == set(CommitsCount(str(repo), **ends).count()), ends
    finally:
        time.tzset()


def test_a_commit_inside_a_merge_stands_for_its_change_set(repo, hashes):
    repo.git("switch", "-qc", "topic", hashes[0])
    inside = repo.commit("Add", {"e.py": function("e")})
    repo.git("switch", "-q", "main")
    with pytest.raises(InputError, match="not in the history"):
        ExpectedDefects(repo.path, from_commit=inside, to_commit="main").count()
    merge = repo.merge("topic")
    assert list(ExpectedDefects(repo.path, from_commit=inside, to_commit=merge).count()) == ["e.py"]

    profile = analyze(repo.path)
    commits = Repository(str(repo)).traverse_commits()
    delivered = {commit.hash: profile.change_set(commit)["change_set"] for commit in commits}
    assert delivered == {inside: merge, merge: merge} | {each: each for each in hashes}


def test_the_repository_is_not_written_to(repo, hashes):
    def state():
        return {path: path.stat().st_mtime_ns for path in repo.path.rglob("*")}

    before = state()
    assert ExpectedDefects(repo.path, **EVER).count()
    assert state() == before


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ({"to": day(1)}, "since and from_commit"),
        ({"since": day(1)}, "to and to_commit"),
        (EVER | {"from_commit": "HEAD"}, "only one of since"),
        (EVER | {"to_commit": "HEAD"}, "only one of to"),
        (EVER | {"since": date(2020, 1, 1)}, "must be a datetime"),
    ],
)
def test_wrong_arguments_are_type_errors(ends, message):
    with pytest.raises(TypeError, match=message):
        ExpectedDefects(".", **ends)


def test_an_unknown_commit_is_named(repo, hashes):
    with pytest.raises(InputError, match="'v9' for to_commit"):
        ExpectedDefects(repo.path, since=day(1), to_commit="v9").count()


def test_dates_between_two_releases_hold_the_work_on_develop(repo, hashes):
    repo.git("switch", "-qc", "develop")
    for name in "efg":
        repo.commit("Add", {f"{name}.py": function(name)})
    repo.git("switch", "-q", "main")
    repo.merge("develop", message="Merge branch 'develop'")
    assert set(ExpectedDefects(repo.path, since=day(5), to=day(6)).count()) == {"e.py", "f.py"}
    assert set(ExpectedDefects(repo.path, since=day(7), to=day(8)).count()) == {"g.py"}
