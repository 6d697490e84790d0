"""Verdicts of format version 1 keep their meaning. The stored files may never change."""

from tests.helpers import sdpm_rows
from tests.promises.product import STORED

TRICKY = "\"a // b\", -1.5e3, 'c'); /* why */"
SOURCES = {
    "a.py": 'def f(a, *b):\n    """Doc."""\n'
    '    if (a):  # why\n        return f(a, r"\\d", (b,))\n',
    "a.js": "function f(a) {\n  g(/[/]x/, `${a}`, (b) => [b,]);\n  return g(a, " + TRICKY + "\n}\n",
    "a.ts": "function f(a?: number): string {\n  return g<T>(a!, " + TRICKY + "\n}\n",
    "a.go": "package a\n\nfunc f(a int) int {\n\tb := `x`\n\treturn g(b, " + TRICKY + "\n}\n",
    "a.kt": "fun f(a: Int?): Int {\n    return g(a ?: 1, " + TRICKY + "\n}\n",
    "a.swift": 'func f(a: Int) -> Int {\n    return g(a, "\\(a) // b") // why\n}\n',
    "a.c": "int f(int a) {\n#if X\n  a--;\n#endif\n  return g(a, " + TRICKY + "\n}\n",
    "a.cpp": "int A::f(int a) const {\n  return g(a << 1, " + TRICKY + "\n}\n",
    "A.java": "class A {\n  @Override\n  int f(int a) {\n    return g(a, " + TRICKY + "\n  }\n}\n",
    "A.cs": "class A {\n  int F(int a) {\n    return G(a ?? 1, " + TRICKY + "\n  }\n}\n",
    "a.rs": "fn f<'x>(a: &'x str) -> u8 {\n    g(a, " + TRICKY + "\n    1\n}\n",
    "a.php": "<?php\nfunction f($a) {\n    return g($a->b, " + TRICKY + "\n}\n",
    "a.rb": "def f(a)\n  g(a,  :b) # why\nend\n",
}


def test_stored_verdicts_hold_for_the_same_code_in_other_blobs(repo):
    repo.commit("Start", {f"src/{path}": f"{text}\n" for path, text in SOURCES.items()})
    options = repo, "--jobs", 1, "--inspections", STORED / "verdicts"
    queue = [row for row in sdpm_rows("inspect", *options) if row["function"] != "(top level)"]
    assert [(row["path"], row["state"]) for row in queue] == [("src/a.rb", "uninspected")]
    assert sorted(
        (row["path"], row["line"], row["state"], row["title"], row["severity"], row["proof"])
        for row in sdpm_rows("defects", *options)
    ) == [
        ("src/a.c", "3", "wont-fix", "It underflows", "low", "f(INT_MIN)"),
        ("src/a.py", "4", "open", "It never ends", "high", "f(1)"),
    ]
