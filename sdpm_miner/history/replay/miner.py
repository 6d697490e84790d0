"""This module mines a history: it reads steps in parallel, and replays them in order."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, groupby, islice

from sdpm_miner.history.git.commits import read_commits
from sdpm_miner.history.git.diffs import Comparison
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.replay.change_sets import ChangeSet, Node, group_change_sets, read_graph
from sdpm_miner.history.replay.recorder import Recorder
from sdpm_miner.history.steps.reading import Batch, Role, Step, Task, read_steps
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store.history import History
from sdpm_miner.workers import Workers

SMALLEST_BATCH, LARGEST_BATCH = 60, 1000
BATCHES_PER_WORKER = 4
LARGEST_GROUP = 200  # commits; only --literal makes a larger change set

Progress = Callable[[str, int, int], None]
"""It is called with what is being done, how much is done, and how much there is."""


@dataclass(frozen=True)
class Miner:
    """A miner adds commits to a history.

    `git` may skip the diffs of files out of scope; `thorough_git` skips none.
    """

    git: Git
    thorough_git: Git
    rules: Rules
    workers: Workers
    progress: Progress

    def advance(self, history: History, tip: str) -> None:
        """Bring a history up to `tip`, a descendant of its last commit."""
        after = history.commits[-1] if history.commits else None
        if after == tip:
            return
        order = read_graph(self.git, tip, after, history.numbers)
        merges = read_commits(self.git, [node.commit for node in order if node.delivered])
        messages = {name: merge.message for name, merge in merges.items()}

        def known_parents(commit: str) -> list[str]:
            return [history.commits[each] for each in history.parents_of(history.numbers[commit])]

        change_sets = group_change_sets(order, messages, known_parents, literal=self.rules.literal)
        groups = [group for change_set in change_sets for group in self.groups_of(change_set)]
        self._apply(history, change_sets, groups)

    def propose(self, history: History, head: str) -> None:
        """Add all that `head` adds to a history as one diff, as a pull request shows it."""
        base = history.commits[-1]
        *members, last = read_graph(self.git, head, base, history.numbers)
        nodes = [*members, Node(head, (base,), last.time)]
        tasks = [Task(Comparison(node.commit, node.parents), Role.SKIPPED) for node in members]
        tasks.append(Task(Comparison(head, (base,)), Role.AS_NO_FIX))
        self._apply(history, [ChangeSet(nodes, is_on_main_line=True)], [tasks])

    def groups_of(self, change_set: ChangeSet) -> list[list[Task]]:
        """Return a task for each commit, as one group unless they are too many to hold at once."""
        *members, last = change_set.nodes
        not_fixes, tasks = self.rules.not_fixes, []
        for node in members:
            is_overruled = node.commit in not_fixes or last.commit in not_fixes
            role = Role.AS_NO_FIX if is_overruled else Role.AS_RECOGNISED
            tasks.append(Task(Comparison(node.commit, node.parents), role, change_set=last.commit))
        is_flattened = self.rules.literal and len(last.parents) > 1
        role = Role.FLATTENED if is_flattened else Role.AS_RECOGNISED
        tasks.append(Task(Comparison(last.commit, last.parents), role))
        return [tasks] if len(tasks) <= LARGEST_GROUP else [[task] for task in tasks]

    def _apply(
        self, history: History, change_sets: Sequence[ChangeSet], groups: Sequence[list[Task]]
    ) -> None:
        recorder = Recorder(history, self.thorough_git, self.rules)
        steps = chain.from_iterable(self._read(groups))
        for change_set in change_sets:
            own = list(islice(steps, len(change_set.nodes)))
            recorder.record(change_set, own)
        next(steps, None)  # reports the last batch as done
        new_paths = history.paths[len(history.path_facts) :]
        history.path_facts.values.extend(map(self.rules.is_test, new_paths))

    def _read(self, groups: Sequence[list[Task]]) -> Iterator[list[Step]]:
        total = sum(map(len, groups))
        size = total // (BATCHES_PER_WORKER * self.workers.jobs)
        size = min(max(size, SMALLEST_BATCH), LARGEST_BATCH)
        placed = zip(accumulate(map(len, groups)), groups, strict=True)
        batches = [
            Batch(self.git, self.thorough_git, self.rules, [group for _, group in together])
            for _, together in groupby(placed, lambda each: (each[0] - 1) // size)
        ]
        done = 0
        # One batch is not worth starting a process.
        for steps in (map if len(batches) == 1 else self.workers.map)(read_steps, batches):
            yield steps
            done += len(steps)
            self.progress("Reading history", done, total)
