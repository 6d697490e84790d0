"""Layout is told from change, and in doubt it is a change."""

import pytest

from sdpm_miner.source.edits.hunks import judge_of


def verdicts(extension, old, new):
    judge = judge_of(f"a.{extension}")
    old, new = old.encode().split(b"\n"), new.encode().split(b"\n")
    found = {judge.is_same_code(old, new), judge.is_same_code(new, old)}
    if True in found:
        assert not judge.changes_code(b"\n".join(old), b"\n".join(new))
    return found | ({judge.is_same_line(*old, *new)} if len(old) == len(new) == 1 else set())


@pytest.mark.parametrize(
    ("extension", "old", "new"),
    [
        ("py", "x=f(a,b)", "x = f(a, b)"),
        ("py", "x = 'a'", 'x = "a"'),
        ("py", "x = f(a)", "x = f(\n    a,\n)"),
        ("py", "x = (a, b)", "x = (\n    a,\n    b,\n)"),
        ("py", "x = [a]", "x = [\n    a,\n]"),
        ("py", "x = (a,)", "x = (\n    a,\n)"),
        ("py", "x = a + b\ny=1", "x = (\n    a\n    + b\n)\ny = 1"),
        ("py", "x = a + \\\n    b", "x = a + b"),
        ("py", "if a:\r\n  f(a,b)\r", "if a:\n  f(a, b)"),
        ("py", "from a import b, c", "from a import (\n    b,\n    c,\n)"),
        ("c", "if (a)\n{\n  f(a/b, c/d);\n}", "if(a) {\n  f(a / b, c / d);\n}"),
        ("c", "static int\nf(char* a)", "static int f(char *a)"),
        ("c", "#define F(x) (x+1)", "#define F(x) (x + 1)"),
        ("js", "a.b().c({d: 1});", "a\n  .b()\n  .c({\n    d: 1,\n  });"),
        ("tsx", "f('a',b)", 'f("a", b)'),
        ("sh", "cp  a   b", "cp a b"),
        ("sh", "cp a \\\n  b", "cp a b"),
    ],
)
def test_layout(extension, old, new):
    assert verdicts(extension, old, new) == {True}


@pytest.mark.parametrize(
    ("extension", "old", "new"),
    [
        ("py", "x = (a,)", "x = (a)"),
        ("py", "x = (\n    f(a, b),\n)", "x = (f(a, b))"),
        ("py", "return (\n    a,\n)", "return a"),
        ("py", "x = t[\n    a,\n]", "x = t[a]"),
        ("py", "x = 'a b'", "x = 'a  b'"),
        ("py", 'x = """\na,b\n"""', 'x = """\na, b\n"""'),
        ("py", "color: #fff;", "color: #000;"),
        ("py", "if a:\n    f(a,b)\n    g()", "if a:\n    f(a, b)\ng()"),
        ("py", "f(a,b)\ng()", "    f(a, b)\n    g()"),
        ("py", "return\nf()", "return f()"),
        ("py", "x = a\n-b", "x = a - b"),
        ("js", "s.split(/, /)", "s.split(/,/)"),
        ("js", "r = /a +/", "r = /a+/"),
        ("js", "return\n  a;", "return a;"),
        ("js", "s = `\na // b\n`", "s = `\na //  b\n`"),
        ("js", "src: //a.example", "src: //b.example"),
        ("c", "#define F (x)", "#define F(x)"),
        ("c", "a = b - -c;", "a = b --c;"),
        ("c", "a = b++ + c;", "a = b + ++c;"),
        ("c", "a = b & &c;", "a = b && c;"),
        ("c", "f(a); \\", "f(a);"),
        ("c", "#define A \\\n  f();", "#define A\n  f();"),
        ("sh", 'x= "a"', 'x="a"'),
        ("sh", '[ "$a"]', '[ "$a" ]'),
        ("sh", "cp a \\\n  b", "cp a\n  b"),
        ("sh", "rm a\\ b", "rm a\\  b"),
        ("jl", "x = [a -b]", "x = [a - b]"),
    ],
)
def test_change(extension, old, new):
    assert verdicts(extension, old, new) == {False}


@pytest.mark.parametrize(
    ("path", "old", "new"),
    [("a.py", b"x = 1", b"x = 1  # noqa"), ("a.c", b"f(); //a", b"f(); /* b */")],
)
def test_a_trailing_comment_is_layout(path, old, new):
    assert judge_of(path).is_same_line(old, new)
