import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from sdpm_miner.analysis.sharing import Memo
from sdpm_miner.errors import collect_warnings, warn


def test_a_kept_value_comes_with_the_warnings_of_its_making():
    memo, made = Memo(2), []

    def make():
        warn("Skipped one.")
        made.append(object())
        return made[-1]

    for _ in range(2):
        with collect_warnings() as heard:
            assert memo.get("key", make) is made[0]
        assert heard == ["Skipped one."]


def test_the_value_that_was_used_longest_ago_goes_first():
    memo, made = Memo(2), []
    for key in "abacab":
        memo.get(key, lambda key=key: made.append(key))
    assert made == list("abcb")


def test_a_thread_that_waited_for_a_failure_tries_for_itself():
    memo, started, go_on = Memo(2), threading.Event(), threading.Event()

    def fail():
        started.set()
        go_on.wait()
        raise OSError("No room")

    with ThreadPoolExecutor(2) as threads:
        failing = threads.submit(memo.get, "key", fail)
        started.wait()
        waiting = threads.submit(memo.get, "key", lambda: 7)
        go_on.set()
        assert waiting.result() == 7
        with pytest.raises(OSError, match="No room"):
            failing.result()
