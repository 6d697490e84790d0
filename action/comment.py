"""This script keeps the GitHub Action's comment on a pull request up to date.

It is no part of the package, which opens no connection. A failure is only a warning, so that the
job's result is the gate's.
"""

import hashlib
import json
import os
import re
import time
from collections.abc import Iterator
from http import HTTPStatus
from http.client import HTTPException
from itertools import count
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

AUTHOR = "github-actions[bot]"
PAGE_SIZE = 100
TRIES = 5
ANSWER_SECONDS, THROTTLED_SECONDS, MOST_WAITING_SECONDS = 30, 60, 180
USE = "<!-- use:"
ELSEWHERE = "The report is in the job's summary."


class NotPosted(Exception):
    """This says why a request failed, and how many seconds to `wait` if another try may help."""

    def __init__(self, cause: str, status: int = 0, wait: float | None = None) -> None:
        super().__init__(cause)
        self.status, self.wait = status, wait


def main() -> None:
    reports = Path(os.environ["REPORTS"])
    marker, _, text = (reports / "report.md").read_text("utf-8").partition("\n")
    review = json.loads((reports / "report.json").read_bytes())
    # Each use of the action in a workflow has its own comment. A commit's hash names no use.
    use = hashlib.sha256(re.sub("[0-9a-f]{40,}", "", os.environ["USE"]).encode()).hexdigest()
    body = f"{marker}\n{USE}{use[:12]} -->\n{text}"
    try:
        post_patiently(body, is_news=bool(review["findings"] or review["gate_failed"]))
    except NotPosted as failure:
        if failure.status == HTTPStatus.FORBIDDEN and failure.wait is None:
            cause = "the token cannot write, as for a fork or without `pull-requests: write`"
            print(f"::notice title=sdpm-miner::No comment: {cause}. {ELSEWHERE}")
        else:
            print(
                f"::warning title=sdpm-miner::The comment is not up to date: {failure}. {ELSEWHERE}"
            )


def post_patiently(body: str, *, is_news: bool) -> None:
    """Post, with several tries. Each lists the comments anew: a failed post may have arrived."""
    waited = 0.0
    for number in count(1):
        try:
            return post(body, is_news=is_news)
        except NotPosted as failure:
            if failure.wait is None or number == TRIES:
                raise
            wait = max(failure.wait, 2 ** (number - 1))
            if (waited := waited + wait) > MOST_WAITING_SECONDS:
                raise
            time.sleep(wait)


def post(body: str, *, is_news: bool) -> None:
    """Update our comment. Without one, post it only if it `is_news`."""
    thread = f"{os.environ['NUMBER']}/comments"
    marker, use, _ = body.split("\n", 2)
    ours = {
        each["id"]: each["body"].removeprefix(marker).lstrip()
        for each in comments_in(thread)
        if (each["user"] or {}).get("login") == AUTHOR and each["body"].startswith(marker)
    }
    of_this_use = [number for number, text in ours.items() if text.startswith(use)]
    of_no_use = [number for number, text in ours.items() if not text.startswith(USE)]
    for number in of_this_use or of_no_use:  # earlier releases named no use
        try:
            call("PATCH", f"comments/{number}", {"body": body})
            return
        except NotPosted as failure:
            if failure.status != HTTPStatus.NOT_FOUND:  # else it has just been deleted
                raise
    if is_news:
        call("POST", thread, {"body": body})


def comments_in(thread: str) -> Iterator[dict[str, Any]]:
    for page in count(1):
        comments = call("GET", f"{thread}?per_page={PAGE_SIZE}&page={page}")
        yield from comments
        if len(comments) < PAGE_SIZE:
            return


def call(method: str, path: str, content: object = None) -> Any:
    """Return the answer to a request about the repository's issues, or raise NotPosted."""
    url = f"{os.environ['GITHUB_API_URL']}/repos/{os.environ['GITHUB_REPOSITORY']}/issues/{path}"
    headers = {
        "Accept": "application/vnd.github+json",
        "Content-Type": "application/json",
        "User-Agent": "sdpm-miner",
        "X-GitHub-Api-Version": "2022-11-28",
    }
    data = json.dumps(content).encode() if content else None
    request = Request(url, data, headers, method=method)
    request.add_unredirected_header("Authorization", f"Bearer {os.environ['TOKEN']}")
    try:
        with urlopen(request, timeout=ANSWER_SECONDS) as answer:
            return json.load(answer)
    except HTTPError as error:
        raise NotPosted(f"GitHub answered {error.code}", error.code, wait_after(error)) from error
    except (OSError, HTTPException, ValueError) as error:
        raise NotPosted(f"GitHub gave no whole answer ({error!r})", wait=0) from error


def wait_after(error: HTTPError) -> float | None:
    """Return how long GitHub asks us to wait, or None if it refuses for good."""
    after, reset = (error.headers.get(name, "") for name in ("retry-after", "x-ratelimit-reset"))
    if after.isdecimal():
        return int(after)
    if error.code in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS):
        if error.headers.get("x-ratelimit-remaining") == "0" and reset.isdecimal():
            return int(reset) - time.time()
        if error.code == HTTPStatus.TOO_MANY_REQUESTS or b"rate limit" in error.read():
            return THROTTLED_SECONDS
    return 0 if error.code >= HTTPStatus.INTERNAL_SERVER_ERROR else None


if __name__ == "__main__":
    main()
