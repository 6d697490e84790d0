"""This module lists the signs that speak for or against a commit's being a bug fix.

A sign is a name and a number. Words are signs too, each by where it stands: in the title, as its
verb, or in the prose below. `chance.py` weighs them, and gives most words no weight.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from sdpm_miner.history.fixes.changelogs import MOST_ITEMS_OF_ONE_CHANGE, ChangelogNews
from sdpm_miner.history.git.diffs import FileDiff
from sdpm_miner.history.messages import languages, upkeep, vocabulary
from sdpm_miner.history.messages.titles import parts_of, title_of
from sdpm_miner.history.messages.vocabulary import words_of
from sdpm_miner.history.messages.wording import describes_fix
from sdpm_miner.patterns import lazy_pattern

# Reading no further than this bounds the time.
TITLE_CHARS, PROSE_CHARS = 200, 600

_DECLARATIONS = (".d.ts", ".pyi", "types.ts", "types.py", "typing.py", ".h")

# The weights know only English, so this stands for a title that tells of a fix in another language.
_IN_ANOTHER_LANGUAGE = "fix _a _b _c _d"
_KINDS_OF_WORDS = {
    "fix": vocabulary.FIX,
    "failure": vocabulary.FAILURE,
    "defect": vocabulary.DEFECT,
    "hint": vocabulary.HINT,
    "symptom": vocabulary.BODY_HINT,
    "guard": vocabulary.GUARDING_VERBS,
    "circumstance": vocabulary.CIRCUMSTANCES,
    "feature": vocabulary.FEATURE_VERBS,
    "tidying": vocabulary.TIDYING_VERBS,
    "speed": vocabulary.SPEEDING_UP,
    "cosmetic": vocabulary.COSMETIC,
    "upkeep": vocabulary.UPKEEP_OBJECTS,
    "checker": vocabulary.CHECKERS,
    "typing": vocabulary.TYPING,
    "testing": vocabulary.TESTING,
    "building": vocabulary.BUILDING,
    "polish": vocabulary.POLISH,
}

_KINDS_OF_REPAIR = {"fix", "failure", "defect", "hint", "symptom", "guard", "circumstance"}
# Wider than `upkeep.is_release`, since a match only leaves the commit to its other signs.
_MENTIONS_RELEASE = lazy_pattern(
    r"\b(?:releas|version|bump|prepar|changelog)|^\W*+v?[0-9]++\.[0-9]"
)

Sign = tuple[str, float]


class Wording(NamedTuple):
    """These are the signs in all that a candidate says, and its words by where they stand."""

    signs: list[Sign]
    words: list[tuple[str, set[str]]]


class Candidate(NamedTuple):
    """A candidate is a commit, or a whole pull request, that changes source and may be a fix."""

    message: str
    recognised_by: str  # what the message alone says, as `Rules.recognise` gives it
    diffs: Sequence[FileDiff]
    news: ChangelogNews
    context: str = ""  # the title of its pull request, or the titles of its commits
    is_in_fixing_request: bool = False  # the title of its pull request tells of a fix
    follows_in_request: bool = False  # an earlier commit of its pull request changed source

    @property
    def gives_no_hint(self) -> bool:
        """Tell quickly whether nothing that it says could point to a repair."""
        if self.recognised_by or self.news.items or self.is_in_fixing_request:
            return False
        return _hints().isdisjoint(words_of(self.message[: TITLE_CHARS + PROSE_CHARS].lower()))

    @property
    def names_a_failure(self) -> bool:
        """Tell whether its title is as plain as "Fix a crash", and speaks of no other work."""
        if not self.recognised_by:
            return False
        words = words_of(title_of(self.message)[:TITLE_CHARS].lower())
        kinds = {kind for word in words for kind in _kinds_by_word().get(word, ())}
        return "fix" in kinds and bool(kinds & {"failure", "defect"}) and kinds <= _KINDS_OF_REPAIR

    @property
    def is_listed_as_fix(self) -> bool:
        """Tell whether it adds its own item to a changelog's fixes, and prepares no release."""
        if not self.news.is_one_fix:
            return False
        title = title_of(self.message)[:TITLE_CHARS].lower()
        return not (_MENTIONS_RELEASE.search(title) or upkeep.is_upkeep(title))


