"""This module reads the frames of a Python, JVM, JavaScript or Go stack trace."""

import re

from sdpm_miner.inputs.ci.junit.results import Frame

_LONGEST_FRAME = 1000  # characters; a longer line is data
_DOCTEST = "DocTestFailure|UnexpectedException"  # these point at the example, which is no frame
_PYTEST = re.compile(rf"(?!E |>)(\S.*\.py[xi]?):(\d{{1,9}}):(?: in \S+| (?!{_DOCTEST})[\w.]+)?")
_PYTHON = re.compile(r'[ |]*File "(.+)", line (\d{1,9})(?:, in .+)?')
_JVM = re.compile(r"\s*at (?:\S*/)?([\w.$]+)\.[^.(]+\(([^():]+\.\w+):(\d{1,9})\)(?: ~?\[.*\])?")
_JAVASCRIPT = re.compile(r"\s*at (?:async )?(?:[^(]* \((.+):(\d{1,9}):\d+\)|(.+):(\d{1,9}):\d+)")
_GO_FRAME = re.compile(r"\t(.+\.go):(\d{1,9})(?: \+0x.*)?")
_GO_LOG = re.compile(r"\s+(\S+_test\.go):(\d{1,9}):.*")
_GO_ROOT = re.compile(r"(.*/)(?:testing/testing|runtime/panic)\.go")


def frames_of(trace: str, go_package: str = "") -> tuple[Frame, ...]:
    """Return a trace's frames, deepest first and each once.

    `go_package` is the folder for the bare file names that a Go test logs.
    """
    lines = [line.rstrip() for line in trace.splitlines() if len(line) <= _LONGEST_FRAME]
    frames = _go(lines, go_package) or _python(lines) or _jvm(lines) or _javascript(lines)
    return tuple(dict.fromkeys(frames))


def _python(lines: list[str]) -> list[Frame]:
    """Return the frames, with a cause's first and those of an exception being handled last."""
    frames: list[Frame] = []
    position = 0
    for line in lines:
        if line.startswith("The above exception was the direct cause"):
            position = len(frames)
        elif line.startswith("During handling of the above exception"):
            position = 0
        elif found := _PYTEST.fullmatch(line) or _PYTHON.fullmatch(line):
            frames.insert(position, Frame(found[1], int(found[2])))
    return frames


def _jvm(lines: list[str]) -> list[Frame]:
    exceptions: list[list[Frame]] = [[]]
    is_suppressed = False
    for line in lines:
        if line.startswith("Caused by: "):
            exceptions.append([])
            is_suppressed = False
        elif line.lstrip().startswith("Suppressed: "):
            is_suppressed = True
        elif not is_suppressed and (found := _JVM.fullmatch(line)):
            path = "/".join([*found[1].split(".")[:-1], found[2]])
            exceptions[-1].append(Frame(path, int(found[3]), found[1]))
    return [frame for frames in reversed(exceptions) for frame in frames]


def _javascript(lines: list[str]) -> list[Frame]:
    matches = filter(None, map(_JAVASCRIPT.fullmatch, lines))
    frames = (Frame(found[1] or found[3], int(found[2] or found[4])) for found in matches)
    return [frame for frame in frames if not frame.path.startswith("node:")]


def _go(lines: list[str], package: str) -> list[Frame]:
    """Return the panicking goroutine's frames less Go's library, else the lines a test logged."""
    starts = [index for index, line in enumerate(lines) if re.match(r"goroutine \d+ .*\]:$", line)]
    if not starts:
        logged = filter(None, map(_GO_LOG.fullmatch, lines))
        return [Frame(f"{package}/{found[1]}".lstrip("/"), int(found[2])) for found in logged]
    stack = lines[starts[0] : starts[1] if len(starts) > 1 else None]
    frames = [Frame(found[1], int(found[2])) for found in map(_GO_FRAME.fullmatch, stack) if found]
    roots = tuple(found[1] for frame in frames if (found := _GO_ROOT.fullmatch(frame.path)))
    return [frame for frame in frames if not frame.path.startswith(roots)]
