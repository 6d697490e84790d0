import pytest

from sdpm_miner.history.messages.causes import (
    is_reapplication,
    is_revert,
    picked_from,
    reverted,
    stated_causes,
)


@pytest.mark.parametrize(
    "body",
    [
        'Fixes: 0123ABC ("Add a queue")',
        "Fixes: https://example.org/x/y/commit/0123abc",
        "Regression from 0123abc.",
        "A regression since\ncommit 0123abc",
        "The bug was introduced in v1.2 by accident. Broken by `0123abc`.",
        "Take the lock. This was introduced in 0123abc.",
        "The leak in pool.c was caused by https://example.org/x/y/commit/0123abc",
        'Commit 0123abc ("Add a\nqueue") broke the retries.',
        "This reverts commit 0123abc.",
        "Regression in 0123abc.\n\nFixes: 0123abc",
    ],
)
def test_a_commit_is_named_as_the_cause(body):
    assert stated_causes(f"Fix the retries\n\n{body}") == ["0123abc"]


@pytest.mark.parametrize(
    "body",
    ["Reverts x/y#12", "Regressed in PR #12", "Broken by https://example.org/x/y/pull/12"],
)
def test_a_request_is_named_as_the_cause(body):
    assert stated_causes(f"Fix the retries\n\n{body}") == ["#12"]


@pytest.mark.parametrize(
    "body",
    [
        "Fixes #12",
        "Fixes: 1234567",
        "(cherry picked from commit 0123abc)",
        "See 0123abc.",
        "Use the helper introduced in 0123abc.",
        "Regression in 1.2.3",
    ],
)
def test_a_mention_is_no_cause(body):
    assert stated_causes(f"Fix the retries\n\n{body}") == []


def test_a_revert_and_a_pick_name_their_commits():
    message = "Undo\n\nThis reverts commit 0123abc.\n\n(cherry picked from commit 4567def)"
    assert (reverted(message), picked_from(message)) == ("0123abc", "4567def")
    assert (reverted("See 0123abc"), picked_from("See 0123abc")) == (None, None)


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        ('Reapply "Cards"', True),
        ("Reland: Cards", True),
        ('Revert "Revert "Cards""', True),
        ('Revert^2 "Cards"', True),
        ('Merged PR 3: Revert "Revert "Cards""', True),
        ('Revert "Cards"', False),
        ('Revert "Reapply "Cards""', False),
        ('Revert "Revert "Revert "Cards"""', False),
        ("Reapply the filter after a reload", False),
    ],
)
def test_an_even_number_of_undoings_is_a_reapplication(subject, expected):
    assert is_reapplication(subject) is expected


def test_a_squash_is_a_revert_only_if_all_its_commits_are():
    undoing = '* Revert "Cache it"\n\nThis reverts commit 0123abc.\n\n'
    assert is_revert(f"Go back (#3)\n\n{undoing}{undoing}")
    squash = f"Add a queue (#3)\n\n* Add it\n\n* Cache it\n\n{undoing}"
    assert not is_revert(squash) and not stated_causes(squash)
