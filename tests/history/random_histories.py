"""Seeded random histories, and mining them without the command line."""

import random
from contextlib import contextmanager
from itertools import count

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.history.store import packing
from sdpm_miner.history.store.history import History
from sdpm_miner.inputs.settings import Settings

PATHS = ["a.py", "b.py", "c c.c", "lib/d.py", "lib/\udce9\n.js", "tests/e.py", "f.txt", "b.py/g.py"]
ODD_LINES = [b"", b"}", b"\r", b"-- a/x", b"++ b/x", b"@@ -1 +1 @@", b"diff --git a/x b/x", b"\f"]
ODD_LINES += [b"\\ No newline at end of file", b"return None", b"caf\xe9", b"Binary files differ"]
MESSAGES = ["Work", "Work (#7)", "Merge branch 'develop'", 'Reapply "Work"', 'Revert "Work"']
MESSAGES += ["Fix a crash", "Fix a leak\n\nInspection-Defects: 1"]


def random_commits(seed, length, *, merges=True, odd=True, start=()):
    """For `fast_import`. Without `odd`, all files are plain text."""
    rng, commits = random.Random(seed), list(start)
    serial = count()

    def line():
        if odd and rng.random() < 0.3:
            return rng.choice(ODD_LINES)
        return b"v%d = f(%d)" % (next(serial), rng.getrandbits(40))

    def commit(parents, tree):
        for _ in range(rng.randrange(4)):
            tree = _mutated(rng, tree, line, odd)
        commits.append((rng.choice(MESSAGES), parents, tree))

    if not commits:
        commits.append(("Start", [], {path: _file(line, 12) for path in PATHS[:2]}))
    while len(commits) < length:
        tip = len(commits) - 1
        if merges and rng.random() < 0.2:
            fork = rng.randint(max(tip - 6, 0), tip)
            commit([fork], commits[fork][2])
            commit([tip + 1], commits[-1][2])
            parents = [tip, tip + 2, *([tip - 1] if tip and rng.random() < 0.1 else [])]
            rng.shuffle(parents)
            commit(parents, _merged(rng, commits[tip][2], commits[-1][2]))
        else:
            commit([tip], commits[tip][2])
    return commits


def _merged(rng, ours, theirs):
    """A file that both sides have comes from either, or from both."""
    tree = ours | theirs
    for path in sorted(ours.keys() & theirs.keys()):
        one, other = ours[path], theirs[path]
        choices = [one, other]
        if one != other and isinstance(one, bytes) and isinstance(other, bytes):
            own = one.splitlines(keepends=True)
            choices.append(b"".join(own[: len(own) // 2] + other.splitlines(keepends=True)[2:]))
        tree[path] = rng.choice(choices)
    return _valid(tree)


def _file(line, length):
    return b"".join(line() + b"\n" for _ in range(length))


def _valid(tree):
    return {path: content for path, content in tree.items() if f"{path}/g.py" not in tree}


def _mutated(rng, tree, line, odd):
    tree = dict(tree)
    path, other = rng.sample(PATHS, 2)
    if not isinstance(tree.get(path), bytes):
        return _valid(tree | {path: _file(line, rng.randrange(not odd, 15))})
    lines = tree[path].split(b"\n")
    start = rng.randrange(len(lines))
    span = slice(start, min(start + rng.randrange(5), len(lines) - 1))
    kinds = ["edit"] * 4 + ["rename", "rename", "move", "indent", "delete", "swap"]
    kind = rng.choice(kinds + (["crlf", "cut", "binary", "utf-16", "mode"] if odd else []))
    if kind == "edit" or (kind == "rename" and rng.random() < 0.5):
        lines[span] = [line() for _ in range(rng.randrange(4))]
    elif kind == "indent":
        lines[span] = [b"  " + text for text in lines[span]]
    elif kind == "move" and isinstance(tree.get(other), bytes):
        tree[other] = b"".join(text + b"\n" for text in lines[span]) + tree[other]
        del lines[span]
    content = tree[path] = b"\n".join(lines)
    if kind == "rename":
        tree[other] = tree.pop(path)
    elif kind == "delete":
        del tree[path]
    elif kind == "swap" and other in tree:
        tree[path], tree[other] = tree[other], content
    elif kind == "crlf":
        tree[rng.choice([path, other])] = tree.pop(path).replace(b"\n", b"\r\n")
    elif kind == "cut":
        tree[path] = content[: rng.randint(0, len(content))]
    elif kind == "binary":
        tree[path] = content.replace(b"\0", b"") if b"\0" in content else b"\0" + content
    elif kind == "utf-16":
        tree[path] = content.decode("latin-1").encode("utf-16")
    elif kind == "mode":
        tree[path] = rng.choice(["100755", "120000"]), content
    return _valid(tree)


@contextmanager
def mining(repo, **settings):
    """An empty history, a miner and the first-parent commits, oldest first."""
    request = Request(repo.path, options=Settings(**settings), use_cache=False, jobs=1)
    commits = repo.git("rev-list", "--first-parent", "--reverse", "HEAD").split()
    with open_clone(request) as clone:
        workspace = clone.workspace()
        yield History(), clone.miner(workspace.rules(commits[0])), commits


def state_of(history):
    return {name: array.tolist() for name, array in packing.pack(history).items()}


def main_line(commits):
    """The trees of the first-parent history, oldest first."""
    trees, parents = [], [len(commits) - 1]
    while parents:
        _, parents, tree = commits[parents[0]]
        trees.append(tree)
    return trees[::-1]


def tangled_commits(seed, length):
    """Any graph: criss-crosses, octopuses, new roots, and merges that drop, move or add files."""
    rng, commits, serial = random.Random(seed), [], count()

    def line():
        return rng.choice(ODD_LINES) if rng.random() < 0.1 else b"v%d = f(x)" % next(serial)

    for number in range(length):
        recent = range(max(number - 7, 0), number)
        wanted = 3 if number == length - 1 else rng.choice([0, *[1] * 12, *[2] * 6, 3, 4])
        parents = rng.sample(recent, min(wanted, len(recent)))
        tree = commits[parents[0]][2] if parents else {p: _file(line, 9) for p in PATHS[:2]}
        for other in parents[1:]:
            theirs = commits[other][2]
            subtree = tree | {f"lib/{path}": theirs[path] for path in PATHS[:2] if path in theirs}
            tree = rng.choice([tree, theirs, subtree, *[_merged(rng, tree, theirs)] * 3])
        for _ in range(rng.randrange(4)):
            tree = _mutated(rng, tree, line, odd=True)
        commits.append((rng.choice(MESSAGES), parents, tree))
    return commits
