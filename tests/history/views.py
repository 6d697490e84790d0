"""What the command line says of a repository's lines, and histories built in one go."""

import os
from collections import defaultdict
from pathlib import Path

from tests.helpers import START, sdpm, sdpm_rows

PAPER = ("--model", "paper", "--jobs", "1")
ALPHA = ["def alpha(items):", "    total = sum(items)", "    return total / len(items)"]
BETA = ["def beta(name):", "    greeting = 'hello ' + name", "    print(greeting.upper())"]


def numbered(name, count=10):
    return [f"{name}_{number} = load('{name}', {number})" for number in range(count)]


def touches(repo, *options):
    """For each path, each line's change sets, counted from 0 along the first parents."""
    order = repo.git("rev-list", "--first-parent", "--reverse", "HEAD").split()
    files = defaultdict(lambda: defaultdict(list))
    for row in sdpm_rows("matrix", repo, *PAPER, *options):
        files[row["path"]][int(row["line"])].append(order.index(row["change_set"]))
    return {path: [lines[n + 1] for n in range(len(lines))] for path, lines in files.items()}


def sizes(repo, *options):
    return [int(row["size"]) for row in sdpm_rows("changes", repo, *PAPER, *options)]


def report(repo, *options):
    """The bytes of two reports that between them show all that was mined."""
    commands = (("matrix", *PAPER, "--format", "csv"), ("changes", *PAPER, "--format", "json"))
    return [sdpm(*command, repo, *options).stdout_bytes for command in commands]


def cached(pattern="*"):
    return sorted(Path(os.environ["SDPM_CACHE_DIR"]).glob(pattern))


def fresh_report(repo, *options):
    """Mined anew. The measures of blobs are kept, since starting a worker takes most of a run."""
    for path in cached("history-*"):
        path.unlink()
    return report(repo, *options)


def fast_import(repo, commits, branch="main"):
    """Each commit is a message, its parents' positions in the list, and all of its files."""
    stream = bytearray()
    for number, (message, parents, files) in enumerate(commits):
        stream += f"reset refs/heads/{branch}\ncommit refs/heads/{branch}\n".encode()
        stream += f"mark :{number + 1}\n".encode()
        stream += f"committer dev <dev@example.org> {START + 3600 * number} +0000\n".encode()
        stream += b"data %d\n%b\n" % (len(message.encode()), message.encode())
        for position, parent in enumerate(parents):
            stream += f"{'merge' if position else 'from'} :{parent + 1}\n".encode()
        stream += b"deleteall\n"
        for path, content in files.items():
            mode, content = content if isinstance(content, tuple) else ("100644", content)
            if isinstance(content, list):
                content = "".join(f"{line}\n" for line in content).encode()
            quoted = "".join(f"\\{byte:03o}" for byte in path.encode("utf-8", "surrogateescape"))
            stream += f'M {mode} inline "{quoted}"\n'.encode()
            stream += b"data %d\n%b\n" % (len(content), content)
    repo.git("fast-import", "--quiet", "--force", stdin=bytes(stream))
    return repo


def in_a_row(repo, *trees):
    """One commit for each tree."""
    return fast_import(repo, [("Work", [n - 1] if n else [], t) for n, t in enumerate(trees)])


def story(repo):
    """A short history with an edit, a rename, a fix inside a merge, and an accented path."""
    first = {"src/a.py": ALPHA + numbered("a"), "src/\u00e9.py": BETA}
    renamed = {"src/b.py": [*ALPHA, *numbered("a"), "more = 1"], "src/\u00e9.py": BETA}
    fixed = {**first, "src/\u00e9.py": [*BETA[:2], "    print(greeting.title())"]}
    merged = {**renamed, "src/\u00e9.py": fixed["src/\u00e9.py"]}
    commits = [("Start", [], first), ("Rename", [0], renamed), ("Fix a crash", [0], fixed)]
    fast_import(repo, [*commits, ("Merge branch 'topic'", [1, 2], merged)])
    repo.git("reset", "-q", "--hard")
    return repo
