"""This module finds which of the repository's files a report means by each of its names.

A name and a path that end alike suggest a *move*: "where the report says /ci/app, read web". A tool
names all its files alike, so the move that explains most of a report settles a name that fits two
files, and a move that explains next to nothing is a coincidence.
"""

import posixpath
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from sdpm_miner.source.scope.paths import kinds_of

Parts = tuple[str, ...]

# Of the names under a report's folder, the share that the repository must have.
MIN_SHARE = 0.2
# So many names that agree on a move need no other evidence for it.
CONVINCING_NAMES = 3
_INSTALLED = ("site-packages", "dist-packages")
_BORROWED = re.compile(
    r"(^|/)(node_modules|site-packages|dist-packages|pkg/mod|\.cargo|\.rustup|_deps"
    r"|lib(64)?/python\d[\d.]*|Python\d+/Lib)(/|$)|^(usr(/local)?/(include|lib|lib64)|rustc)(/|$)"
)


@dataclass(frozen=True)
class RepositoryFiles:
    """This holds the files of the revision that a report is read against."""

    # Every file, in scope or not: knowing tests/util.py keeps it from being taken for src/util.py.
    paths: Collection[str]
    in_scope: Callable[[str], bool]
    # A file's lines, as `source.lexing.text.decode_lines` gives them. Asked only of files in scope.
    lines_of: Callable[[str], list[str]]
    # The working tree, if any. A report that lies inside it is likelier to mean the files near it.
    clone: Path | None = None

    @cached_property
    def index(self) -> "PathIndex":
        return PathIndex(self.paths)

    def folder_of(self, report: Path) -> str:
        """Return the repository's folder that holds the report, or "" if none does."""
        return self.folder_at(report.resolve().parent)

    def folder_at(self, folder: Path) -> str:
        """Return the repository's name for a resolved folder, or "" if it lies outside."""
        if self.clone is None or not folder.is_relative_to(self.clone.resolve()):
            return ""
        return "/".join(folder.relative_to(self.clone.resolve()).parts)


class Move(NamedTuple):
    """A move is what is left of a report's name and of our path without their common ending."""

    theirs: Parts
    ours: Parts


