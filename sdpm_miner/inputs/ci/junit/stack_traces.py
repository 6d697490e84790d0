"""This module reads the frames of a stack trace, in whichever language it is."""

import re
from collections.abc import Callable

from sdpm_miner.inputs.ci.junit.go_traces import go_frames
from sdpm_miner.inputs.ci.junit.results import Frame
from sdpm_miner.patterns import lazy_pattern

_LONGEST_FRAME = 1000  # characters; a longer line is data
_ABSOLUTE = lazy_pattern(r"[/\\]|\w+:[/\\]")
_DOCTEST = "DocTestFailure|UnexpectedException"  # these point at the example, which is no frame
_PYTEST = lazy_pattern(rf"(?!E |>)(\S.*\.py[xi]?):(\d{{1,9}}):(?: in \S+| (?!{_DOCTEST})[\w.]+)?")
_PYTEST_LINE = lazy_pattern(r"(\S+\.py):(\d{1,9}): (?:assert |[\w.]++: ).*+")
_PYTHON = lazy_pattern(r'[ |]*+File "(.+)", line (\d{1,9})(?:, in .++)?')
_UNPARSED = lazy_pattern(r'E ++File "(.+)", line (\d{1,9})')
_SYNTAX_ERROR = lazy_pattern(r"E ++(?:Syntax|Indentation|Tab)Error\b")
_JVM = lazy_pattern(r"\s*+at (?:\S*/)?([\w.$]+)\.[^.(]++\(([^():]+\.\w+):(\d{1,9})\)(?: ~?\[.*\])?")
# Each of these has a path and a line as the last two groups that match.
_JAVASCRIPT = lazy_pattern(
    r"\s*+at (?:async )?(?:[^(]* \((.+):(\d{1,9}):\d++\)|(.+):(\d{1,9}):\d++)(?: \{|,)?"
    r"|\s*+\u276f (?:.* )?(\S+):(\d{1,9}):\d++"  # Vitest
    r"|\s*+SyntaxError: ((?:\w:)?[^:]+\.[cm]?[jt]sx?): .*\((\d{1,9}):\d++\):?"  # Babel
    r"|(\S+\.[cm]?[jt]sx?):(\d{1,9})"  # Node, above a syntax error
)
_RUST = lazy_pattern(
    r"\s*+thread '[^']*+'(?: \(\d++\))? panicked at (?!')(.+\.rs):(\d{1,9}):\d++:?"
    r"|.*', (\S+\.rs):(\d{1,9}):\d++"  # before Rust 1.73
    r"|\s++at (?:\.[/\\])?(.+\.rs):(\d{1,9})(?::\d++)?"
)
# The words "at", "in" and "line" are in the machine's language.
_DOTNET = lazy_pattern(
    r"\s*+(?:\d++\) ++)?\S++ [^()]++\([^()]*+\)(?: \[0x\w++\])? \S++ "
    r"(.+\.(?:cs|vb|fsx?|razor|cshtml)):(?:[^\s\d]++ )?(\d{1,9})\.?"
)
_PHP = lazy_pattern(
    r"\s*+(?:at )?((?:[/\\]|\w:).+\.php|\S+\.php):(\d{1,9})|#\d++ (.+\.php)\((\d{1,9})\): .*+"
)
_RUBY = lazy_pattern(
    r"\s*+(?:# |from )?((?:\w:)?[^:]+\.(?:rb|rake|erb)):(\d{1,9})(?::in [`'].*+)?"
    r"|.* \[([^\[\]]+\.rb):(\d{1,9})\]:"  # Minitest
)
_C_FILE = r"(?:(?:[/\\]|\w:|\.\.?/).*|\S+)\.(?:c|cc|cpp|cxx|cu|h|hh|hpp|hxx|m|mm)"
_C = lazy_pattern(
    rf"\s*+(?:at )?({_C_FILE}):(\d{{1,9}})(?:: Failure)?|({_C_FILE})\((\d{{1,9}})\): error: .*+"
)
_CAUSE = lazy_pattern(
    r"\s*+(?:\[cause\]:|[Cc]ause:|(?:# )?(?:--- )?Caused by\b|-++ Inner Stack Trace"
    r"|--\w+Exception$)"
)
_RUNTIME = lazy_pattern(
    r"node:|<internal:|/rustc/|library/(?:core|std|alloc)/src/|/_/src/(?:libraries|coreclr|xunit)\b"
)


def frames_of(trace: str, group: str = "", test: str = "") -> tuple[Frame, ...]:
    """Return a trace's frames, deepest first and each once.

    Go needs the test's `group`, which is the folder of the bare file names that it logs, and its
    name, which tells its goroutine from the others.
    """
    lines = [line.rstrip() for line in trace.splitlines() if len(line) <= _LONGEST_FRAME]
    frames = go_frames(lines, group, test) or _python(lines) or _jvm(lines)
    for pattern in (_RUST, _DOTNET, _JAVASCRIPT, _RUBY, _PHP, _C):
        frames = frames or _deepest_first(lines, pattern.fullmatch)
    return tuple(dict.fromkeys(frames or _one_line_of_pytest(lines)))


def is_absolute(path: str) -> bool:
    """Tell whether a path from any system starts at a root, a drive or a scheme."""
    return bool(_ABSOLUTE.match(path))


def is_location(line: str) -> bool:
    """Tell whether a line only says where an assertion is, as GoogleTest's first does."""
    found = _C.fullmatch(line) if len(line) <= _LONGEST_FRAME else None
    return bool(found and found[1])


def _python(lines: list[str]) -> list[Frame]:
    """Return the frames, with a cause's first and those of an exception being handled last."""
    exceptions: list[list[Frame]] = [[]]  # as printed, and each with its outermost frame first
    chains = [[exceptions[0]]]
    unparsed: dict[int, Frame] = {}
    quoted = None
    for line in lines:
        words = line.lstrip(" |")
        if words.startswith(("The above exception was the direct cause", "During handling of the")):
            exceptions.append([])
            if words.startswith("During"):
                chains.append([])
            chains[-1].append(exceptions[-1])
        elif found := _PYTEST.fullmatch(line) or _PYTHON.fullmatch(line):
            exceptions[-1].append(Frame(found[1], int(found[2])))
        elif found := _UNPARSED.fullmatch(line):
            quoted = Frame(found[1], int(found[2]))
        elif quoted and _SYNTAX_ERROR.match(line):
            unparsed[len(exceptions) - 1], quoted = quoted, None
    # pytest prints the file that does not parse above the last frame, though it is deeper.
    for index, frame in unparsed.items():
        exceptions[index].append(frame)
    return [frame for chain in chains[::-1] for frames in chain for frame in frames[::-1]]


def _one_line_of_pytest(lines: list[str]) -> list[Frame]:
    return [Frame(found[1], int(found[2])) for found in map(_PYTEST_LINE.fullmatch, lines) if found]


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


def _deepest_first(lines: list[str], match: Callable[[str], re.Match[str] | None]) -> list[Frame]:
    """Return the frames of a trace that starts at the deepest, and has each cause below it."""
    exceptions: list[list[Frame]] = [[]]
    for line in lines:
        if _CAUSE.match(line):
            exceptions.append([])
        elif found := match(line):
            path, number = [group for group in found.groups() if group][-2:]
            if not _RUNTIME.match(path.replace("\\", "/")):
                exceptions[-1].append(Frame(path, int(number)))
    return [frame for frames in reversed(exceptions) for frame in frames]
