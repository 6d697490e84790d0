"""This module finds by indentation the blocks that statements are in, on both sides of an edit."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.edits.dialects import Dialect
from sdpm_miner.source.edits.matching import Pair, common_ends
from sdpm_miner.source.edits.statements import Statement
from sdpm_miner.source.edits.tokens import OPEN, indent_of

HEADER_TOKENS = 40
NO_BLOCK = -1

# Matched against a statement's tokens with spaces between.
_FUNCTION = lazy_pattern(
    r"""(?: \w++[ ] | \( [ ]\w++[ ] \)[ ] ){0,4}? (?: def | fn | func | fun | function ) [ ]
    | (?! (?: else | return | new | await | if | for | while | switch | match | with | try | do
            | case | elif | except | class | go | defer | unless | until ) \b )
      \w++[ ] (?: (?: [*&<>,\[\]] | :: | \w++ )[ ] )*? \w++[ ] \( .* \{ $    # a type, then a name
    """,
    re.VERBOSE,
)
# A function means something else on the other side of one of these.
_SECTION = lazy_pattern(r"# (?:if|el|endif|define|undef)|(?:public|protected|private) :|namespace ")


class _Function(NamedTuple):
    """This is an outermost function. Two with equal `content` are the same but for their place."""

    header: tuple[str, ...]
    content: Hashable
    span: range  # of statements


def lines_around(old: list[str], new: list[str]) -> tuple[range, range]:
    """Return the lines that differ on each side, with the whole of the block that they are in."""
    head, tail = common_ends(old, new)
    differing = [*old[head : len(old) - tail], *new[head : len(new) - tail]]
    outer = max(min((indent_of(line) for line in differing if line.strip()), default=0) - 1, 0)

    def starts_block(number: int) -> bool:
        line = old[number]
        if not line.strip() or old[number - 1].strip() or line.lstrip()[0] in f")]}}.{OPEN}":
            return False
        return indent_of(line) <= outer

    start = next(filter(starts_block, range(head - 1, 0, -1)), 0)
    stop = next(filter(starts_block, range(len(old) - tail + 1, len(old))), len(old))
    return range(start, stop), range(start, stop + len(new) - len(old))


def without_same_functions(
    old: list[Statement], new: list[Statement], dialect: Dialect
) -> tuple[list[Statement], list[Statement]]:
    """Return both sides less the functions that both have, since their order means nothing.

    The statements of the other functions come back with their `home`.
    """
    old_functions, new_functions = list(_functions(old, dialect)), list(_functions(new, dialect))
    in_old, in_new = (Counter(f.content for f in each) for each in (old_functions, new_functions))

    def rest(side: list[Statement], functions: list[_Function]) -> list[Statement]:
        kept, position = list[Statement](), 0
        for header, content, span in functions:
            kept += side[position : span.start]
            if not (dialect.has_free_order and in_old[content] == 1 == in_new[content]):
                kept += [side[at]._replace(home=header) for at in span]
            position = span.stop
        return kept + side[position:]

    return rest(old, old_functions), rest(new, new_functions)


def _functions(statements: list[Statement], dialect: Dialect) -> Iterator[_Function]:
    """Yield the outermost functions, with their decorators."""
    parents, depths = _nesting(statements)
    stop, section, namesakes = 0, tuple[str, ...](), Counter[Hashable]()
    for at, header in enumerate(statements):
        if at < stop:
            continue
        words = " ".join(header.texts[:HEADER_TOKENS])
        if not _FUNCTION.match(words):
            is_run_in_order = dialect.style == "hash" and header.texts != ("end",)
            section = header.texts if is_run_in_order or _SECTION.match(words) else section
            continue
        start = at
        while start > stop and _decorates(statements[start - 1]):
            start -= 1
        stop = at + 1
        while stop < len(statements) and statements[stop].indent > header.indent:
            stop += 1
        if stop == at + 1:
            continue  # without an indented body, its end is unknown
        if stop < len(statements) and statements[stop].texts in (("}",), ("end",)):
            stop += 1
        span = range(start, stop)
        around = () if parents[at] == NO_BLOCK else statements[parents[at]].texts
        name = around, words.partition(" (")[0]
        # Of two with one name the later wins, unless the language has overloads.
        namesakes[name] += dialect.is_javascript or dialect.style in ("python", "hash")
        lines = ((depths[n], statements[n].texts) for n in span)
        content = (around, section, namesakes[name], *lines)
        yield _Function(header.texts, content, span)


def _decorates(statement: Statement) -> bool:
    return statement.texts[0] == "@" or statement.texts[:2] == ("#", "[")


def moved_between_blocks(
    old: list[Statement], new: list[Statement], pairs: list[Pair]
) -> list[Statement]:
    """Return the new statements that `pairs` matches and that went into or out of a block."""
    (old_parents, old_depths), (new_parents, new_depths) = _nesting(old), _nesting(new)
    kept_old, kept_new = {i for i, _ in pairs}, {j for _, j in pairs}

    def has_moved(i: int, j: int) -> bool:
        if old_depths[i] != new_depths[j]:
            return True
        was, now = old_parents[i], new_parents[j]
        # Where neither header is matched, the header was edited and its block stayed.
        return (was in kept_old or now in kept_new) and old[was].texts != new[now].texts

    return [new[j] for i, j in pairs if has_moved(i, j)]


def _nesting(statements: list[Statement]) -> tuple[list[int], list[int]]:
    """Return, for each statement, the one that heads its block, and how many blocks it is in."""
    parents, depths, headers = [], [], list[int]()
    for at, statement in enumerate(statements):
        while headers and statements[headers[-1]].indent >= statement.indent:
            headers.pop()
        parents.append(headers[-1] if headers else NO_BLOCK)
        depths.append(len(headers))
        headers.append(at)
    return parents, depths
