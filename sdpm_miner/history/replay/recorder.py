"""This module adds change sets to a history: their commits' facts, their fixes and their diffs."""

from collections.abc import Sequence
from operator import attrgetter

from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.replay.change_sets import ChangeSet, Node
from sdpm_miner.history.replay.files_entering_scope import Newcomers
from sdpm_miner.history.replay.lines import Replay
from sdpm_miner.history.replay.restored_lines import Restorer
from sdpm_miner.history.steps.picked_fixes import Copies, patch_checksum
from sdpm_miner.history.steps.reading import Step
from sdpm_miner.history.steps.recognition import Recognition
from sdpm_miner.history.steps.rules import Rules
from sdpm_miner.history.store.history import NO_COMMIT, UNREADABLE_COUNT, History
from sdpm_miner.history.store.touches import NO_FIX
from sdpm_miner.history.store.versions import NO_VERSION

_MOVED, _WRITTEN = attrgetter("moved"), attrgetter("written")


class Recorder:
    """A recorder appends change sets to one history, in the order of replay."""

    def __init__(self, history: History, git: Git, rules: Rules) -> None:
        self._history, self._rules = history, rules
        self._copies = Copies(history)
        self._newcomers = Newcomers(history, git, rules)
        self._restorer = Restorer(history, git)

    def record(self, change_set: ChangeSet, steps: Sequence[Step]) -> None:
        """Add a change set, given a step for each of its commits."""
        history, first = self._history, len(self._history.commits)
        names = [node.commit for node in change_set.nodes]
        history.begin_change_set(names, change_set.is_on_main_line, change_set.delivered)
        for commit, (node, step) in enumerate(zip(change_set.nodes, steps, strict=True), first):
            self._record_facts(commit, node, step)

        # A pull request whose title alone speaks of a fix is one fix, named by its merge.
        last = len(history.commits) - 1
        whole = steps[-1].remarks.recognition if len(steps) > 1 else None
        if whole:
            self._record_fix(last, whole, steps)
        for commit, step in enumerate(steps, first):
            fix = last if whole else NO_FIX
            if not whole and step.remarks.recognition:
                fix = commit
                self._record_fix(fix, step.remarks.recognition, [step])
            self._replay(commit, step, fix, is_last=commit == last)

    def _record_facts(self, commit: int, node: Node, step: Step) -> None:
        history, remarks = self._history, step.remarks
        parents = [history.numbers[parent] for parent in node.parents]
        depth = 1 + max((history.facts.cell(parent, "depth") for parent in parents), default=0)
        first, second = [*parents, NO_COMMIT, NO_COMMIT][:2]
        history.facts.add(
            step.time, step.name, step.email, first, second, depth, remarks.reviewers, step.origin
        )
        history.subjects.append(step.subject)
        history.titles.append(remarks.title)
        for is_test, count in remarks.trailers:
            history.trailers.add(commit, is_test, UNREADABLE_COUNT if count is None else count)
        for number, is_certain in remarks.pull_requests:
            history.pull_requests.add(commit, number, is_certain)
        if (moved := sum(map(_MOVED, step.files))) and moved >= sum(map(_WRITTEN, step.files)):
            history.movers.add(commit)
        for path in step.missing:
            history.missing_blobs.add(commit, history.path_number(path))

    def _record_fix(self, fix: int, recognition: Recognition, steps: Sequence[Step]) -> None:
        history = self._history
        files = [file for step in steps for file in step.files]
        patch = patch_checksum(files, history.title_of(fix))
        self._copies.add(fix, recognition, patch, steps[-1].origin, steps[-1].remarks.picked_from)
        for name in dict.fromkeys(cause for step in steps for cause in step.remarks.causes):
            cause = history.find_request(int(name[1:])) if name[0] == "#" else history.find(name)
            if NO_COMMIT < cause < fix:
                history.causes.add(fix, cause)

    def _replay(self, commit: int, step: Step, fix: int, is_last: bool) -> None:
        history, literal = self._history, self._rules.literal
        change_set = len(history.change_sets) - 1
        self._newcomers.bring_in(commit, step)
        if step.merged:
            replay = Replay(history, commit, change_set, NO_FIX)
            edits = len(history.edits)
            for merged in step.merged:
                replay.merge(merged)
            if literal and is_last:  # its diff with the first parent counts these files again
                history.edits.truncate(edits)
        if not step.files:
            return
        replay = Replay(history, commit, change_set, fix, replaces=literal and is_last)
        if not literal:
            restorable = self._restorer.find(commit, step)
            replay.apply(step.files)
            self._restorer.restore(replay, restorable)
        elif is_last and len(history.parents_of(commit)) > 1:
            self._flatten(replay, step)
        else:
            replay.apply(step.files)

    def _flatten(self, replay: Replay, step: Step) -> None:
        """Make a merge the one touch of all that it delivered, as --literal has it."""
        files = [(f.new_path, f.new_blob) for f in step.files if f.new_path and f.splices]
        detailed = [self._history.version_of(path, blob) for path, blob in files]
        replay.apply(step.files)
        for (path, blob), version in zip(files, detailed, strict=True):
            if version != NO_VERSION:
                replay.keep_fixes(path, blob, version)
