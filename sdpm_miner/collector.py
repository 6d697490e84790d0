"""Python's garbage collector, set for the command and for its workers."""

import gc


def collect_rarely() -> None:
    """Mining makes millions of small tuples and few cycles; the collector would walk them all."""
    gc.set_threshold(200_000, 20, 20)
