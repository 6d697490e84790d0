"""Worker processes that can be killed.

They are plain subprocesses. `multiprocessing` would either fork a process that holds threads, or
run a library user's unguarded script again, and its pools cannot stop a single slow task.
"""

import contextlib
import io
import json
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self, TypeVar, cast

Task = TypeVar("Task")
Result = TypeVar("Result")

# -P keeps the current folder, which may be the analysed repository, off the import path.
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from sdpm_miner.workers import serve; serve()"
)
_PACKAGE_PARENT = os.path.dirname(os.path.dirname(__file__))  # noqa: PTH120
TASKS_AHEAD_PER_WORKER = 3


class WorkerLost(OSError):
    """A worker ran out of time, or was killed."""


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Processes start when first needed, and serve every `map` until the block ends."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or usable_cores()
        self._threads = ThreadPoolExecutor(self.jobs)
        self._own = threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            with contextlib.suppress(OSError), process:
                process.kill()

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        timeout: float | None = None,
        fallback: Callable[[Task], Result] | None = None,
    ) -> Iterator[Result]:
        """Results in order. `fallback` answers, in this process, if a task loses its worker."""
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(self._threads.submit(self._call, function, task, timeout, fallback))
            if len(running) > TASKS_AHEAD_PER_WORKER * self.jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def _call(
        self,
        function: Callable[[Task], Result],
        task: Task,
        timeout: float | None,
        fallback: Callable[[Task], Result] | None,
    ) -> Result:
        process = self._process()
        assert process.stdin and process.stdout
        timer = threading.Timer(timeout or 0, process.kill)
        if timeout:
            timer.start()
        try:
            pickle.dump((function, task), process.stdin)
            process.stdin.flush()
            outcome = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process.kill()
            process.wait()
            if fallback is None:
                raise WorkerLost("A worker process died, most likely for lack of memory") from None
            return fallback(task)
        finally:
            timer.cancel()
        if isinstance(outcome, Exception):
            raise outcome
        return cast(Result, outcome)

    def _process(self) -> subprocess.Popen[bytes]:
        process: subprocess.Popen[bytes] | None = getattr(self._own, "process", None)
        if process is None or process.poll() is not None:
            import_path = [entry for entry in sys.path if entry] + [_PACKAGE_PARENT]
            process = self._own.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, json.dumps(import_path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            self._processes.append(process)
        return process


def serve() -> None:
    """A worker's loop; it ends when its parent closes the pipe or dies."""
    requests, answers = cast(io.BufferedReader, sys.stdin.buffer), sys.stdout.buffer
    sys.stdout = sys.stderr  # a library's print must not land among the answers
    while requests.peek(1):
        function, task = pickle.load(requests)
        outcome: Any
        try:
            outcome = function(task)
        except Exception as error:
            outcome = error
        pickle.dump(outcome, answers)
        answers.flush()
