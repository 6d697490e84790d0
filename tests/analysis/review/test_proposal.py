"""Which branch a review is against, when none is named."""

import pytest

from tests.analysis.review.shop import REWRITE, TAX, review
from tests.helpers import sdpm


def point(repo, **refs):
    for name, commit in refs.items():
        repo.git("update-ref", f"refs/remotes/{name.replace('_', '/')}", commit)


@pytest.mark.parametrize(
    ("refs", "base", "commit"),
    [
        ({}, "main", "main"),
        ({"origin_main": "main~"}, "origin/main", "main~"),
        (
            {"origin_HEAD": "main", "origin_main": "main~", "origin_develop": "main"},
            "origin/develop",
            "main",
        ),
        ({"origin_HEAD": "main~", "origin_stable": "main~"}, "origin/HEAD", "main~"),
        ({"upstream_main": "main", "origin_main": "main~"}, "upstream/main", "main"),
        ({"upstream_main": "main", "origin_main": "main"}, "upstream/main", "main"),
        ({"upstream_main": "main~", "origin_main": "main"}, "origin/main", "main"),
    ],
)
def test_the_default_branch(shop, refs, base, commit):
    point(shop, **refs)
    report = review(shop, REWRITE)
    assert (report["base"], report["merge_base"]) == (base, shop.git("rev-parse", commit))


def test_a_default_branch_of_another_name(shop):
    shop.git("branch", "-m", "main", "master")
    assert review(shop, REWRITE)["base"] == "master"
    shop.git("branch", "-D", "master")
    assert review(shop)["base"] == "topic"
    point(shop, company_old="HEAD", company_main="HEAD~")
    assert review(shop)["base"] == "company/main"


def test_without_a_default_branch_only_uncommitted_edits_are_reviewed(shop):
    shop.git("branch", "-m", "main", "stable")
    shop.commit("Add", {"new.py": "go(1)\n"})
    shop.write(REWRITE)
    result = sdpm("review", shop)
    assert "only uncommitted edits" in result.stderr and "in 1 source file" in result.stdout
    assert "with --base" in sdpm("review", shop, "--head=HEAD", code=2).stderr


def test_on_the_default_branch_itself(shop):
    shop.git("switch", "-q", "main")
    assert "There is nothing to review" in sdpm("review", shop).stdout
    shop.write(REWRITE)
    assert sdpm("review", shop).stdout.startswith("Risk of the uncommitted edits in shop")


@pytest.mark.parametrize("option", ["--base=main", "--head=HEAD"])
def test_a_named_revision_leaves_uncommitted_edits_out(shop, option):
    shop.commit("Change", {"tax.py": TAX.replace("*", "/")})
    report = review(shop, REWRITE, option)
    assert (report["uncommitted_edits"], report["changed_files"]) == (False, 1)


@pytest.fixture
def mine(shop, tmp_path):
    """A clone of the shop, whose `develop` and `release` are each a colleague's file ahead."""
    for name in ("develop", "release"):
        shop.git("switch", "-qc", name, "main")
        shop.commit("Add", {f"{name}.py": "go(1)\n"})
    shop.git("switch", "-q", "main")
    shop.git("clone", "-q", ".", str(tmp_path / "mine"))
    shop.path = tmp_path / "mine"
    return shop


@pytest.mark.parametrize(
    ("commands", "base"),
    [
        ("switch -c feat origin/develop", "origin/develop"),
        ("switch -c feat origin/release", "origin/release"),
        ("switch -c feat --no-track origin/release", "origin/release"),
        ("switch release; switch -c feat", "origin/release"),
        ("switch -c first origin/release; switch -c feat", "first"),
        ("switch develop", "origin/develop"),
        ("switch -d origin/develop; switch -c feat", "origin/develop"),
        ("switch -c feat", "origin/main"),
        (
            "switch -c feat; switch main; branch -D feat; switch release; switch -c feat",
            "origin/release",
        ),
    ],
)
def test_a_branch_is_set_against_the_one_that_it_was_made_from(mine, commands, base):
    for command in commands.split(";"):
        mine.time += 1
        mine.git(*command.split())
    mine.commit("Simplify", REWRITE)
    report = review(mine)
    assert (report["base"], report["size"]) == (base, 1)


@pytest.mark.parametrize("name", ["feat", "another"])
def test_a_branch_is_not_set_against_its_own_pushed_copy(mine, name):
    mine.git("switch", "-c", "feat", "origin/release")
    mine.commit("Simplify", REWRITE)
    mine.git("push", "-u", "origin", f"feat:{name}")
    report = review(mine)
    assert (report["base"], report["size"]) == ("origin/release", 1)


def test_a_branch_that_was_moved_onto_the_default_one_is_set_against_that(mine):
    mine.git("switch", "-c", "feat", "origin/release")
    mine.git("reset", "--hard", "origin/main")
    point(mine, origin_main=mine.commit("Theirs", {"theirs.py": "go(2)\n"}))
    assert review(mine, REWRITE)["base"] == "origin/main"


def test_a_branch_that_develop_has_taken_is_still_set_against_the_default_one(mine):
    mine.git("switch", "-d")
    mine.git("switch", "-c", "hotfix")
    point(mine, origin_develop=mine.commit("Simplify", REWRITE))
    assert review(mine)["base"] == "origin/main"


def test_a_named_head_is_set_against_the_default_branch(mine):
    mine.git("switch", "develop")
    assert review(mine, None, "--head=develop")["base"] == "origin/main"


def test_on_an_orphan_branch_only_uncommitted_edits_are_reviewed(shop):
    shop.git("checkout", "-q", "--orphan", "pages")
    shop.commit("Start anew")
    shop.write(REWRITE)
    result = sdpm("review", shop)
    assert "only uncommitted edits" in result.stderr and "writes 1 line" in result.stdout
