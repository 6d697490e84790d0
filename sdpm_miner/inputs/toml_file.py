"""This module reads users' TOML files, with typed fields and messages that name file and field.

For example:

    top = read_toml(path)
    top.check_format_version()
    top.allow("name", "phase")                     # any other key is an error
    name = top.text("name", "unnamed")             # with a default, the key is optional
    for phase in top.sections("phase"):            # [[phase]]
        phase.allow("days")
        days = phase.number("days", above=0)       # without one, it is required
"""

import difflib
import operator
import os
import re
import sys
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal, TypeVar, overload

from sdpm_miner.errors import InputError
from sdpm_miner.inputs.decoding import MEGABYTE, decode, read_bytes
from sdpm_miner.inputs.tables.columns import quoted

__all__ = ["TomlSection", "parse_toml", "read_toml"]

MAX_BYTES = MEGABYTE
# tomllib needs quadratic time and memory for such a key.
_LONG_DOTTED_KEY = re.compile(
    r"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){100}""", re.MULTILINE
)
T = TypeVar("T")


class _Default(Enum):
    """This marks a key without a default, since None may be one."""

    REQUIRED = "required"


_Required = Literal[_Default.REQUIRED]
_REQUIRED: _Required = _Default.REQUIRED


def read_toml(path: str | os.PathLike[str]) -> "TomlSection":
    """Read a TOML file, and return its top level."""
    return parse_toml(read_bytes(path, MAX_BYTES), os.fspath(path))


def parse_toml(data: bytes, source: str) -> "TomlSection":
    """Return the top level of TOML bytes, such as a git blob. `source` names them in messages."""
    if len(data) > MAX_BYTES:
        raise InputError(
            f"{source}: larger than the limit of 1 MB. Check that it is the right file."
        )
    text = decode(data, source)
    if _LONG_DOTTED_KEY.search(text):
        raise InputError(f"{source}: a key has more than 100 dotted parts. Shorten it.")
    try:
        return TomlSection(tomllib.loads(text), source)
    except (ValueError, RecursionError) as error:
        _refuse_invisible_character(text, str(error), source)
        cause = "nested too deeply" if isinstance(error, RecursionError) else str(error)[:200]
        raise InputError(
            f"{source}: not valid TOML: {cause}. Write key = value, with text in straight quotes "
            "('single' ones if it has backslashes) and numbers with a decimal point."
        ) from error


def _refuse_invisible_character(text: str, complaint: str, source: str) -> None:
    """Name an invisible character where tomllib stopped. Text from a web page often has them."""
    if position := re.search(r"\(at line (\d+), column (\d+)\)$", complaint):
        line, column = map(int, position.groups())
        found = text.split("\n")[line - 1][column - 1 : column]
        if found and not found.isascii() and unicodedata.category(found) in ("Zs", "Cf"):
            raise InputError(
                f"{source}, line {line}, column {column}: not valid TOML: an invisible "
                f"{unicodedata.name(found).lower()} (U+{ord(found):04X}). "
                "Delete it, or type a plain space in its place."
            )