class PathIndex:
    """An index finds the repository's paths by their endings, to match a report's names."""

    def __init__(self, paths: Collection[str]) -> None:
        # Everything is compared with its accents composed, and `_paths` leads back to git's form.
        self._paths: dict[str, list[str]] = {}
        for path in paths:
            self._paths.setdefault(_composed(path), []).append(path)
        self._by_file_name: dict[str, list[Parts]] = defaultdict(list)
        self._by_ending: dict[Parts, list[Parts]] = defaultdict(list)
        for path in sorted(self._paths):
            self._by_file_name[posixpath.basename(path)].append(tuple(path.split("/")))
        self._words = {word for path in self._paths for word in path.split("/")}
        # A folder's reports repeat their names, and often the whole list of them.
        self._parts, self._sole_move = cache(self._split), cache(self._find_sole_move)
        self._weighed = lru_cache(8)(self._weigh)
        self._spellings = {word.casefold(): word for word in sorted(self._words)}

    def match(
        self, names: Collection[str], roots: Sequence[str] = (), near: str = ""
    ) -> dict[str, list[str]]:
        """Return the paths that each name may mean: one, or several if nothing tells them apart.

        A name that means none is left out. `roots` are the folders that the report says its names
        are relative to, and `near` is the repository's folder that the report lies in.
        """
        roots = tuple(roots)
        matches = self._unanimous(names, roots) or self._weighed(tuple(names), roots, near)
        return {name: list(paths) for name, paths in matches.items()}

    def has_ending(self, name: str) -> bool:
        """Tell whether some path ends in all the folders and the file name of `name`."""
        return bool(self._ending_in(tuple(_composed(name).split("/"))))

    def namesakes(self, name: str, roots: Sequence[str] = ()) -> list[str]:
        """Return the paths that share the longest ending with a name, whatever its report holds."""
        found = {
            "/".join(move.ours + parts[len(move.theirs) :])
            for parts in self._spell(name, roots)
            for move in self._nearest(parts)
        }
        return self._as_stored(sorted(found), name)

    def _unanimous(self, names: Collection[str], roots: Parts) -> dict[str, list[str]] | None:
        """Return the matches if all names suggest one move and no other: nothing is to weigh."""
        matches, agreed = {}, None
        for name in names:
            sole = self._sole_move(name, roots)
            if not sole or (agreed and sole[0] != agreed):
                return None
            agreed, matches[name] = sole
        return matches

    def _find_sole_move(self, name: str, roots: Parts) -> tuple[Move, list[str]] | None:
        """Return a name's only move and where it leads, unless that needs other names' support."""
        parts, *other_spellings = self._spell(name, roots)
        moves = list(self._nearest(parts))
        if other_spellings or len(moves) != 1 or _is_other_kind(moves[0].theirs):
            return None
        return moves[0], self.namesakes(name, roots)

    def _weigh(self, names: Collection[str], roots: Parts, near: str) -> dict[str, list[str]]:
        """Return the matches of the moves that the names, taken together, make credible."""
        spelled = {name: self._spell(name, roots) for name in names}
        options = self._options(spelled)
        explained: dict[Move, set[str]] = defaultdict(set)
        for name, found in options.items():
            for move, _ in found:
                explained[move].add(name)
        credible = _credible_moves(explained, spelled, options)
        is_within = cache(lambda move, other: explained[move] < explained[other])
        matches = {}
        for name, found in options.items():
            if found := [(move, path) for move, path in found if move in credible]:
                chosen = _choose(found, explained, is_within, _composed(near))
                matches[name] = self._as_stored(chosen, name)
        return matches

    def _as_stored(self, paths: list[str], name: str) -> list[str]:
        """Return paths in git's form. Of two that differ only in form, the name's own is meant."""
        found = []
        for forms in map(self._paths.__getitem__, paths):
            exact = [form for form in forms if name.endswith(form) or form.endswith(name)]
            found += exact or sorted(forms)
        return found

    def _spell(self, name: str, roots: Sequence[str]) -> list[Parts]:
        """Split a name into parts, once under each of the roots if it is relative."""
        is_absolute = re.match(r"[/\\]|\w+:[/\\]", name)
        if is_absolute or not roots:
            return [self._parts(name)]
        return list(dict.fromkeys(self._parts(f"{root}/{name}") for root in roots))

    def _split(self, name: str) -> Parts:
        if name.startswith("file:"):
            name = unquote(name.removeprefix("file:"))
        ignores_case = bool(re.search(r"\\|^/*[A-Za-z]:/", name))
        words = posixpath.normpath(_composed(name).replace("\\", "/")).split("/")
        return tuple(
            self._respell(word, ignores_case) for word in words if word not in ("", ".", "..")
        )

    def _respell(self, word: str, ignores_case: bool) -> str:
        """Return our spelling of a word: Windows may change its case."""
        if word in self._words or (word.isascii() and not ignores_case):
            return word
        return self._spellings.get(word.casefold(), word)

    def _ending_in(self, ending: Parts) -> list[Parts]:
        """Return the paths with this ending, indexing them when their file name is first seen."""
        for path in self._by_file_name.pop(ending[-1], ()):
            for start in range(len(path)):
                self._by_ending[path[start:]].append(path)
        return self._by_ending.get(ending, [])

    def _options(self, spelled: dict[str, list[Parts]]) -> dict[str, list[tuple[Move, Parts]]]:
        """Return for each name the paths that any name's longest ending would move it to."""
        moves = {
            move for each in spelled.values() for parts in each for move in self._nearest(parts)
        }
        folders = {move.theirs for move in moves}
        return {
            name: [
                (move, path)
                for parts in each
                for start in range(len(parts))
                if parts[:start] in folders
                for path in self._ending_in(parts[start:])
                if (move := Move(parts[:start], path[: start - len(parts)])) in moves
            ]
            for name, each in spelled.items()
        }

    def _nearest(self, parts: Parts) -> Iterator[Move]:
        """Yield the moves to the paths that share the longest ending with a name."""
        for start in range(len(parts)):
            if paths := self._ending_in(parts[start:]):
                moves = (Move(parts[:start], path[: start - len(parts)]) for path in paths)
                yield from filter(self._is_ours, moves)
                return

    def _is_ours(self, move: Move) -> bool:
        """Tell whether a move starts from our own code, and not from a library's.

        An installed copy of ours counts if it has the same whole import path.
        """
        if _is_installed(move):
            return "/".join((*move.ours, "__init__.py")) not in self._paths
        return not is_borrowed("/".join(move.theirs))


