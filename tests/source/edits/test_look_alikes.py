"""Edits that look like layout or a comment's, and are changes to code."""

import warnings

import pytest

from sdpm_miner.source.edits.hunks import judge_of
from sdpm_miner.source.edits.judge import changes_code, code_edits
from sdpm_miner.source.lexing.languages import style_of
from tests.helpers import sdpm

# Each text stands for two: «before¦after».
THROUGH_THE_GATE = [
    ("py", "def f(x):\n    return 1 > (x«¦,»)\n"),
    ("py", "def f(v):\n    return v > (3«¦,»)\n"),
    ("py", 'def f(d,x):\n    return f"{d["#"]} {x «+¦-» 1}"\n'),
    ("js", "function f(x) {\n  return«\n   ¦» x + 1\n}\n"),
    ("kt", 'fun u(s: Boolean, p: Int) = "${if (s) "https://" else "http://"}h:${p« + 1¦»}"\n'),
    ("cs", 'class A { string U() {\n return $"{(s ? "https://" : "http://")}h:{p« + 1¦»}";\n} }\n'),
    ("rb", 'def f(s)\n  s.sub(/ #.*/, "«a¦b»")\nend\n'),
    ("rb", "def f(a, b)\n  `git log #{«a¦b.shellescape»}`\nend\n"),
    ("pas", "procedure f;\nbegin\n  Get('http://a', «1¦2»);\nend;\n"),
    ("c", "#define N(x) y = «x¦(x)»;\n"),
]
IN_A_LITERAL = [
    ("py", "a = f'{b['#']} {«1¦2»}'\nprint 1"),
    ("py", "a = «r'\\''¦r\"'\"»"),
    ("py", "a = f'{b}«' '¦»{c}'"),
    ("dart", "a = '${b ? 'http://' : c}«1¦2»';"),
    ("groovy", 'a = "${b("//")}«1¦2»"'),
    ("scala", 'val a = s"${b("//")}«1¦2»"'),
    ("swift", 'let a = "\\(b("//"))«1¦2»"'),
    ("swift", 'let a = #"b"//«1¦2»"#'),
    ("kt", 'val a = "${b("/*")}"\nf(«1¦2»)\n/* c */'),
    ("tf", 'a = "${b("#")}«1¦2»"'),
    ("ex", 'a = "#{b("#")}«1¦2»"'),
    ("ex", "a = ~r/#«1¦2»/"),
    ("jl", 'a = "$(b("#"))«1¦2»"'),
    ("rb", 'a = "#{b(" #")}«1¦2»"'),
    ("rb", "a = %w(b #«1¦2»)"),
    ("rb", "a = %q{b,« ¦»c}"),
    ("rb", "a = 'b\n # «1¦2»\n'"),
    ("rb", "a = <<-eos\n # «1¦2»\n eos"),
    ("rb", "a.split /b,« ¦»c/"),
    ("rb", "# frozen_string_literal: «true¦false»\na = 1"),
    ("pl", "$a =~ s/ #/«1¦2»/;"),
    ("pl", "@a = qw(b #«1¦2»);"),
    ("php", '<?php $a = "{$b["#"]}«1¦2»";'),
    ("php", "<?php $a = <<<html\n# «1¦2»\nhtml;"),
    ("sh", 'echo "a\n # «1¦2»"'),
    ("sh", 'echo "$(b " #")«1¦2»"'),
    ("sh", "echo 'a\\' ' #«1¦2»'"),
    ("sh", "echo ${a// #/«1¦2»}"),
    ("sh", "cat <<eof\n# «1¦2»\neof"),
    ("sh", "cat <<EOF\nit's\nEOF\necho ' # «1¦2»'"),
    ("ps1", '$a = @"\n# «1¦2»\n"@'),
    ("r", 'a <- "b\n # «1¦2»"'),
    ("sql", "SELECT 'a\n-- «1¦2»';"),
    ("sql", 'SELECT "a--«1¦2»";'),
    ("zig", "const a =\n \\\\ http://«1¦2»\n;"),
    ("d", "a = `http://«1¦2»`;"),
    ("hs", "a = b --> «1¦2»"),
    ("hs", "{-# LANGUAGE «Strict¦CPP» #-}"),
    ("erl", "f() -> [$%, «1¦2»]."),
    ("clj", "(f \\; «1¦2»)"),
    ("js", "if (a) /b,« ¦»c/.test(d)"),
    ("js", "a = «/b/¦'/b/'»"),
    ("java", "a = «'b'¦\"'b'\"»;"),
    ("c", 'a = "\\x1«" "¦»2";'),
    ("c", "// a« \\¦»\nf();"),
    ("c", "// a\rf(«1¦2»);\rg();\r"),
    ("go", 'package a\n// #define B «1¦2»\nimport "C"'),
    ("m", "% a\nb = c' + '%«1¦2»';"),
    ("m", "#import <a.h>\nint b = c\n  % «1¦2»;"),
    ("txt", 'a "b « ¦»c"'),
]
IN_LAYOUT = [
    ("py", "a = await (b«¦,»)"),
    ("py", "a = (lambda b, c: d«¦,»)"),
    ("py", "print (a«¦,»)\nprint 1"),
    ("py", "a = b[c«¦,»]"),
    ("py", "a = «u¦»'b'"),
    ("py", "if a: b«; ¦\n»c"),
    ("py", "«def f():\n  a\nf()¦f()\ndef f():\n  a»"),
    ("py", "«def f():\n  a\n@f\ndef g():\n  b¦@f\ndef g():\n  b\ndef f():\n  a»"),
    ("py", "«def f():\n  a\ndef f():\n  b¦def f():\n  b\ndef f():\n  a»"),
    ("js", "a«\n++¦++\n»b"),
    ("js", "for (;;) { break«\n¦ »a }"),
    ("js", "a = b«;¦»\n-c"),
    ("js", "a = b«;¦»\n/c/.test(d)"),
    ("js", "a = «(b + c)¦b + c»\n  * d"),
    ("js", "a = [«,¦»]"),
    ("jsx", "a = <p><b>c</b>« ¦»<i>d</i></p>"),
    ("jsx", "a = <p>b« ¦\n»{c}</p>"),
    ("vue", "<style>\na« ¦».b { c: d }\n</style>"),
    ("c", "#define A f(«(b)¦b»)"),
    ("c", "LOG(«(a)¦a»);"),
    ("c", "F(a«¦,»);"),
    ("c", "#define A b \\\n«\n¦»c"),
    ("c", "«#if A\nint f() {\n a();\n}\n#endif¦int f() {\n a();\n}\n#if A\n#endif»"),
    ("rs", "let (a«¦,») = b;"),
    ("rs", "type A = (Map<B, C>«¦,»);"),
    ("rs", "a = b > (c«¦,»);"),
    ("dart", "var a = (b«¦,»);"),
    ("go", "func f() {\n return«\n¦ »g()\n}"),
    ("kt", "val a = b«\n¦ »-c"),
    ("kt", "f«\n¦»(a)"),
    ("swift", "f()«\n¦ »[a].b()"),
    ("rb", "return«\n¦ »a"),
    ("rb", "a -« ¦»1"),
    ("rb", "a« ¦»[1]"),
    ("rb", "a = «(b and c)¦b and c»"),
    ("rb", "«private\ndef f\n  a\nend¦def f\n  a\nend\nprivate»"),
    (
        "ex",
        "def f(«0) do\n  a¦n) do\n  b»\nend\ndef f(«n) do\n  b¦0) do\n  a»\nend",
    ),
    ("php", "<?php $a = «($b or $c)¦$b or $c»;"),
    ("php", "<?php $a = 1«.¦ . »5;"),
    ("pl", "@a = («(1)¦1») x 2; my $b = «(@c)¦@c»;"),
    ("lua", "return «(f())¦f()»"),
    ("r", "a«<-¦ < -»1"),
    ("r", "a[1, 2«,¦»]"),
    ("jl", "a = [1«\n¦ »2]"),
    ("m", "% a\nb = [1 -« ¦»2];"),
    ("m", "% a\nb = [1,«\n¦ »2];"),
    ("sh", 'cp "a«" "¦»b"'),
    ("sh", "echo $(a)« ¦»b"),
    ("sh", "echo a« ¦»{b,c}"),
    ("ps1", "a -« ¦»b"),
    ("clj", "(f a«-¦ - »b)"),
    ("clj", '(f "a«" "¦»b")'),
    ("hs", "a = B«.¦ . »c"),
]


