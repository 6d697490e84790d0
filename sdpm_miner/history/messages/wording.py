"""This module is the default way to recognise a fix: `describes_fix` reads a message's wording.

The subject decides when it is plain. Otherwise the cues of the subject, the body and the trailers
add up, and a subject that announces a feature or a tidying asks for more of them.
"""

from sdpm_miner.history.messages import languages, upkeep, vocabulary
from sdpm_miner.history.messages.causes import blames_a_change, is_reapplication
from sdpm_miner.history.messages.titles import MergeHint, merge_hint, parts_of
from sdpm_miner.history.messages.vocabulary import words_of
from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

# One strong cue makes a fix. A decisive one does so even under the subject of a feature.
_WEAK, _STRONG, _DECISIVE = 1, 2, 4
# Reading no further than this bounds the time. Trailers come last, so the end is read too.
_SUBJECT_CHARS, _BODY_CHARS, _TRAILER_CHARS = 300, 1000, 1000

_LONGEST_OWN_LIST = 4  # a longer one tells of other commits, as the notes of a release do

# "hotfix/1.2.1" and "fix-login" repair one thing, but "bugfix-1.x" collects repairs.
_FIX_BRANCH = lazy_pattern(
    r"(?<![a-z])(?:bug|hot|quick)?fix(?:e[sd]|ing|ups?)?(?![a-z]|[-_]v?\d+\.)|\bbugs?/"
)
_REVERT = lazy_pattern(r"(?:revert(?:s|ed|ing)?|back(?:ed|ing)? ?out|roll(?:ed|ing)? ?back)\b\W*")
_PREFIXES = lazy_pattern(r"(?:\s*+(?:\[[^\]]*+\]:?|[^\s:]++(?: [^\s:]++)?:+ |[a-z]++-\d++\W))*+")
_ISSUE_LINK = lazy_pattern(r"fix(?:e[sd])?:? *(?:issue |gh-)?(?:#\d+|https?:\S+|[\w./-]{1,80}#\d+)")
_TRACKER_NUMBER = lazy_pattern(r"bug[ :#=-]*\d+")
_JOINED_FIX = lazy_pattern(r"(?<![a-z])((?:[Bb]ug|[Hh]ot)?[Ff]ix(?:e[sd])?)(?=[A-Z0-9]|_[a-z])")
_COMPILER_WARNING = lazy_pattern(r"(?<![\w-])-w[a-z][a-z=-]{3,}")  # -Wshadow
_NAME_OF_A_RULE = lazy_pattern(r"`\w++-[\w-]++`")  # `no-unused-vars` is a linter's own code
_URL = lazy_pattern(r"https?://\S+")
_SQUASHED = lazy_pattern(r"\(#\d+\)$")
_SQUASHED_BY_BITBUCKET = ("Merged in ", "Pull request #")
_LIST_ITEM = lazy_pattern(r"\n[*-] .*(?:\n[ \t].*)*")
_BACKPORT = lazy_pattern(r"\s*(?:commit \w+ upstream|\[ upstream commit|this reverts commit)")
_CERTAIN_TRAILER = lazy_pattern(
    r"\n(?:fixes: *(?:commit )?[0-9a-f]{7,40}\b|closes-bug:|cc: *<?stable@|cve[-:]"
    r"|regression(?::| since| from| introduced))"
)
_REPORT_TRAILER = lazy_pattern(r"\n(?:bug ?[:=](?! *none)|bugzilla:|reported[- ](?:and-\w+-)?by\b)")
_FIX_SENTENCE = lazy_pattern(
    r"(?:[\n.,;:] *+(?:[-*] )?"
    r"|\b(?:this|patch|commit|change|which|that|it|also|and|to|should|will) )"
    r"(?:bug ?)?fix(?:e[sd]|ing)?\b([^\n.]*)"
)


def describes_fix(message: str) -> bool:
    """Tell whether a commit message reads as that of a bug fix."""
    title, body, branch = parts_of(message)
    branch = branch[:_SUBJECT_CHARS].lower()
    from_fix_branch = bool(branch and _FIX_BRANCH.search(branch))
    if not title:  # a merge, of which only its branch tells
        is_topic = from_fix_branch and merge_hint(message) is not MergeHint.HISTORY
        return is_topic and _is_fix(_spaced(branch.replace("_", " ")).strip(), "")
    title = title[:_SUBJECT_CHARS]
    if " " not in title:  # a branch's name, such as fixLogin or fix_login
        title = _JOINED_FIX.sub(r"\1 ", title)
    subject = languages.with_plain_marks(title).lower()
    if upkeep.is_upkeep(subject) or (subject.startswith("re") and is_reapplication(title)):
        return False
    is_squashed = message.startswith(_SQUASHED_BY_BITBUCKET) or bool(_SQUASHED.search(subject))
    return _is_fix(subject, body, _STRONG * from_fix_branch, is_squashed)


