"""The programs of fixtures/shop as a repository, and repositories written inline."""

from pathlib import Path

from sdpm_miner.inputs.ci.path_matching import RepositoryFiles
from sdpm_miner.source.scope.selection import Scope

SHOP = Path(__file__).parents[1] / "fixtures" / "shop"
REPORTS = SHOP / "reports"


def files_of(texts, clone=None):
    return RepositoryFiles(list(texts), Scope(), lambda path: texts[path].splitlines(), clone)


def shop_files():
    paths = [
        path for path in SHOP.rglob("*.*") if path.suffix in (".py", ".c", ".go", ".js", ".java")
    ]
    return files_of({path.relative_to(SHOP).as_posix(): path.read_text() for path in paths})


def written(folder, text, name="report"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path
