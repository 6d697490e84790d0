import pytest

from sdpm_miner.source.lexing.languages import COMMENT_STYLES
from sdpm_miner.source.lexing.scanner import bare_code
from sdpm_miner.source.measure import Blob, measure


def code_lines(extension, text):
    bare = bare_code(text.split("\n"), COMMENT_STYLES[extension])
    return [number for number, line in enumerate(bare, 1) if line.strip()]


def bounds(extension, text):
    return [function[:3] for function in measure(Blob(extension, text.encode())).functions]


@pytest.mark.parametrize("extension", ["js", "jsx", "tsx"])
@pytest.mark.parametrize(
    "markup",
    [
        "<p>It's late</p>",
        "<p>Takes audio/* only</p>",
        "<p>See https://a.example {link}</p>",
        '<>A 5" disk or a ` sign<br /></>',
        "<A b={c > 1 ? <i>isn't</i> : null} d='/*' {...e}>{/* note */} won't</A>",
        "<ul>{items.map((a) => <li key={a}>{a}'s</li>)}</ul>",
    ],
)
def test_text_in_jsx_is_neither_comment_nor_string(extension, markup):
    text = f"function a() {{ return {markup}; }}\nfunction b() {{\n  c('d'); /* e */\n}}\n// f"
    assert code_lines(extension, text) == [1, 2, 3, 4]
    named = [each for each in bounds(extension, text) if each[0] != "(anonymous)"]
    assert named == [("a", 1, 1), ("b", 2, 4)]


def test_comparisons_and_type_arguments_are_not_jsx():
    text = "const a = <T extends B>(c: T) => c < d\n// e\nconst f = <i>g</i>\n// h"
    assert code_lines("tsx", text) == [1, 3]


def test_a_template_inside_a_template():
    assert bare_code(["a = `b ${c(`/*`)}` + d", "e /* f */"], "javascript") == ['a = "" + d', "e "]


@pytest.mark.parametrize(
    ("extension", "stray", "function"),
    [
        ("js", "a /* b", "function f() {\n  g('h');\n}"),
        ("js", "a ` b", "function f() {\n  g('h');\n}"),
        ("ts", "a ' b", "function f() {\n  g('h');\n}"),
        ("c", "a; /* b", "int f() {\n  g('h');\n}"),
        ("c", "it's;", "int f() {\n  g('h');\n}"),
        ("c", 'a "b;', 'int f() {\n  g("h");\n}'),
        ("go", "var a = `b", "func f() {\n  g()\n}"),
        ("rs", 'a!(); "b', "fn f() {\n  g()\n}"),
        ("py", 'a = """b', "def f():\n  g()\n  h()"),
    ],
)
def test_what_never_closes_leaves_the_rest_of_the_file(extension, stray, function):
    assert code_lines(extension, f"{stray}\n{function}") == [1, 2, 3, 4]
    assert bounds(extension, f"{stray}\n{function}") == [("f", 2, 4)]


@pytest.mark.parametrize(
    ("extension", "text", "lines"),
    [
        ("go", "a := `\nSELECT b\n\n// c\n`", [1, 2, 4, 5]),
        ("py", 'run(\n  """\n  SELECT a\n  """\n)', [1, 2, 3, 4, 5]),
        ("py", 'a = \\\n  """\n  b\n  """', [1, 2, 3, 4]),
        ("py", '"""\na\n""".strip()', [1, 2, 3]),
        ("py", '"""A\nb."""\ndef c():\n  r"""D \\"""\n  e."""  # f\n  "G."\n  h', [3, 7]),
        ("ex", '@doc """\nA\n"""\ndef b do\n  """\n  c\n  """\nend', [4, 5, 6, 7, 8]),
        ("jl", '"""\nA\n"""\nb() = 1', [4]),
        ("sh", "cat <<EOF\n# a\nEOF\n# b", [1, 2, 3]),
        ("tf", "a = <<-EOT\n  # b\n  EOT\n# c\n// d", [1, 2, 3]),
        ("php", "<p>It's</p><?php\n// a\n$b = '\n# c\n'; ?>\nisn't <?php\n// d", [1, 3, 4, 5, 6]),
        ("vue", "<p>a/* it's</p>\n<!-- b -->\n<script>\nc(`\n// d`)\n/* e */", [1, 3, 4, 5]),
        ("razor", "<p>a/* it's</p>\n@* b *@\n@code {\n  /* c */\n}", [1, 3, 5]),
    ],
)
def test_strings_are_code_and_docstrings_are_not(extension, text, lines):
    assert code_lines(extension, text) == lines