def sides(text):
    pieces = [piece.split("¦") for piece in text.replace("»", "«").split("«")]
    return ["".join(piece[side] for piece in pieces).encode() for side in (0, -1)]


@pytest.mark.parametrize(("extension", "text"), [*THROUGH_THE_GATE, *IN_A_LITERAL, *IN_LAYOUT])
def test_both_answers_see_a_change(extension, text):
    path = f"a.{extension}"
    for old, new in (sides(text), sides(text)[::-1]):
        assert code_edits(path, old, new).changes_code
        assert changes_code(path, old, new)
        assert not judge_of(path).is_same_code(old.split(b"\n"), new.split(b"\n"))


@pytest.mark.parametrize(
    ("extension", "text"),
    [
        ("py", "a = «(b * c) + d¦b * c + d»"),
        ("py", "print 'a'  # «b¦c»"),
        ("py", "a = f\"{b['c']}\"  # «d¦e»"),
        ("kt", 'val a = "${b("c")}" // «d¦e»'),
        ("kt", "f(«a).b()¦\n  a,\n)\n  .b()»"),
        ("cs", 'a = $"{{{b}"; // «c¦d»'),
        ("rb", "a = b / c # «d¦e» / f"),
        ("rb", "a = b % c # it's «d¦e»"),
        ("rb", "a = «{b: 'c'}¦{\n  b: \"c\",\n}»"),
        ("sh", "cat <<EOF\nit's\nEOF\n# «a¦b»"),
        ("go", "a := B{«c}¦\n\tc,\n}»"),
        ("rs", "fn f<T>(«a: T¦\n    a: T,\n») {}"),
        ("js", "return«;¦»\nf()"),
        ("m", "function g = f(x)\n% «Largest step.¦The rise, if x is sorted.»\ng = x';\nend"),
        ("m", "#import <a.h>\n// «a¦b»"),
    ],
)
def test_their_neighbours_are_still_layout(extension, text):
    assert not code_edits(f"a.{extension}", *sides(text)).changes_code
    assert not changes_code(f"a.{extension}", *sides(text))


