"""This module answers an agent's questions on one open clone, never keeping it waiting long."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from sdpm_miner.analysis.mining.clone import Answer, Clone, open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.inputs.settings import Settings

PATIENCE = 15.0  # seconds; clients give up on a slow call

Value = TypeVar("Value")


class StillWorking(Exception):
    """The answer is not ready. The message says how far the work is, which goes on."""


class Reports(NamedTuple):
    """These name the reports of one question. An empty one leaves the server's own in force."""

    test_results: str = ""
    coverage: str = ""


NO_REPORTS = Reports()


class Desk:
    """A desk puts each question to the clone in a thread of its own, so calls may overlap.

    Verdicts are also read from `folder`, to which they are written.
    """

    def __init__(self, clone: Clone, request: Request, folder: Path | None, gauge: "Gauge") -> None:
        self._clone, self._options, self._gauge = clone, request.options, gauge
        self.folder = folder
        self._told: set[str] = set()

    def start(
        self,
        question: Callable[[Workspace], Value],
        rev: str | None = None,
        reports: Reports = NO_REPORTS,
    ) -> Future[Answer[Value]]:
        """Start on a question. The clone keeps what it mines, even if nobody waits."""
        answer: Future[Answer[Value]] = Future()

        def work() -> None:
            try:
                answer.set_result(
                    self._clone.ask(question, rev=rev, options=self._settings(reports))
                )
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return answer

    def ask(
        self,
        question: Callable[[Workspace], Value],
        rev: str | None = None,
        reports: Reports = NO_REPORTS,
    ) -> Answer[Value]:
        """Return an answer with the warnings that were not given yet, or raise `StillWorking`."""
        started = self.start(question, rev, reports)
        if not wait([started], PATIENCE).done:
            raise StillWorking(f"{self._gauge.text} The work goes on: ask again in a moment.")
        answer = started.result()
        news = tuple(each for each in answer.warnings if each not in self._told)
        self._told.update(news)
        return Answer(answer.value, news)

    def _settings(self, reports: Reports) -> Settings:
        folder, options = self.folder, self._options
        more = (folder,) if folder and folder.is_dir() and folder not in options.inspections else ()
        root = self._clone.repository.work_tree or Path()
        return replace(
            options,
            inspections=(*options.inspections, *more),
            test_results=(root / reports.test_results,)
            if reports.test_results
            else options.test_results,
            coverage=(root / reports.coverage,) if reports.coverage else options.coverage,
        )


class Gauge:
    """A gauge keeps the latest word on how far the mining is."""

    text = "The clone is still being read."

    def update(self, task: str, done: int, total: int) -> None:
        self.text = f"{task}: {done:,} of {total:,} done." if done < total else Gauge.text


@contextmanager
def open_desk(request: Request, folder: Path | None) -> Iterator[Desk]:
    gauge = Gauge()
    with open_clone(replace(request, progress=gauge.update)) as clone:
        yield Desk(clone, request, folder, gauge)
