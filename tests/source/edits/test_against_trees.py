"""An edit that changes tree-sitter's tree is never layout, to either answer.

Each sample gets seeded edits of the kinds that a formatter makes, and of single letters.
`SDPM_FUZZ=20` tries twenty times as many.
"""

import importlib
import os
import random
import re
from pathlib import Path

import pytest
from tree_sitter import Language, Parser

from sdpm_miner.source.edits.hunks import judge_of
from sdpm_miner.source.edits.judge import changes_code
from sdpm_miner.source.edits.matching import common_ends

EDITS = 600 * int(os.environ.get("SDPM_FUZZ", "1"))
GRAMMARS = {
    "py": ("python", "language"),
    "js": ("javascript", "language"),
    "java": ("java", "language"),
    "c": ("c", "language"),
    "cs": ("c_sharp", "language"),
    "go": ("go", "language"),
    "rs": ("rust", "language"),
    "rb": ("ruby", "language"),
    "kt": ("kotlin", "language"),
    "php": ("php", "language_php"),
}
_PARTS = re.split(r"^=== (\w+)\n", Path(__file__).with_name("samples.txt").read_text(), flags=re.M)
SAMPLES = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))
OPTIONAL = {",", ";", "(", ")", '"', "'", "\n", "string_start", "string_end", "line_continuation"}
WRAPPERS = {"parenthesized_expression", "parenthesized_declarator", "parenthesized_type"}
# These hold a value or several, in parentheses or not.
ALIASES = {"expression_list": "tuple", "pattern_list": "tuple_pattern", "encapsed_string": "string"}


def shape(node):
    """Return a tree as nested lists, without comments, docstrings, quotes and punctuation."""
    kind = ALIASES.get(node.type, node.type)
    if "comment" in kind or kind in OPTIONAL - {"string_start"}:
        return []
    if kind == "empty_statement" and node.parent.type in ("program", "statement_block"):
        return []
    if kind == "string_start":
        return [prefix] if (prefix := node.text.strip(b"\"'")) else []
    if kind == "expression_statement" and [each.type for each in node.children] == ["string"]:
        return []
    if not node.children or kind == "string_content":
        return [(kind, re.sub(rb"\s", b"", node.text) if kind == "preproc_arg" else node.text)]
    children = [item for child in node.children for item in shape(child)]
    is_lone = len(children) == 1 and b"," not in node.text
    if kind in WRAPPERS or (is_lone and kind in ("formal_parameters", "tuple_pattern")):
        return children
    return [(kind, children)]


def edited(text, chance):
    """Return a text after one small edit."""

    def at(pattern, replacement):
        found = chance.choice(list(re.finditer(pattern, text)))
        return text[: found.start()] + found.expand(replacement) + text[found.end() :]

    pattern, replacement = chance.choice(
        [
            (r"\b|(?<=\W)(?=\W)", " "),
            (r" +", ""),
            (r"(?<=\S) ", "\n"),
            (r"\b", "\n"),
            (r"\n\s*", " "),
            (r"\n", "\n    "),
            (r"\n {4}", "\n"),
            (r"(?=[])}])", ","),
            (r"[,;]", ""),
            (r"(?=\n)", ";"),
            (r"\((?=((?:[^()]|\([^()]*\))*)\))\1\)", r" \1 "),
            (r"\b\w+(?: [-+*] \w+)?\b", r"(\g<0>)"),
            (r'"([^"\n]*)"', r"'\1'"),
            (r"\d", "7"),
        ]
    )
    return at(pattern, replacement)


def hunk(old, new):
    """Return the lines that differ, as git would show them."""
    olds, news = old.split(b"\n"), new.split(b"\n")
    head, tail = common_ends(olds, news)
    return olds[head : len(olds) - tail], news[head : len(news) - tail]


@pytest.mark.parametrize("extension", GRAMMARS)
def test_an_edit_of_the_tree_is_never_layout(extension):
    package, function = GRAMMARS[extension]
    grammar = getattr(importlib.import_module(f"tree_sitter_{package}"), function)
    parser, chance = Parser(Language(grammar())), random.Random(extension)
    path, old = f"a.{extension}", SAMPLES[extension].encode()
    root = parser.parse(old).root_node
    assert not root.has_error
    before, judge = shape(root), judge_of(path)
    changes, layouts, wrong = 0, 0, []
    for new in sorted({edited(SAMPLES[extension], chance).encode() for _ in range(EDITS)} - {old}):
        if (root := parser.parse(new).root_node).has_error:
            continue
        is_change, is_layout = shape(root) != before, not changes_code(path, old, new)
        olds, news = hunk(old, new)
        if is_change and is_layout:
            wrong.append(("the tree differs", olds, news))
        if judge.is_same_code(olds, news) and not is_layout:
            wrong.append(("the answers differ", olds, news))
        changes, layouts = changes + is_change, layouts + is_layout
    assert not wrong, "\n".join(map(str, wrong))
    assert changes > 20 and layouts > 20
