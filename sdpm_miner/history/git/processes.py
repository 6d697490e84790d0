"""This module runs git through GitPython, with bytes in and out and every exit status checked."""

import os
import re
import shutil
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from sdpm_miner.errors import InputError

ALWAYS = {
    "GIT_ALLOW_PROTOCOL": "none",  # with the next one: a partial clone never downloads
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_NO_REPLACE_OBJECTS": "1",
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_TERMINAL_PROMPT": "0",
    "GIT_FLUSH": "0",
}
NO_MONITOR = ("-c", "core.fsmonitor=")  # a revision such as `:path` reads the index, and runs it
OLDEST_GIT = "2.32"  # the first version that can be told to ignore the user's own settings
NO_GIT = f"git was not found. Install git {OLDEST_GIT} or later, and put it on PATH."
KILLED = (
    "git was ended by signal {number}. If nobody stopped it, the machine most likely lacks memory: "
    "run again, with --jobs 1."
)
_KILLED_IN_A_LAUNCHER = {137: 9, 143: 15}  # a shell's exit code for each signal
_environment_lock = threading.Lock()


class GitFailed(InputError):
    """This error says that git failed, and why."""


@dataclass(frozen=True)
class Git:
    """This class runs git in one folder. `advice` ends the error's message when git fails."""

    folder: str
    environment: Mapping[str, str] = field(default_factory=dict)
    advice: str = ""
    is_partial: bool = False
    lacks_only_huge_blobs: bool = False

    def run(self, *arguments: str, stdin: bytes = b"") -> bytes:
        """Return git's whole output, or raise GitFailed."""
        with self.stream(*arguments, stdin=stdin) as output:
            return output.read()

    @contextmanager
    def stream(self, *arguments: str, stdin: bytes = b"") -> Iterator[IO[bytes]]:
        """Give git's output as it comes. A reader that stops early ends git, which is no error."""
        with tempfile.TemporaryFile() as requests:
            requests.write(stdin)
            requests.seek(0)
            handle = self._start(arguments, requests)
        with handle.proc as process:
            complaints: list[bytes] = []
            drain = threading.Thread(target=lambda: complaints.append(process.stderr.read()))
            drain.start()
            stopped_early = False
            try:
                yield process.stdout
            except GeneratorExit:  # the reader was dropped, so a later failure concerns nobody
                stopped_early = True
                raise
            finally:
                stopped_early |= bool(process.stdout.read(1))
                if stopped_early:
                    # Where `git` is a launcher, as on Windows, the kill misses the real git.
                    # That one ends at its next write to the closed pipe.
                    process.stdout.close()
                    process.kill()
                drain.join()
                # Raised even over the reader's own error, which a cut-off stream would cause.
                if (status := process.wait()) and not stopped_early:
                    if number := -status if status < 0 else _KILLED_IN_A_LAUNCHER.get(status):
                        # It is no GitFailed, which callers take for git's own answer.
                        raise InputError(KILLED.format(number=number))
                    lines = b"".join(complaints).decode(errors="replace").strip().splitlines()
                    said = " ".join(line.strip() for line in lines[-6:]) or "no message"
                    raise GitFailed(f"git failed ({said}). {self.advice}".strip())

    def _start(self, arguments: Sequence[str], stdin: IO[bytes]) -> Any:
        with _without_git_variables():
            try:
                import git
            except ImportError as error:  # GitPython looks for git as it loads
                if found := shutil.which("git"):
                    raise InputError(
                        f"'{found}' did not run. Check that `git version` works, and run again."
                    ) from error
                raise InputError(NO_GIT) from error
            try:
                return git.Git().execute(  # type: ignore[call-overload]
                    ["git", "-C", self.folder, *NO_MONITOR, *arguments],
                    istream=stdin,
                    as_process=True,
                    env={**ALWAYS, **self.environment},
                )
            except git.GitCommandNotFound as error:
                raise InputError(NO_GIT) from error


def refuse_old_git() -> None:
    """Raise InputError if the git on PATH is older than we support."""
    found = re.search(rb"\d+\.\d+[.\d]*", Git(os.curdir).run("version"))
    version = found[0].decode().rstrip(".") if found else OLDEST_GIT
    if _numbers(version) < _numbers(OLDEST_GIT):
        raise InputError(
            f"git {version} is too old: sdpm-miner needs git {OLDEST_GIT} or later. "
            "Install a newer one, and put it first on PATH."
        )


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2]]


@contextmanager
def _without_git_variables() -> Iterator[None]:
    """Hide GIT_DIR and its kin, which hooks inherit and which would override the repository.

    GitPython can add to the environment but not take from it. GIT_CONFIG_* stays: it may set
    safe.directory.
    """
    with _environment_lock:
        kept = ("GIT_CONFIG_", "GIT_CEILING_", "GIT_PYTHON_", "GIT_TEST_")
        names = [n for n in os.environ if n.startswith("GIT_") and not n.startswith(kept)]
        hidden = {name: os.environ.pop(name) for name in names}
        try:
            yield
        finally:
            os.environ.update(hidden)
