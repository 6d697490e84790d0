"""This module finds imports and inline tests, and counts the tokens and calls of a diff's lines.

An import only brings in other code, or names the file's package. Inline tests are those that Rust
and Zig keep beside the code.
"""

import re
from functools import cache
from typing import TYPE_CHECKING

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of
from sdpm_miner.source.lexing.scanner import bare_code
from sdpm_miner.source.lexing.shape import FIELDS, MAX_LINE, line_shapes
from sdpm_miner.source.lexing.text import decode_lines

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

HAS_INLINE_TESTS = ("rs", "zig")
LONGEST_IMPORT = 200  # lines

# The patterns of imports are verbose. They read bare code: no comments, and "" for every string.
_END = r"(?= [ \t]*+ ;? [ \t]*+ $ )"  # no other statement shares the line
_LIST = r"[\w\s,.*$]{0,20000}+"
_PYTHON = rf"""
    (?: from [ ]++ [\w.]++ [ ]*+ )? c?import \b [ ]*+
    (?: \( {_LIST} \) | (?: [\w ,.*] | \\\n )++ ) {_END}"""
_C = r"\# [ \t]*+ (?: include | include_next | import ) \b"
_CPP = rf"{_C} | using [ ] (?: namespace[ ] )? [\w:]++ ; {_END} | @?import [ ] [\w.:<>]++ ;"
_CSHARP = rf"""
    (?: global[ ] )? using [ ] (?: static[ ] )? [\w.:]++ (?: [ ]*+ = [\w .:<>,]++ )? ; {_END}
    | namespace [ ] [\w.]++ ; {_END}"""
_JVM = rf"""
    import [ ]++ [\w.*`$ ,]++ (?: \{{ [\w\s,.*=>`]{{0,20000}}+ \}} )? {_END}
    | package [ ]++ [\w.`]++ {_END}"""
_GO = rf"""
    import [ ]*+ (?: \( [\w\s.;"]{{0,20000}}+ \) | [\w. ]*+ "" ) {_END}
    | package [ ] \w++ {_END}"""
_RUST = rf"""
    (?: \#\[ [^\n]{{0,200}} \] \s*+ ){{0,4}}   # as in cfg(unix), which says when to import
    (?: pub (?: \( [\w: ]++ \) )? [ ] )?
    (?: use [ ] [\w\s:{{}},*\#$]{{1,4000}}+
      | mod [ ] [\w\#]++ | extern [ ] crate [\w ]++ ) ; {_END}"""
_BINDINGS = r"[\w$ ,*]*+ (?: \{ [\w\s,$\"]{0,20000}+ \} )?"  # a, * as b, {{ c as d }}
_REQUIRE = r"""require [ ]*+ \( [ ]*+ "" [ ]*+ \) (?: \.[\w$]++ )*+"""
_REQUIRED = rf"(?: [\w$]++ | \{{ [\w\s,:$]{{0,20000}}+ \}} ) [ ]*+ = \s*+ {_REQUIRE}"
_JAVASCRIPT = rf"""
    (?: import (?! [\w$] ) {_BINDINGS} \s*+ (?: from [ ]*+ )? ""
        (?: [ ] (?:with|assert) [ ]*+ \{{ [^{{}}\n]*+ \}} )?
      | export (?= [ ]*+ [{{*] | [ ]type ) {_BINDINGS} \s*+ (?: from [ ]*+ )? ""
      | (?: const | let | var | import ) [ ]++ {_REQUIRED} (?: , \s*+ {_REQUIRED} )*+ ,?
      | {_REQUIRE}
    ) {_END}"""
_RUBY = rf"""
    (?: require | require_relative | autoload [ ] :\w++ , ) [ (]*+ "" \)? {_END}"""
_PHP = rf"""
    (?<! [ \t] ) use [ ] [\w\s\\,{{}}]{{1,4000}}+ ; {_END}   # indented, it mixes in a trait
    | namespace [ ] [\w\\]++ ; {_END}
    | (?: require | include ) (?: _once )? [ (]*+ (?: __DIR__ [ .]++ )? "" [ )]*+ {_END}"""
_BY_EXTENSIONS = {
    "py pyx": _PYTHON,
    "c": _C,
    "h cc cpp cxx c++ hh hpp hxx inl ipp cu cuh m mm": _CPP,
    "cs": _CSHARP,
    "java kt kts scala groovy hx": _JVM,
    "go": _GO,
    "rs": _RUST,
    "js cjs mjs jsx ts cts mts tsx vue svelte astro": _JAVASCRIPT,
    "rb cr": _RUBY,
    "php": _PHP,
    "swift d": rf"(?: @\w++[ ] | public[ ] | static[ ] )? import [ ] [\w .,:=]++ {_END}",
    "dart": rf'(?: import | export | part (?:[ ]of)? ) [ ] "" [\w\s,]{{0,2000}}+ ; {_END}',
    "sol": rf'import \b [\w\s,*{{}}"]{{1,2000}}+ ; {_END}',
    "zig": rf'(?: pub[ ] )? const [ ] \w++ [ ]=[ ] @import\(""\) [\w.]*+ ; {_END}',
    "lua": rf'(?: local [ ] \w++ [ ]*+ = [ ]*+ )? require [ (]*+ "" \)? [\w.]*+ {_END}',
    "pl pm": rf"""(?: use | require | package ) [ ] (?! constant | overload ) [\w:.]++
        (?: [ ] qw [ ]? [(/] [\w\s:$@%]{{0,2000}}+ [)/] | [ "(),]*+ ) ; {_END}""",
    "ex exs": rf"(?: import | alias | require ) [ ] [A-Z][\w.]*+ (?: \{{ {_LIST} \}} )?",
    "jl": rf"(?: using | import ) [ ] (?: , \s*+ | [\w .:@!] )++ {_END}",
    "hs elm": r"import [ ] [^\n]*+ (?: \n [ ]++ [(,)] [^\n]*+ )*+",
    "nim": r"import [ ] | from [ ] \S++ [ ] import [ ]",
    "ml fs fsx": rf"open [ ] [\w.]++ {_END}",
    "erl hrl": r"- (?: include | include_lib | import ) \(",
    "r": rf'(?: library | require ) \( [\w."]++ \) {_END}',
    "f for ftn f77 f90 f95 f03 f08": r"(?i: use ) [ ,]++ \w++ [ ]*+ (?: $ | , | :: )",
    "razor cshtml": rf"@using [ ] [\w. =]++ {_END}",
    "vb": r"Imports [ ]",
}
_PATTERNS = {name: each for names, each in _BY_EXTENSIONS.items() for name in names.split()}