def is_borrowed(name: str) -> bool:
    """Tell whether a name lies where package managers and compilers keep other people's code."""
    return bool(_BORROWED.search(name.replace("\\", "/").lstrip("/")))


def _is_installed(move: Move) -> bool:
    return bool(move.theirs) and move.theirs[-1] in _INSTALLED


def _is_other_kind(folder: Parts) -> bool:
    """Tell whether a folder's name is one for tests, built files or the like."""
    return bool(folder and kinds_of(f"{folder[-1]}/file.any"))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _credible_moves(
    explained: dict[Move, set[str]],
    spelled: dict[str, list[Parts]],
    options: dict[str, list[tuple[Move, Parts]]],
) -> set[Move]:
    """Return the moves that explain enough of a report to be no coincidence."""
    found_under: dict[Parts, set[str]] = defaultdict(set)
    best_under: Counter[Parts] = Counter()
    for move, names in explained.items():
        found_under[move.theirs] |= names
        best_under[move.theirs] = max(best_under[move.theirs], len(names))
    listed_under: Counter[Parts] = Counter()
    for each in spelled.values():
        own = (parts for parts in each if not is_borrowed("/".join(parts)))
        listed_under.update({parts[:end] for parts in own for end in range(len(parts))})
    share_a_folder = {
        move for found in options.values() for move, path in found if len(path) > len(move.ours) + 1
    }
    best = max(best_under.values(), default=0)

    def is_credible(move: Move) -> bool:
        folder, count = move.theirs, len(explained[move])
        if _is_installed(move):
            return True
        # Modules may pool their evidence, but file names alone agree by chance all over a tree.
        found = len(found_under[folder]) if move in share_a_folder else count
        if found < MIN_SHARE * listed_under[folder]:
            return False
        # The report's root is known, so this is a file that was built there or is gone.
        is_inside_better = any(best_under[folder[:end]] > count for end in range(len(folder)))
        if is_inside_better or _is_other_kind(folder):
            is_most = 2 * count > listed_under[folder]
            return is_most and count >= CONVINCING_NAMES and move in share_a_folder
        return count >= min(best, CONVINCING_NAMES) or move in share_a_folder or not any(move)

    return set(filter(is_credible, explained))


def _choose(
    found: list[tuple[Move, Parts]],
    explained: dict[Move, set[str]],
    is_within: Callable[[Move, Move], bool],
    near: str,
) -> list[str]:
    """Return the paths that the best of a name's moves lead to.

    Two moves that each explain names of their own both stand: the report has two roots.
    """
    if len(found) > 1:
        widest = max((move for move, _ in found), key=lambda move: len(explained[move]))
        moves = {move for move, _ in found if not is_within(move, widest)}
        moves = _best(moves, lambda move: -len(move.theirs))
        if len({len(explained[move]) for move in moves}) == 1:
            moves = _best(moves, lambda move: _shared_folders(move.ours, near))
            moves = _best(moves, lambda move: not move.ours)
        found = [(move, path) for move, path in found if move in moves]
    return sorted({"/".join(path) for _, path in found})


def _best(moves: Iterable[Move], merit: Callable[[Move], int]) -> set[Move]:
    merits = {move: merit(move) for move in moves}
    highest = max(merits.values())
    return {move for move, value in merits.items() if value == highest}


def _shared_folders(folder: Parts, near: str) -> int:
    return len(posixpath.commonprefix([folder, tuple(near.split("/"))]))
