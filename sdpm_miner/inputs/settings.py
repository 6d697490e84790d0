"""This module reads settings from `sdpm.toml` or the `[tool.sdpm]` table of `pyproject.toml`."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from itertools import accumulate
from pathlib import Path
from typing import Any

from sdpm_miner.inputs.toml_file import TomlSection, parse_toml

MODELS = ("calibrated", "paper")


@dataclass(frozen=True)
class InWorkTree:
    """This is a file, folder or glob that the settings name and the tests may yet have to write."""

    pattern: str


@dataclass(frozen=True)
class Dismissal:
    """A dismissal keeps a file, folder or glob, or one function in it, off the short lists."""

    path: str
    function: str | None = None
    reason: str = ""


@dataclass(frozen=True)
class Settings:
    """Settings come from a file or from the command's options. None and () mean "not set"."""

    model: str | None = None
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    literal: bool | None = None
    fix_pattern: str | None = None
    bug_keys: Path | None = None
    inspections: tuple[Path, ...] = ()
    coverage: tuple[Path | InWorkTree, ...] = ()
    test_results: tuple[Path | InWorkTree, ...] = ()
    inspection_efficiency: float | None = None
    test_efficiency: float | None = None
    defect_rate: float | None = None
    fixes: tuple[str, ...] = ()
    not_fixes: tuple[str, ...] = ()
    dismiss: tuple[Dismissal, ...] = ()
    ignore_inspectors: tuple[str, ...] = ()

    def under(self, options: "Settings") -> "Settings":
        """Return these settings overridden by the `options` that are set. Lists are joined."""
        changes: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(options, field.name)
            if isinstance(value, tuple):
                changes[field.name] = tuple(dict.fromkeys((*getattr(self, field.name), *value)))
            elif value is not None:
                changes[field.name] = value
        return replace(self, **changes)


def read_settings(read: Callable[[str], bytes | None], locate: Callable[[str], Path]) -> Settings:
    """Return the settings of `sdpm.toml`, else of `pyproject.toml`, else empty ones.

    `read` gives a file at the repository's root, and `locate` the path of a file named in it.
    """
    if (content := read("sdpm.toml")) is not None:
        section = parse_toml(content, "sdpm.toml")
        for table in ("tool", "sdpm"):  # pasted from pyproject.toml
            if list(section) == [table]:
                section = section.section(table)
    elif b"sdpm" in (content := read("pyproject.toml") or b"").replace(b"\0", b""):
        tools = parse_toml(content, "pyproject.toml").section("tool")
        for name in ("sdpm-miner", "sdpm_miner"):
            if name in tools:
                raise tools.error(name, "unknown table. Call it [tool.sdpm].")
        section = tools.section("sdpm")
    else:
        return Settings()
    return _settings(section, locate)


def _settings(section: TomlSection, locate: Callable[[str], Path]) -> Settings:
    section.check_format_version()
    section.allow("format_version", *(field.name for field in fields(Settings)))
    bug_keys = section.text("bug_keys", None)
    fixes, not_fixes = _hashes(section, "fixes"), _hashes(section, "not_fixes")
    whole, starts = set(fixes), {start for fix in fixes for start in accumulate(fix)}
    for other in not_fixes:
        if other in starts or not whole.isdisjoint(accumulate(other)):
            raise section.error("not_fixes", f"'{other}' is in 'fixes' too. Remove one of the two.")
    return Settings(
        model=section.text("model", None, choices=MODELS),
        include=section.texts("include", ()),
        exclude=section.texts("exclude", ()),
        literal=section.boolean("literal", None),
        fix_pattern=section.text("fix_pattern", None),
        bug_keys=locate(bug_keys) if bug_keys else None,
        inspections=tuple(map(locate, section.texts("inspections", ()))),
        coverage=tuple(map(InWorkTree, section.texts("coverage", ()))),
        test_results=tuple(map(InWorkTree, section.texts("test_results", ()))),
        inspection_efficiency=section.number("inspection_efficiency", None, minimum=0, maximum=1),
        test_efficiency=section.number("test_efficiency", None, minimum=0, maximum=1),
        defect_rate=section.number("defect_rate", None, above=0, below=1),
        fixes=fixes,
        not_fixes=not_fixes,
        dismiss=tuple(map(_dismissal, section.sections("dismiss"))),
        ignore_inspectors=section.texts("ignore_inspectors", ()),
    )


def _dismissal(section: TomlSection) -> Dismissal:
    section.allow("path", "function", "reason")
    return Dismissal(
        section.text("path"), section.text("function", None), section.text("reason", "")
    )


def _hashes(section: TomlSection, key: str) -> tuple[str, ...]:
    hashes = tuple(text.strip().lower() for text in section.texts(key, ()))
    for text in hashes:
        if not re.fullmatch(r"[0-9a-f]{7,64}", text):
            raise section.error(
                key, f"'{text}' is no commit's hash. Give at least its first 7 digits."
            )
    return hashes
