"""Digests ignore only what surely means the same, and never change: users store them."""

import pytest

from sdpm_miner.source.digests.digest import digest_of


def whole(extension, text, name="f"):
    return digest_of(extension, text.split("\n"), name).whole


@pytest.mark.parametrize(
    "extension, old, new",
    [
        ("py", "def f(a):\n    return g(a, 'x')", 'def f(\n  a,\n):\n  "Doc."\n  return g(a, "x")'),
        (
            "py",
            "def f():\n    x = a + b",
            "def f():\n    x = (\n        a\n        + b\n    )  # c",
        ),
        ("js", "function f() {\n  g((a) => 1);\n}", "function f() { g(a => 1) }"),
        ("go", "func f() {\n\tg(a, b)\n}", "func f() {\n\tg(\n\t\ta,\n\t\tb,\n\t)\n}"),
        ("c", "int f(void) {\n  return 1; /* a */\n}", "int\nf (void)\n{\n\treturn 1;\n}"),
        ("rb", "def f\n  g(a,  b)\nend", "  def f\n\n      g(a, b)\n  end"),
    ],
)
def test_layout_does_not_count(extension, old, new):
    assert whole(extension, old) == whole(extension, new)


@pytest.mark.parametrize(
    "extension, old, new",
    [
        ("py", "def f():\n    return (x)", "def f():\n    return (x,)"),
        ("py", "def f():\n    return a[x]", "def f():\n    return a[x,]"),
        ("py", "def f():\n  if a:\n    b\n  c", "def f():\n  if a:\n    b\n    c"),
        ("py", "def f():\n    g('a # b')", "def f():\n    g('a # c')"),
        ("py", 'def f():\n    x = """a\n b"""', 'def f():\n    x = """a\n  b"""'),
        ("js", "function f() { return a }", "function f() { return\n a }"),
        ("js", "function f() { if (a) b() }", "function f() { if (a); b() }"),
        ("js", "function f() { g(/a b/) }", "function f() { g(/a  b/) }"),
        ("js", "function f() { g(/[//]a/) }", "function f() { g(/[//]b/) }"),
        ("js", "function f() { return [a,] }", "function f() { return [a,,] }"),
        ("c", "int f() { return a - -b; }", "int f() { return a --b; }"),
        ("c", "int f() { g('a'); }", 'int f() { g("a"); }'),
        ("rs", "fn f() { a; }", "fn f() { a }"),
        ("rb", "def f\n  <<A\n x\nA\nend", "def f\n  <<A\n  x\nA\nend"),
    ],
)
def test_every_edit_of_code_counts(extension, old, new):
    assert whole(extension, old) != whole(extension, new)


def test_a_functions_own_name_does_not_count_but_a_namesakes_does():
    assert whole("py", "def f(n):\n    f(n)") == whole("py", "def g(n):\n    g(n)", "g")
    assert whole("py", "def f(n):\n    n.f()") != whole("py", "def g(n):\n    n.g()", "g")
