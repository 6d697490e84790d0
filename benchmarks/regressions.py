"""Turn real bugs into regressions: the fix is in place, and is undone among twenty other commits.

    python benchmarks/regressions.py CASES OUT

The cases are those of `fit_suspects.py`, each named after its fix's hash, which its `repo` holds.
The other commits are the twenty before the fix that changed Python outside the tests. The last
tree is the case's own, so its reports still hold. The tag `passed` names the first commit.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import click

OTHERS = 20
SOURCE = ("*.py", ":!tests", ":!docs", ":!examples", ":!setup.py")


def build(case: Path, out: Path) -> None:
    shutil.copytree(case, out, symlinks=True)
    repo, fix = out / "repo", case.name.rpartition("-")[2]
    index = {"GIT_INDEX_FILE": str(out.absolute() / "index")}

    def git(*words: str, stdin: bytes = b"", **env: str) -> bytes:
        command = ["git", "-C", repo, "-c", "user.name=dev", "-c", "user.email=dev@example.org"]
        return subprocess.check_output(
            [*command, *words], input=stdin, env=os.environ | env, stderr=subprocess.DEVNULL
        )

    def commit(tree: str, parent: str, like: str, message: bytes = b"") -> str:
        date = git("log", "-1", "--format=%cI", like).decode().strip()
        message = message or git("log", "-1", "--format=%B", like)
        dates = {"GIT_AUTHOR_DATE": date, "GIT_COMMITTER_DATE": date}
        return git("commit-tree", tree, "-p", parent, stdin=message, **dates).decode().strip()

    def with_fix(original: str) -> str:
        git("read-tree", original, **index)
        for path in sorted(
            {path for path, _ in json.loads((case / "truth.json").read_text())["lines"]}
        ):
            try:
                git("apply", "--cached", "-C1", stdin=git("diff", "HEAD", fix, "--", path), **index)
            except subprocess.CalledProcessError:  # the faulty code is newer than this commit
                git("reset", "-q", fix, "--", path, **index)
        return git("write-tree", **index).decode().strip()

    listed = git("rev-list", "--first-parent", f"-{OTHERS + 1}", "HEAD", "--", *SOURCE)
    first, *others = listed.decode().split()[::-1]
    tip = commit(with_fix(first), first, first, b"Prepare")
    git("tag", "passed", tip)
    for number, other in enumerate(others, 1):
        tip = commit(with_fix(other) if number <= OTHERS // 2 else f"{other}^{{tree}}", tip, other)
        if number == OTHERS // 2:
            tip = commit(f"{other}^{{tree}}", tip, other, b"Simplify")
    git("reset", "-q", "--soft", commit("HEAD^{tree}", tip, "HEAD", b"Tidy"))


@click.command(help=__doc__)
@click.argument("cases", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
def main(cases: Path, out: Path) -> None:
    for truth in sorted(cases.glob("*/truth.json")):
        if not (out / truth.parent.name).exists():
            build(truth.parent, out / truth.parent.name)


if __name__ == "__main__":
    main()
