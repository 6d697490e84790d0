"""This module asks Python's own parser whether two texts hold the same code."""

import ast
import threading
import warnings
from collections.abc import Iterator
from itertools import groupby

from sdpm_miner.source.edits.trimming import changed_functions

MOST_CHARACTERS = 500_000
MOST_STEPS = 10**9  # before Python 3.12, each brace in an f-string costs a pass over the text

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_PARSING = threading.Lock()  # the filters of warnings belong to the whole process


def is_same_tree(old: str, new: str) -> bool | None:
    """Tell whether two modules differ at most in docstrings and in the order of functions.

    The answer is None if either is too large or too deep, or is not Python as this version has it.
    """
    if parts := changed_functions(".py", old.encode(), new.encode()):
        # A method needs a block around it.
        texts = ["if 1:\n" * part.startswith(b"    def ") + part.decode() for part in parts]
        if (is_same := _compare(*texts)) is not None:
            return is_same
    return _compare(old, new)


def _compare(old: str, new: str) -> bool | None:
    before, after = _parse(old), _parse(new)
    if isinstance(before, ast.Module) and isinstance(after, ast.Module):
        return list(_flattened(before)) == list(_flattened(after))
    mends_or_breaks_a_block = {type(before), type(after)} == {ast.Module, IndentationError}
    return False if mends_or_breaks_a_block else None


def _parse(text: str) -> ast.Module | Exception | None:
    if len(text) > MOST_CHARACTERS or text.count("{") * len(text) > MOST_STEPS:
        return None
    try:
        with _PARSING, warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError, SystemError) as error:
        return error


def _flattened(tree: ast.AST) -> Iterator[object]:
    """Yield all that a tree holds. It does not recurse, since a long sum is a deep tree."""
    stack: list[object] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, ast.Constant):
            yield type(node.value), node.value, node.kind  # in Python 2, u"" is not ""
        elif isinstance(node, ast.AST):
            yield type(node)
            stack += [getattr(node, name, None) for name in node._fields]
        elif isinstance(node, list):
            items = _in_order(node) if node and isinstance(node[0], ast.stmt) else node
            yield len(items)
            stack += items
        else:
            yield node


def _in_order(body: list[ast.stmt]) -> list[ast.stmt]:
    """Return a block without docstrings, and with each run of functions in order of name."""
    ordered: list[ast.stmt] = []
    code = (statement for statement in body if not _is_docstring(statement))
    for _, group in groupby(code, lambda statement: isinstance(statement, _FUNCTIONS)):
        run = list(group)
        functions = [each for each in run if isinstance(each, _FUNCTIONS)]
        names = {function.name for function in functions}
        is_free = len(functions) > 1 and not any(names & _names_needed(each) for each in functions)
        ordered += sorted(functions, key=lambda function: function.name) if is_free else run
    return ordered


def _is_docstring(statement: ast.stmt) -> bool:
    value = statement.value if isinstance(statement, ast.Expr) else None
    return isinstance(value, ast.Constant) and isinstance(value.value, str)


def _names_needed(function: ast.FunctionDef | ast.AsyncFunctionDef) -> set[str]:
    """Return the other names that must exist when a function is defined."""
    nodes = (node for part in (*function.decorator_list, function.args) for node in ast.walk(part))
    return {node.id for node in nodes if isinstance(node, ast.Name)} - {function.name}