_INLINE_TEST = lazy_pattern(
    r"""^[ \t]*+
    (?: \# (?P<inner> !? ) \[                # with a "!", it marks the whole module
        (?: cfg\( (?: all\( (?:\w++,[ ]){0,4} )? test\b [^\]\n]{0,200}    # cfg(all(unix, test))
          | (?:\w++::)? (?:test|bench) (?: \( [^\]\n]{0,200} )?           # tokio::test(...)
        ) \]
      | test[ ] (?: (?:""|\w++)[ ] )? (?=\{)  # Zig
    )""",
    re.VERBOSE | re.MULTILINE,
)
_STRUCTURE = lazy_pattern(r"[\[\](){};]|,$|\b(?:fn|impl|struct|enum|trait|type)\b", re.MULTILINE)

# A starred line, or four words in a row, is taken for part of a comment that opened further up.
_PROSE = lazy_pattern(
    r"\s*(?:\*(?:\s|/|$)|(?:(?!(?:if|for|return|static|public|private)\b)[A-Za-z,']+ ){4})"
)


def import_lines(code: list[str], extension: str) -> set[int]:
    """Return the numbers, from 0, of the import lines. `code` is as `bare_code` gives it."""
    if extension not in _PATTERNS:
        return set()
    text, found = "\n" + "\n".join(code), set[int]()
    line = position = 0
    for statement in _compiled(_PATTERNS[extension]).finditer(text):
        line += text.count("\n", position, statement.start())
        position = statement.start()
        found.update(range(line, line + statement[0].count("\n")))
    return found


def imports_in(lines: list[str], path: str, last: int) -> set[int]:
    """Return the numbers, from 0, of a file's import lines, at least as far as the line `last`."""
    extension = extension_of(path)
    code = bare_code(lines[: last + LONGEST_IMPORT], COMMENT_STYLES.get(extension, "none"))
    return import_lines(code, extension)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n [ \t]*+ (?: {pattern} )", re.VERBOSE | re.MULTILINE)


def inline_tests(code: list[str]) -> list[range]:
    """Return the lines, from 0, of each inline test. `code` is as `bare_code` gives it."""
    text, spans = "\n".join(code), []
    position = line = 0
    while start := _INLINE_TEST.search(text, position):
        end = _end_of_item(text, start.end(), whole_module=bool(start["inner"]))
        first = line + text.count("\n", position, start.start())
        line = first + text.count("\n", start.start(), end)
        spans.append(range(first, line + 1))
        position = end
    return spans


def changes_inline_tests(path: str, old: bytes, new: bytes) -> bool:
    """Tell whether an edit changes the tests that Rust and Zig keep beside the code."""
    return [*inline_test_lines(path, old).values()] != [*inline_test_lines(path, new).values()]


def inline_test_lines(path: str, content: bytes) -> dict[int, str]:
    """Return the lines of a file's inline tests, by their numbers from 0."""
    if (extension := extension_of(path)) not in HAS_INLINE_TESTS:
        return {}
    lines = decode_lines(content)
    spans = inline_tests(bare_code(lines, COMMENT_STYLES[extension]))
    return {number: lines[number] for span in spans for number in span}


def _end_of_item(text: str, start: int, whole_module: bool) -> int:
    """Return where the item that a test attribute marks ends.

    An attribute may also mark one field, variant or match arm, which a comma ends.
    """
    depth, is_declaration = 0, False
    for mark in _STRUCTURE.finditer(text, start):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        if depth < 0:
            return max(text.rfind("\n", start, mark.start()), start)
        if depth == 0 and not whole_module:
            is_declaration |= mark[0].isalpha()
            if mark[0] in "};" or (mark[0] == "," and not is_declaration):
                return mark.end()
    return len(text)


def fragment_shapes(lines: list[bytes], path: str) -> bytes:
    """Return the records that `line_shapes` makes, for some lines cut out of a file.

    Without the lines above, they are only a good guess.
    """
    extension = path.rpartition(".")[2].lower()
    texts = [line[:MAX_LINE].decode("latin-1").replace("\0", "") for line in lines]
    if style := COMMENT_STYLES.get(extension):
        code = bare_code(["" if _PROSE.match(text) else text for text in texts], style)
        return line_shapes(code, texts, import_lines(code, extension)).records
    return line_shapes(texts, texts, ()).records


def fragment_records(lines: list[bytes], path: str) -> "dict[str, NDArray[np.uint16]]":
    """Return `fragment_shapes` as an array for each field, with a value for each line."""
    import numpy as np  # slow to load, and a worker that only measures blobs does without it

    records = np.frombuffer(fragment_shapes(lines, path), np.uint16).reshape(-1, len(FIELDS))
    return dict(zip(FIELDS, records.T, strict=True))
