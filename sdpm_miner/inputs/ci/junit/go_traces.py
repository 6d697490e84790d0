"""This module reads the frames in a Go test's output: of a panic, a timeout, a race or its log."""

from itertools import pairwise, takewhile

from sdpm_miner.inputs.ci.junit.results import Frame
from sdpm_miner.patterns import lazy_pattern

RACE = "WARNING: DATA RACE"
_GOROUTINE = lazy_pattern(r"goroutine \d+ .*\]:")
_FRAME = lazy_pattern(r"\s++(.+\.go):(\d{1,9})(?: (?:\+|fp=)0x.*+)?")
_LOG = lazy_pattern(r"\s++(\S+_test\.go):(\d{1,9}):.*+")
_COMPILER = lazy_pattern(r"(\S+\.go):(\d{1,9}):\d++: .*+")
_ROOT = lazy_pattern(r"(.*/src/)(?:testing/testing|runtime/panic)\.go")
_STALLS = ("panic: test timed out", "fatal error: all goroutines are asleep")
_STANDARD = lazy_pattern(
    r"(archive|bufio|bytes|cmp|compress|container|context|crypto|database|debug|embed|encoding"
    r"|errors|expvar|flag|fmt|go|hash|html|image|index|internal|io|iter|log|maps|math|mime|net|os"
    r"|path|plugin|reflect|regexp|runtime|slices|sort|strconv|strings|sync|syscall|testing|text"
    r"|time|unicode|unique|vendor|weak)/"
)


def go_frames(lines: list[str], package: str, test: str) -> list[Frame]:
    """Return the frames of the goroutine that failed, less libraries', else the lines it logged."""
    starts = [index for index, line in enumerate(lines) if _GOROUTINE.fullmatch(line)]
    if not starts and RACE not in lines:
        return _logged(lines, package)
    roots = {found[1] for frame in _frames(lines) if (found := _ROOT.fullmatch(frame[1].path))}
    root, module = min(roots, default=""), package.partition("/")[0]

    def own(stack: list[str]) -> list[Frame]:
        return [frame for call, frame in _frames(stack) if _is_own(call, frame.path, root, module)]

    if not starts:
        accesses = lines[lines.index(RACE) :]
        return own(list(takewhile(lambda line: not line.startswith("Goroutine "), accesses)))
    stacks = [lines[start:end] for start, end in pairwise([*starts, len(lines)])]
    if not any(line.startswith(_STALLS) for line in lines[: starts[0]]):
        return own(stacks[0])
    # Every goroutine is listed. A parent test only waits for its subtest, in a test's file.
    stalled = map(own, _of_test(stacks, test))
    return min(stalled, key=lambda f: not f or f[0].path.endswith("_test.go"), default=[])


def _frames(lines: list[str]) -> list[tuple[str, Frame]]:
    """Return each frame with the call on the line above it."""
    return [
        (call.strip().removeprefix("created by "), Frame(found[1], int(found[2])))
        for call, line in pairwise(lines)
        if (found := _FRAME.fullmatch(line))
    ]


def _is_own(call: str, path: str, root: str, module: str) -> bool:
    """Tell a frame of ours from a library's, whose path has no root under `-trimpath`."""
    if "@v" in path or path.endswith("_testmain.go"):
        return False
    if root and path.startswith(root) and _STANDARD.match(path.removeprefix(root)):
        return False
    imported = call.partition(".")[0] + "/"
    is_called_so = f"/src/{imported}" in path and not call.startswith(f"{module}/")
    standard = _STANDARD.match(imported if is_called_so else path)
    return not standard or standard[1] == module


def _of_test(stacks: list[list[str]], test: str) -> list[list[str]]:
    """Return the goroutines that run the test's function, or any test's if it is `TestMain`."""
    function = "Test" if test in ("", "TestMain") else test.partition("/")[0]
    calls = (".Test",) if function == "Test" else (f".{function}(", f".{function}.")
    return [
        stack
        for stack in stacks
        if any(call in line and ".TestMain" not in line for line in stack for call in calls)
    ]


def _logged(lines: list[str], package: str) -> list[Frame]:
    logged = filter(None, map(_LOG.fullmatch, lines))
    frames = [
        Frame(found[1] if "/" in found[1] else f"{package}/{found[1]}".lstrip("/"), int(found[2]))
        for found in logged
    ]
    if frames or not any(line.endswith("[build failed]") for line in lines):
        return frames
    return [Frame(found[1], int(found[2])) for found in map(_COMPILER.fullmatch, lines) if found]
