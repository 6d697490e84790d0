import textwrap

import pytest

from sdpm_miner.source import measure as measuring
from sdpm_miner.source.measure import Blob, MeasureStatus, measure

C = "// é\nint one(int a) {\n  return a;\n}\n{}\nint two(void) {\n  return 2;\n}\n"
PYTHON = "# é\ndef one(a):\n    b = a\n    return b\n{}\ndef two():\n    c = 2\n    return c\n"


def functions(extension, text):
    content = text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode()
    result = measure(Blob(extension, content))
    assert result.kind == MeasureStatus.MEASURED
    return result.functions


def bounds(extension, text):
    return [function[:3] for function in functions(extension, text)]


@pytest.mark.parametrize(("extension", "source", "comment"), [("c", C, "//"), ("py", PYTHON, "#")])
@pytest.mark.parametrize("odd", ["\r", "\f", "\v", "\x1c", "\x85", "\u2028", "\u2029"])
def test_only_a_line_feed_ends_a_line(extension, source, comment, odd):
    for line in (odd * 2, f"{comment} a{odd}b{odd}c"):
        content = source.replace("{}", line).encode()
        assert bounds(extension, content) == [("one", 2, 4), ("two", 6, 8)]


@pytest.mark.parametrize(("extension", "source"), [("c", C), ("py", PYTHON)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_bounds_in_any_encoding_with_or_without_a_last_line_end(
    extension, source, encoding, line_end
):
    text = ("\ufeff" if "16" in encoding else "") + source.replace("{}", "").replace("\n", line_end)
    for variant in (text, text.rstrip()):
        assert bounds(extension, variant.encode(encoding)) == [("one", 2, 4), ("two", 6, 8)]


def test_a_utf16_letter_that_holds_a_line_feed_byte_moves_lines_as_in_git():
    content = C.replace("{}", "// \u010a").encode("utf-16")
    assert bounds("c", content) == [("one", 2, 4), ("two", 7, 9)]


def test_crlf_inside_a_macro():
    content = b"#define OPEN \\\r\n  do { \\\r\n  if (x) {\r\nint f(void) {\r\n  return 1;\r\n}\r\n"
    assert bounds("c", content) == [("f", 4, 6)]


def test_branches_that_each_open_a_brace_and_whole_functions_in_both():
    source = """
        int f(int a) {
        #if A
          if (a) {
        #elif B
          if (a > 1) {
        #else
          if (!a) {
        #endif
            a++;
          }
        }
        #ifdef WIN
        int g(void) { return 1; }
        #else
        int g(void) { return 2; }
        #endif
    """
    assert bounds("c", source) == [("f", 1, 11), ("g", 13, 13), ("g", 15, 15)]


@pytest.mark.parametrize(("extension", "source", "mark"), [("c", C, "// "), ("py", PYTHON, "")])
@pytest.mark.parametrize(
    "comment",
    [
        "# no GENERATED CODE here",
        "# GENERGENERATED CODEATED CODE",
        "#lizard forgives",
        "# lizard forgives",
        "#lizard forgive global",
    ],
)
def test_no_comment_switches_lizard_off(extension, source, mark, comment):
    assert bounds(extension, source.replace("{}", mark + comment)) == [("one", 2, 4), ("two", 6, 8)]


def test_an_unknown_language_is_not_read_as_c():
    assert bounds("txt", "int f(void) { return 1; }\n" + "rm build/*.o\n" * 20_000) == []


def test_metrics_include_nesting():
    source = "int f(int a, int b) {\n if (a) {\n  while (b) {\n   b--;\n  }\n }\n}\n"
    (function,) = functions("c", source)
    assert (function.nloc, function.complexity, function.parameters) == (7, 3, 2)
    assert function.nesting == 2


@pytest.mark.parametrize(
    ("extension", "opener", "closer"), [("js", "f(function () {\n", "});\n"), ("sh", "f() {\n", "")]
)
def test_deep_nesting_keeps_the_lines(extension, opener, closer):
    text = "".join(" " * (depth // 4) + opener for depth in range(800)) + closer * 800
    result = measure(Blob(extension, text.encode()))
    assert (result.kind, list(result.functions)) == (MeasureStatus.UNPARSED, [])
    assert result.shapes


def test_a_file_past_the_size_limit_keeps_its_lines(monkeypatch):
    parsed = measure(Blob("c", C.encode()))
    monkeypatch.setattr(measuring, "MAX_PARSED_BYTES", 10)
    assert measure(Blob("c", C.encode())) == parsed._replace(
        kind=MeasureStatus.UNPARSED, functions=[], sections=[]
    )


def test_closures_are_anonymous_in_every_language():
    go = "package a\nfunc f() {\n\tgo func() {\n\t\tg()\n\t}()\n}\n"
    assert bounds("go", go) == [("f", 2, 6), ("(anonymous)", 3, 5)]
    assert bounds("lua", "t[k] = function()\n  g()\nend\n") == [("(anonymous)", 1, 3)]


def test_ruby_that_lizard_misreads():
    source = """
        class A
          def tail(text)
            return $'.lines if text =~ /a/
            warn <<~NOTE
        if it's the end, do
            NOTE
          rescue Error
            nil
          end

          def [](key)
            list << key
            key
          end
        end
    """
    assert bounds("rb", source) == [("tail", 2, 9), ("[]", 11, 14)]


def test_a_kotlin_expression_body_ends_before_the_next_function():
    source = """
        interface A {
          fun abstract(): Int
          override fun toString(): String = "A"

          companion object {
            fun <T> create(
              kind: T,
            ): A {
              return B(kind)
            }
          }
        }
    """
    assert bounds("kt", source) == [("toString", 3, 3), ("create", 6, 10)]


def test_a_scala_function_without_parentheses():
    source = "object A {\n  def size: Int = {\n    1\n  }\n  val b = 2\n}\n"
    assert bounds("scala", source) == [("size", 2, 4)]


def test_lizard_is_believed_where_code_is_not_indented():
    assert bounds("lua", "function f(a)\nif a then\ng()\nend\nend\n") == [("f", 1, 5)]


def test_shell_functions():
    source = """
        install() {
          if [ -n "$1" ] && true; then
            cat <<EOF
        }
        EOF
          fi
        }
        function clean-up
        {
        rm -f a
        }
        short() { :; }
        install "$@"
    """
    assert bounds("sh", source) == [("install", 1, 7), ("clean-up", 8, 11), ("short", 12, 12)]
    assert functions("sh", source)[0].complexity == 3


def test_elixir_functions():
    source = """
        defmodule A do
          def empty?([]), do: true

          defp add(a, b) do
            if a do
              b
            end
          end
        end
    """
    assert bounds("ex", source) == [("empty?", 2, 2), ("add", 4, 8)]
    assert functions("ex", source)[1][3:8] == (5, 2, 14, 2, 1)
