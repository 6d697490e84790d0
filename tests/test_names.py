import ast
from collections import Counter
from pathlib import Path

import sdpm_miner

RELEASED_TWICE = {"Forecast"}


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for path in Path(sdpm_miner.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ClassDef)
    )
    assert {name for name, count in names.items() if count > 1} == RELEASED_TWICE
