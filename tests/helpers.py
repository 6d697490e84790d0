"""Build real git repositories, and run the product on them."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

from click.testing import CliRunner

from sdpm_miner.cli.main import main

FIXTURES = Path(__file__).parents[1] / "fixtures"
START = 1_600_000_000
DAY = 86_400


class Repo:
    def __init__(self, path, *init_options):
        self.path = Path(path)
        self.path.mkdir(parents=True)
        self.time = START
        self.git("init", "-q", "-b", "main", *init_options)

    def __fspath__(self):
        return str(self.path)

    __str__ = __fspath__

    def git(self, *args, author="dev", stdin=None, check=True):
        identity = {"NAME": author, "EMAIL": f"{author}@example.org", "DATE": f"@{self.time} +0000"}
        env = {
            f"GIT_{role}_{key}": value
            for role in ("AUTHOR", "COMMITTER")
            for key, value in identity.items()
        }
        done = subprocess.run(
            ["git", *args], cwd=self.path, env=os.environ | env, input=stdin, capture_output=True
        )
        assert not (check and done.returncode), done.stderr
        return done.stdout.decode(errors="surrogateescape").strip()

    def write(self, files):
        """Each value is text, bytes, a list of lines, or None to delete the file."""
        for name, content in files.items():
            file = self.path / name
            if content is None or file.is_symlink():
                file.unlink()
            if isinstance(content, list):
                content = "".join(f"{line}\n" for line in content)
            if content is not None:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content.encode() if isinstance(content, str) else content)

    def commit(self, message, files=None, *, days=1, author="dev"):
        """Commit `days` after the last commit, and return the hash."""
        self.write(files or {})
        self.time += round(days * DAY)
        self.git("add", "-A")
        self.git("commit", "-q", "--allow-empty", "-m", message, author=author)
        return self.git("rev-parse", "HEAD")

    def merge(self, *branches, message="Merge branch 'topic'"):
        self.time += DAY
        self.git("merge", "-q", "--no-ff", "--allow-unrelated-histories", "-m", message, *branches)
        return self.git("rev-parse", "HEAD")


def sdpm(*args, code=0):
    """Run a command, check its exit code, and return click's result."""
    result = CliRunner().invoke(main, [str(arg) for arg in args], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def sdpm_json(*args):
    return json.loads(sdpm(*args, "--format", "json").stdout)


def sdpm_rows(*args):
    text = sdpm(*args, "--format", "csv").stdout_bytes.decode(errors="surrogateescape")
    return list(csv.DictReader(io.StringIO(text, newline="")))
