"""A fix is sure or only possible. Reports cite the sure ones, and the model weighs both."""

import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows

CART = """\
def price(count, rate):
    total = count * rate
    if total > 100:
        total -= discount(total)
    return total + tax(total)
"""
LOG = "## 1.1\n\n### Added\n\n### Bug fixes\n\n"
REPAIRED = CART.replace("> 100", ">= 100")
ANNOTATED = CART.replace("(count, rate)", "(count: int, rate: float) -> float")
LISTED = LOG + "- A sum of exactly 100 gets its discount.\n"


@pytest.fixture
def shop(repo):
    repo.commit("Start", {"cart.py": CART, "CHANGES.md": LOG})
    return repo


def listed(repo, *options):
    rows = sdpm_json("fixes", repo, *options)["fixes"]
    return [(row["commit"], row["recognised_by"], row["sure"]) for row in rows]


def test_a_changelog_names_a_fix_whose_message_does_not(shop):
    fix = shop.commit("Discount from 100 on", {"cart.py": REPAIRED, "CHANGES.md": LISTED})
    feature = REPAIRED.replace("count * rate", "count * rate + fee(count)")
    added = LISTED.replace("Added\n\n", "Added\n\n- Fees.\n\n")
    shop.commit("Charge a fee", {"cart.py": feature, "CHANGES.md": added})
    assert listed(shop) == [(fix, "wording", True)]
    assert listed(shop, "--fix-pattern", "^bug") == []


def test_the_changelog_may_come_in_another_commit_of_the_pull_request(shop):
    shop.git("switch", "-qc", "topic")
    fix = shop.commit("Discount from 100 on", {"cart.py": REPAIRED})
    shop.commit("Tell of it", {"changelog/7.bugfix.rst": "A sum of 100 gets its discount.\n"})
    shop.git("switch", "-q", "main")
    shop.merge("topic")
    assert listed(shop) == [(fix, "wording", True)]


@pytest.mark.parametrize(
    "title",
    ["Release 1.1", "v1.1.0", "2024.10.11, Version 1.1 (Stable)", "Bump version to 1.1 (#4)"],
)
def test_a_release_that_lists_its_fixes_is_none(shop, title):
    shop.commit("Say the version", {"about.py": 'VERSION = "1.0"\n'})
    message = f"{title}\n\n* Fix a crash when the cart is empty, which was a regression."
    shop.commit(message, {"about.py": 'VERSION = "1.1"\n', "CHANGES.md": LISTED})
    assert listed(shop) == []


def test_a_partial_clone_that_lacks_the_changelog_goes_by_the_rest(shop, tmp_path):
    padding = "".join(f"- Older item {number}.\n" for number in range(10_000))
    shop.commit("Say more", {"CHANGES.md": LOG + padding})
    fix = shop.commit("Fix a crash", {"cart.py": REPAIRED, "CHANGES.md": LISTED + padding})
    shop.git("config", "uploadpack.allowFilter", "true")
    shop.git("clone", "-qn", "--filter=blob:limit=100k", shop.path.as_uri(), str(tmp_path / "part"))
    assert listed(tmp_path / "part") == [(fix, "wording", True)]


@pytest.mark.parametrize(
    ("message", "code", "is_sure"),
    [
        ("Fix a crash at exactly 100", REPAIRED, True),
        ("Fix the discount", REPAIRED, True),
        ("修复折扣计算错误", REPAIRED, True),
        ("Fix the signature of price", ANNOTATED, False),
        (
            'Revert "Add tax"\n\nThis reverts commit 1234567.',
            CART.replace(" + tax(total)", ""),
            False,
        ),
    ],
)
def test_the_message_and_the_diff_decide_together(shop, message, code, is_sure):
    shop.commit(message, {"cart.py": code})
    assert [sure for _, _, sure in listed(shop)] == [is_sure]


def test_a_possible_fix_is_neither_cited_nor_denied(shop):
    possible = shop.commit("Fix the signature of price", {"cart.py": ANNOTATED})
    text = " ".join(sdpm("analyze", shop).stdout.split())
    assert "A commit that may be a fix has changed this function, but no sure one has." in text
    assert "shows no sure fix" in text and "1 possible fix" in text and "Fixed here" not in text
    [function] = sdpm_json("analyze", shop)["functions"]
    assert not any("fix changed" in each or "no known" in each for each in function["reasons"])
    assert [row["is_fix"] for row in sdpm_json("changes", shop)["change_sets"]] == [False, False]
    report = sdpm_json("fixes", shop)
    assert (report["total_fixes"], report["possible_fixes"]) == (0, 1)
    assert [row["commit"] for row in sdpm_rows("fixes", shop)] == [possible]


def test_what_the_user_names_is_sure(shop):
    commit = shop.commit("Fix the signature of price", {"cart.py": ANNOTATED})
    assert listed(shop, "--fix-pattern", "^fix") == [(commit, "pattern", True)]
    shop.write({"sdpm.toml": f'fixes = ["{commit}"]\n'})
    assert listed(shop) == [(commit, "settings", True)]


def test_the_settings_overrule_a_changelog(shop):
    commit = shop.commit("Discount from 100 on", {"cart.py": REPAIRED, "CHANGES.md": LISTED})
    shop.write({"sdpm.toml": f'not_fixes = ["{commit}"]\n'})
    assert listed(shop) == []


def test_the_model_weighs_a_possible_fix_between_none_and_a_sure_one(shop):
    shop.commit("Add tax", {"tax.py": "def tax(net):\n    return net * RATE\n"})
    commit = shop.commit("Fix the signature of price", {"cart.py": ANNOTATED}, days=400)
    totals = []
    for settings in (f'not_fixes = ["{commit}"]', "", f'fixes = ["{commit}"]'):
        shop.write({"sdpm.toml": settings})
        totals.append(sdpm_json("analyze", shop)["expected_defects"])
    assert totals[0] < totals[1] < totals[2]


def test_a_fix_of_its_tests_does_not_hide_the_fix_that_a_pull_request_is(shop):
    shop.git("switch", "-qc", "topic")
    shop.commit("Discount from 100 on", {"cart.py": REPAIRED})
    shop.commit("Fix the expected total", {"tests/test_cart.py": "assert price(1, 100)\n"})
    shop.git("switch", "-q", "main")
    merge = shop.merge("topic", message="Merge pull request #7 from dev/topic\n\nFix a wrong total")
    assert listed(shop) == [(merge, "wording", True)]


def test_a_changelog_may_be_in_utf_16(repo):
    repo.commit("Start", {"cart.py": CART, "CHANGES.md": LOG.encode("utf-16")})
    files = {"cart.py": REPAIRED, "CHANGES.md": LISTED.encode("utf-16")}
    fix = repo.commit("Discount from 100 on", files)
    assert listed(repo) == [(fix, "wording", True)]


@pytest.mark.parametrize(
    ("old", "new", "count"), [("f(1), 2", "f(2), 3", 0), ("a + 1", "a + 2", 1)]
)
def test_a_fix_of_an_inline_test_is_none(repo, old, new, count):
    code = "pub fn f(a: u32) -> u32 {\n    return a + 1;\n}\n#[cfg(test)]\nmod tests {\n"
    code += "    #[test]\n    fn t() {\n        assert_eq!(super::f(1), 2);\n    }\n}\n"
    repo.commit("Start", {"src/lib.rs": code})
    repo.commit("Fix a crash", {"src/lib.rs": code.replace(old, new)})
    assert len(listed(repo)) == count
