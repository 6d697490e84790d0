"""Bounds of functions: how many of the lines that tree-sitter puts in one are in the same one here.

    python benchmarks/function_bounds.py CLONE LANGUAGE [--misses 30]

It reads the in-scope files of HEAD. A line of code belongs to the innermost named function that has
a body. Two functions are the same if ours holds the line of tree-sitter's name, and has that name.
"From the name" leaves out the lines above the name, such as annotations, and "whole" counts
them. A function that tree-sitter could not parse is left out. One of ours is
"extra" if tree-sitter, in a file that it parsed without error, sees no function begin there.

In JavaScript and TypeScript, a function is also named by the variable, key or field that holds it.
A callback is part of the named function around it. One that is handed to a call whose result is
bound, as in `const Card = memo(() => ...)`, counts as named only if it is named here.
"""

import importlib
import re
import subprocess
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

import click
from tree_sitter import Language, Node, Parser

from sdpm_miner.source.functions.function import ANONYMOUS, SourceFunction
from sdpm_miner.source.lexing.languages import COMMENT_STYLES, extension_of
from sdpm_miner.source.lexing.line_roles import HAS_INLINE_TESTS, inline_tests
from sdpm_miner.source.lexing.scanner import bare_code
from sdpm_miner.source.lexing.text import decode_lines
from sdpm_miner.source.measure import Blob, MeasureStatus, measure
from sdpm_miner.source.scope.selection import Scope


class Grammar(NamedTuple):
    """A grammar names tree-sitter's package and its function, and the nodes that are functions."""

    loader: str
    extensions: str
    nodes: str


SCRIPT_VALUES = "arrow_function function_expression generator_function"
SCRIPT_NODES = (
    f"function_declaration generator_function_declaration method_definition {SCRIPT_VALUES}"
)
HOLDERS = {"variable_declarator": "name", "assignment_expression": "left", "pair": "key"}
HOLDERS |= {"public_field_definition": "name", "field_definition": "property"}
CASTS = ("parenthesized_expression", "as_expression", "satisfies_expression")
GRAMMARS = {
    "java": Grammar(
        "java.language",
        "java",
        "method_declaration constructor_declaration compact_constructor_declaration",
    ),
    "csharp": Grammar(
        "c_sharp.language",
        "cs",
        "method_declaration constructor_declaration destructor_declaration operator_declaration "
        "conversion_operator_declaration local_function_statement property_declaration "
        "indexer_declaration event_declaration",
    ),
    "cpp": Grammar("cpp.language", "cc cpp cxx h hh hpp", "function_definition"),
    "kotlin": Grammar(
        "kotlin.language",
        "kt",
        "function_declaration secondary_constructor anonymous_initializer getter setter",
    ),
    "swift": Grammar(
        "swift.language",
        "swift",
        "function_declaration init_declaration deinit_declaration subscript_declaration "
        "property_declaration computed_getter computed_setter willset_clause didset_clause",
    ),
    "php": Grammar("php.language_php", "php", "function_definition method_declaration"),
    "ruby": Grammar("ruby.language", "rb", "method singleton_method"),
    "c": Grammar("c.language", "c h", "function_definition"),
    "go": Grammar("go.language", "go", "function_declaration method_declaration"),
    "python": Grammar("python.language", "py", "function_definition"),
    "rust": Grammar("rust.language", "rs", "function_item"),
    "javascript": Grammar("javascript.language", "js cjs mjs jsx", SCRIPT_NODES),
    "typescript": Grammar("typescript.language_typescript", "ts cts mts", SCRIPT_NODES),
    "tsx": Grammar("typescript.language_tsx", "tsx", SCRIPT_NODES),
}
BODIES = {"function_body", "block", "computed_property", "arrow_expression_clause", "try_statement"}
BODIES |= {"statements"}
NAMING_WORDS = {"constructor", "init", "deinit", "subscript", "this", "operator", "get", "set"}
NAMING_WORDS |= {"willSet", "didSet", "getter_specifier", "setter_specifier"}


class Expected(NamedTuple):
    """This is a function as tree-sitter sees it. `word` is None for an operator."""

    word: str | None
    first_line: int
    start_line: int
    end_line: int
    has_error: bool


Function = TypeVar("Function", Expected, SourceFunction)


def has_body(node: Node) -> bool:
    if accessors := node.child_by_field_name("accessors"):
        return any(map(has_body, accessors.children))
    is_ruby = node.type in ("method", "singleton_method")
    return is_ruby or any(
        child.type in BODIES or node.field_name_for_child(number) == "body"
        for number, child in enumerate(node.children)
    )


def name_of(node: Node) -> Node:
    if word := next((child for child in node.children if child.type in NAMING_WORDS), None):
        return word
    while True:
        inner = node.child_by_field_name("declarator") or node.child_by_field_name("name")
        if node.type in ("reference_declarator", "parenthesized_declarator"):
            inner = node.named_children[-1]
        if inner is None or node.type == "operator_cast":
            return node
        node = inner


def holder_of(value: Node, through: Sequence[str]) -> Node | None:
    """Return the variable, key or field that holds a value, or the `default` that exports it."""
    parent = value.parent
    while parent.type in through:
        parent = parent.parent
    if parent.type == "export_statement":
        return next(child for child in parent.children if child.type == "default")
    return parent.child_by_field_name(HOLDERS[parent.type]) if parent.type in HOLDERS else None