def _is_fix(subject: str, body: str, cues: int = 0, is_squashed: bool = False) -> bool:
    kind = typed[1] if (typed := upkeep.TYPE.match(subject)) else ""
    typed_as_other = kind in vocabulary.FEATURE_TYPES
    summary = _PREFIXES.sub("", subject, count=1)
    revert = _REVERT.match(subject) or _REVERT.match(summary)
    if revert and not typed_as_other:
        return not is_reapplication(revert.string) and _undoes_code(revert.string[revert.end() :])
    if (verdict := languages.verdict_in_other_language(subject)) is not None:
        return verdict and not typed_as_other

    # "Fixes #1" and "Bug 1" also close requests for features, so they are only cues.
    plain, links = _ISSUE_LINK.subn(" ", subject)
    plain, numbers = _TRACKER_NUMBER.subn(" ", plain)
    if "-w" in plain or "`" in plain:
        plain = _NAME_OF_A_RULE.sub(" rule ", _COMPILER_WARNING.sub(" warning ", plain))
    text = vocabulary.NOT_A_FIX.sub("", _spaced(plain))
    words = text.split()
    present = set(words)
    verb = next(iter(words_of(_ISSUE_LINK.sub("", summary) if links else summary)), "")
    fails = _names_failure(text, present)

    if vocabulary.COSMETIC & present:
        return fails or (not typed_as_other and upkeep.also_fixes_code(plain))
    if kind in vocabulary.FIX_TYPES:
        return fails or not upkeep.names_only_upkeep(words_of(summary))
    if vocabulary.FIX & present or verb == "correct":
        if fails or "bug" in present:
            return True
        return not (typed_as_other or upkeep.fixes_only_upkeep(words))

    if not fails and (kind == "perf" or vocabulary.SPEEDING_UP & present):
        return bool(_CERTAIN_TRAILER.search("\n" + body[-_TRAILER_CHARS:].lower()))

    adds_missing = "missing" in words[:4] and not {"test", "tests"} & present
    is_feature = verb in vocabulary.FEATURE_VERBS and not adds_missing
    if typed_as_other or is_feature or verb in vocabulary.TIDYING_VERBS:
        cues -= _STRONG
    elif fails:
        return True
    guards = verb in vocabulary.GUARDING_VERBS or summary.startswith("do not ")
    if fails or guards or vocabulary.DEFECT & present or vocabulary.DEFECT_PHRASES.search(text):
        cues += _STRONG
    elif vocabulary.HINT & present:
        cues += _WEAK
    if links:
        cues += _STRONG
    elif vocabulary.UPKEEP_OBJECTS & present:
        cues -= _WEAK
    if vocabulary.BLAME & present and blames_a_change(subject):
        cues += _DECISIVE
    cues += _WEAK * bool(numbers)
    return cues >= _STRONG or cues + _body_cues(body, is_squashed) >= _STRONG


def _undoes_code(reverted: str) -> bool:
    """Tell whether the reverted subject is more than upkeep, which makes its revert a fix."""
    return not (
        upkeep.is_upkeep(reverted)
        or any(word in vocabulary.COSMETIC or word == "docs" for word in words_of(reverted))
    )


def _names_failure(text: str, present: set[str]) -> bool:
    return bool(vocabulary.FAILURE & present or vocabulary.FAILURE_PHRASES.search(text))


def _body_cues(body: str, is_squashed: bool) -> int:
    if len(body) < 2 or body.lstrip().startswith("Bumps "):  # a bot quotes others' release notes
        return 0
    trailers = "\n" + body[-_TRAILER_CHARS:].lower()
    if _CERTAIN_TRAILER.search(trailers):
        return _DECISIVE
    prose = ("\n" + body[:_BODY_CHARS].lower()).partition("\nsigned-off-by:")[0]
    # A report counts once, however many trailers cite it: features are reported too.
    reported = _REPORT_TRAILER.search(trailers) or _ISSUE_LINK.search(trailers)
    cues = _STRONG if reported or _BACKPORT.match(prose) else 0

    # A squashed pull request lists its own commits, whose faults never reached the main line.
    # Only the first was written against that line.
    if is_squashed:
        prose, _, commits = prose.partition("\n* ")
        first = commits.partition("\n")[0][:_SUBJECT_CHARS]
        if first and not upkeep.is_upkeep(first) and _is_fix(first, ""):
            cues = _STRONG
    if is_squashed or prose.count("\n* ") > _LONGEST_OWN_LIST:
        prose = _LIST_ITEM.sub("", prose)
    if not prose.strip():
        return cues
    linked, prose = prose, _URL.sub("", _ISSUE_LINK.sub("", prose))
    text = _spaced(prose)
    present = set(text.split())
    if vocabulary.BLAME & present and blames_a_change(linked):
        return _DECISIVE
    if vocabulary.FIX & present:
        fixed = _FIX_SENTENCE.findall(prose)
        cues += _DECISIVE * any(_fixes_code(words_of(what)) for what in fixed) if fixed else _WEAK
    cues += _STRONG * _names_failure(text, present)
    hints = len(vocabulary.BODY_HINT & present) + bool(vocabulary.BODY_PHRASES.search(text))
    return cues + min(_WEAK * hints, _STRONG) - _WEAK * bool(vocabulary.COSMETIC & present)


def _fixes_code(what: list[str]) -> bool:
    return not (vocabulary.COSMETIC.intersection(what) or upkeep.is_upkeep_object([], what))


def _spaced(text: str) -> str:
    return f" {' '.join(words_of(text))} "
