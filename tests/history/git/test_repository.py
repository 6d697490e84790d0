"""Every kind of clone gives the result of a plain one, or a clear refusal."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import Repo, sdpm, sdpm_json
from tests.history.views import (
    ALPHA,
    BETA,
    fast_import,
    fresh_report,
    in_a_row,
    numbered,
    report,
    story,
    touches,
)

SCRIPTS = Path(sys.executable).parent


def refusal(*args):
    return sdpm("analyze", *args, code=2).stderr


def clone(repo, name, *options):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.git("clone", "-q", *options, repo.path.as_uri(), str(repo.path.parent / name))
    return repo.path.parent / name


def contents(folder):
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes())
        for path in [folder, *folder.rglob("*")]
    }


def noise(seed):
    return b"\0" + random.Random(seed).randbytes(5000)


def test_a_shallow_clone_is_refused_unless_allowed(repo):
    shallow = clone(story(repo), "shallow", "--depth=1")
    said = refusal(shallow)
    assert all(cure in said for cure in ("fetch-depth: 0", "GIT_DEPTH: 0", "git fetch --unshallow"))
    assert "shallow" in sdpm("analyze", shallow, "--allow-shallow").stdout


def test_a_shallow_clone_may_end_at_a_fix_inside_a_merge_and_be_deepened(repo):
    shallow = clone(story(repo), "shallow", "--depth=2")
    assert len(sdpm_json("changes", shallow, "--allow-shallow")["change_sets"]) == 2
    repo.git("-C", str(shallow), "fetch", "-q", "--unshallow")
    assert report(shallow) == fresh_report(repo)


@pytest.mark.parametrize("kind", ["blob:none", "tree:0"])
def test_a_partial_clone_is_refused_and_downloads_nothing(repo, kind):
    partial = clone(story(repo), "partial", f"--filter={kind}")
    before = contents(partial)
    assert "git fetch --refetch --no-filter" in refusal(partial)
    assert contents(partial) == before


@pytest.mark.parametrize("options", [(), ("--include", "*.txt")])
def test_a_partial_clone_may_lack_blobs_out_of_scope(repo, options):
    code = numbered("a")
    in_a_row(
        repo,
        {"tests/a.py": code, "demo.mp4": noise(1), "old.tar": noise(2)},
        {"tests/b.py": [*code, "b = 1"], "moved.mp4": noise(1), "new.tar": noise(2) + b"more"},
        {"c.py": [*code, "b = 1", "c = 2"], "new.tar": noise(3), "d.py": BETA},
    )
    partial = clone(repo, "partial", "--filter=blob:limit=2k", "--bare")
    before = contents(partial)
    assert report(partial, *options) == fresh_report(repo, *options)
    assert contents(partial) == before


@pytest.mark.parametrize("large", ["large.py", "vendor/large.py"])
def test_a_missing_blob_in_scope_or_renamed_into_it_is_refused(repo, large):
    in_a_row(repo, {large: numbered("a", 100)}, {"small.py": numbered("a", 70)})
    partial = clone(repo, "partial", "--filter=blob:limit=2k", "--bare")
    assert f"'{large}' is missing" in refusal(partial)


def test_what_is_no_history_is_refused_with_a_remedy(repo, tmp_path):
    assert "not a folder" in refusal(tmp_path / "nowhere")
    assert "not a git repository" in refusal(tmp_path)
    assert "no commits yet" in refusal(repo)
    story(repo)
    for revision in ("nope", "", "HEAD:src", "main..main", "@{upstream}", "HEAD\nHEAD", "\udcff"):
        assert "Unknown revision" in refusal(repo, "--rev", revision)


def test_a_revision_is_never_an_option(repo, tmp_path):
    story(repo)
    for revision in (f"--output={tmp_path / 'written'}", "--all", "-h"):
        assert "Unknown revision" in refusal(repo, f"--rev={revision}")
        assert "Unknown revision" in sdpm("review", repo, f"--base={revision}", code=2).stderr
        assert "neither a revision" in refusal(repo, f"--since={revision}")
    assert not (tmp_path / "written").exists()


def test_no_git_on_the_path(repo, tmp_path):
    command = [sys.executable, "-m", "sdpm_miner", "analyze", repo]
    done = subprocess.run(command, env=os.environ | {"PATH": str(tmp_path)}, capture_output=True)
    assert done.returncode == 2 and b"Install git" in done.stderr


def test_dubious_ownership_names_a_remedy_that_works(repo, tmp_path, monkeypatch):
    plain = report(story(repo))
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    assert "safe.directory" in refusal(repo)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    repo.git("config", "--global", "--add", "safe.directory", str(repo))
    assert fresh_report(repo) == plain


@pytest.mark.parametrize("name", ["HEAD~2", "HEAD~2^{tree}", "HEAD~2:a.py", "HEAD:a.py"])
@pytest.mark.parametrize("damage", [Path.unlink, lambda path: os.truncate(path, 30)])
def test_a_missing_or_damaged_object(repo, name, damage):
    in_a_row(repo, *({"a.py": numbered("a", count)} for count in (5, 6, 7, 8)))
    found = repo.git("rev-parse", name)
    path = repo.path / ".git" / "objects" / found[:2] / found[2:]
    path.chmod(0o644)
    damage(path)
    assert "git fsck" in refusal(repo)


def test_nothing_in_scope_gives_an_empty_report_and_a_warning(repo):
    repo.commit("Start", {"README.md": "Hello\n"})
    assert "No source files" in sdpm("analyze", repo).stderr
    assert sdpm_json("matrix", repo)["touches"] == []


def test_every_form_of_a_clone_gives_the_same_bytes_and_none_is_written_to(repo, tmp_path):
    plain = report(story(repo))
    forms = [clone(repo, "bare.git", "--bare"), tmp_path / "linked", repo, repo.path / "src"]
    repo.git("worktree", "add", "-q", "--detach", str(tmp_path / "linked"))
    repo.git("clone", "-q", "--shared", ".", str(tmp_path / "odd: name\n"))
    forms.append(tmp_path / "odd: name\n")
    repo.git("replace", "--graft", "HEAD~1")
    repo.write({".git/config.lock": "", "src/b.py": "edited = True\n", "src/new.py": BETA})
    subprocess.run(["chmod", "-R", "a-w", forms[0]], check=True)
    before = contents(tmp_path)
    for form in forms:
        assert fresh_report(form) == plain, form
    assert contents(tmp_path) == before


def test_sha256_objects(repo, tmp_path):
    assert touches(story(Repo(tmp_path / "long", "--object-format=sha256"))) == touches(story(repo))


def test_no_setting_changes_the_bytes(repo, tmp_path, monkeypatch):
    plain = report(story(repo))
    settings = {
        "diff.noprefix": "true",
        "diff.algorithm": "patience",
        "diff.renameLimit": "1",
        "diff.renames": "false",
        "diff.interHunkContext": "9",
        "diff.orderFile": "missing",
        "color.ui": "always",
        "log.showSignature": "true",
        "core.quotePath": "false",
        "core.bigFileThreshold": "1",
        "core.abbrev": "5",
        "i18n.logOutputEncoding": "UTF-16",
    }
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "gitconfig"))
    for name, value in settings.items():
        repo.git("config", name, value)
        repo.git("config", "--global", name, value)
    repo.write({".gitattributes": "* -diff\n", ".git/info/attributes": "* -diff\n"})
    variables = {
        "GIT_DIFF_OPTS": "--unified=5",
        "GIT_CONFIG_PARAMETERS": "'diff.orderFile=missing' 'core.bigFileThreshold=1'",
        "LC_ALL": "tr_TR.ISO-8859-9",
        "LANGUAGE": "de",
        "TZ": "Pacific/Kiritimati",
    }
    command = [sys.executable, "-m", "sdpm_miner", "changes", repo, "--no-cache"]
    command += ["--model", "paper", "--format", "json"]
    assert subprocess.check_output(command, env=os.environ | variables) == plain[1]
    assert fresh_report(repo) == plain


def test_the_variables_that_a_hook_inherits_do_not_matter(repo, tmp_path, monkeypatch):
    plain, other = report(story(repo)), in_a_row(Repo(tmp_path / "other"), {"o.py": ALPHA})
    git_folder = other.path / ".git"
    inherited = {
        "GIT_DIR": git_folder,
        "GIT_COMMON_DIR": git_folder,
        "GIT_WORK_TREE": other,
        "GIT_INDEX_FILE": git_folder / "index",
        "GIT_OBJECT_DIRECTORY": git_folder / "objects",
        "GIT_NAMESPACE": "elsewhere",
        "GIT_TRACE": git_folder / "trace",
    }
    for name, value in inherited.items():
        monkeypatch.setenv(name, str(value))
    before = contents(other.path)
    assert fresh_report(repo) == plain
    assert contents(other.path) == before and os.environ["GIT_DIR"] == str(git_folder)


def test_nothing_in_the_repository_runs_a_program(repo, tmp_path):
    attributes = b"* diff=own filter=own\n*.gen.py linguist-generated\n"
    in_a_row(repo, *({".gitattributes": attributes, "a.py": code} for code in (ALPHA, BETA)))
    repo.git("reset", "-q", "--hard")
    program, witness = tmp_path / "program", tmp_path / "ran"
    program.write_text(f"#!/bin/sh\ntouch '{witness}'\n")
    program.chmod(0o755)
    for hook in ("post-index-change", "reference-transaction", "post-checkout", "pre-auto-gc"):
        shutil.copy(program, repo.path / ".git" / "hooks" / hook)
    names = ["diff.external", "diff.own.command", "diff.own.textconv", "core.fsmonitor"]
    names += ["core.pager", "pager.rev-parse", "filter.own.clean", "filter.own.smudge"]
    names += ["gpg.program", "core.alternateRefsCommand", "remote.origin.uploadpack"]
    for name in names:
        repo.git("config", name, str(program))
    repo.git("config", "remote.origin.url", str(tmp_path))
    repo.git("config", "remote.origin.promisor", "true")
    sdpm("analyze", repo)
    sdpm("review", repo, "--base", "HEAD~1")
    for revision in (
        "1" * 40,
        ":a.py",
    ):  # the one invites a fetch, the other the index
        refusal(repo, "--rev", revision)
    assert not witness.exists()
    repo.git("status", check=False)
    assert witness.exists()


@pytest.mark.skipif(not (SCRIPTS / "git-sdpm").exists(), reason="the package is not installed")
def test_git_sdpm_in_a_work_tree_whose_modules_shadow_ours(repo, tmp_path, monkeypatch):
    plain = report(story(repo))
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    modules = ("git", "json", "pickle", "lizard", "numpy", "sitecustomize", "sdpm_miner/__init__")
    repo.write({f"{module}.py": trap for module in modules})
    monkeypatch.setenv("PATH", f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}")
    printed = repo.git("sdpm", "changes", "--model", "paper", "--format", "json", "--no-cache")
    assert printed == plain[1].decode().strip() and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("name", ["../secret.csv", "link.csv", ".git/config"])
def test_settings_reach_no_file_outside_the_source(repo, tmp_path, name):
    (tmp_path / "secret.csv").write_text("password\n")
    (repo.path / "link.csv").symlink_to(tmp_path / "secret.csv")
    repo.commit("Start", {"a.py": ALPHA, "sdpm.toml": f"inspections = ['{name}']"})
    assert "not inside the repository" in refusal(repo)


def test_nothing_after_the_revision_matters(repo):
    commits = [("Work", [n - 1] if n else [], {"a.py": numbered("a", n + 3)}) for n in range(3)]
    plain = report(fast_import(repo, commits))
    tip = repo.git("rev-parse", "HEAD")
    later = {"b.py": numbered("a", 4), ".git-blame-ignore-revs": [tip]}
    fast_import(repo, [*commits, ("Fix a crash\n\nTest-Defects: 2", [2], later)])
    repo.git("tag", "-a", "-m", "Release", "v1", tip)
    repo.git("branch", tip[:7])
    report(repo)
    assert report(repo, "--rev", tip) == fresh_report(repo, "--rev", "v1") == plain


def test_a_huge_blob_that_a_partial_clone_lacks_is_skipped(repo):
    repo.commit("Start", {"a.py": numbered("a"), "table.py": numbered("huge", 8000)})
    partial = clone(repo, "partial", "--filter=blob:limit=200k", "--bare")
    result = sdpm("analyze", partial, "--level", "file", "--format", "csv")
    assert "a.py" in result.stdout and "table.py" not in result.stdout
    assert "lacks for their size: table.py" in result.stderr