def test_only_the_lines_tell_matlab_from_objective_c():
    assert style_of("m", ["function f", "end"]) == style_of("m", ["% a", "b = 1;"]) == "matlab"
    assert style_of("m", ["@implementation A", "  % 2;"]) == style_of("c", ["% 2;"]) == "c"


@pytest.mark.parametrize(("extension", "text"), THROUGH_THE_GATE)
def test_review_sees_a_change(repo, extension, text):
    for message, content in zip(("Start", "Edit"), sides(text), strict=True):
        repo.commit(message, {f"a.{extension}": content.decode().splitlines()})
    assert "changes no code" not in sdpm("review", repo, "--base", "HEAD~1").stdout


@pytest.mark.parametrize(
    "code",
    [
        "a = " + "(" * 5_000 + ")" * 5_000,
        "a = " + "-" * 20_000 + "1",
        "a = 1" + " + 1" * 900,
        "a = b" + ".c" * 30_000,
        "a = " + "9" * 50_000,
        "a = 0x" + "f" * 50_000,
        "a = f'" + "{b}" * 50_000 + "'",
        "a = '\\d' if 1is 1else 2",
        "exec 'a'",
        "a = '\ud7ff' \\",
    ],
    ids=lambda code: code[:12],
)
def test_hostile_python_neither_fails_nor_warns(code):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert not changes_code("a.py", f"b=1\n{code}".encode(), f"b = 1\n{code}".encode())
    assert not caught


ONE_OF_EACH = "py kt swift cs php rb pl coffee sh ps1 ex jl hs ml js jsx vue c go rs sql m txt"
PIECES = [
    '"${',
    '"#{',
    'f"{',
    '$"{',
    '"\\(',
    "%w(",
    "= /",
    ";/\\",
    "<<a\n",
    "a ",
    "(a,",
    "[a|",
    "} ",
]


@pytest.mark.parametrize("extension", ONE_OF_EACH.split())
def test_hostile_text_is_judged(extension):
    """A quadratic pattern would stall here."""
    for piece in [*PIECES, " ", "1", "//\n", "// "]:
        text = ("a" + piece * (8_000 // len(piece))).encode()
        assert changes_code(f"a.{extension}", b"-\n" + text, b"+\n" + text)
