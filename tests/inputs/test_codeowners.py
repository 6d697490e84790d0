import random
from fnmatch import fnmatchcase

import pytest

from sdpm_miner.errors import collect_warnings
from sdpm_miner.history.git.remotes import GITHUB, GITLAB
from sdpm_miner.inputs.codeowners import Owners, host_by_syntax
from sdpm_miner.inputs.globs import Globs


def read(host, *lines):
    with collect_warnings() as warnings:
        return Owners("\n".join(lines), "CODEOWNERS", host), warnings


@pytest.mark.parametrize(
    ("pattern", "path", "on_github", "on_gitlab"),
    [
        ("*", "a/.b/.c", True, True),
        ("**", "a/b/c", True, True),
        ("*.py", "a/b.py", True, True),
        ("*.py", "a/b.PY", False, False),
        ("/*", "a.py", True, True),
        ("/*", "a/b.py", False, False),
        ("lib/*", "lib/a.py", True, True),
        ("lib/*", "lib/x/a.py", False, False),
        ("lib/*", "x/lib/a.py", False, True),
        ("lib/*/", "lib/x/y/a.py", True, True),
        ("lib/*/", "lib/a.py", False, False),
        ("lib/a.py", "x/lib/a.py", False, True),
        ("lib/", "x/lib/y/a.py", True, True),
        ("lib/", "lib", False, False),
        ("lib/", "glib/a.py", False, False),
        ("/lib/", "x/lib/a.py", False, False),
        ("/lib", "lib/a.py", True, False),
        ("lib", "x/lib", True, True),
        ("**/lib", "x/lib/y/a.py", True, False),
        ("/lib/**", "lib/a.py", True, True),
        ("/lib/**", "lib/x/a.py", True, False),
        ("/lib/**", "lib", False, False),
        ("/lib/**/a.py", "lib/a.py", True, True),
        ("/lib/**/**/a.py", "lib/x/y/a.py", True, True),
        ("/l**.py", "lib/a.py", False, False),
        ("a?.py", "ab.py", True, True),
        ("/a?b.py", "a/b.py", False, False),
        (r"my\ lib/", "my lib/a.py", True, True),
        (r"/\[id\]/", "[id]/a.py", True, True),
        (r"a\*.py", "ab.py", False, False),
        ("/c#/", "c#/a.cs", True, True),
        ("/(a)+{b,c}/", "(a)+{b,c}/a.py", True, True),
        (r"\#a.py", "#a.py", False, True),
        ("*.[ch]", "a.h", False, True),
        ("*.[!a-d]", "a.c", False, False),
        ("*.[^a-d]", "a.h", False, True),
        ("/", "a/b.py", False, True),
    ],
)
def test_a_pattern_matches_as_on_its_host(pattern, path, on_github, on_gitlab):
    found = [bool(read(host, f"{pattern} @a")[0].of(path)) for host in (GITHUB, GITLAB)]
    assert found == [on_github, on_gitlab]


def test_on_github_the_last_match_wins_even_with_no_owner():
    owners, warnings = read(
        GITHUB,
        "/pay/tax.py @early",
        "*\t@Org/Core  # ask @nobody",
        "  /pay/ @ann bo@example.org @ANN @org/core",
        "/pay/old # free for all",
    )
    assert owners.of("a.py") == ("@Org/Core",)
    assert owners.of("pay/tax.py") == ("@ann", "bo@example.org", "@Org/Core")
    assert owners.of("pay/old/a.py") == ()
    assert not warnings


@pytest.mark.parametrize(
    "line",
    ["!a.py", "[ab].py @b", "[Web] @b", "***/a.py @b", "a.py b", "a.py @b, @c", "a.py @@owner"],
)
def test_a_line_that_github_rejects_spoils_only_itself(line):
    owners, (warning,) = read(GITHUB, "* @a", "", line, "z.py @z")
    assert (owners.of("a.py"), owners.of("z.py")) == (("@a",), ("@z",))
    assert warning.startswith("CODEOWNERS, line 3: GitHub skips")


def test_each_of_gitlabs_sections_applies_on_its_own():
    owners, warnings = read(
        GITLAB,
        "* @all",
        "[Pay Team][2] @pay @org/a/b",
        "/pay/",
        "/pay/tax.py @tax",
        "^[Scripts] @@Maintainers",
        "*.sh",
        "!/pay/old/",
        "/pay/old/run.sh @late",
        "[PAY TEAM] cy@example.org",
        "/pay/card.py",
        "/web/ @a.b,@c # and @d.",
    )
    assert owners.of("pay/a.sh") == ("@all", "@pay", "@org/a/b", "@@Maintainer")
    assert owners.of("pay/tax.py") == ("@all", "@tax")
    assert owners.of("pay/card.py") == ("@all", "cy@example.org")
    assert owners.of("pay/old/run.sh") == ("@all", "@pay", "@org/a/b")
    assert owners.of("web/a.js") == ("@all", "@a.b", "@c", "@d")
    assert not warnings


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("a.py", ()),
        ("a.py @@guest", ()),
        ("a.py bob @c", ("@c",)),
        ("a[.py @b", ("@a",)),
        ("[Web", ("@a",)),
        ("[]", ("@a",)),
        ("[ab].py @b", ("@a",)),
    ],
)
def test_gitlabs_faults_are_named(line, expected):
    owners, (warning,) = read(GITLAB, "* @a", line, "z.py @z")
    assert owners.of("a.py") == expected
    assert "@z" in owners.of("z.py")
    assert warning.startswith("CODEOWNERS, line 2: ")


def test_many_faults_are_counted():
    warnings = read(GITHUB, *["!a"] * 50)[1]
    assert len(warnings) == 11
    assert "40 more lines, from line 11" in warnings[-1]


def test_the_syntax_tells_the_host():
    for line in ("[Web]", "^[Web site][2] @a", "!a.py", "* @@owner", "* @a/b/c"):
        assert host_by_syntax(f"* @a\n{line}") == GITLAB
    for line in ("# [Web]", "[Ww]eb/ @a", "* @a/b # @@owner", "!a.py @a"):
        assert host_by_syntax(f"* @a\n{line}") == GITHUB


@pytest.mark.parametrize("host", [GITHUB, GITLAB])
def test_patterns_that_would_backtrack_for_ever_end(host):
    long = ["a" * 100_000, "x " + "a." * 50_000, "x @" + "." * 100_000, "x" + " " * 100_000 + "y"]
    lines = ["*a" * 40 + "*b @a", "**/a/" * 40 + "b @a", *long]
    owners = read(host, *lines)[0]
    assert owners.of("a" * 200) == owners.of("a/" * 200 + "c") == ()
    assert owners.of("a" * 200 + "b") == owners.of("a/" * 200 + "b") == ("@a",)
    assert host_by_syntax("\n".join(lines)) == GITHUB


def test_many_wildcards_at_once_agree_with_fnmatch():
    chance, globs = random.Random(1), Globs()
    signs = [*"abcabc-*?", "[ab]", "[!a]", "[a-c]", "[b-]"]
    patterns = ["".join(chance.choices(signs, k=chance.randint(1, 7))) for _ in range(600)]
    for number, pattern in enumerate(patterns):
        globs.add([pattern], number)
    for _ in range(200):
        name = "".join(chance.choices("abc-", k=chance.randint(1, 9)))
        expected = [number for number, each in enumerate(patterns) if fnmatchcase(name, each)]
        assert sorted(globs.matching(name)) == expected