def wording_of(candidate: Candidate) -> Wording:
    """Return the signs in a candidate's message, its pull request and its changelog lines."""
    said = candidate.recognised_by
    found = Wording([("always", 1), (f"recognised_by_{said or 'nothing'}", 1)], [])
    if said:
        found.signs.append(("says_fix", 1))
    _read_message(candidate.message, bool(said), found)
    if candidate.context:
        context = set(words_of(candidate.context[:TITLE_CHARS].lower()))
        found.signs.extend(_kinds_of_words("context", context))
        found.signs.append(("in_fixing_request", candidate.is_in_fixing_request))
        found.signs.append(("follows_in_request", candidate.follows_in_request))
    if candidate.news.items:
        found.signs.append(("is_listed_as_fix", candidate.is_listed_as_fix))
        _read_news(candidate.news, found)
    return found


def _add_words(place: str, words: Iterable[str], found: Wording) -> None:
    if present := set(words):
        found.words.append((place, present))
        found.signs.extend(_kinds_of_words(place, present))


@cache
def _hints() -> frozenset[str]:
    return frozenset().union(*(_KINDS_OF_WORDS[kind] for kind in _KINDS_OF_REPAIR))


@cache
def _kinds_by_word() -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {}
    for name, words in _KINDS_OF_WORDS.items():
        for word in words:
            kinds.setdefault(word, []).append(name)
    return kinds


def _kinds_of_words(place: str, words: set[str]) -> list[Sign]:
    """Return, for each kind of word, the root of how many of that kind there are."""
    by_word = _kinds_by_word()
    kinds = [kind for word in words if word in by_word for kind in by_word[word]]
    return [(f"{place}_{kind}", math.sqrt(kinds.count(kind))) for kind in set(kinds)]


def _read_message(message: str, says_fix: bool, found: Wording) -> None:
    title, body, branch = parts_of(message)
    title = languages.with_plain_marks((title or branch.replace("_", " "))[:TITLE_CHARS]).lower()
    if says_fix and languages.verdict_in_other_language(title):
        title = _IN_ANOTHER_LANGUAGE
    words = words_of(title)
    _add_words("title", words, found)
    _add_words("verb", words_of(title.rpartition(": ")[2])[:1], found)
    _add_words("body", words_of(body[:PROSE_CHARS].lower()), found)
    kind = typed[1] if (typed := upkeep.TYPE.match(title)) else ""
    found.signs.extend(
        (
            ("title_length", math.log1p(len(words))),
            ("title_is_short", len(words) <= 2),
            ("title_is_upkeep", not says_fix and upkeep.is_upkeep(title)),
            ("title_is_about_checks", "fix" in title and upkeep.is_about_checks(title)),
            ("typed_as_fix", kind in vocabulary.FIX_TYPES),
            ("typed_as_other", kind in vocabulary.FEATURE_TYPES),
        )
    )


def _read_news(news: ChangelogNews, found: Wording) -> None:
    if news.items > MOST_ITEMS_OF_ONE_CHANGE and len(news.headings) > 1:
        found.signs.append(("news_of_a_release", 1))
        return
    text, share = news.text[:PROSE_CHARS], 1 / len(news.headings)
    found.signs.extend((f"news_under_{heading}", share) for heading in news.headings)
    found.signs.append(("news_says_fix", describes_fix(text.lstrip(" -*+"))))
    _add_words("body", words_of(text.lower()), found)


def signs_in_files(candidate: Candidate, is_test: Callable[[str], bool]) -> Iterator[Sign]:
    """Yield the signs in which files a candidate changes, and by how many lines."""
    diffs, says_fix = candidate.diffs, bool(candidate.recognised_by)
    source = [diff for diff in diffs if diff.hunks]
    hunks = [hunk for diff in source for hunk in diff.hunks]
    added, removed = sum(len(h.added) for h in hunks), sum(len(h.removed) for h in hunks)
    others = [diff.new_path for diff in diffs[:100] if diff.new_path and not diff.followed]
    tests = sum(map(is_test, others))
    yield "files", math.log(len(source))
    yield "hunks", math.log(len(hunks))
    yield "added", math.log1p(added)
    yield "removed", math.log1p(removed)
    yield "is_large", math.log(max((added + removed) / 60, 1))
    yield "only_adds", not removed
    yield "only_removes", not added
    yield "shrinks", max(removed - added, 0) / (removed + 5)
    yield "adds_a_file", any(not diff.old_path for diff in source)
    yield "only_declarations", all((diff.new_path or "").endswith(_DECLARATIONS) for diff in source)
    yield "tests", tests > 0
    yield "tests_and_says_fix", tests > 0 and says_fix
    yield "other_files", math.log1p(len(others) - tests)