def script_function(node: Node, ours: Sequence[SourceFunction]) -> Expected | None:
    """Return a function of JavaScript under its own name or its holder's, unless it has neither."""
    own, held, wrapped = node.child_by_field_name("name"), None, None
    if node.type in SCRIPT_VALUES.split():
        held = holder_of(node, CASTS)
        wrapped = holder_of(node, (*CASTS, "arguments", "call_expression", "new_expression"))
    candidates = []
    for name in filter(None, (held, own, wrapped)):
        words = re.findall(r"\w+", name.text.decode())
        rows = min(name.start_point[0], node.start_point[0]), name.start_point[0], node.end_point[0]
        word = words[-1] if words else None
        candidates.append(Expected(word, *(row + 1 for row in rows), node.has_error))
    agreed = (each for each in candidates if any(is_same(one, each) for one in ours))
    return next(agreed, candidates[0] if held or own else None)


def expected_functions(
    root: Node, nodes: Sequence[str], ours: Sequence[SourceFunction]
) -> Iterator[Expected]:
    """Yield the functions of a tree, outer ones first. `ours` chooses among right names."""
    stack = [root]
    while stack:
        node = stack.pop()
        stack += reversed(node.children)
        if node.type not in nodes or not node.is_named or not has_body(node):
            continue
        if "arrow_function" in nodes:
            yield from filter(None, [script_function(node, ours)])
            continue
        declarator = node.child_by_field_name("declarator")
        if declarator and b"(" not in declarator.text:
            continue  # a class or namespace after a macro
        name = name_of(node)
        word = re.fullmatch(r"[~`#]?(?!operator\b)(\w+)[`?!=]?", name.text.decode())
        rows = node.start_point[0], name.start_point[0], node.end_point[0]
        yield Expected(word and word[1], *(row + 1 for row in rows), node.has_error)


def innermost(functions: Sequence[Function]) -> dict[int, Function]:
    return {
        line: each
        for each in functions
        for line in range(getattr(each, "first_line", each.start_line), each.end_line + 1)
    }


def is_same(ours: SourceFunction | None, theirs: Expected) -> bool:
    if ours is None or not theirs.first_line <= ours.start_line <= theirs.start_line:
        return False
    return theirs.word is None or theirs.word in re.findall(r"\w+", ours.name)


def compare(
    path: str, content: bytes, parser: Parser, nodes: Sequence[str], totals: Counter[str]
) -> Iterator[tuple[int, str]]:
    """Add a file to the totals, and yield the size and the description of each miss."""
    extension, began = extension_of(path), time.process_time()
    measured = measure(Blob(extension, content))
    totals["milliseconds"] += round(1000 * (time.process_time() - began))
    if not measured.kind.has_lines:
        return
    if measured.kind is not MeasureStatus.MEASURED:
        click.echo(f"{path}: {measured.kind.name}")
    lines = decode_lines(content)
    code = bare_code(lines, COMMENT_STYLES[extension])
    for test in inline_tests(code) if extension in HAS_INLINE_TESTS else ():
        code[test.start : test.stop] = [""] * len(test)
    root = parser.parse("\n".join([*lines, ""]).encode()).root_node
    named = [each for each in measured.functions if not each.name.endswith(ANONYMOUS)]
    expected = list(expected_functions(root, nodes, named))
    ours, theirs, missed = innermost(named), innermost(expected), Counter[Expected]()
    totals["files"] += 1
    totals["functions"] += len(named)
    for line, text in enumerate(code, 1):
        if not text.strip() or not (function := theirs.get(line)):
            continue
        if function.has_error:
            totals["unparsed"] += 1
            continue
        same = is_same(ours.get(line), function)
        totals.update(whole=1, whole_same=same)
        if line >= function.start_line:
            totals.update(lines=1, same=same)
            missed[function] += not same
    for function, count in (+missed).items():
        found = ours.get(function.start_line)
        where = f"{path}:{function.start_line}-{function.end_line}"
        yield (
            count,
            f"{where} {lines[function.start_line - 1].strip()[:70]} | {found and found[:3]}",
        )
    for each in () if root.has_error else named:
        if not any(e.first_line <= each.start_line <= e.start_line for e in expected):
            totals["extra"] += 1
            yield 0, f"{path}:{each.start_line} extra {each[:3]}"
        elif beyond := [n for n in range(*each[1:3]) if code[n].strip() and n + 1 not in theirs]:
            totals["overrun"] += len(beyond)
            yield len(beyond), f"{path}:{each.start_line} overruns {each[:3]}"


@click.command(help=__doc__)
@click.argument("clone")
@click.argument("language", type=click.Choice(list(GRAMMARS)))
@click.option("--misses", default=0, help="List so many of the largest misses.")
def main(clone: str, language: str, misses: int) -> None:
    def git(*arguments: str) -> bytes:
        return subprocess.check_output(["git", "-C", clone, *arguments])

    grammar, scope, totals, found = GRAMMARS[language], Scope(), Counter[str](), []
    package, loader = grammar.loader.split(".")
    parser = Parser(Language(getattr(importlib.import_module(f"tree_sitter_{package}"), loader)()))
    for path in git("ls-tree", "-rz", "--name-only", "HEAD").decode().split("\0"):
        if extension_of(path) in grammar.extensions.split() and scope(path):
            content = git("cat-file", "blob", f"HEAD:{path}")
            found += compare(path, content, parser, grammar.nodes.split(), totals)
    for count, description in sorted(found, reverse=True)[:misses]:
        click.echo(f"{count:5} {description}")
    click.echo(
        f"{language}: {totals['same'] / totals['lines']:.1%} of {totals['lines']:,} lines from the "
        f"name, {totals['whole_same'] / totals['whole']:.1%} whole, {totals['unparsed']:,} left "
        f"out; {totals['extra']} extra of {totals['functions']:,} functions, {totals['overrun']} "
        f"lines past an end; {totals['files']} files in {totals['milliseconds']:,} ms"
    )


if __name__ == "__main__":
    main()
