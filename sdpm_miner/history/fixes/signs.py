"""This module lists the signs that speak for or against a commit's being a bug fix.

A sign is a name and a number. Words are signs too, named by where they stand, such as
"title:crash" or "body:leak". `chance.py` weighs them, and gives most words no weight.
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
_RELEASE = lazy_pattern(r"\b(?:releas|version|bump|prepar|changelog)|^\W*+v?[0-9]++\.[0-9]")

Sign = tuple[str, float]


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
        return not (_RELEASE.search(title) or upkeep.is_upkeep(title))


def signs_of(candidate: Candidate, is_test: Callable[[str], bool]) -> Iterator[Sign]:
    """Yield the signs of a candidate that are cheap to read: all but the text of its diff."""
    yield "always", 1
    yield "says_fix", bool(candidate.recognised_by)
    yield f"recognised_by_{candidate.recognised_by or 'nothing'}", 1
    yield "in_fixing_request", candidate.is_in_fixing_request
    yield "follows_in_request", candidate.follows_in_request
    yield from _of_message(candidate.message, candidate.context)
    yield "is_listed_as_fix", candidate.is_listed_as_fix
    yield from _of_news(candidate.news)
    yield from _of_files(candidate.diffs, is_test, bool(candidate.recognised_by))


def _words(place: str, words: Iterable[str], weight: float = 1) -> list[Sign]:
    return [(f"{place}:{word}", weight) for word in set(words)]


@cache
def _kinds_by_word() -> dict[str, list[str]]:
    kinds: dict[str, list[str]] = {}
    for name, words in _KINDS_OF_WORDS.items():
        for word in words:
            kinds.setdefault(word, []).append(name)
    return kinds


def _kinds_of_words(place: str, words: Iterable[str]) -> list[Sign]:
    """Return, for each kind of word, the root of how many of that kind there are."""
    by_word = _kinds_by_word()
    kinds = [kind for word in by_word.keys() & words for kind in by_word[word]]
    return [(f"{place}_{kind}", math.sqrt(kinds.count(kind))) for kind in set(kinds)]


def _of_message(message: str, context: str) -> Iterator[Sign]:
    title, body, branch = parts_of(message)
    title = languages.with_plain_marks((title or branch.replace("_", " "))[:TITLE_CHARS]).lower()
    if languages.verdict_in_other_language(title):
        title = _IN_ANOTHER_LANGUAGE
    words, prose = words_of(title), words_of(body[:PROSE_CHARS].lower())
    yield from _words("title", words)
    yield from _kinds_of_words("title", words)
    yield "title_length", math.log1p(len(words))
    yield "title_is_short", len(words) <= 2
    yield "title_is_upkeep", upkeep.is_upkeep(title)
    yield "title_is_about_checks", "fix" in title and upkeep.is_about_checks(title)
    if typed := upkeep.TYPE.match(title):
        yield "typed_as_fix", typed[1] in vocabulary.FIX_TYPES
        yield "typed_as_other", typed[1] in vocabulary.FEATURE_TYPES
    if verb := words_of(title.rpartition(": ")[2])[:1]:
        yield from _words("verb", verb)
        yield from _kinds_of_words("verb", verb)
    if prose:
        yield from _words("body", prose, 0.5)
        yield from _kinds_of_words("body", prose)
    if context:
        yield from _kinds_of_words("context", words_of(context[:TITLE_CHARS].lower()))


def _of_news(news: ChangelogNews) -> Iterator[Sign]:
    if news.items > MOST_ITEMS_OF_ONE_CHANGE and len(news.headings) > 1:
        yield "news_of_a_release", 1
    elif news.items:
        share = 1 / len(news.headings)
        yield from ((f"news_under_{heading}", share) for heading in sorted(news.headings))
        text = news.text[:PROSE_CHARS]
        yield "news_says_fix", describes_fix(text.lstrip(" -*+"))
        words = words_of(text.lower())
        yield from _words("body", words, 0.5)
        yield from _kinds_of_words("body", words)


def _of_files(
    diffs: Sequence[FileDiff], is_test: Callable[[str], bool], says_fix: bool
) -> Iterator[Sign]:
    source = [diff for diff in diffs if diff.hunks]
    hunks = [hunk for diff in source for hunk in diff.hunks]
    added, removed = sum(len(h.added) for h in hunks), sum(len(h.removed) for h in hunks)
    others = [diff.new_path for diff in diffs[:100] if diff.new_path and not diff.followed]
    has_tests = any(map(is_test, others))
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
    yield "tests", has_tests
    yield "tests_and_says_fix", has_tests and says_fix
    yield "other_files", math.log1p(sum(not is_test(path) for path in others))
