"""One story of changes, delivered under any mix of a team's git habits."""

import random

from tests.helpers import DAY, START

MODULES = ("orders", "stock", "mail")
FUNCTIONS, STATEMENTS = 4, 8


class Graph:
    """Commits for `git fast-import`. A tree maps paths to text."""

    def __init__(self):
        self._stream, self.trees = [], {}

    def commit(self, message, tree, day, *parents, author="dev"):
        mark = len(self.trees) + 1
        self.trees[mark] = tree
        person = f"{author} <{author}@example.org> {START + int(day * DAY)} +0000"
        lines = ["reset refs/heads/main", "commit refs/heads/main", f"mark :{mark}"]
        lines += [f"committer {person}", _data(message)]
        lines += [f"{'merge' if n else 'from'} :{p}" for n, p in enumerate(filter(None, parents))]
        lines += ["deleteall", *(f"M 644 inline {p}\n{_data(text)}" for p, text in tree.items())]
        self._stream += lines
        return mark

    def chain(self, changes, tip=None):
        for message, tree, day in changes:
            tip = self.commit(message, tree, day, tip)
        return tip

    def into(self, repo):
        """The last commit becomes `main`."""
        repo.git("fast-import", "--quiet", "--force", stdin="\n".join([*self._stream, ""]).encode())
        return repo


def _data(text):
    return f"data {len(text.encode())}\n{text}"


def story(seed, length=60):
    """Changes a week apart, each a message, a tree and a day. About a third are fixes."""
    rng, values = random.Random(seed), {}

    def tree():
        return {
            f"shop/{module}.py": "".join(
                f"def {module}_{f}(item):\n"
                + "".join(
                    f"    part{n} = {module}{f}{n}(item, {values.get((module, f, n), 0)})\n"
                    for n in range(STATEMENTS)
                )
                + f"    return part{f}\n\n"
                for f in range(FUNCTIONS)
            )
            for module in MODULES
        }

    changes = [("Start", tree(), 0)]
    for number in range(1, length):
        is_fix = rng.random() < 1 / 3
        module = MODULES[0] if is_fix else rng.choice(MODULES)
        values[module, rng.randrange(FUNCTIONS), rng.randrange(STATEMENTS)] = number
        changes.append(
            (f"Fix a wrong sum {number}" if is_fix else "Add an option", tree(), 7 * number)
        )
    return changes


def direct(graph, tip, changes):
    return graph.chain(changes, tip)


def pull_requests(graph, tip, changes):
    for message, tree, day in changes:
        title = f"Merge pull request #{int(day)} from team/topic\n\n{message}"
        tip = graph.commit(title, tree, day, tip, graph.commit(message, tree, day, tip))
    return tip


def untitled_release(graph, tip, changes):
    """Only the graph tells that this is no pull request."""
    return graph.commit("Ship it", *changes[-1][1:], tip, graph.chain(changes, tip))


def requests_into_develop(graph, tip, changes):
    title = "Merge pull request #1 from team/weekly\n\nFixes and features"
    return graph.commit(title, *changes[-1][1:], tip, pull_requests(graph, tip, changes))


def pull_on_an_old_clone(graph, tip, changes):
    _, tree, day = changes[-1]
    mine = graph.commit("Take notes", graph.trees[tip] | {"NOTES": f"{day}\n"}, day, tip)
    title = "Merge branch 'main' of example.org:shop"
    return graph.commit(title, tree, day, mine, graph.chain(changes, tip))


def picked_onto_maintenance(graph, tip, changes):
    """The first change is also made on a branch, which is merged up at the end."""
    message, tree, day = changes[0]
    copy = graph.commit(message, tree | {"VERSION": "1.1\n"}, day + 1, tip)
    return graph.commit("Merge branch '1.x'", *changes[-1][1:], graph.chain(changes, tip), copy)


def removed_and_restored(graph, tip, changes):
    tree, day = graph.trees[tip], changes[0][2] - 1
    without = {path: text for path, text in tree.items() if MODULES[0] not in path}
    return graph.chain([("Drop it", without, day), ("Bring it back", tree, day), *changes], tip)


HABITS = (
    direct,
    pull_requests,
    untitled_release,
    requests_into_develop,
    pull_on_an_old_clone,
    picked_onto_maintenance,
    removed_and_restored,
)


def deliver(changes, habits):
    """Each habit delivers an equal part of the story."""
    graph = Graph()
    tip, rest = graph.chain(changes[:1]), changes[1:]
    for number, habit in enumerate(habits):
        bounds = (len(rest) * n // len(habits) for n in (number, number + 1))
        tip = habit(graph, tip, rest[slice(*bounds)])
    return graph
