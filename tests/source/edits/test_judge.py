import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.source.edits import matching
from sdpm_miner.source.edits.judge import changes_code, code_edits


def edits(extension, old, new):
    sides = f"a.{extension}", old.encode(), new.encode()
    found = code_edits(*sides)
    assert changes_code(*sides) == found.changes_code
    return found


NO_CHANGE = [
    ("py", "a = 1  # one\n", "# Sets a.\n\na=1\r\n"),
    ("py", 'def f():\n    """Old."""\n    g()\n', 'def f():\n  r"""New,\n  too."""\n  g()\n'),
    ("py", "f(a, 'b')\n", 'f(\n    a,\n    "b",\n)\n'),
    ("py", "f(a)\n", "f(\n    a,\n)\n"),
    ("py", "x = a + \\\n  b\n", "x = (\n    a\n    + b\n)\n"),
    ("py", "if a and b:\n  c()\n", "if (\n    a\n    and b\n):\n    c()\n"),
    ("py", "from a import b, c\n", "from a import (\n    b,\n    c,\n)\n"),
    ("py", "f('one two')\n", "f(\n  'one '\n  'two'\n)\n"),
    ("py", "def f():\n  a\n\n@b\ndef g():\n  c\n", "@b\ndef g():\n  c\n\ndef f():\n  a\n"),
    ("c", "int f(void) {\n  return 1;\n}\n", "int\nf(void)\n{\n\treturn (1); /* one */\n}\n"),
    (
        "c",
        "int f() {\n a();\n}\nint g() {\n b();\n}\n",
        "int g() {\n b();\n}\nint f() {\n a();\n}\n",
    ),
    (
        "js",
        "a(x => { b('c') })\nd = {e, f}\n",
        'a((x) => {\n  b("c");\n});\nd = {\n  e,\n  f,\n};\n',
    ),
    ("rs", "fn f() {}\n", "fn f() {}\n#[cfg(test)]\nmod tests {\n  fn g() {}\n}\n"),
    ("sh", "if a; then\n  b c\nfi\n", "if a\nthen\n    b \\\n      c\nfi\n"),
    ("jsx", "a = <p>Don't go</p>\n", "a = (\n  <p>\n    Don't\n    go\n  </p>\n)\n"),
    ("vue", "<p>a</p>\n", "<!-- It's b. -->\n<p>a</p>\n"),
    ("py", "", "# Only a comment.\n"),
]


@pytest.mark.parametrize(("extension", "old", "new"), NO_CHANGE)
def test_layout_and_comments_are_no_change(extension, old, new):
    assert not edits(extension, old, new).changes_code
    assert not edits(extension, new, old).changes_code


@pytest.mark.parametrize(
    ("extension", "old", "new"),
    [
        ("py", "a = (b)\n", "a = (b,)\n"),
        ("py", "a = (b + c) * d\n", "a = b + c * d\n"),
        ("py", "f((a, b))\n", "f(a, b)\n"),
        ("py", "assert (a, 'b')\n", "assert a, 'b'\n"),
        ("py", "if a in (b or c):\n  d\n", "if a in b or c:\n  d\n"),
        ("py", "a = ['b'\n 'c']\n", "a = ['b',\n 'c']\n"),
        ("py", "a = 'b c'\n", "a = 'b  c'\n"),
        ("py", "a = '{b}'\n", "a = f'{b}'\n"),
        ("py", "a = 'b # c'\n", "a = 'b # d'\n"),
        ("py", "return a\n-b\n", "return a -b\n"),
        ("js", "f = () => ({a})\n", "f = () => {a}\n"),
        ("js", "if (a);\nb()\n", "if (a)\nb()\n"),
        ("js", "a = '${b}'\n", "a = `${b}`\n"),
        ("jsx", "a = <p>See http://b</p>\n", "a = <p>See http://c</p>\n"),
        ("php", "<?php $a = 'b\n# c\n';\n", "<?php $a = 'b\n# d\n';\n"),
        ("c", "a = 'b';\n", 'a = "b";\n'),
        ("c", "#define A b \\\n  c\n", "#define A b\n  c\n"),
        ("c", "#define A (b + c)\n", "#define A b + c\n"),
        ("c", "#define A (b)\n", "#define A(b)\n"),
        ("rs", "fn f() { a; }\n", "fn f() { a }\n"),
        ("go", "//go:build linux\npackage a\n", "//go:build unix\npackage a\n"),
        ("sh", "a = b\n", "a=b\n"),
        ("sh", "echo '$a'\n", 'echo "$a"\n'),
        ("sh", "a \\\n  b\n", "a\n  b\n"),
        ("yml", "a:\n  b: 1\n", "a:\nb: 1\n"),
    ],
)
def test_what_looks_like_layout_but_is_not(extension, old, new):
    assert edits(extension, old, new).changes_code
    assert edits(extension, new, old).changes_code


