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
