"""This module names each unit of inspection, and finds the one that a user means.

An id is a hash of the path and the name, and then a digest of the code. So a verdict on code that
was edited after its brief can be refused.
"""

import difflib
import hashlib
import re
from collections.abc import Sequence
from functools import lru_cache

from sdpm_miner.analysis.explain import Target, file_of, find_target
from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.mining.units import NO_UNIT, Unit
from sdpm_miner.analysis.mining.workspace import Workspace
from sdpm_miner.analysis.records.whereabouts import whereabouts_of
from sdpm_miner.errors import InputError
from sdpm_miner.source.functions.function import dotted

NAME_DIGITS, CODE_DIGITS = 6, 8
MOST_CHOICES, MOST_PLACES = 10, 2
_ID = re.compile(rf"([0-9a-f]{{{NAME_DIGITS}}})-[0-9a-f]{{{CODE_DIGITS}}}(-[0-9]+)?")


def name_hash(unit: Unit) -> str:
    """Return a hash of a unit's path and name, which no edit of its code changes."""
    return _hash(unit.path, unit.name)


@lru_cache(maxsize=2**16)
def _hash(path: str, name: str) -> str:
    return hashlib.sha256(ascii((path, name)).encode()).hexdigest()[:NAME_DIGITS]


class UnitNames:
    """This gives the ids of a snapshot's units, and reads ids and places."""

    def __init__(self, workspace: Workspace, snapshot: Snapshot) -> None:
        self._workspace, self._snapshot = workspace, snapshot
        self._whereabouts = whereabouts_of(workspace, snapshot)
        self._units = self._whereabouts.units
        self._by_hash: dict[str, list[int]] = {}
        for number, unit in enumerate(self._units.all):
            self._by_hash.setdefault(name_hash(unit), []).append(number)

    def ids(self, numbers: Sequence[int]) -> list[str]:
        """Return the id of each unit. Twins in name and code are numbered from the second on."""
        hashes = dict.fromkeys(name_hash(self._units.all[number]) for number in numbers)
        named = [(each, number) for each in hashes for number in self._by_hash[each]]
        digests = self._whereabouts.digests(number for _, number in named)
        seen: dict[str, int] = {}
        ids = {}
        for (prefix, number), digest in zip(named, digests, strict=True):
            id_ = f"{prefix}-{digest.whole[:CODE_DIGITS]}"
            seen[id_] = seen.get(id_, 0) + 1
            ids[number] = id_ if seen[id_] == 1 else f"{id_}-{seen[id_]}"
        return [ids[number] for number in numbers]

    def find(self, text: str) -> int:
        """Return the one unit that an id, PATH::FUNCTION, PATH:LINE or PATH:START-END names."""
        if found := _ID.fullmatch(text.strip()):
            return self._by_id(found[0], self._by_hash.get(found[1], []))
        if not re.search("[:./]", text) and text not in self._snapshot.blobs:
            raise InputError(
                f"'{text}' is no id of a function. Copy one from `sdpm inspect`, or write "
                "PATH::FUNCTION."
            )
        target = find_target(self._workspace, text, self._snapshot.blobs)
        if target.function is None and target.start is None:
            raise InputError(
                f"'{text}' is a {'folder' if target.is_folder else 'file'}, and a verdict or a "
                "brief is of one function. Give its id, PATH::FUNCTION or PATH:LINE."
            )
        file = file_of(self._snapshot, target.path)
        if target.function is None:
            return self._around(file, target)
        return self._by_name(target.path, target.function)

    def _by_id(self, id_: str, namesakes: list[int]) -> int:
        ids = self.ids(namesakes)
        if id_ in ids:
            return namesakes[ids.index(id_)]
        if not namesakes:
            raise InputError(
                f"No function has the id {id_}: it was moved, renamed or removed after its brief, "
                "or the id is mistyped. `sdpm inspect` gives today's ids."
            )
        unit = self._units.all[namesakes[0]]
        places = " or ".join(
            f"`sdpm inspect --place {unit.path}:{self._units.all[number].first}`"
            for number in self._longest(namesakes, MOST_PLACES)
        )
        places += ", if it is not another of that name" * (len(namesakes) > MOST_PLACES)
        raise InputError(
            f"The code of {unit.name} has changed since the id {id_} was given. Read it again, "
            f"with {places}, or undo the edit."
        )

    def _longest(self, numbers: list[int], most: int) -> list[int]:
        """Return the longest of some namesakes in their order, so that no stubs crowd one out."""
        units = self._units.all
        return sorted(sorted(numbers, key=lambda n: units[n].first - units[n].last)[:most])

    def _around(self, file: int, target: Target) -> int:
        """Return the innermost unit that holds all the target's lines."""
        assert target.start is not None and target.end is not None
        holders = [
            number
            for number in self._units.in_file.get(target.path, ())
            if (unit := self._units.all[number]).first <= target.start <= target.end <= unit.last
        ]
        found = max(holders, key=lambda number: self._units.all[number].first, default=NO_UNIT)
        if found == NO_UNIT:
            lines = f"line {target.start}"
            lines = lines if target.start == target.end else f"lines {target.start}-{target.end}"
            raise InputError(
                f"No one function of '{self._snapshot.paths[file]}' holds {lines}. Give a line "
                "inside one, or PATH::FUNCTION."
            )
        return found

    def _by_name(self, path: str, name: str) -> int:
        functions, units = self._snapshot.functions, self._units.all
        numbers = self._units.in_file.get(path, [])
        found = (
            [n for n in numbers if dotted(units[n].name) == dotted(name)]
            or [n for n in numbers if n < len(functions) and functions[n].is_called(name)]
            or [n for n in numbers if dotted(units[n].name).endswith(f".{dotted(name)}")]
        )
        if len(found) == 1:
            return found[0]
        if found:
            shown = self._longest(found, MOST_CHOICES)
            choices = ", ".join(
                f"{id_} ({units[n].name}, lines {units[n].first}-{units[n].last})"
                for n, id_ in zip(shown, self.ids(shown), strict=True)
            )
            raise InputError(
                f"'{path}' has {len(found)} functions named '{name}'. Give {path}:LINE, or one of "
                f"these ids: {choices}."
            )
        names = [units[number].name for number in numbers]
        known = {short: each for each in names for short in (each, dotted(each).split(".")[-1])}
        alike = difflib.get_close_matches(name, known, 1)
        advice = f"Did you mean '{known[alike[0]]}'?" if alike else "Give its id, or PATH:LINE."
        raise InputError(f"'{path}' has no function '{name}'. {advice}")
