"""Uncommitted edits, as `sdpm review` sees them."""

import json
import os
import sys
from pathlib import Path

import pytest

from sdpm_miner.history.git import work_tree
from sdpm_miner.history.git.repository import open_repository
from tests.analysis.review.shop import CART, REWRITE, TAX, build, cart, kinds, review, said
from tests.helpers import sdpm, sdpm_json

FOUND = [("rewrites-fix", "total", 5)]
needs_sh = pytest.mark.skipif(os.name == "nt", reason="its hooks are shell scripts")


@pytest.fixture
def shop(repo):
    return build(repo)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def counts(report):
    return report["size"], report["removed_lines"], report["changed_files"]


def test_commits_and_staged_unstaged_untracked_and_deleted_files_are_one_change(shop):
    shop.commit("Add", {"one.py": "one(1)\n", ".gitignore": "ignored.py\n"})
    shop.write({"staged.py": "two(2)\n"})
    shop.git("add", "staged.py")
    report = review(shop, REWRITE | {"é/new.py": "three(3)\n", "ignored.py": "4\n", "tax.py": None})
    assert (counts(report), kinds(report)[0]) == ((4, 4, 5), FOUND[0])
    assert report["uncommitted_edits"] and report["revision"] == shop.git("rev-parse", "HEAD")
    shop.commit("All of it", days=0)
    committed = review(shop)
    assert (counts(committed), committed["uncommitted_edits"]) == ((4, 4, 5), False)


def test_an_untracked_script_is_source_and_another_file_without_extension_is_not(shop):
    assert not review(shop, {"notes": "rm it\n"})["uncommitted_edits"]
    assert review(shop, {"tool": "#!/bin/sh\nrm $1\n"})["changed_files"] == 1


def test_a_crlf_checkout_is_no_edit(shop):
    shop.git("config", "core.autocrlf", "true")
    assert not review(shop, {"cart.py": CART.replace("\n", "\r\n")})["uncommitted_edits"]
    assert counts(review(shop, {"cart.py": REWRITE["cart.py"].replace("\n", "\r\n")})) == (1, 1, 1)


def test_a_linked_worktree_and_a_subfolder(shop, tmp_path):
    shop.git("worktree", "add", "-q", "-b", "other", str(tmp_path / "linked"))
    (tmp_path / "linked" / "cart.py").write_text(REWRITE["cart.py"])
    assert kinds(sdpm_json("review", tmp_path / "linked" / "tests")) == FOUND
    assert not review(shop)["uncommitted_edits"]


@pytest.mark.parametrize("flag", ["--assume-unchanged", "--skip-worktree"])
def test_an_edit_that_git_is_told_to_overlook_is_none(shop, flag):
    shop.git("update-index", flag, "cart.py", "tax.py")
    assert not review(shop, REWRITE | {"tax.py": None})["uncommitted_edits"]


def test_a_file_that_is_only_meant_to_be_added_is_read_like_an_untracked_one(shop):
    shop.write({"notes.txt": "Later.\n"})
    shop.git("add", "-N", "notes.txt")
    assert not review(shop)["uncommitted_edits"]
    shop.write({"new.py": "go(1)\n"})
    shop.git("add", "-N", "new.py")
    assert counts(review(shop)) == (1, 0, 1)


@needs_sh
@pytest.mark.parametrize(
    ("attribute", "local"),
    [("filter=own", "lapsed"), ("filter=own", "expirEd"), ("working-tree-encoding=UTF-16", "")],
)
def test_what_git_converts_on_checkout_is_no_edit(shop, attribute, local):
    shop.git("config", "filter.own.smudge", f"sed s/expired/{local}/")
    shop.git("config", "filter.own.clean", f"sed s/{local}/expired/")
    (shop.path / ".git" / "info" / "attributes").write_text(f"cart.py {attribute}\n")
    shop.write({"cart.py": None})
    shop.git("checkout", "cart.py")
    os.utime(shop.path / "cart.py", (1, 1))
    assert shop.git("--no-optional-locks", "status", "--short") == ""
    result = sdpm("review", shop)
    assert "nothing to review" in result.stdout and "Read as staged" in result.stderr


@needs_sh
def test_an_edit_to_a_smudged_file_counts_once_it_is_staged(shop):
    shop.git("config", "filter.own.smudge", "sed s/expired/lapsed/")
    shop.git("config", "filter.own.clean", "sed s/lapsed/expired/")
    (shop.path / ".git" / "info" / "attributes").write_text("cart.py filter=own\n")
    shop.write({"cart.py": None})
    shop.git("checkout", "cart.py")
    shop.write(cart("expired", "lapsed", "charge(user)", "charge(user, 1)"))
    assert "cart.py. If you have edited such a file, `git add` it" in sdpm("review", shop).stderr
    shop.git("add", "cart.py")
    report = review(shop)
    assert (counts(report), kinds(report)) == ((1, 1, 1), [])


