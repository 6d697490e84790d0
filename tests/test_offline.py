"""The product opens no network connection."""

import subprocess
import sys

from tests.history.views import story

WATCHED = """
import sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and print(event, file=sys.stderr))
from sdpm_miner.cli.main import main
main()
"""


def test_a_report_is_made_without_a_socket(repo, tmp_path):
    page = tmp_path / "report.html"
    command = [sys.executable, "-c", WATCHED, "analyze", story(repo), "--output", page]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert page.exists() and "socket." not in done.stderr
