"""This module turns what a report says of a failure into a message, frames and a trace."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sdpm_miner.inputs.ci.junit.go_traces import RACE
from sdpm_miner.inputs.ci.junit.results import TRACE_LIMIT, CaseOutcome, Frame, Result
from sdpm_miner.inputs.ci.junit.stack_traces import frames_of, is_location
from sdpm_miner.inputs.ci.path_matching import is_borrowed
from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.source.scope.paths import kinds_of

MESSAGE_LIMIT = 300  # characters
_COLOUR = lazy_pattern(r"(?:\x1b|#x1B)?\[[\d;]++m")
_GO_PLACE = lazy_pattern(r"\S+\.go:\d+:")
_GO_PROGRESS = lazy_pattern(r"(=== [A-Z]++|--- [A-Z]++:) ")
_RUST_PANIC = lazy_pattern(r"thread '[^']*+'(?: \(\d++\))? panicked at \S+:\d++:?")
_GAP = "\n[…]\n"


def explained(result: Result, stated: str, text: str, kind: str = "") -> Result:
    """Return the result with a failure's `stated` message, its `text` and its `kind` of error."""
    stated, text = _COLOUR.sub("", stated).strip(), _COLOUR.sub("", text)
    said = "" if stated == "Failed" else stated  # gotestsum says no more than that
    message = _message(said, text, result.name) or kind or stated.partition("\n")[0]
    is_repeated = text.strip() and said.partition("\n")[0] in text
    trace = text if is_repeated else "\n".join(filter(str.strip, (said, text)))
    frames: tuple[Frame, ...] = ()
    if result.outcome is not CaseOutcome.SKIPPED:
        frames = frames_of(text, result.group, result.name) or frames_of(said, result.group)
    return replace(result, message=one_line(message), frames=frames, trace=_both_ends(trace))


def joined(failures: Sequence[Result]) -> Result:
    """Return one result for several failures in one try, as of subtests or a teardown.

    The most telling one gives the message and the first frames, so that those belong together.
    """
    if len(failures) == 1:
        return failures[0]
    first = most_telling(failures)
    frames = dict.fromkeys(frame for each in (first, *failures) for frame in each.frames)
    traces = dict.fromkeys(each.trace for each in (first, *failures) if each.trace)
    return replace(first, frames=tuple(frames), trace=_both_ends("\n\n".join(traces)))


def most_telling(failures: Sequence[Result]) -> Result:
    """Return the first failure whose trace leaves the tests, else the first with any frame."""
    return max(failures, key=lambda each: (any(map(_seems_ours, each.frames)), bool(each.frames)))


def one_line(text: str) -> str:
    """Return a text's first line, cut to the length of a message."""
    line = text.strip().partition("\n")[0].rstrip()
    return line if len(line) <= MESSAGE_LIMIT else line[: MESSAGE_LIMIT - 1] + "…"


def _seems_ours(frame: Frame) -> bool:
    ending = "/".join(frame.path.replace("\\", "/").split("/")[-2:])
    return not (frame.path.startswith("<") or is_borrowed(frame.path) or kinds_of(ending))


def _message(said: str, text: str, name: str) -> str:
    """Return the line that says why a test did not pass. If none is `said`, the text has it."""
    source = text if text.strip() and (not said or _RUST_PANIC.fullmatch(said)) else said
    lines = [line for line in map(str.strip, source.splitlines()) if line]
    panics = [line for line in lines if line.startswith(("panic: ", "fatal error: ", RACE))]
    panics += [line for above, line in pairwise(lines) if _RUST_PANIC.fullmatch(above)]
    lines = [line for line in lines if not _GO_PROGRESS.match(line)]
    # GoogleTest opens with the assertion's place, and PHPUnit with the test's name.
    if len(lines) > 1 and (
        is_location(lines[0]) or lines[0].endswith(f"::{name}") or _GO_PLACE.fullmatch(lines[0])
    ):
        del lines[0]
    return next(iter(panics or lines), "")


def _both_ends(trace: str) -> str:
    if len(trace) <= TRACE_LIMIT:
        return trace
    half = (TRACE_LIMIT - len(_GAP)) // 2
    return trace[:half] + _GAP + trace[-half:]
