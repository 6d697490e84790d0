import pytest

from sdpm_miner.source.lexing.languages import COMMENT_STYLES
from sdpm_miner.source.lexing.scanner import bare_lines, scan


def bare(extension, text):
    return bare_lines(text, scan(text, COMMENT_STYLES[extension], extension))


@pytest.mark.parametrize(
    ("extension", "string"),
    [
        ("kt", '"${if (a) "}" else "${b["//"]}"} of"'),
        ("kt", '"${\'"\'} \\${"'),
        ("kts", '"""a ${f("""}""")} "b""""'),
        ("swift", '"\\(a ? ")" : f("{")) of"'),
        ("swift", '#"a "{" \\"#'),
        ("cs", '$"{{ {(a ? "}" : "/*")}"'),
        ("cs", '$@"\\""{a["}"]}"'),
        ("cs", '""""a """ {""""'),
    ],
)
def test_a_string_is_one_with_the_code_in_it(extension, string):
    assert bare(extension, f"f({string}) // a\ng()") == ['f("") ', "g()"]


@pytest.mark.parametrize(("extension", "rest"), [("kt", " d"), ("swift", " d"), ("cs", " c */ d")])
def test_comments_nest_in_some_languages(extension, rest):
    assert bare(extension, "/* a /* b */ c */ d") == [rest]


@pytest.mark.parametrize("opener", ['"${', '"', '"${' * 2000])
def test_a_string_that_never_closes_spares_the_lines_below(opener):
    assert bare("kt", f"a = {opener}\nb()")[1] == "b()"
