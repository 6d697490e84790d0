import pytest

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.toml_file import parse_toml, read_toml

TEXT = """\
format_version = 1
name = "Zoë"
model = "Paper"
literal = true
exclude = ["a", "b"]
include = "c"
rates = [1, 0.5]

[limits]
jobs = 2.0

[[phase]]
days = 3
"""


def parse(text):
    return parse_toml(text.encode(), "s.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_typed_fields_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "s.toml"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    top = read_toml(path)
    top.check_format_version()
    top.allow("name", "model", "literal", "exclude", "include", "rates", "limits", "phase")
    assert top.text("name") == "Zoë"
    assert top.text("model", choices=["calibrated", "paper"]) == "paper"
    assert top.boolean("literal") is True
    assert (top.texts("exclude"), top.texts("include")) == (("a", "b"), ("c",))
    assert top.numbers("rates", above=0, maximum=1) == (1, 0.5)
    assert top.section("limits").integer("jobs") == 2
    assert [phase.number("days") for phase in top.sections("phase")] == [3]


def test_absent_keys_take_their_defaults():
    top = parse("")
    assert (top.number("a", None), top.text("a", "x"), top.texts("a", ())) == (None, "x", ())
    assert (top.sections("a"), list(top.section("a"))) == ([], [])


@pytest.mark.parametrize(
    ("text", "use", "message"),
    [
        ("exlude = 1", lambda top: top.allow("include", "exclude"), "Did you mean 'exclude'"),
        ("format_version = 2", lambda top: top.check_format_version(), "Upgrade"),
        ("", lambda top: top.number("a"), "field 'a': it is missing"),
        ("a = true", lambda top: top.number("a"), "it is true or false"),
        ('a = "1"', lambda top: top.number("a"), "without quotes"),
        ("a = nan", lambda top: top.number("a"), "not a finite"),
        ("a = 1" + "0" * 400, lambda top: top.integer("a"), "not a finite"),
        ("a = 1.5", lambda top: top.integer("a"), "whole number"),
        ("a = 1", lambda top: top.number("a", minimum=0, below=1), "at least 0 and below 1"),
        ("a = 1", lambda top: top.section("a"), "a table"),
        ('a = ["x", 2]', lambda top: top.texts("a"), r"'a\[2\]': it is a number"),
        ('a = "papr"', lambda top: top.text("a", choices=["x", "paper"]), "mean 'paper'"),
        ("[[p]]\n[[p]]", lambda top: top.sections("p")[1].text("d"), r"'p\[2\].d'"),
    ],
)
def test_a_bad_field_is_named(text, use, message):
    with pytest.raises(InputError, match=f"s.toml.*{message}"):
        use(parse(text))


BROKEN = {
    "line 2, column 6": "a = 1\nb = 0,5",
    "nested too deeply": "a = " + "[" * 5000,
    "100 dotted parts": "a." * 5000 + "a = 1",
    "not valid TOML": "a = " + "9" * 5000,
    "limit of 1 MB": "#" * 2_000_000,
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused(message):
    with pytest.raises(InputError, match=f"s.toml.*{message}"):
        parse(BROKEN[message])


@pytest.mark.parametrize(
    "line", ["a\xa0= 1", "a =\xa01", "\xa0\xa0a = 1", "a = 1\xa0", "a = [1,\xa02]"]
)
def test_a_no_break_space_is_named(line):
    with pytest.raises(InputError, match=r"line 2, column \d+: .* no-break space"):
        parse_toml(f"title = 'one\xa0two'\n{line}\n".encode(), "plan.toml")
