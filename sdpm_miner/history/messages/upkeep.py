"""This module recognises upkeep: work often called a fix, which repairs nothing a user could meet.

It is work on prose, style and types, what bots do, and what is labelled as work on tests or CI.
A plain "Fix the tests" may repair the program, and only the files it changes can tell.
Subjects are in lower case.
"""

from functools import lru_cache
from itertools import takewhile

from sdpm_miner.history.messages import vocabulary
from sdpm_miner.history.messages.vocabulary import words_of
from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

# As in "fix(parser): ...", "docs: ..." and "[style] ...".
TYPE = lazy_pattern(r"\W*+([a-z_.-]++)(?:\(([^)]*)\)|!?:|\]| ~)")

_TO_BE_SQUASHED = ("fixup!", "squash!", "amend!")
_PROSE_OR_TEST_FILE = lazy_pattern(r"(?:docs?|tests?)/\S*:|\S*(?:\.(?:md|rst)|[a-z]\.[13]):")
_FORMATTER_BOT = lazy_pattern(
    r"\[(?:pre-commit\.ci|autofix\.ci|automated)|restyled by "
    r"|(?:\w+: )?(?:apply (?:automat\w+ fixes|fixes from|\S+ fixes$)|auto-?fix(?:es)?(?:$| from))"
)
_DEPENDENCY_UPDATE = lazy_pattern(
    r"(?:\S+ )?(?:bump \S+ from \S+ to |update (?:dependency|module|rust crate) \S+ to v?\d"
    r"|upgrade \S+ from \S+ to |lock file maintenance|\S+ to reduce vulnerabilities)|\[snyk\]"
)
# "Add a test for the overflow" and "Failing test for #1", but not "Add a test and fix it".
_ONLY_A_TEST = lazy_pattern(
    r"(?:add(?:s|ed)?|failing) (?:(?:an?|new|more|failing|unit|regression) ){0,3}"
    r"test(?:s| ?cases?)? (?:for|to|that)\b(?!.*(?:[,;.&+]|\band) (?:fix|handle))"
)
_CHECKS = r"(?:(?:py|unit)?test(?:s|cases?|suite)?|coverage|ci|travis|appveyor|jenkins|tox)\b"
_FIXES_CHECKS = lazy_pattern(
    rf"\bfix(?:e[sd]|ing)? (?:(?!and |add|with )\w+ ){{0,3}}{_CHECKS}|\b{_CHECKS} fix(?:es)?$"
)
# "v2.3.1", "Release 2.3", "Bump the version to 2.3.1" and "2024.10.11, Version 1.49.1 (Stable)".
_RELEASE = lazy_pattern(
    r"(?:(?:chore|releas(?:e|ed|ing)|version|bump(?:ed)?|prepare|tag|publish|the|to|for|stable)\b"
    r"|v?[0-9]++(?:\.[0-9]++)++[\w-]*+|#[0-9]++|[^\w#]++)++"
)
_CLAUSE_END = lazy_pattern(r"[,;.] | (?:and|&|\+) ")


@lru_cache(maxsize=2)  # several questions in a row are asked of each subject
def is_upkeep(subject: str) -> bool:
    """Tell whether a subject's form marks it as upkeep.

    Examples are "docs: ...", "fix(deps): ...", "INSTALL.md: ...", "fixup! ...", "v2.3.1" and a
    bot's subject.
    """
    typed = TYPE.match(subject)
    if typed and (typed[1] in vocabulary.UPKEEP_AREAS or typed[2] in vocabulary.UPKEEP_SCOPES):
        return True
    return subject.startswith(_TO_BE_SQUASHED) or bool(
        _PROSE_OR_TEST_FILE.match(subject)
        or is_release(subject)
        or _ONLY_A_TEST.match(subject)
        or _FORMATTER_BOT.match(subject)
        or _DEPENDENCY_UPDATE.match(subject)
    )


def is_release(subject: str) -> bool:
    """Tell whether a subject names a version and nothing else. Its body lists others' fixes."""
    return bool(_RELEASE.fullmatch(subject)) and ("." in subject or "release" in subject)


def also_fixes_code(subject: str) -> bool:
    """Tell whether one clause fixes code, as in "fix the retry count and update the readme"."""
    return any(
        vocabulary.FIX.intersection(words[:1])
        and len(words) > 2
        and not vocabulary.COSMETIC.intersection(words)
        and not fixes_only_upkeep(words)
        for words in map(words_of, _CLAUSE_END.split(subject))
    )


def fixes_only_upkeep(words: list[str]) -> bool:
    """Tell whether the words speak of fixing, and each thing that they fix is upkeep."""
    starts = [at for at, word in enumerate(words) if word in vocabulary.FIX]
    if not starts and "correct" in words:
        starts = [words.index("correct")]
    return bool(starts) and all(is_upkeep_object(words[:at], words[at + 1 :]) for at in starts)


def names_only_upkeep(words: list[str]) -> bool:
    """Tell whether the words after "fix:" name nothing but upkeep.

    The test is strict, since they may well be "keep the comments".
    """
    rest = set(words) - vocabulary.FILLERS
    return bool(rest) and rest <= vocabulary.UPKEEP_OBJECTS


def is_upkeep_object(before: list[str], after: list[str]) -> bool:
    """Tell whether the thing fixed is upkeep, given the words before and after "fix".

    A noun decides: "fix gcc WARNINGS on arm", "STYLE fixes", "fix x in DOCS".
    """
    phrase = [
        word
        for word in takewhile(lambda word: word not in vocabulary.PHRASE_ENDS, after)
        if not word.isdigit()
    ] or before[-2:]
    return bool(
        vocabulary.UPKEEP_OBJECTS.intersection(phrase[-1:])
        or vocabulary.UPKEEP_OBJECT_PHRASES.search(f" {' '.join(phrase)} ")
        or vocabulary.UPKEEP_PLACES.search(f" {' '.join(after)} ")
    )


@lru_cache(maxsize=2**10)  # every snapshot asks of the same commits
def is_about_checks(title: str) -> bool:
    """Tell whether a title is like "Fix the tests" or "CI fixes", ignoring case.

    Such a fix tells a reader nothing.
    """
    return bool(_FIXES_CHECKS.search(" ".join(words_of(title.lower()))))