@pytest.mark.parametrize("stray", [{}, {"lib/new.py": "new(1)\n"}])
def test_a_sparse_index_writes_no_object(shop, stray):
    shop.commit("Add", {"lib/far.py": "far(1)\n"})
    shop.git("branch", "-f", "main")
    shop.git("sparse-checkout", "set", "--cone", "--sparse-index", "tests")
    assert not review(shop)["uncommitted_edits"]
    shop.write(REWRITE)
    shop.git("add", "cart.py")
    before = contents(shop.path / ".git")
    assert counts(review(shop, stray)) == (1 + len(stray), 1, 1 + len(stray))
    after = contents(shop.path / ".git")
    assert after.keys() == before.keys()
    assert stray or after == before  # to expand the index, git touches the trees that it finds


@pytest.mark.parametrize("index", ["--sparse-index", "--no-sparse-index"])
def test_what_a_sparse_checkout_leaves_out_is_not_deleted(shop, index):
    shop.commit("Add", {"lib/far.py": "far(1)\n"})
    shop.git("branch", "-f", "main")
    shop.git("sparse-checkout", "set", "--cone", index, "tests")
    assert not (shop.path / "lib").exists()
    assert counts(review(shop, REWRITE)) == (1, 1, 1)


def test_what_a_merge_in_progress_brings_from_the_base_is_not_reviewed(shop):
    shop.commit("Mine", {"tax.py": TAX.replace("*", "/")})
    shop.git("switch", "-q", "main")
    theirs = shop.commit(
        "Theirs", {"tax.py": TAX.replace("*", "+"), "new.py": "new(1)\n"} | REWRITE
    )
    shop.git("switch", "-q", "topic")
    shop.git("merge", "main", check=False)
    assert "'tax.py' has an unresolved conflict" in sdpm("review", shop, code=2).stderr
    report = review(shop, {"tax.py": TAX.replace("*", "/")})
    assert (counts(report), report["merge_base"]) == ((1, 1, 1), theirs)


def test_an_edit_in_the_same_instant_as_the_last_git_add_is_seen(shop):
    file = shop.path / "cart.py"
    shop.write(cart("paid = 1", "paid = 2"))
    shop.git("add", "cart.py")
    instant = file.stat().st_mtime_ns
    shop.write(cart("charge(user)", "refund(user)"))
    for path in (file, shop.path / ".git" / "index"):
        os.utime(path, ns=(instant, instant))
    report = review(shop, None, "--coverage", _untested(shop, 14))
    assert ("untested", "pay", 14) in kinds(report)


def _untested(shop, line):
    report = shop.path.parent / "lcov"
    report.write_text(f"SF:cart.py\nDA:{line},0\nend_of_record\n")
    return report


def test_a_file_that_grows_too_large_is_not_taken_for_deleted(shop):
    shop.write({"tax.py": TAX + "#" * work_tree.MAX_BLOB_BYTES})
    assert "Not reviewed, being binary or too large: tax.py." in said(shop)


@needs_sh
def test_nothing_is_written_to_the_clone_and_nothing_of_it_runs(shop, tmp_path):
    shop.write(REWRITE | {"new.py": TAX, ".gitattributes": "*.py filter=own diff=own\n"})
    script = shop.path / ".git" / "hooks" / "post-index-change"
    script.write_text(f"#!/bin/sh\ntouch '{tmp_path}/ran'\ncat\n")
    script.chmod(0o755)
    for key in ("filter.own.clean", "filter.own.smudge", "diff.own.textconv", "core.fsmonitor"):
        shop.git("config", key, str(script))
    before = contents(shop.path)
    assert kinds(review(shop))[0] == FOUND[0]
    assert contents(shop.path) == before and not (tmp_path / "ran").exists()


@needs_sh
@pytest.mark.parametrize("how", [["--all"], ["cart.py"]])
def test_inside_a_real_pre_commit_hook(shop, tmp_path, monkeypatch, how):
    monkeypatch.setenv("PYTHONPATH", str(Path(work_tree.__file__).parents[3]))
    hook, output = shop.path / ".git" / "hooks" / "pre-commit", tmp_path / "review.json"
    hook.write_text(f"#!/bin/sh\n'{sys.executable}' -m sdpm_miner review --output '{output}'\n")
    hook.chmod(0o755)
    shop.write(REWRITE)
    shop.git("commit", "-qm", "Simplify", *how)
    assert kinds(json.loads(output.read_text())) == FOUND
    assert shop.git("status", "--porcelain") == ""


def test_an_open_clone_writes_the_tree_that_git_would_after_each_edit(repo):
    repo.commit("Start", dict.fromkeys(["a/x.py", "a/b/x.py", "b/x.py"], "x = 0\n"))
    edits = [
        {"a/b/x.py": "x = 1\n"},
        {"b/x.py": "x = 1\n"},
        {"a/b/x.py": "x = 0\n"},
        {"a/b/x.py": None},
        {},
        {"a/b/y.py": "x = 0\n"},
    ]
    with open_repository(repo.path) as repository:
        for edit in edits:
            repo.write(edit)
            tip = work_tree.commit_work_tree(repository, repository.resolve("HEAD"), bool)
            repo.git("add", "-A")
            assert repository.read(tip).split()[1].decode() == repo.git("write-tree")
