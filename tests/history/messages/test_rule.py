import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fix_recognition import read_parts, score
from sdpm_miner.errors import InputError
from sdpm_miner.history.messages.rule import FixRule, keys_named_in

FIXES = [
    "fix: keep the basket after a login",
    "fix(style)!: apply scoped rules to slots",
    "Fixed the rounding of totals",
    "parser: fix comment handling",
    "[BUGFIX] Totals in yen",
    "SHOP-12: correct the VAT rate",
    "Fix #31: the export drops warnings",
    "Fix a crash with Python 3.11.1",
    "Fix a typo that crashed the importer",
    "Fixed size of the logo",
    "Fix the retry count and update the README",
    "fixLogin",
    "Merge branch 'retry'\n\nFix the retry count",
    "Fix a warning, and fix the retry count",
    "refactor: fix a race in the pool",
    'Revert "Cache the price list"\n\nThis reverts commit 0123abc.',
    "revert: perf(list): render once",
    'net: take the lock earlier\n\nFixes: 0123456789ab ("net: add a queue")',
    "cookie: compare paths by case\n\nReported-by: A User\nCloses #12",
    "cookie: compare paths by case\r\n\r\nBug: https://example.org/12\r\n",
    "tls: limit the name's length\n\nCVE-2024-0001",
    "Release the handle on close\n\nOtherwise it leaks.",
    "Add a lock to the queue\n\nThis fixes lost orders under load.",
    "Use after free in the pool",
    "Don't lose the last line",
    "Search doesn't work with accents",
    "Prevent a KeyError on an empty basket",
    "Merge pull request #1 from x/fix-crash\n\nKeep the socket open",
    "Merge pull request #2 from x/patch-1\n\nFix the retry count",
    "Merge branch 'retry' into 'main'\n\nFix the retry count\n\nSee merge request x/y!3",
    "Merged PR 7: Fix the retry count",
    "Pull request #7: Keep the socket open\n\nMerge in A/b from bugfix/socket to master",
    "Merged in hotfix/socket (pull request #7)\n\nKeep the socket open",
    'Merge "Fix the retry count" into main',
    "Merge branch 'hotfix/login'",
    "Keep the socket open (#7)\n\n* fix: keep the socket open\n\n* add a test",
    "Lost orders, a problem introduced by 0123abc",
    "Take the lock earlier\n\nThe retries broke in 0123abc.",
    "fix: `no-unused-labels` skips loops",
    "fix: keep comments",
    "Fix mime types",
    "Fix the failing tests",
    "Fix the rounding add examples",
    "Round once\n\nThis fixes the basket tests.",
    "tcp: fix RST handling",
    "Fix errata 12 on arm",
    "Add a test for totals and fix the rounding",
    'Revert "Revert "Revert "Cache the price list"""',
]
OTHERS = [
    "Merged PR 7: Gift cards",
    "Merged in cards (pull request #7)\n\nCards\n\n* add the form\n\n* fix the amount",
    "Pull request #7: Fix a typo",
    "Merge branch 'fix/login' of example.org:x/y into fix/login",
    "Merge branch 'main' into fix/login",
    "Merge branch 'fix/typo'",
    "Gift cards (#7)\n\n* add the form\n\n* fix: keep the amount",
    "Use the helper introduced in 0123abc",
    "Describe the flag\n\nIt was introduced in 0123abc.",
    'Reapply "Fix the retry count"\n\nThis reverts commit 0123abc.',
    "fixup! Fix the retry count",
    "squash! Fix the retry count",
    "[autofix.ci] apply automated fixes",
    "Apply php-cs-fixer fixes",
    "fix(deps): update module yaml to v3",
    "fix: upgrade yaml from 1.0 to 1.1",
    "build(deps): bump yaml from 1.0 to 1.1\n\nThis fixes a crash.",
    "Fix the name and the date in the docs",
    "tests: fix a race",
    "Avoid reloading the keys, for performance",
    "perf(parser): skip a copy\n\nThis follows the fix in the lexer.",
    "Add a test for the overflow",
    "ci: fix the cache",
    "fix typing again",
    "Style fixes for headers",
    "fix: compiler warnings",
    "Fix the return type of total()",
    "Fix -Wshadow",
    "Fix a few warnings found by clang",
    "Fix a broken link",
    "fix: address review feedback",
    "",
    "Add gift cards",
    "feat: gift cards\n\nFixes #123",
    "Add gift cards\n\nReported-by: A User\nFixes #123",
    "Fix #123: Add gift cards",
    "Gift cards (#7)\n\n* add the form\n\n* fix lint\n\n* fix review comments\n\n* fix tests",
    "chore: fix the release script",
    "perf: avoid a copy",
    "docs: fix the crash example",
    "fix(docs): the install command",
    "fix: typo",
    "INSTALL.md: fix the command",
    "Fix spelling",
    "Fix compiler warnings on arm",
    "Style fixes",
    "Use a fixed size buffer for prefixes",
    "Add a regression test for the importer",
    "Remove BUG_ON from the debug fixture",
    'Revert "Revert "Cache the price list""',
    'Revert "docs: describe gift cards"',
    "Bump yaml from 1.0 to 1.1\n\nBumps yaml.\nThis release fixes a crash.",
    "Merge branch 'bugfix-1.1.x'",
    "Merge branch 'next'\n\n* next:\n  Fix the retry count",
    "Merge branch 'next'\n\n# Conflicts:\n#\tsrc/fix.c",
    "Merge branch 'main' into next\n\nConflicts:\n\tsrc/fix.c\n\tsrc/crash.c",
    "Merge pull request #3 from x/fix-readme\n\nFix a typo",
    "Merge pull request #4 from fix-it/cards\n\nGift cards",
]