@dataclass(frozen=True)
class TomlSection:
    """A section is one TOML table. `in` and iteration work on its keys; `values` is the raw data.

    Each getter returns its `default`, which may be None, when the key is absent. Without a
    default the key is required.
    """

    values: Mapping[str, Any]
    source: str
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __iter__(self) -> Iterator[str]:
        return iter(self.values)

    def where(self, key: str | None = None) -> str:
        """Return a key's position for a message, such as "plan.toml, field 'phase[2].days'".

        The tables of an array count from 1.
        """
        path = self.path if key is None else self._path_of(key)
        return f"{self.source}, field {quoted(path)}" if path else self.source

    def error(self, key: str | None, problem: str) -> InputError:
        """Return an error about a key, or about the whole section if `key` is None."""
        return InputError(f"{self.where(key)}: {problem}")

    def allow(self, *known: str) -> None:
        """Refuse any other key, naming the nearest known one. The top may hold format_version."""
        for key in self.values:
            if key not in known and (key != "format_version" or self.path):
                raise self.error(key, f"unknown key. {_nearest(key, known, 'keys')}")

    def check_format_version(self, latest: int = 1) -> None:
        """Accept an optional `format_version` up to `latest`. Call it before `allow`."""
        version = self.integer("format_version", latest, minimum=1)
        if version > latest:
            raise self.error(
                "format_version",
                f"this sdpm-miner reads version {latest}, not {version}. Upgrade sdpm-miner.",
            )

    @overload
    def text(self, key: str, *, choices: Sequence[str] = ()) -> str: ...
    @overload
    def text(self, key: str, default: T, *, choices: Sequence[str] = ()) -> str | T: ...
    def text(self, key: str, default: Any = _REQUIRED, *, choices: Sequence[str] = ()) -> Any:
        """Return a text. With `choices`, return the one that it spells, ignoring case."""
        if key not in self:
            return self._default(key, default)
        value = self._typed(key, (str,), "text in quotes")
        if not choices:
            return value
        for choice in choices:
            if choice.casefold() == value.strip().casefold():
                return choice
        raise self.error(key, f"{quoted(value)} is unknown. {_nearest(value, choices, 'choices')}")

    @overload
    def number(self, key: str, **bounds: float) -> float: ...
    @overload
    def number(self, key: str, default: T, **bounds: float) -> float | T: ...
    def number(self, key: str, default: Any = _REQUIRED, **bounds: float) -> Any:
        """Return a finite number within `bounds`.

        These are `minimum` and `maximum`, and the exclusive `above` and `below`.
        """
        if key not in self:
            return self._default(key, default)
        value = self._typed(key, (int, float), "a number without quotes, such as 0.5")
        return self._within(key, value, **bounds)

    @overload
    def integer(self, key: str, **bounds: float) -> int: ...
    @overload
    def integer(self, key: str, default: T, **bounds: float) -> int | T: ...
    def integer(self, key: str, default: Any = _REQUIRED, **bounds: float) -> Any:
        """Return a whole number, within bounds as for `number`. 3.0 counts as 3."""
        if key not in self:
            return self._default(key, default)
        value = self._typed(key, (int, float), "a whole number without quotes")
        if not self._within(key, value, **bounds).is_integer():
            raise self.error(key, f"{value} has a fraction. Write a whole number.")
        return int(value)

    @overload
    def boolean(self, key: str) -> bool: ...
    @overload
    def boolean(self, key: str, default: T) -> bool | T: ...
    def boolean(self, key: str, default: Any = _REQUIRED) -> Any:
        if key not in self:
            return self._default(key, default)
        return self._typed(key, (bool,), "true or false, without quotes")

    @overload
    def texts(self, key: str) -> tuple[str, ...]: ...
    @overload
    def texts(self, key: str, default: T) -> tuple[str, ...] | T: ...
    def texts(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a list of texts. A lone text counts as a list of one."""
        if key not in self:
            return self._default(key, default)
        items = self._items(key)
        return tuple(items.text(name) for name in items)

    @overload
    def numbers(self, key: str, **bounds: float) -> tuple[float, ...]: ...
    @overload
    def numbers(self, key: str, default: T, **bounds: float) -> tuple[float, ...] | T: ...
    def numbers(self, key: str, default: Any = _REQUIRED, **bounds: float) -> Any:
        """Return a list of numbers, within bounds as for `number`. A lone one counts as a list."""
        if key not in self:
            return self._default(key, default)
        items = self._items(key)
        return tuple(items.number(name, **bounds) for name in items)

    def section(self, key: str) -> "TomlSection":
        """Return the table [key], which is empty when absent."""
        values = self._typed(key, (dict,), "a table of keys and values") if key in self else {}
        return TomlSection(values, self.source, self._path_of(key))

    def sections(self, key: str) -> list["TomlSection"]:
        """Return the tables [[key]]: none when absent, and one for a lone [key]."""
        if key not in self:
            return []
        items = self._items(key)
        return [items.section(name) for name in items]

    def _path_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def _items(self, key: str) -> "TomlSection":
        """Return a list as a section, so that a message about an item gives its position."""
        value = self.values[key]
        if not isinstance(value, list):
            return TomlSection({key: value}, self.source, self.path)
        items = {f"{key}[{number}]": item for number, item in enumerate(value, 1)}
        return TomlSection(items, self.source, self.path)

    def _default(self, key: str, default: Any) -> Any:
        if default is _REQUIRED:
            raise self.error(key, f"it is missing. Add a line {key} = ...")
        return default

    def _typed(self, key: str, types: tuple[type, ...], wanted: str) -> Any:
        value = self.values[key]
        if type(value) not in types:
            kinds = {str: "text", bool: "true or false", list: "a list", dict: "a table"}
            kinds |= {int: "a number", float: "a number"}
            raise self.error(key, f"it is {kinds.get(type(value), 'a date')}. Write {wanted}.")
        return value

    def _within(
        self,
        key: str,
        value: float,
        minimum: float | None = None,
        maximum: float | None = None,
        above: float | None = None,
        below: float | None = None,
    ) -> float:
        if not abs(value) <= sys.float_info.max:
            raise self.error(key, "it is not a finite number. Write one such as 0.5.")
        limits = {
            f"{words} {bound:g}": holds(value, bound)
            for words, bound, holds in (
                ("at least", minimum, operator.ge),
                ("above", above, operator.gt),
                ("at most", maximum, operator.le),
                ("below", below, operator.lt),
            )
            if bound is not None
        }
        if not all(limits.values()):
            raise self.error(key, f"{value:g} is out of range. Make it {' and '.join(limits)}.")
        return float(value)


def _nearest(word: str, known: Sequence[str], kind: str) -> str:
    nearest = difflib.get_close_matches(word[:100].lower(), known, 1, 0)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}The {kind} here are: {', '.join(known) or 'none'}."
