import pytest

from sdpm_miner.history.messages.titles import (
    MergeHint,
    merge_hint,
    pull_requests,
    reviewers,
    title_of,
)

REQUESTS = {
    "GitHub": "Merge pull request #12 from ann/{}\n\nGift cards\n\nWith a form.",
    "GitLab": "Merge branch '{}' into 'main'\n\nGift cards\n\nSee merge request x/y!12",
    "Bitbucket Cloud": "Merged in {} (pull request #12)\n\nGift cards\n\nApproved-by: Ann",
    "Bitbucket Server": "Pull request #12: Gift cards\n\nMerge in X/y from {} to main",
    "old Bitbucket Server": "Merge pull request #12 in X/y from {} to main\n\nGift cards",
}
WITHOUT_BRANCH = {
    "Azure DevOps": "Merged PR 12: Gift cards\n\nRelated work items: #3",
    "Gerrit": 'Merge "Gift cards" into main\n\nReviewed-on: https://example.org/c/y2/+/12\n',
}


@pytest.mark.parametrize("form", [*REQUESTS.values(), *WITHOUT_BRANCH.values()])
def test_a_hosts_merge_gives_its_title_and_number(form):
    message = form.format("cards")
    assert title_of(message) == "Gift cards"
    assert pull_requests(message) == [(12, True)]
    assert merge_hint(message) is MergeHint.REQUEST


@pytest.mark.parametrize("host", REQUESTS)
@pytest.mark.parametrize("branch", ["develop", "release/2.1", "release-2.1.0", "1.2.x"])
def test_a_request_from_a_lasting_branch_delivers_a_history(host, branch):
    assert merge_hint(REQUESTS[host].format(branch)) is MergeHint.HISTORY


@pytest.mark.parametrize("branch", ["master", "main", "release-notes", "bot/yaml-1.x", "dev-tools"])
def test_a_request_from_a_forks_branch_is_a_request(branch):
    assert merge_hint(REQUESTS["GitHub"].format(branch)) is MergeHint.REQUEST


@pytest.mark.parametrize(
    "message",
    [
        "Merge branch 'main' of example.org:x/y",
        "Merge branch 'cards' of example.org:x/y into cards",
        "Merge remote-tracking branch 'shop/master' into cards",
        "Merge branch 'shop:dev' into cards",
        "Merge branch '0.12-maintenance'",
        "Merge tag 'v1.2'",
        "Add 'lib/' from commit '0123abc'",
        "Merge commit '0123abc' as 'lib'",
    ],
)
def test_gits_own_merge_may_deliver_a_history(message):
    assert merge_hint(message) is MergeHint.HISTORY


@pytest.mark.parametrize("message", ["", "Merge sort for prices", "Merge branch 'cards' into dev"])
def test_other_messages_give_no_hint(message):
    assert merge_hint(message) is MergeHint.NONE


@pytest.mark.parametrize("body", ["", "# Conflicts:\n#\ta.c", "See merge request x/y!12"])
def test_a_merge_without_a_title_keeps_its_subject(body):
    assert title_of(f"Merge branch 'cards'\n\n{body}") == "Merge branch 'cards'"


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Gift cards (#12)\n\nCloses #3", [(12, True)]),
        ("Gift cards\n\nPR-URL: https://example.org/x/y/pull/12", [(12, True)]),
        ("Gift cards\n\nCloses #3\nCloses #12", [(3, False), (12, False)]),
        ("Gift cards, as in #12", []),
    ],
)
def test_a_plain_commit_may_name_its_request(message, expected):
    assert pull_requests(message) == expected


def test_each_reviewer_counts_once():
    assert reviewers("Cards\n\nAcked-by: A\nReviewed-by: A\nApproved-by: B\nTested-by: C") == 2