@pytest.mark.parametrize("message", FIXES)
def test_a_fix_is_recognised(message):
    assert FixRule().matches(message)


@pytest.mark.parametrize("message", OTHERS)
def test_other_work_is_no_fix(message):
    assert not FixRule().matches(message)


@pytest.mark.parametrize("filler", ["a", " ", "\n", "[", "a: ", "/a", "1-", "\n* x", "\udcff"])
def test_a_trailer_counts_after_a_huge_body(filler):
    message = f"Take the lock\n\n{filler * 200_000}\n\nFixes: 0123456789ab\nSee SHOP-1"
    assert FixRule().matches(message)
    assert FixRule(bug_keys=frozenset({"SHOP-1"})).matches(message)


@given(st.text())
def test_any_body_leaves_a_plain_subject_its_verdict(body):
    assert FixRule().matches(f"fix: totals\n\n{body}")
    assert not FixRule().matches(f"docs: totals\n\n{body}")


def test_a_pattern_replaces_the_default():
    rule = FixRule(pattern=r"defect-\d+")
    assert rule.matches("Totals\n\nSee DEFECT-4")
    assert not rule.matches("Fix a crash")


@pytest.mark.parametrize("pattern", ["(", "a{99999999999999999999}", "", "fix|"])
def test_a_bad_pattern_is_refused(pattern):
    with pytest.raises(InputError, match="fix pattern"):
        FixRule(pattern=pattern)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("SHOP-12. Totals", True),
        ("Merge branch 'topic/shop-12_totals'", True),
        ("Totals\n\nCloses #7.", True),
        ("Totals (GH-7)", True),
        ("See https://example.org/x/y/issues/7", True),
        ("Bug 7 - Totals", True),
        ("Totals\n\nBug: 7", True),
        ("Totals\n\nBug: 6, 7\nTest: none", True),
        ("Totals AB#7", True),
        ("Totals \uff03\uff17", True),
        ("Debug 7 totals, bug 70 and bug 7.1", False),
        ("Fix SHOP-123, WORKSHOP-12 and #70", False),
        ("Fix other/project#7", False),
        ("Release shop-12.1 in colour #7fa", False),
    ],
)
def test_bug_keys_replace_the_default(message, expected):
    assert FixRule(bug_keys=frozenset({"SHOP-12", "#7"})).matches(message) is expected


@pytest.mark.parametrize(
    ("rule", "message", "expected"),
    [
        (FixRule(), "Fix the retry count", "wording"),
        (FixRule(), 'Revert "Cache prices"', "revert"),
        (FixRule(), "Take the lock\n\nFixes: 0123abc", "stated-cause"),
        (FixRule(), "Add gift cards", ""),
        (FixRule("^oops", frozenset({"#7"})), "Oops, see #7", "pattern"),
        (FixRule("^oops", frozenset({"#7"})), "See #7", "bug-key"),
    ],
)
def test_the_rule_says_what_made_a_fix(rule, message, expected):
    assert rule.recognise(message) == expected


def test_a_trackers_keys_are_spelled_as_those_of_a_message():
    named = keys_named_in("Shop-12: totals (bug 7)")
    assert FixRule(bug_keys=frozenset({"SHOP-12", "#7"})).keys == set(named) == {"shop-12", "#7"}


def test_a_key_that_no_message_could_name_is_refused():
    with pytest.raises(InputError, match="'totals' is not a bug key"):
        FixRule(bug_keys=frozenset({"totals"}))


def test_a_pattern_or_a_key_suffices_in_another_process_too():
    rule = pickle.loads(pickle.dumps(FixRule("^oops", frozenset({"#7"}))))
    assert [rule.matches(text) for text in ("Oops", "See #7", "Fix it")] == [True, True, False]


def test_f1_on_held_out_messages(public_data):
    held_out = read_parts(public_data / "messages" / "labelled.csv")["held-out"]
    assert score(FixRule().matches, held_out).f1 >= 0.82
