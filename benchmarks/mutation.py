"""How many small breaks of the source the tests fail to notice.

    python benchmarks/mutation.py sdpm_miner/analysis/line_model --tests tests/analysis --sample 100

Each mutant changes one operator or constant, in a temporary copy of the project. Its tests run in a
fork that has the libraries loaded, those named after the module first. Needs a system with fork.
"""

import argparse
import ast
import contextlib
import importlib
import importlib.util
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
COPIED = ("sdpm_miner", "tests", "fixtures", "docs")
LIBRARIES = ("numpy", "scipy.special", "click.testing", "git", "hypothesis", "lizard", "rich.table")
SLOWDOWN_THAT_IS_A_HANG = 10
OPERATORS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Pow: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
    ast.And: ast.Or,
    ast.Or: ast.And,
    ast.USub: ast.UAdd,
    ast.Invert: ast.UAdd,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
}


def running_nodes(node):
    """All but the annotations."""
    yield node
    for field, value in ast.iter_fields(node):
        if field not in ("annotation", "returns"):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield from running_nodes(child)


def breaks(node):
    """Each way to break this node, as a field and its wrong value."""
    if type(getattr(node, "op", None)) in OPERATORS:
        yield "op", OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Compare):
        for index, operator in enumerate(node.ops):
            if wrong := OPERATORS.get(type(operator)):
                yield "ops", [*node.ops[:index], wrong(), *node.ops[index + 1 :]]
    elif isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        if isinstance(node.value, bool):
            yield "value", not node.value
        else:
            is_fraction = isinstance(node.value, float) and node.value
            yield "value", node.value * 2 if is_fraction else node.value + 1


def all_breaks(modules):
    for module in modules:
        tree = ast.parse((ROOT / module).read_text("utf-8"))
        for node in running_nodes(tree):
            for field, wrong in breaks(node):
                yield module, tree, node, field, wrong


def mutate(tree, node, field, wrong):
    """The broken source, and the change in words."""
    right, before = getattr(node, field), ast.unparse(node)
    setattr(node, field, wrong)
    source, after = ast.unparse(tree), ast.unparse(node)
    setattr(node, field, right)
    return source, f"{before}  ->  {after}"


class OwnTestsFirst:
    def __init__(self, module):
        self.name = f"test_{module.stem}"

    def pytest_collection_modifyitems(self, items):
        items.sort(key=lambda item: item.path.stem != self.name)


def passes(tests, module=None, seconds=0):
    """Whether the tests pass in time. Only the run without a mutant prints."""
    sys.stdout.flush()
    if not (child := os.fork()):
        code = 1
        try:
            os.setsid()
            signal.alarm(seconds)
            options = ["-xq", "--assert=plain", "-p", "no:cacheprovider", "--basetemp=scratch"]
            if module:
                options.append("--tb=no")
                for stream in (sys.stdout, sys.stderr):
                    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            code = pytest.main([*options, *tests], [OwnTestsFirst(module)] if module else [])
            sys.stdout.flush()
        finally:
            os._exit(code)
    try:
        return os.waitpid(child, 0)[1] == 0
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)  # the workers of a run that hung


def write(module, source):
    module.write_text(source, "utf-8")
    # Python would trust bytecode of the same size and second.
    Path(importlib.util.cache_from_source(module)).unlink(missing_ok=True)


def count_survivors(sample, tests):
    start = time.monotonic()
    if not passes(tests):
        sys.exit("The tests fail without a mutant. Mend them first.")
    seconds, alive = round(SLOWDOWN_THAT_IS_A_HANG * (time.monotonic() - start + 1)), 0
    for module, tree, node, field, wrong in sample:
        original = module.read_text("utf-8")
        source, change = mutate(tree, node, field, wrong)
        write(module, source)
        if passes(tests, module, seconds):
            alive += 1
            print(f"{module}:{node.lineno}: {change}")
        write(module, original)
    return alive


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("modules", nargs="+", type=Path, help="files or folders to break")
    parser.add_argument("--tests", nargs="+", required=True, help="paths from the project's root")
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    files = {f for path in args.modules for f in (path.rglob("*.py") if path.is_dir() else [path])}
    possible = list(all_breaks(sorted(file.resolve().relative_to(ROOT) for file in files)))
    sample = random.Random(args.seed).sample(possible, min(args.sample, len(possible)))

    for library in LIBRARIES:
        importlib.import_module(library)
    with tempfile.TemporaryDirectory() as copy, contextlib.chdir(copy):
        for folder in COPIED:
            shutil.copytree(ROOT / folder, folder, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        sys.path.insert(0, copy)
        os.environ.update(PYTHONPATH=copy, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
        alive = count_survivors(sample, args.tests)
    print(f"{alive} of {len(sample)} mutants are alive, sampled from {len(possible)}.")


if __name__ == "__main__":
    main()
