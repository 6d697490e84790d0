"""The paths that a dismissal names."""

import random
from fnmatch import fnmatchcase

from sdpm_miner.analysis.ranking.dismissals import PathFinder


def test_a_path_matches_in_either_unicode_form():
    finder = PathFinder(["caf\xe9/a.py", "cafe\u0301/b.py", "cafe/c.py"])
    for pattern in ("caf\xe9", "cafe\u0301/", "*\xe9/*", "cafe\u0301/?.py"):
        assert finder.find(pattern) == {0, 1}


def test_only_a_full_stop_names_everything():
    finder = PathFinder(["a.py", "b/c.py"])
    assert [finder.find(each) for each in ("", " ", "/", ".")] == [set(), set(), set(), {0, 1}]


def test_the_index_finds_what_a_look_at_every_path_does():
    chance = random.Random(1)

    def path(letters):
        words = ("".join(chance.choices(letters, k=chance.randint(1, 3))) for _ in range(3))
        return "/".join(list(words)[: chance.randint(1, 3)])

    paths = list(dict.fromkeys(path("ab[]") for _ in range(600)))
    finder = PathFinder(paths)
    for pattern in (path([*"aabb**?[]!", "[ab]"]) for _ in range(400)):
        assert finder.find(pattern) == {
            number
            for number, each in enumerate(paths)
            if f"{each}/".startswith(f"{pattern}/") or fnmatchcase(each, pattern)
        }, pattern
