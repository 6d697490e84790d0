"""This module finds which function of today holds each line of an earlier revision.

Two snapshots number their touches apart, and many lines share one. So a line is known again by the
commit that wrote it and by its tokens, wherever it stands.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np

from sdpm_miner.analysis.mining.snapshot import Snapshot
from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.analysis.ranking.places import place_identities

GONE = -1
MOST_HOLDERS = 20  # a line that more functions have says nothing of where it came from

_Key = tuple[int, int, bytes]  # a line's commit, its number of tokens, and its names
_Keyed = dict[int, dict[_Key, list[int]]]  # by place and key, the lines


def places_today(earlier: Snapshot, now: Snapshot, file_numbers: Mapping[int, int]) -> Integers:
    """Return today's place of each earlier line, or GONE if its function has no heir.

    A line that was edited or removed goes with those around it. `file_numbers` has today's number
    of each earlier file.
    """
    by_identity = {identity: place for place, identity in place_identities(now).items()}
    namesakes = [
        by_identity.get((file_numbers[file], name, count), GONE)
        for file, name, count in place_identities(earlier).values()
    ]
    commits = np.array([now.history.numbers.get(each, GONE) for each in earlier.history.commits])
    old = _keyed(earlier, now, commits[earlier.touch_commit[earlier.line_touch]])
    new = _keyed(now, earlier, now.touch_commit[now.line_touch])
    found = _match(old, new, namesakes, len(earlier))
    heirs = _heirs(earlier, now, found, namesakes)
    _adopt(earlier, now, old, new, heirs, file_numbers)
    return np.where(found == GONE, _by_neighbours(earlier, found, heirs), found)


def _keyed(snapshot: Snapshot, other: Snapshot, line_commit: Integers) -> _Keyed:
    """Return the lines that hold a name, of the files that are not the same in the `other`."""
    differs = [snapshot.blobs[path] != other.blobs.get(path) for path in snapshot.paths]
    counts, names = snapshot.shapes["names"], snapshot.names
    lines = np.flatnonzero(
        np.array(differs, bool)[snapshot.line_file] & snapshot.is_code & (counts > 0)
    )
    ends = np.cumsum(counts, dtype=np.int64)
    columns = snapshot.line_place, line_commit, snapshot.shapes["tokens"], ends - counts, ends
    keyed: _Keyed = {}
    for line, place, commit, tokens, start, end in zip(
        lines.tolist(), *(column[lines].tolist() for column in columns), strict=True
    ):
        key = commit, tokens, names[start:end].tobytes()
        keyed.setdefault(place, {}).setdefault(key, []).append(line)
    return keyed


def _match(old: _Keyed, new: _Keyed, namesakes: list[int], count: int) -> Integers:
    """Return today's place of each earlier line that is unchanged. The likest places pair first."""
    holders = defaultdict(list)
    for place, keys in new.items():
        for key in keys:
            holders[key].append(place)
    shared: dict[tuple[int, int], list[_Key]] = defaultdict(list)
    for place, keys in old.items():
        for key in keys:
            heirs = holders.get(key, [])
            if len(heirs) > MOST_HOLDERS:
                heirs = [namesakes[place]] if key in new.get(namesakes[place], ()) else []
            for heir in heirs:
                shared[place, heir].append(key)
    found = np.full(count, GONE)
    taken: Counter[tuple[int, _Key]] = Counter()
    given: Counter[tuple[int, _Key]] = Counter()
    for place, heir in sorted(shared, key=lambda p: (-len(shared[p]), namesakes[p[0]] != p[1])):
        for key in shared[place, heir]:
            first, room = given[place, key], len(new[heir][key]) - taken[heir, key]
            lines = old[place][key][first : first + room]
            found[lines] = heir
            given[place, key] += len(lines)
            taken[heir, key] += len(lines)
    return found


def _heirs(earlier: Snapshot, now: Snapshot, found: Integers, namesakes: list[int]) -> list[int]:
    """Return each earlier place's heir: its namesake, or else whichever has most of its lines."""
    moves = Counter(
        zip(earlier.line_place[found != GONE].tolist(), found[found != GONE].tolist(), strict=True)
    )
    largest = {place: heir for (place, heir), _ in reversed(moves.most_common())}
    claimed = set(largest.values())
    is_edited = now.is_code & (now.touch_previous[now.line_touch] > 0)
    edited = set(now.line_place[is_edited].tolist())
    heirs = []
    for place, namesake in enumerate(namesakes):
        is_free = namesake not in claimed and (place not in largest or namesake in edited)
        is_heir = namesake != GONE and (is_free or (place, namesake) in moves)
        heirs.append(namesake if is_heir else largest.get(place, GONE))
    return heirs


def _adopt(
    earlier: Snapshot,
    now: Snapshot,
    old: _Keyed,
    new: _Keyed,
    heirs: list[int],
    file_numbers: Mapping[int, int],
) -> None:
    """Find heirs for the functions of which no line is left as it was.

    One was moved if another has its name and its code. It was renamed if another in its file has
    edited lines, and more than half of their names in common.
    """
    taken, clues = set(heirs), defaultdict(list)
    is_edited = now.touch_previous[now.line_touch] > 0
    for place, keys in new.items():
        if place < len(now.functions) and place not in taken:
            file = int(now.file_numbers[now.function_file[place]])
            was_edited = any(is_edited[lines].any() for lines in keys.values())
            for clue in _clues(now.functions[place].name, keys, file if was_edited else None):
                clues[clue].append(place)
    pairs = []
    for place, keys in old.items():
        if place < len(earlier.functions) and heirs[place] == GONE:
            file = file_numbers[int(earlier.file_numbers[earlier.function_file[place]])]
            names = _names(keys)
            holders = (
                clues.get(each, []) for each in _clues(earlier.functions[place].name, keys, file)
            )
            for heir in {heir for each in holders if len(each) <= MOST_HOLDERS for heir in each}:
                others = _names(new[heir])
                pairs.append((-2 * len(names & others) / (len(names) + len(others)), place, heir))
    for unlikeness, place, heir in sorted(pairs):
        if unlikeness < -0.5 and heirs[place] == GONE and heir not in taken:
            heirs[place] = heir
            taken.add(heir)


def _names(keys: Mapping[_Key, list[int]]) -> set[int]:
    return set(np.frombuffer(b"".join(key[2] for key in keys), np.uint32).tolist())


def _clues(name: str, keys: Mapping[_Key, list[int]], file: int | None) -> Iterator[object]:
    yield name, frozenset(key[1:] for key in keys)
    if file is not None:
        yield from ((file, each) for each in _names(keys))


def _by_neighbours(earlier: Snapshot, found: Integers, heirs: list[int]) -> Integers:
    """Return each line's place's heir, or the place that the found lines on both sides went to."""
    places = np.array(heirs, np.intp)[earlier.line_place]
    lines = np.flatnonzero(found != GONE)
    rows = zip(lines.tolist(), earlier.line_place[lines].tolist(), found[lines], strict=True)
    for (place, heir), run in groupby(rows, lambda row: row[1:]):
        if heir != heirs[place]:
            members = [row[0] for row in run]
            span = slice(members[0], members[-1])
            places[span][earlier.line_place[span] == place] = heir
    return places
