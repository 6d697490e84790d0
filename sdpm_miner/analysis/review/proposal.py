"""This module finds the change under review: its base, and its head with any uncommitted edits."""

from typing import NamedTuple

from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.objects import ScratchObjects, path_of
from sdpm_miner.history.git.repository import Repository

_BRANCHES = ("main", "master", "trunk", "develop")
# Where the team's work lands, the likeliest first. In a fork that is `upstream`.
DEFAULT_BRANCHES = (
    *(
        f"refs/remotes/{remote}/{name}"
        for remote in ("upstream", "origin")
        for name in ("HEAD", *_BRANCHES)
    ),
    *(f"refs/heads/{name}" for name in _BRANCHES),
)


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
    name, commit = (
        (base, repository.resolve(base, "--base"))
        if base is not None
        else _default_branch(repository, head) or _other_branch(repository, head, with_edits)
    )
    tip = workspace.with_edits() if with_edits else head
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


def _default_branch(repository: Repository, head: str) -> tuple[str, str] | None:
    """Return the default branch's name and commit.

    Of two remotes, it takes the one from which the head forked last.
    """
    found = {
        name: commit
        for name, commit in zip(
            DEFAULT_BRANCHES, repository.find_commits(DEFAULT_BRANCHES), strict=True
        )
        if commit
    }
    if not found:
        return None
    name = next(iter(found))
    if name.startswith("refs/remotes/upstream/"):
        own = next((each for each in found if each.startswith("refs/remotes/origin/")), name)
        theirs, mine = (repository.merge_base(found[each], head) for each in (name, own))
        if (
            mine
            and theirs != mine
            and (not theirs or repository.merge_base(theirs, mine) == theirs)
        ):
            name = own
    commit = found[name]
    if name.endswith("/HEAD"):  # which is another name for one of its branches
        folder = name.removesuffix("HEAD")
        name = next(
            (n for n in found if n != name and n.startswith(folder) and found[n] == commit), name
        )
    return name.split("/", 2)[2], commit


def _other_branch(repository: Repository, head: str, with_edits: bool) -> tuple[str, str]:
    """Return the default branch of a remote of another name, or the clone's only branch."""
    listed = repository.clone.run(
        "for-each-ref", "--format=%(refname)", "refs/remotes", "refs/heads"
    )
    names = list(map(path_of, listed.splitlines()))
    likely = [n for last in ("HEAD", *_BRANCHES) for n in names if n.split("/", 3)[3:] == [last]]
    likely = [name for name in likely if name.startswith("refs/remotes/")]
    if likely or len(names) == 1:
        name = (likely or names)[0]
        return name.split("/", 2)[2], repository.resolve(name, "--base")
    cause = f"Cannot tell the default branch: there is no origin/HEAD, {', '.join(_BRANCHES)}."
    remedy = "Name the branch that your work will be merged into with --base."
    if not with_edits:
        raise InputError(f"{cause} {remedy}")
    warn(f"{cause} So only uncommitted edits are reviewed. {remedy}")  # and a hook still passes
    return "HEAD", head
