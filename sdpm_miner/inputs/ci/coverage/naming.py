"""This module finds the file in scope that each of a report's names means, or says why none."""

from pathlib import Path
from statistics import median_low

from sdpm_miner.errors import InputError, warn
from sdpm_miner.inputs.ci.coverage.states import CoverageReport
from sdpm_miner.inputs.ci.path_matching import RepositoryFiles, is_borrowed


class Unmatched(InputError):
    """This is raised for a report that says nothing of any file in scope."""


def paths_in_scope(
    source: Path, near: str, report: CoverageReport, files: RepositoryFiles
) -> dict[str, str]:
    """Map each of the report's names to the one file in scope that it means, if there is one.

    `near` is the repository's folder that holds the report.
    """
    listed = report.files
    with_lines = [n for n, file in listed.items() if file.has_lines()]
    if not with_lines:
        raise Unmatched(
            f"{source}: lists no lines. Check that the tests ran with coverage on, and did not "
            "crash: then some tools write none."
        )
    matches = files.index.match(listed, report.roots, near)
    joined = _joined(report, files, [name for name in with_lines if name in matches])
    matches |= joined
    relevant = {
        name: matches[name]
        for name in with_lines
        if any(map(files.in_scope, matches.get(name, ())))
    }
    paths = {name: options[0] for name, options in relevant.items() if len(options) == 1}
    if unclear := [name for name in relevant if name not in paths]:
        message = _ambiguity(source, unclear, relevant[unclear[0]])
        if not joined.keys().isdisjoint(unclear):
            message = f"{message[:-1]}, or give each module's own report."
        if not paths:
            raise Unmatched(message)
        warn(message)
    if not paths and matches:
        raise Unmatched(
            f"{source}: lists lines of no file in scope; it names {min(matches.values())[0]}, for "
            "one. Measure the production code, or widen the scope with --include."
        )
    strangers = [name for name in with_lines if name not in matches and not is_borrowed(name)]
    if not paths:
        raise Unmatched(
            f"{source}: matches no file of the repository; it names "
            f"{(strangers or with_lines)[0]!r}, for one. Check that it is this repository's report."
        )
    if len(strangers) > len(matches):
        warn(
            f"{source}: {len(strangers)} of its {len(listed)} files are not in the repository, "
            f"such as {strangers[0]!r}. Check that it is this repository's report."
        )
    return paths


def _joined(
    report: CoverageReport, files: RepositoryFiles, names: list[str]
) -> dict[str, list[str]]:
    """Return the paths of each name whose entries may be those of different modules' files.

    Shards repeat names too, but then also the names that fit only one file. So do tests.
    """
    copies = {name: report.files[name].copies for name in names}
    if max(copies.values(), default=0) < 2:
        return {}
    options = {name: files.index.namesakes(name, report.roots) for name in names}
    shards = median_low([copies[name] for name in names if len(options[name]) == 1] or [1])
    return {
        name: paths
        for name, paths in options.items()
        if len(paths) > 1
        and copies[name] > max(shards, 1)
        and not (report.has_entry_by_test and copies[name] > len(paths))
    }


def _ambiguity(source: Path, names: list[str], options: list[str]) -> str:
    others = f", as is that of {len(names) - 1} more such" if len(names) > 1 else ""
    return (
        f"{source}: {names[0]!r} could mean {options[0]} or {options[1]}, so its coverage is left "
        f"unknown{others}. Have the tool write paths from the repository's root."
    )
