"""`sdpm fixes`: what counts as a fix, what takes the blame, and overruling both."""

import pytest

from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.stories import in_c

PAY = [
    "def pay(user, cart):",
    '    """Take the money."""',
    "    total = sum(cart)  # in cents",
    "    if total > 0:",
    "        log(user, 'paid')",
    "        charge(user, total)",
    "    return total",
]


def with_line(number, *lines, code=PAY):
    return {"pay.py": [*code[:number], *lines, *code[number + 1 :]]}


def rows(repo, *options):
    return sdpm_json("fixes", repo, *options)["fixes"]


@pytest.mark.parametrize(
    ("files", "counts"),
    [
        (with_line(2, "    total = sum(cart) + 1  # in cents"), True),
        (with_line(4, "        log(user, 'pa id')"), True),
        (with_line(5, "    charge(user, total)"), True),
        ({"pay.py": [*PAY[:4], PAY[5], PAY[4], PAY[6]]}, True),
        (with_line(1, '    """Take all the money."""'), False),
        (with_line(2, "    total = sum(cart)  # in euros"), False),
        (with_line(2, "    # Add it up.", PAY[2]), False),
        (with_line(2, "    total=sum( cart )  # in cents"), False),
        (
            with_line(4, "        log(", "            user,", '            "paid",', "        )"),
            False,
        ),
        ({"pay.py": [line.replace("    ", "\t") for line in PAY]}, False),
        ({"README.md": "Pay.\n", "tests/test_pay.py": ["assert pay(1, [2])"]}, False),
    ],
)
def test_a_fix_must_change_code_in_scope(repo, files, counts):
    start = repo.commit("Start", {"pay.py": PAY})
    repo.commit("Fix a crash", files)
    assert [row["introduced_by"] for row in rows(repo)] == [[start]] * counts
    assert [row["is_fix"] for row in sdpm_json("changes", repo)["change_sets"]] == [False, counts]


@pytest.mark.parametrize("tidy", ["    total=sum( cart )  # in cents", "    total = sum(cart)"])
def test_spacing_and_a_trailing_comment_take_no_blame(repo, tidy):
    start = repo.commit("Start", {"pay.py": PAY})
    repo.commit("Tidy", with_line(2, tidy))
    repo.commit("Fix a crash", with_line(2, "    total = sum(cart or [])"))
    assert rows(repo)[0]["introduced_by"] == [start]
    assert sdpm_rows("changes", repo)[1]["size"] == "0"


@pytest.mark.parametrize(
    "message",
    [
        'Guard the sum\n\nFixes: {:.12} ("Add the rate")',
        "Fix a regression from {:.7}",
        'Revert "Add the rate"\n\nThis reverts commit {}.',
    ],
)
def test_a_fix_that_names_its_cause_is_believed(repo, message):
    repo.commit("Start", {"pay.py": PAY})
    cause = repo.commit("Add the rate", {"rate.py": ["RATE = None"]})
    repo.commit(message.format(cause), with_line(2, "    total = sum(cart or [])"))
    [row] = rows(repo)
    assert (row["introduced_by"], row["traced_by"]) == ([cause], "stated")


def test_a_cause_outside_the_history_leaves_it_to_the_lines(repo):
    start = repo.commit("Start", {"pay.py": PAY})
    repo.commit("Fix a crash\n\nFixes: 123456789abc", with_line(2, "    total = sum(cart or [])"))
    [row] = rows(repo)
    assert (row["introduced_by"], row["traced_by"]) == ([start], "lines")


def test_settings_overrule_the_messages_for_every_command(repo):
    repo.commit("Start", {"pay.py": PAY})
    made = [
        repo.commit(subject, with_line(2, f"    total = sum(cart) + {number}"), days=30)
        for number, subject in enumerate(("Fix a crash", "Adjust", "Fix a leak"))
    ]
    repo.write({"sdpm.toml": f'fixes = ["{made[1][:7]}"]\nnot_fixes = ["{made[2].upper()}"]\n'})
    found = [(row["commit"], row["recognised_by"]) for row in rows(repo)]
    assert found == [(made[0], "wording"), (made[1], "settings")]
    assert sdpm_json("analyze", repo)["traced_fixes"] == 2
    assert sdpm_json("dynamics", repo)["found_defects"] == 2
    assert sdpm_json("volatility", repo)["fixes"] == 2


def test_settings_may_name_a_pull_requests_merge(repo):
    repo.commit("Start", {"pay.py": PAY})
    repo.git("switch", "-qc", "topic")
    repo.commit("Fix a crash", with_line(2, "    total = sum(cart) + 1"))
    repo.git("switch", "-q", "main")
    merge = repo.merge("topic")
    assert [row["change_set"] for row in rows(repo)] == [merge]
    repo.write({"sdpm.toml": f'not_fixes = ["{merge}"]'})
    assert rows(repo) == []


@pytest.mark.parametrize(
    ("setting", "code", "words"),
    [
        ('fixes = ["v1.0"]', 2, "is no commit's hash"),
        ('fixes = ["1234567"]\nnot_fixes = ["12345678"]', 2, "in 'fixes' too"),
        ('not_fixes = ["1234567"]', 0, "1234567, which this history does not hold"),
    ],
)
def test_a_setting_that_cannot_apply_is_named(repo, setting, code, words):
    repo.commit("Start", {"pay.py": PAY, "sdpm.toml": setting})
    assert words in sdpm("fixes", repo, code=code).stderr


def test_bug_keys_that_match_no_commit_get_an_example_of_each_side(repo, tmp_path):
    repo.commit("CART-7 Start", {"pay.py": PAY})
    (tmp_path / "bugs.csv").write_text("Issue key,Issue Type\nSHOP-7,Bug\n")
    warning = sdpm("fixes", repo, "--bug-keys", tmp_path / "bugs.csv").stderr
    assert "SHOP-7" in warning and "CART-7" in warning


@pytest.mark.parametrize(
    ("subject", "files", "counts"), [("Fix CI", 3, 1), ("Fix CI", 4, 0), ("Fix a crash", 4, 1)]
)
def test_a_linters_run_over_many_files_is_no_fix(repo, subject, files, counts):
    repo.commit("Start", {f"m{n}.py": [f"text{n} = 'at %s' % place"] for n in range(files)})
    repo.commit(subject, {f"m{n}.py": [f"text{n} = f'at {{place}}'"] for n in range(files)})
    assert len(rows(repo)) == counts


@pytest.mark.parametrize(
    ("middle", "counts"),
    [
        (["  /* about the", "     first step */", "  one", "  ;"], 0),
        (["  /* on the", "     first step */", "  two", "  ;"], 1),
    ],
)
def test_only_the_changed_functions_of_a_c_file_are_compared(repo, middle, counts):
    def file(body):
        return {"a.c": [*in_c([1, 2]), "void step(void)", "{", *body, "}", *in_c([3])]}

    repo.commit("Start", file(["  /* on the", "     last step */", "  one", "  ;"]))
    repo.commit("Fix a crash", file(middle))
    assert len(rows(repo)) == counts