@pytest.mark.parametrize(
    ("extension", "old", "new", "written", "removed"),
    [
        ("py", "", "# c\na = 1\n\nb = 2\n", [1, 3], []),
        ("py", "a = 1\nb = 2\n", "b = 2\n", [], [0]),
        ("py", "if a and b:\n  c()\n", "if a:\n  c()\n", [0], [0]),
        ("py", "f(a, b, c)\n", "f(\n  a,\n  x,\n  c,\n)\n", [2], [0]),
        ("py", "a = [\n  b,\n  c\n]\n", "a = [\n  b,\n  c,\n  d\n]\n", [3], []),
        (
            "py",
            'f(\n  """\n  ONE\n  TWO\n  """\n)\n',
            'f(\n  """\n  ONE\n  2\n  """\n)\n',
            [3],
            [3],
        ),
        ("go", "a := `\nWHERE b > 0\n`\n", "a := `\nWHERE b >= 0\n`\n", [1], [1]),
        ("sh", "cat <<EOF\n# one\nEOF\n", "cat <<EOF\n# two\nEOF\n", [1], [1]),
    ],
)
def test_written_and_removed_lines(extension, old, new, written, removed):
    assert edits(extension, old, new) == (written, removed, [], [])


def test_a_statement_that_leaves_or_enters_a_block():
    inside = "def f():\n    if due:\n        log()\n        charge(user)\n"
    outside = inside.replace("        charge", "    charge")
    assert edits("py", inside, outside) == edits("py", outside, inside) == ([], [], [3], [])
    assert edits("py", "a()\nb()\n", "a()\nif c:\n  b()\n") == ([1], [], [2], [])
    assert edits("py", "if a:\n  b()\n  c()\n", "if a:\n  b()\nelse:\n  c()\n").moved == [3]
    assert edits("c", "if (a) {\n b();\n c();\n}\n", "if (a) {\n b();\n}\nc();\n").moved


@pytest.mark.parametrize("extension", ["py", "go", "js", "rb", "sh"])
def test_statements_that_swap_places(extension):
    found = edits(extension, "a()\nlock()\nuse()\nb()\n", "a()\nuse()\nlock()\nb()\n")
    assert found in (([], [], [1], []), ([], [], [2], []))


def test_a_like_statement_in_another_function_has_not_moved():
    old = "def f():\n  a()\n  stop()\n\ndef g():\n  b()\n"
    new = "def f():\n  a()\n\ndef g():\n  b()\n  stop()\n"
    assert edits("py", old, new) == ([5], [2], [], [])


@pytest.mark.parametrize(
    ("old", "new", "cosmetic"),
    [
        ("n = f()\ng(n)\n", "count = f()\ng(count)\n", [0, 1]),
        ("n = f()\ng(n)\n", "count = f()\ng(count + 1)\n", [0]),
        ("a = b = 1\ng(a)\n", "a = b = 1\ng(b)\n", []),
        ("a.encode()\nb.encode()\n", "a.decode()\nb.decode()\n", []),
        ("f('Could not recieve it')\n", "f('Could not receive it')\n", [0]),
        ("f('utf-8')\n", "f('utf-7')\n", []),
        ("f('Wait for 10 seconds')\n", "f('Wait for 20 seconds')\n", []),
        ("f('select name from user')\n", "f('select name from users')\n", []),
    ],
)
def test_renames_and_typos_are_cosmetic(old, new, cosmetic):
    found = edits("py", old, new)
    assert found.written
    assert found.cosmetic == cosmetic


PIECES = ["a", "b ", "\n", "\n  ", "(", ")", "{", "}", ",", ";", "'", '"""', "/*", "#", "\\", "<a>"]
TEXTS = st.lists(st.sampled_from(PIECES)).map("".join)


@given(st.sampled_from(["py", "c", "jsx", "sh", "rs", "vue", "txt"]), TEXTS, TEXTS)
def test_any_text_gives_lines_that_exist(extension, old, new):
    found = edits(extension, old, new)
    assert {*found.written, *found.moved} <= set(range(new.count("\n") + 1))
    assert set(found.removed) <= set(range(old.count("\n") + 1))


def test_a_file_too_large_for_one_table(monkeypatch):
    monkeypatch.setattr(matching, "MOST_CELLS", 100)
    old = [f"a{n}()\n" for n in range(200)]
    new = ["b()\n" if n % 50 == 1 else line for n, line in enumerate(old)]
    assert edits("py", "".join(old), "".join(new)).written == [1, 51, 101, 151]
