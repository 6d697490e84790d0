import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from sdpm_miner.workers import WorkerLost, Workers, start_spare, usable_cores


def die_once(marker):
    if not marker.exists():
        marker.touch()
        os._exit(1)
    return "done"


def test_results_come_in_order_and_errors_as_they_were_raised():
    with Workers(2) as workers:
        assert list(workers.map(abs, range(0, -50, -1))) == list(range(50))
        assert list(workers.map(print, ["noise"])) == [None]
        with pytest.raises(ValueError, match="'x'"):
            list(workers.map(int, ["1", "x"]))


several_cores = pytest.mark.skipif(usable_cores() == 1, reason="one core gets no spare")


@several_cores
def test_a_spare_serves_the_first_pool_with_its_modules_loaded():
    start_spare("colorsys")
    for has_it in (True, False):
        with Workers(1) as workers:
            assert list(workers.map(eval, ["'colorsys' in __import__('sys').modules"])) == [has_it]


@several_cores
def test_a_spare_that_fails_to_load_is_replaced():
    start_spare("no_such_module")
    with Workers(1) as workers:
        assert list(workers.map(abs, [-1])) == [1]


@several_cores
def test_a_spare_that_nobody_takes_ends_with_the_program():
    script = "from sdpm_miner import workers as w; w.start_spare(); print(w._spares[0].pid)"
    done = subprocess.run([sys.executable, "-X", "dev", "-c", script], capture_output=True)
    assert not done.stderr
    with pytest.raises(ProcessLookupError):
        os.kill(int(done.stdout), 0)


def test_workers_start_while_another_thread_changes_the_environment():
    is_over = threading.Event()

    def hide_and_restore():
        while not is_over.is_set():
            os.environ["GIT_OF_A_HOOK"] = "1"
            del os.environ["GIT_OF_A_HOOK"]

    (thread := threading.Thread(target=hide_and_restore)).start()
    try:
        for _ in range(15):
            with Workers(1) as workers:
                assert list(workers.map(abs, [-1])) == [1]
    finally:
        is_over.set()
        thread.join()


def told(task, used_up_its_time):
    return used_up_its_time


def test_a_slow_task_is_stopped_and_the_rest_go_on():
    endless = "__import__('re').match('(a+)+b', 'a' * 99)"  # no Python code runs meanwhile
    with Workers(1) as workers:
        assert list(workers.map(eval, [endless], timeout=0.1, fallback=told)) == [True]
        assert list(workers.map(abs, [-1])) == [1]


def suspend_for(seconds):
    with subprocess.Popen(["sh", "-c", f"sleep {seconds}; kill -CONT {os.getpid()}"]):
        os.kill(os.getpid(), signal.SIGSTOP)
    return "done"


def test_a_suspended_task_uses_none_of_its_time():
    with Workers(1) as workers:
        assert list(workers.map(abs, [-1])) == [1]
        assert list(workers.map(suspend_for, [2], timeout=1, fallback=told)) == ["done"]


def test_where_only_the_clock_can_stop_a_task_it_is_not_blamed(monkeypatch):
    monkeypatch.setattr("sdpm_miner.workers._COUNTS_PROCESSOR_TIME", False)
    with Workers(1) as workers:
        assert list(workers.map(time.sleep, [600], timeout=0.1, fallback=told)) == [False]


def test_a_task_whose_worker_dies_gets_one_more_try(tmp_path):
    with Workers(1) as workers:
        assert list(workers.map(die_once, [tmp_path / "died"], fallback=told)) == ["done"]
        assert list(workers.map(os._exit, [1], fallback=told)) == [False]
        with pytest.raises(WorkerLost, match="died"):
            list(workers.map(os._exit, [1]))


def test_leaving_the_block_ends_busy_workers():
    with Workers(1) as workers:
        tasks = ["__import__('os').getpid()", *["__import__('time').sleep(600)"] * 3]
        worker = next(workers.map(eval, tasks))
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


BUSY_PARENT = """
import sys
from sdpm_miner.workers import Workers

task = f"import time; pipe = open({sys.argv[1]!r}, 'w'); time.sleep(60); pipe.write('orphan')"
with Workers(1) as workers:
    list(workers.map(exec, [task + "; pipe.flush()"]))
"""


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="a named pipe tells when the worker ends")
def test_a_busy_worker_dies_with_its_parent(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    parent = subprocess.Popen([sys.executable, "-c", BUSY_PARENT, tmp_path / "pipe"])
    with parent, (tmp_path / "pipe").open() as pipe:
        parent.kill()
        assert pipe.read() == ""


def long_answer_under_signals(size):
    signal.signal(signal.SIGALRM, lambda *_: None)
    signal.setitimer(signal.ITIMER_REAL, 0.0005, 0.0005)
    return bytes(size)


def test_an_answer_arrives_whole_when_a_signal_cuts_an_unbuffered_write(monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with Workers(1) as workers:
        assert list(workers.map(long_answer_under_signals, [2**24], timeout=10)) == [bytes(2**24)]


def test_workers_start_with_a_path_object_on_the_import_path(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [tmp_path, *sys.path])
    with Workers(1) as workers:
        assert list(workers.map(abs, [-1])) == [1]


@pytest.mark.parametrize(
    "noise",
    ["print('Hello')", "print('Hello', end='', flush=True)", "print('Hello' * 100_000)"],
)
def test_workers_start_after_a_sitecustomize_that_prints(monkeypatch, tmp_path, noise):
    (tmp_path / "sitecustomize.py").write_text(f"{noise}\nimport sys\nsys.greeted = True\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    tasks = ["__import__('sys').greeted", "__import__('os').write(1, b'noise')", "1 + 1"]
    with Workers(1) as workers:
        assert list(workers.map(eval, tasks)) == [True, 5, 2]
