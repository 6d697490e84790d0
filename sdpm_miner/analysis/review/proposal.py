"""This module finds the change under review: its base, and its head with any uncommitted edits."""

from typing import NamedTuple

from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.review.bases import Base, base_of_branch, base_of_push, default_base
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.branches import LONG_LIVED
from sdpm_miner.history.git.objects import ScratchObjects
from sdpm_miner.history.git.work_tree import merge_heads


class Proposal(NamedTuple):
    """A proposal names the commits between which the change under review lies.

    `tip` is `head`, or a commit of our own on top of it that holds the uncommitted edits.
    """

    base_name: str
    is_base_guessed: bool
    merge_base: str
    head: str
    tip: str
    has_uncommitted_edits: bool

    @property
    def is_empty(self) -> bool:
        return self.head == self.merge_base and not self.has_uncommitted_edits


def find_proposal(workspace: Workspace, base: str | None, with_edits: bool) -> Proposal:
    repository, head = workspace.repository, workspace.commit
    named = None if base is None else Base(base, repository.resolve(base, "--base"))
    tip = workspace.with_edits() if with_edits else head
    name, commit = named or _unnamed_base(workspace, tip, with_edits)
    # From the tip, since a merge in progress brings in more of the base.
    merge_base = repository.merge_base(commit, tip)
    if merge_base is None:
        raise InputError(
            f"--base '{name}' shares no history with the head. Name the branch that the pull "
            "request targets, such as origin/main, in a full clone."
        )
    has_edits = tip != head
    if tip == merge_base:  # an empty change is still a change set
        scratch = ScratchObjects(repository.git, like=head)
        tip = scratch.commit(repository.read(head).split(maxsplit=2)[1].decode(), head)
    return Proposal(name, base is None, merge_base, head, tip, has_edits)


def _unnamed_base(workspace: Workspace, tip: str, with_edits: bool) -> Base:
    repository, hook = workspace.repository, workspace.request.hook
    last_commit = Base("HEAD", workspace.commit)
    if with_edits:
        is_commit = hook and hook.index_file and tip != workspace.commit
        # Against the last commit, a merge would count all that it brings in as its own work.
        if is_commit and not merge_heads(repository):
            return last_commit
        found = base_of_branch(repository, tip)
    elif hook and hook.end == workspace.request.rev:
        found = base_of_push(repository, hook, tip)
    else:
        found = default_base(repository, tip)
    if found:
        return found
    cause = (
        "Cannot tell the base: there is no origin/HEAD, "
        f"{', '.join(LONG_LIVED)} that shares history with this branch."
    )
    remedy = "Name the branch that your work will be merged into with --base."
    if not with_edits:
        raise InputError(f"{cause} {remedy}")
    warn(f"{cause} So only uncommitted edits are reviewed. {remedy}")
    return last_commit
