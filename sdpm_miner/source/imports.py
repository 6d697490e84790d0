"""The lines that only bring in other code, or name the file's package.

The patterns are verbose, and read bare code: it has no comments, and every string is "".
"""

import re
from functools import cache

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
    "f f90 f95 f03 f08": r"(?i: use ) [ ,]++ \w++ [ ]*+ (?: $ | , | :: )",
    "razor cshtml": rf"@using [ ] [\w. =]++ {_END}",
    "vb": r"Imports [ ]",
}
_PATTERNS = {name: each for names, each in _BY_EXTENSIONS.items() for name in names.split()}


def import_lines(code: list[str], extension: str) -> set[int]:
    """Their numbers, from 0. `code` is as `bare_code` gives it."""
    if extension not in _PATTERNS:
        return set()
    text, found = "\n" + "\n".join(code), set[int]()
    line = position = 0
    for statement in _compiled(_PATTERNS[extension]).finditer(text):
        line += text.count("\n", position, statement.start())
        position = statement.start()
        found.update(range(line, line + statement[0].count("\n")))
    return found


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n [ \t]*+ (?: {pattern} )", re.VERBOSE | re.MULTILINE)
