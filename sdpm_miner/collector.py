"""This module sets Python's garbage collector, for the command and for its workers."""

import gc


def collect_rarely() -> None:
    """Make the garbage collector run seldom.

    Mining makes millions of small tuples and few cycles; the collector would walk them all.
    """
    gc.set_threshold(200_000, 20, 20)
