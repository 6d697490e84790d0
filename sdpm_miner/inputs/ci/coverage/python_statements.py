"""This module finds the statements that coverage.py counts, which its data file does not list.

The source is only parsed. A statement that Python may run without a trace is never called untested.
"""

import ast
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sdpm_miner.patterns import lazy_pattern

_NAME = "<measured source>"
_PRAGMA = lazy_pattern(r"#\s*+pragma[:\s]?\s*+no\s*+cover", re.IGNORECASE)
_ONLY_TYPES = lazy_pattern(r"\s*+if (typing\.)?TYPE_CHECKING:")
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_EXITS = (ast.Return, ast.Raise, ast.Continue, ast.Break)
_COMPOUND = frozenset(
    kind for kind in ast.stmt.__subclasses__() if {"body", "cases"} & set(kind._fields)
)


class PythonStatement(NamedTuple):
    """A statement is the lines of a simple statement, or of a compound one's heading."""

    first: int
    last: int
    # If this line ran, so did the statement, though perhaps before the measuring began.
    witness: int = 0


def statements_of(lines: list[str]) -> list[PythonStatement] | None:
    """Return the statements that count, or None if this Python cannot parse the lines."""
    # `catch_warnings` is not safe among threads, and this filter meets no other code.
    warnings.filterwarnings("ignore", module=_NAME)
    try:
        tree = ast.parse("\n".join(lines) + "\n", _NAME)
        walk = _Walk(lines)
        walk.block(_without_docstring(tree.body), is_local=False)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None
    return walk.found


class _Walk:
    """A walk collects the statements that are neither excluded nor dropped by the compiler."""

    def __init__(self, lines: list[str]) -> None:
        self.found: list[PythonStatement] = []
        self._lines = lines
        self._pragmas = {
            number for number, line in enumerate(lines, 1) if "#" in line and _PRAGMA.search(line)
        }

    def block(self, nodes: Iterable[ast.stmt], is_local: bool) -> bool:
        """Collect a block's statements, and tell whether its end can be reached."""
        for node in nodes:
            if type(node) in _COMPOUND:
                if not self._compound(node, is_local):
                    return False
                continue
            first, last = node.lineno, node.end_lineno or node.lineno
            if isinstance(node, ast.AnnAssign) and not node.value:
                if not is_local:  # from Python 3.14 on, it leaves no trace
                    self._add(first, last, self.found[-1].first if self.found else first + 1)
            elif not isinstance(node, (ast.Global, ast.Nonlocal)) and not _is_ellipsis(node):
                self._add(first, last)
            if isinstance(node, _EXITS):
                return False
        return True

    def _compound(self, node: ast.stmt, is_local: bool) -> bool:
        if isinstance(node, _DEFINITIONS):
            self._definition(node)
        elif isinstance(node, ast.Match):
            if self._add(node.lineno, node.subject.end_lineno or node.lineno):
                for case in node.cases:
                    self._case(case, is_local)
        elif isinstance(node, (ast.If, ast.While)):
            return self._condition(node, is_local)
        elif isinstance(node, (ast.Try, ast.TryStar)):
            goes_on = self._clause(node.lineno, node.body, is_local)
            goes_on = goes_on and self._else(node.handlers, node.orelse, is_local)
            for handler in node.handlers:
                goes_on |= self._clause(handler.lineno, handler.body, is_local)
            above = node.orelse or node.handlers or node.body
            return self._else(above, node.finalbody, is_local) and goes_on
        elif isinstance(node, (ast.For, ast.AsyncFor, ast.With, ast.AsyncWith)):
            self._clause(node.lineno, node.body, is_local)
            self._else(node.body, getattr(node, "orelse", []), is_local)
        return True

    def _definition(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef) -> None:
        top = min((each.lineno for each in node.decorator_list), default=node.lineno)
        last = self._heading_end(node.lineno, node.body)
        is_stub = _is_ellipsis(node.body[0]) and not isinstance(node, ast.ClassDef)
        if is_stub or self._has_pragma(top, last):
            return
        body = _without_docstring(node.body)
        witness = body[0].lineno if body else 0
        for each in node.decorator_list:
            self._add(each.lineno, each.end_lineno or each.lineno, witness)
        self._add(node.lineno, last, witness)
        self.block(body, is_local=not isinstance(node, ast.ClassDef))

    def _condition(self, node: ast.If | ast.While, is_local: bool) -> bool:
        is_always = bool(node.test.value) if isinstance(node.test, ast.Constant) else None
        goes_on = True
        if is_always is False:
            self._add(node.lineno, node.lineno, self.found[-1].first if self.found else 0)
        elif not _ONLY_TYPES.match(self._lines[node.lineno - 1]):
            goes_on = self._clause(node.lineno, node.body, is_local)
        if not is_always:
            goes_on |= self._else(node.body, node.orelse, is_local)
        return goes_on or isinstance(node, ast.While)

    def _case(self, case: ast.match_case, is_local: bool) -> None:
        before = len(self.found)
        self._clause(case.pattern.lineno, case.body, is_local)
        is_default = isinstance(case.pattern, ast.MatchAs) and not case.pattern.pattern
        is_alone = len(self.found) == before + 1
        if is_default and not case.guard and is_alone and case.body[0].lineno > case.pattern.lineno:
            self.found.pop()

    def _clause(self, first: int, body: list[ast.stmt], is_local: bool) -> bool:
        is_counted = self._add(first, self._heading_end(first, body), body[0].lineno)
        return self.block(body, is_local) if is_counted else True

    def _else(
        self, above: Sequence[ast.stmt | ast.ExceptHandler], body: list[ast.stmt], is_local: bool
    ) -> bool:
        """Collect the body of `else` or `finally`, whose own line is no statement."""
        if not body:
            return True
        between = range((above[-1].end_lineno or 0) + 1, body[0].lineno)
        if any(line in self._pragmas and not self._is_idle(line) for line in between):
            return True
        return self.block(body, is_local)

    def _heading_end(self, first: int, body: list[ast.stmt]) -> int:
        start = body[0]
        if self._lines[start.lineno - 1].encode()[: start.col_offset].strip():
            return start.end_lineno or start.lineno  # the body shares the heading's line
        decorators = start.decorator_list if isinstance(start, _DEFINITIONS) else []
        last = (decorators[0] if decorators else start).lineno - 1
        while last > first and self._is_idle(last):
            last -= 1
        return max(first, last)

    def _add(self, first: int, last: int, witness: int = 0) -> bool:
        """Collect a statement unless it is excluded. Those that share a line are one."""
        if self._pragmas and self._has_pragma(first, last):
            return False
        if self.found and (above := self.found[-1]).first <= first <= above.last:
            self.found[-1] = above._replace(last=max(last, above.last))
        else:
            self.found.append(PythonStatement(first, last, witness))
        return True

    def _has_pragma(self, first: int, last: int) -> bool:
        return not self._pragmas.isdisjoint(range(first, last + 1))

    def _is_idle(self, line: int) -> bool:
        return self._lines[line - 1].lstrip()[:1] in ("", "#")


def _constant(node: ast.stmt) -> object:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return node.value.value
    return None


def _is_ellipsis(node: ast.stmt) -> bool:
    return _constant(node) is ...


def _without_docstring(body: list[ast.stmt]) -> list[ast.stmt]:
    return body[1:] if body and isinstance(_constant(body[0]), str) else body
