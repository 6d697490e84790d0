"""This module settles the commas, parentheses and semicolons that a formatter adds or drops."""

from dataclasses import dataclass

from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.tokens import AS_WRITTEN, CLOSE, END, OPEN, Token

LOOK_BACK = 40  # tokens

_ASSIGNS = frozenset(["=", "+=", "-=", ":=", "return", "yield"])
_BEFORE_A_WHOLE_VALUE = _ASSIGNS | {"=>", "import", "(", "[", ",", "?", ":"}
_PYTHON_CLAUSES = frozenset(["if", "elif", "while", "assert", "with", "del", "for"])
_AFTER_A_WHOLE_VALUE = frozenset([END, ",", ")", "]", "}", ":"])
_NOT_CALLED = frozenset([
    "return", "yield", "in", "and", "or", "not", "if", "elif", "else", "is", "for", "assert",
    "while", "with", "await", "del", "except", "raise", "print", "from", "case", "match", "let",
    "mut", "as", "break", "const", "var", "final", "where",
])  # fmt: skip
_OWNS_COMMAS = frozenset(["<", "|", "lambda", "for"])  # as in (Map<A, B>,)
_NEEDS_PARENTHESES = frozenset(["for", "yield", ":=", END])
_WEAKER_THAN_ASSIGNMENT = frozenset(["and", "or", "xor"])  # in PHP
_INFIX_WORDS = frozenset(["in", "instanceof", "as", "satisfies"])


@dataclass
class _Group:
    """A group is a pair of brackets. `statement` is the first token of the statement around it.

    `inside` has the tokens that are directly in it.
    """

    start: int
    statement: str
    inside: set[str]
    commas: int = 0


def settle_punctuation(
    tokens: list[Token], starts: set[int], dialect: Dialect
) -> list[tuple[Token, ...]]:
    """Return, for each token, the tokens that stand in its place once punctuation is uniform.

    `starts` has the position of each statement's first token.
    """
    settled: list[tuple[Token, ...]] = [(token,) for token in tokens]
    if not dialect.has_optional_commas:
        return settled
    texts = [*(token.text for token in tokens), END, END]  # so that index -1 is an end too
    groups: list[_Group] = []
    closed, statement, is_javascript = _Group(0, "", set()), "", dialect.is_javascript
    for at, text in enumerate(texts[:-2]):
        if at in starts:
            statement = text
        if text in ("(", "[", "{"):
            groups.append(_Group(at, statement, set()))
        elif text in (")", "]", "}") and groups:
            closed = groups.pop()
            if statement == "#" and dialect.has_macros:
                continue  # a macro's text is pasted into code that we do not see
            if text == ")" and _only_wraps(texts, closed, at, at + 1 in starts, dialect):
                settled[closed.start] = settled[at] = ()
                if texts[at - 1] == ",":
                    settled[at - 1] = ()
            elif closed.commas and not _last_comma_matters(texts, closed, at, dialect):
                if texts[at - 1] not in (",", END):
                    settled[at - 1] += (Token(",", tokens[at - 1].line),)
                elif texts[at - 1] == "," and closed.commas == 1:
                    settled[at - 1] = ()
        elif groups:
            groups[-1].commas += text == ","
            groups[-1].inside.add(text)
        if text == END and is_javascript and (at + 1 in starts or texts[at + 1] == "}"):
            is_body = texts[at - 1] == "else" or (
                texts[at - 1] == ")" and texts[closed.start - 1] in ("if", "for", "while")
            )
            if not is_body and _cannot_go_on(texts[at + 1]):
                settled[at] = ()
    return settled


def _cannot_go_on(first: str) -> bool:
    """Tell whether a line of JavaScript that starts with this token starts a statement."""
    if first.startswith(OPEN):
        return not (first[1] in "`/" and first.endswith((AS_WRITTEN + CLOSE, "\r" + CLOSE)))
    is_word = first[0].isalnum() or first[0] in "_$"
    return first not in _INFIX_WORDS if is_word else first in ("}", END, "@", "#", "++", "--")


def _only_wraps(
    texts: list[str], group: _Group, end: int, ends_line: bool, dialect: Dialect
) -> bool:
    """Tell whether the code means the same without these parentheses."""
    before, first, after = texts[group.start - 1], texts[group.start + 1], texts[end + 1]
    is_python = dialect.style == "python"
    if not dialect.has_optional_parentheses or end == group.start + 1:
        return False
    if before == "import":
        return not dialect.is_javascript
    if after == "=>":
        return end == group.start + 2 and (dialect.is_javascript or dialect.style == "csharp")
    if (before == "=>" and first == "{") or group.inside & _NEEDS_PARENTHESES:
        return False
    if dialect.style == "php" and group.inside & _WEAKER_THAN_ASSIGNMENT:
        return False
    if dialect.has_macros and before == "(" and texts[group.start - 2].isupper():
        return False
    opens_clause = is_python and (
        before == group.statement in _PYTHON_CLAUSES or (before, group.statement) == ("in", "for")
    )
    if group.commas:
        is_whole = (before in ("=", "return") and after == END) or (
            opens_clause and before in ("for", "in", "with") and after in (":", "in")
        )
        is_several = group.commas > (texts[end - 1] == ",") and "lambda" not in group.inside
        return is_python and is_whole and is_several and (before != "with" or "as" in group.inside)
    if is_python and after == END:
        return before in _ASSIGNS or (opens_clause and before in ("assert", "del"))
    is_last = ends_line and (
        _cannot_go_on(after) if dialect.is_javascript else not dialect.has_free_line_ends
    )
    return (opens_clause or before in _BEFORE_A_WHOLE_VALUE) and (
        is_last or after in _AFTER_A_WHOLE_VALUE
    )


def _last_comma_matters(texts: list[str], group: _Group, end: int, dialect: Dialect) -> bool:
    """Tell whether a comma before the closing bracket makes a tuple, a hole or an argument."""
    opener, before = texts[group.start], texts[group.start - 1]
    if texts[group.start + 1] == "," or (opener == "(" and dialect.has_macros):
        return True
    if group.commas > (texts[end - 1] == ",") and not group.inside & _OWNS_COMMAS:
        return False  # it has several items
    follows_value = before in (")", "]") or (before.isidentifier() and before not in _NOT_CALLED)
    if opener == "[":
        return dialect.style == "python" and (follows_value or before.endswith(CLOSE))
    if dialect.style == "rust" and before in ("!", ">"):  # a macro, or a function with generics
        earlier = " ".join(texts[max(group.start - LOOK_BACK, 0) : group.start])
        is_generic = bool(group.inside & {":", "self"}) or ":: <" in earlier.rpartition(END)[2]
        follows_value = is_generic if before == ">" else texts[group.start - 2].isidentifier()
    has_tuples = dialect.style in ("python", "rust", "julia") or dialect.extension == "dart"
    return opener == "(" and has_tuples and not follows_value
