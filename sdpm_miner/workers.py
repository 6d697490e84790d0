"""This module runs tasks in worker processes that can be killed.

They are plain subprocesses. `multiprocessing` would either fork a process that holds threads, or
run a library user's unguarded script again, and its pools cannot stop a single slow task.
"""

import atexit
import contextlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any, Self, TypeVar, cast

from sdpm_miner.collector import collect_rarely

Task = TypeVar("Task")
Result = TypeVar("Result")

# -P keeps the current folder, which may be the analysed repository, off the import path.
_BOOT = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from sdpm_miner.workers import serve; serve(sys.argv[2:])"
)
_PACKAGE_PARENT = os.path.dirname(os.path.dirname(__file__))  # noqa: PTH120
_STDOUT, _STDERR = 1, 2
_READY = b"sdpm-miner worker ready\n"
TASKS_AHEAD_PER_WORKER = 3
# The system itself then ends a worker, even inside a regular expression. Windows has no such timer.
_COUNTS_PROCESSOR_TIME = hasattr(signal, "setitimer")

_spares: list[subprocess.Popen[bytes]] = []


class WorkerLost(OSError):
    """A worker used up its processor time, or was killed."""


class _Died(WorkerLost):
    """A worker ended for a reason that depends on the moment, so its task gets a second try."""


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_spare(*modules: str) -> None:
    """Start a worker that imports these modules, for the first pool that needs one to take."""
    if usable_cores() > 1:
        with contextlib.suppress(OSError):  # a pool that needs one will try again
            _spares.append(process := _spawn(modules))
            atexit.register(_end, process)


def _spawn(modules: Iterable[str] = ()) -> subprocess.Popen[bytes]:
    # Python itself skips an entry that is not text, such as a Path.
    import_path = [entry for entry in sys.path if entry and isinstance(entry, str)]
    # A copy, since another thread hides variables while it starts git, and that can fail an exec.
    environment = {n: value for n in os.environ if (value := os.environ.get(n)) is not None}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, json.dumps([*import_path, _PACKAGE_PARENT]), *modules],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=environment,
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # closes its pipes, and waits
        pass


class Workers:
    """This is a pool of worker processes, for use in a `with` block.

    Processes start when first needed, and serve every `map` until the block ends.
    """

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or usable_cores()
        self._threads = ThreadPoolExecutor(self.jobs)
        self._own = threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._is_closed = False
        self._submitted = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._starting:
            self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            _end(process)

    def start(self, prepare: Callable[[None], object], count: int) -> None:
        """Have up to `count` processes start and call `prepare`, while this one does other work."""
        for _ in range(self._submitted, min(self.jobs, count) if self.jobs > 1 else 0):
            self.submit(prepare, None)

    def submit(
        self,
        function: Callable[[Task], Result],
        task: Task,
        *,
        timeout: float | None = None,
        fallback: Callable[[Task, bool], Result] | None = None,
    ) -> Future[Result]:
        """Have a worker start on one task. The options are those of `map`."""
        self._submitted += 1
        return self._threads.submit(self._call, function, task, timeout, fallback)

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        timeout: float | None = None,
        fallback: Callable[[Task, bool], Result] | None = None,
    ) -> Iterator[Result]:
        """Yield the result of `function` for each task, in order.

        `timeout` is in seconds of processor time a task, so a pause or a busy machine uses none.
        If a task loses its worker, `fallback` answers in this process, and is told whether the
        task used up its time. Without one, `WorkerLost` is raised.
        """
        running: deque[Future[Result]] = deque()
        for task in tasks:
            running.append(self.submit(function, task, timeout=timeout, fallback=fallback))
            if len(running) > TASKS_AHEAD_PER_WORKER * self.jobs:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()

    def _call(
        self,
        function: Callable[[Task], Result],
        task: Task,
        timeout: float | None,
        fallback: Callable[[Task, bool], Result] | None,
    ) -> Result:
        try:
            try:
                outcome = self._ask(function, task, timeout)
            except _Died:
                outcome = self._ask(function, task, timeout)
        except WorkerLost as loss:
            if fallback is None or self._is_closed:
                raise
            return fallback(task, not isinstance(loss, _Died))
        if isinstance(outcome, Exception):
            raise outcome
        return cast(Result, outcome)

    def _ask(self, function: Callable[[Task], Result], task: Task, timeout: float | None) -> object:
        process = self._process()
        assert process.stdin and process.stdout
        timer = threading.Timer(timeout or 0, process.kill)
        if timeout and not _COUNTS_PROCESSOR_TIME:
            timer.start()
        try:
            pickle.dump((function, task, timeout), process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            process.kill()
            process.wait()
            if _COUNTS_PROCESSOR_TIME and process.returncode == -signal.SIGPROF:
                raise WorkerLost("A worker process ran out of time") from None
            raise _Died("A worker process died, most likely for lack of memory") from None
        finally:
            timer.cancel()

    def _process(self) -> subprocess.Popen[bytes]:
        process: subprocess.Popen[bytes] | None = getattr(self._own, "process", None)
        if process is None or process.poll() is not None:
            with self._starting:
                if self._is_closed:
                    raise WorkerLost("The workers have been stopped")
                process = self._own.process = _spares.pop() if _spares else _spawn()
                self._processes.append(process)
            for line in process.stdout or ():  # past whatever a sitecustomize printed
                if line.endswith(_READY):
                    break
        return process


def serve(modules: Iterable[str]) -> None:
    """Import `modules`, then read each task from stdin, and write its result or error to stdout."""
    # Under PYTHONUNBUFFERED, sys.stdout would drop the rest of a write that a signal cuts short.
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)  # a library's print must not land among the answers
    answers.write(_READY)
    answers.flush()
    collect_rarely()
    for module in modules:
        import_module(module)
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(tasks,), daemon=True).start()
    while True:
        function, task, timeout = tasks.get()
        outcome: Any
        _limit_processor_time(timeout)
        try:
            outcome = function(task)
        except Exception as error:
            outcome = error
        _limit_processor_time(None)
        pickle.dump(outcome, answers)
        answers.flush()


def _limit_processor_time(seconds: float | None) -> None:
    if _COUNTS_PROCESSOR_TIME:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)  # an ignored signal is inherited
        signal.setitimer(signal.ITIMER_PROF, seconds or 0)


def _receive(tasks: "queue.SimpleQueue[Any]") -> None:
    """Queue the tasks that arrive on stdin.

    The pipe ends when the parent dies, and the worker then ends too, even in mid-task.
    """
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
