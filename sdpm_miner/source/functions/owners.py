"""This module finds a method's class, impl or receiver type, by declarations and indentation."""

import re
from typing import NamedTuple

from sdpm_miner.source.functions.by_indentation import MAX_HEADER
from sdpm_miner.source.functions.function import ANONYMOUS, MAX_NAME, SourceFunction
from sdpm_miner.source.lexing.languages import COMMENT_STYLES

_GENERICS = r"< (?: -> | [^<>] | < (?: [^<>] | <[^<>]*+> )*+ > )*+ >"  # up to three deep
_TYPE = re.compile(
    rf"""
    (?: unsafe[ ] )? impl \b (?: {_GENERICS} )? [ ]*+     # Rust: impl<T> Trait for &'a path::Type
        (?: [^{{]*? [ ]for[ ] )? (?: & | '\w++[ ] | mut[ ] | dyn[ ] | \w++:: )*+ (?P<impl> \w++ )
    | (?: (?: const | let | var ) [ ] )? (?P<assigned> [\w$]++ ) [ ]=[ ] class \b
    | [^{{]*? \b new [ ] (?P<subclassed> [\w.]++ )         # an anonymous class in Java
        (?: {_GENERICS} )? \( (?: [^()] | \([^()]*+\) )*+ \) [ ]*+ \{{
    | (?: template [ ]? {_GENERICS} [ ]? )?
      (?: @?\w++ (?: \( [^()]*+ \) )? [ ] ){{0,6}}?        # modifiers and annotations
      (?: class | struct | interface | trait | enum | record | object | extension | actor
        | protocol | contract | library | module | defmodule | @implementation ) [ ]++
      (?: class[ ] | struct[ ] | [A-Z]++_[A-Z_]++[ ] (?=[A-Z]) )?   # enum class; an export macro
      (?! extends\b | func\b | var\b ) (?P<declared> [\w$]++ (?: (?: \. | :: ) \w++ )*+ )
      (?! [ ]*+ [*&] | [ ]\w++ [ ]*+ [(=;] )               # in C++, a mere use of the type
    """,
    re.VERBOSE,
)
_MAY_DECLARE = re.compile(
    "class|struct|interface|trait|enum|record|object|extension|actor|protocol|contract|library"
    "|module|impl|new "
)
_GO_RECEIVER = re.compile(
    r"func [ ]*+ \( (?: \w++[ ] )? [ *]*+ (?P<type> \w++ ) [^()]*+ \) [ ]*+ \w++ \(", re.VERBOSE
)
# At the indentation of a type's header, these do not end the type.
_STAYS_INSIDE = re.compile(
    r"""[{)>:\#] | "" | where\b | extends\b | implements\b | (?:private|protected) \s*+ $
    | (?: public | private | protected | signals | Q_SIGNALS ) [\w ]*+ :
    | [-+] [ ]*+ \(""",
    re.VERBOSE,
)
_WITHOUT_METHODS = ("c", "sh", "bash", "zsh", "sql", "lua", "pl", "pm", "r")


class _Block(NamedTuple):
    """This is a type whose end is still to come or, without a name, such a function.

    Nothing in a function is a method of the type around it.
    """

    indent: int
    name: str


def with_owners(
    functions: list[SourceFunction], extension: str, code: list[str]
) -> list[SourceFunction]:
    """Return the functions with the `owner` of each method filled in."""
    if not functions or extension in _WITHOUT_METHODS:
        return functions
    if extension == "go":
        headers = {each.start_line: code[each.start_line - 1] for each in functions}
        owners = {n: m["type"] for n, text in headers.items() if (m := _GO_RECEIVER.match(text))}
    else:
        owners = _enclosing_types(code, {function.start_line for function in functions})
    found = []
    for each in functions:
        owner = _owner(each, owners, extension, code)[:MAX_NAME]
        # Only in Python does lizard put the outer functions in a name.
        is_local = bool(owner) and "." in each.name and COMMENT_STYLES.get(extension) == "python"
        found.append(each._replace(owner=owner, has_local_owner=int(is_local)))
    return found


def _owner(
    function: SourceFunction, owners: dict[int, str], extension: str, code: list[str]
) -> str:
    if function.name.endswith(ANONYMOUS):
        return ""
    if owner := owners.get(function.start_line):
        return owner
    *scopes, name = function.name.split("::")
    if not scopes:
        return ""
    # In C++ the scope may be a namespace, unless it is spelled out to define a method.
    is_type = (
        extension in ("java", "cs") or f"{scopes[-1]}::{name}" in code[function.start_line - 1]
    )
    return scopes[-1] if is_type else ""


def _enclosing_types(code: list[str], starts: set[int]) -> dict[int, str]:
    """Map each line in `starts`, which count from 1, to the type that it is directly in."""
    owners: dict[int, str] = {}
    blocks: list[_Block] = []
    for number, line in enumerate(code, 1):
        if not (text := line.lstrip()):
            continue
        indent = len(line) - len(text)
        if blocks and indent <= blocks[-1].indent:
            stays = _STAYS_INSIDE.match(text)
            if stays and number not in starts:
                continue
            while blocks and indent <= blocks[-1].indent and not (stays and blocks[-1].name):
                blocks.pop()
        declared = _MAY_DECLARE.search(text) and _TYPE.match(text[:MAX_HEADER])
        if declared and declared.lastgroup and not (declared["subclassed"] and number in starts):
            blocks.append(_Block(indent, declared[declared.lastgroup]))
        elif number in starts:
            owners[number] = blocks[-1].name if blocks else ""
            blocks.append(_Block(indent, ""))
    return owners
