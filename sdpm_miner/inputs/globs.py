"""This module matches a path against thousands of shell patterns at once.

The patterns share a tree with one folder or file name on each edge, and a path walks all branches
that fit it together. So the work is bounded by the tree's size times the path's length.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

ANY_FOLDERS = "**"
KEY_LENGTH = 4


class BadGlob(ValueError):
    """This error says, as a clause, why a pattern can match nothing."""


class Globs:
    """These are numbered patterns, each given as the names between its slashes.

    A name may hold `*`, `?`, `[a-z]` and escapes. `**` alone, but not last, is any run of folders.
    """

    def __init__(self) -> None:
        self._root = _Fork()
        self._by_folder: dict[str, set[_Fork]] = {}

    def add(self, names: Sequence[str], number: int) -> None:
        """Add a pattern, or raise `BadGlob`."""
        self._by_folder.clear()
        fork = self._root
        for name in names[:-1]:
            fork = fork.below_any_folders() if name == ANY_FOLDERS else fork.below(name)
        fork.below(names[-1]).numbers.append(number)

    def matching(self, path: str) -> list[int]:
        """Return the numbers of the patterns that match the whole of a file's path."""
        folder, _, name = path.rpartition("/")
        if (forks := self._by_folder.get(folder)) is None:
            forks = _with_any_folders({self._root})
            for each in folder.split("/") if folder else ():
                staying = {fork for fork in forks if fork.repeats}
                forks = _with_any_folders(staying.union(*(fork.after(each) for fork in forks)))
            self._by_folder[folder] = forks
        return [number for fork in forks for end in fork.after(name) for number in end.numbers]


def _with_any_folders(forks: set["_Fork"]) -> set["_Fork"]:
    return forks | {fork.any_folders for fork in forks if fork.any_folders}


class _Fork:
    """A fork is where the patterns that begin alike end, or part."""

    def __init__(self, *, repeats: bool = False) -> None:
        self.repeats = repeats
        self.numbers: list[int] = []
        self.any_folders: _Fork | None = None
        self._plain: dict[str, _Fork] = {}
        self._wild: dict[str, _Fork] = {}
        # A wildcard is filed under a few letters that a name must hold, so that few are tried.
        self._by_key: dict[str, list[tuple[_Wildcard, _Fork]]] = {}

    def below_any_folders(self) -> "_Fork":
        if self.repeats:
            return self
        self.any_folders = self.any_folders or _Fork(repeats=True)
        return self.any_folders

    def below(self, name: str) -> "_Fork":
        if name in self._wild:
            return self._wild[name]
        wildcard = _Wildcard(name)
        if len(wildcard.texts) == 1:
            return self._plain.setdefault(wildcard.texts[0], _Fork())
        keys = (
            text[start : start + KEY_LENGTH]
            for text in wildcard.texts
            for start in range(max(len(text) - KEY_LENGTH, 0) + 1)
        )
        key = min(keys, key=lambda each: (not each, len(self._by_key.get(each, ())), -len(each)))
        fork = self._wild[name] = _Fork()
        self._by_key.setdefault(key, []).append((wildcard, fork))
        return fork

    def after(self, name: str) -> Iterator["_Fork"]:
        if name in self._plain:
            yield self._plain[name]
        keys = self._by_key.keys()
        if len(keys) > KEY_LENGTH * len(name):
            lengths = range(KEY_LENGTH + 1)
            held = keys & {name[at : at + length] for length in lengths for at in range(len(name))}
        else:
            held = {key for key in keys if key in name}
        for key in held:
            yield from (fork for wildcard, fork in self._by_key[key] if wildcard.fits(name))


class _Wildcard:
    """A wildcard is the pattern of one name. `texts` are the plain runs between its signs."""

    def __init__(self, name: str) -> None:
        runs: list[list[str]] = [[]]
        self._between_stars: list[list[str]] = [[]]
        letters = iter(name)
        for letter in letters:
            if letter == "*":
                self._between_stars.append([])
            elif letter in "?[":
                self._between_stars[-1].append("." if letter == "?" else _one_of(letters))
            else:
                runs[-1].append(next(letters, letter) if letter == "\\" else letter)
                self._between_stars[-1].append(re.escape(runs[-1][-1]))
                continue
            runs.append([])
        self.texts = ["".join(run) for run in runs]
        self._fewest_letters = sum(map(len, self._between_stars))

    def fits(self, name: str) -> bool:
        return len(name) >= self._fewest_letters and bool(self._expression.fullmatch(name))

    @cached_property
    def _expression(self) -> re.Pattern[str]:
        first, *rest = map("".join, self._between_stars)
        # The earliest place for a piece is always as good as a later one, so none is tried again.
        middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1] if piece)
        return re.compile(first + middle + (f".*{rest[-1]}" if rest else ""), re.DOTALL)


def _one_of(letters: Iterator[str]) -> str:
    """Read what follows a `[` up to its `]`, and return it as a regular expression."""
    ranges: list[list[str]] = []
    is_negated = is_open = False
    for position, letter in enumerate(letters):
        if letter == "]":
            if is_open:
                ranges.append(["-"])
            listed = "".join(
                ("-" if ends[0] <= ends[-1] else "").join(map(re.escape, ends)) for ends in ranges
            )
            if not listed:
                return "." if is_negated else "(?!)"
            return f"[{'^' * is_negated}{listed}]"
        if letter in "!^" and not position:
            is_negated = True
        elif letter == "-" and ranges and len(ranges[-1]) == 1 and not is_open:
            is_open = True
        else:
            if not is_open:
                ranges.append([])
            ranges[-1].append(next(letters, letter) if letter == "\\" else letter)
            is_open = False
    raise BadGlob("a [ is never closed")
