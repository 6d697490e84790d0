"""This module finds a revision's CODEOWNERS file, and whose rules it follows."""

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.errors import InputError, warn
from sdpm_miner.history.git.objects import MAX_BLOB_BYTES, read_sizes
from sdpm_miner.history.git.remotes import GITHUB, GITLAB
from sdpm_miner.inputs.codeowners import LOCATIONS, Owners, host_by_syntax
from sdpm_miner.inputs.decoding import MEGABYTE, decode

__all__ = ["Owners", "owners_or_warning", "read_owners", "warn_of_no_owners"]

GITHUB_LIMIT = 3 * MEGABYTE
_TELLING_LOCATIONS = {".github/CODEOWNERS": GITHUB, ".gitlab/CODEOWNERS": GITLAB}
_ALL_LOCATIONS = tuple(dict.fromkeys(LOCATIONS[GITHUB] + LOCATIONS[GITLAB]))


def read_owners(workspace: Workspace, snapshot: Snapshot) -> Owners | None:
    """Return the owners of the snapshot's revision, or None if it has no CODEOWNERS.

    The remote tells the host, else the file's folder, else its syntax. A file that cannot be read
    gets a warning, and gives nothing an owner.
    """
    blobs = snapshot.blobs
    telling = (host for path, host in _TELLING_LOCATIONS.items() if path in blobs)
    host = snapshot.remote.host or next(telling, None)
    path = next((each for each in LOCATIONS[host or GITHUB] if each in blobs), None)
    if path is None:
        return None
    (size,) = read_sizes(workspace.repository.git, [blobs[path]])
    text = _text_of(workspace, path, blobs[path]) if size < MAX_BLOB_BYTES else ""
    host = host or host_by_syntax(text)
    if size >= (limit := GITHUB_LIMIT if host == GITHUB else MAX_BLOB_BYTES):
        reader = "GitHub" if host == GITHUB else "this report"
        warn(
            f"{path} is not under {limit // MEGABYTE} MB, so {reader} does not load it and no file "
            "has an owner. Shorten it with wildcards."
        )
        text = ""
    return Owners(text, path, host)


def owners_or_warning(workspace: Workspace, snapshot: Snapshot) -> Owners | None:
    """Return `read_owners` for a user who asked for owners, and so is warned if there are none."""
    if (owners := read_owners(workspace, snapshot)) is None:
        warn_of_no_owners(snapshot)
    return owners


def warn_of_no_owners(snapshot: Snapshot) -> None:
    """Warn that `read_owners` found no file, and say where it looked."""
    host = snapshot.remote.host
    *others, last = LOCATIONS[host] if host else _ALL_LOCATIONS
    unread = next((path for path in _ALL_LOCATIONS if path in snapshot.blobs), None)
    remedy = f"{host} does not read {unread}: move it." if unread else "Commit one to name owners."
    warn(
        f"No file has an owner, since revision {snapshot.commit[:7]} has no file "
        f"{', '.join(others)} or {last}. {remedy}"
    )


def _text_of(workspace: Workspace, path: str, blob: str) -> str:
    content = workspace.repository.read(blob)
    try:
        return decode(content, path)
    except InputError as error:
        warn(f"{error} Until then no file has an owner.")
        return ""
