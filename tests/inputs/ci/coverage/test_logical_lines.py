from pathlib import Path

import pytest

import sdpm_miner.inputs
from sdpm_miner.inputs.ci.coverage.logical_lines import long_lines
from sdpm_miner.inputs.ci.coverage.python_statements import statements_of


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", []),
        ('x = f(1)  # (\ny = \'(\' + "\\"["', []),
        ("x = f(\n  [1,\n  2],\n)\ny = {\n}", [(1, 4), (5, 6)]),
        ("x = (\n) + (\n) + \\\n 1", [(1, 4)]),
        ("x = 1\ny = '''it's (\n'''\nz = 'a\\\nb'", [(2, 3), (4, 5)]),
        ("x = (", None),
        ("x = )(", None),
        ("x = '''a'", None),
        ("x = \\", None),
        ("class A:\n  @(\n    d)\n  def f(): pass", None),
        ("if x:\n  \\\n  y", None),
    ],
)
def test_long_lines(source, expected):
    assert long_lines(source.splitlines()) == expected


def test_no_statement_reaches_beyond_its_logical_line():
    for path in Path(sdpm_miner.inputs.__file__).parent.glob("ci/**/*.py"):
        lines = path.read_text(encoding="utf-8").splitlines()
        ends = {line: last for first, last in long_lines(lines) for line in range(first, last)}
        assert all(each.last <= ends.get(each.first, each.first) for each in statements_of(lines))
