"""The default way to recognise a bug fix: from the wording of its commit message.

The subject decides when it is plain. Otherwise the cues of the subject, the body and the trailers
add up, and a subject that announces a feature or a tidying asks for more of them.
"""

import re
import string

from sdpm_miner.history.messages import vocabulary

__all__: list[str] = []

# One strong cue makes a fix. A decisive one does so even under the subject of a feature.
_WEAK, _STRONG, _DECISIVE = 1, 2, 4
# Reading no further than this bounds the time. Trailers come last, so the end is read too.
_SUBJECT_CHARS, _BODY_CHARS, _TRAILER_CHARS = 300, 1000, 1000

_LONGEST_OWN_LIST = 4  # a longer one tells of other commits, as the notes of a release do

_PUNCTUATION = string.punctuation.replace("_", "").encode()
_TO_SPACES = bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION))

_MERGE = re.compile(
    r"merged? (?:pull request|pr |branch|remote|tag |commit |\S+:|\S+ into |in \S+ \(pull|#\d)"
    r"|merge$|auto(?:matic)? merge"
)
_MERGE_SUMMARY = re.compile(r"[*#]|conflicts:")  # what git itself writes
_MERGED_BRANCH = re.compile(r"merge pull request \S+ from [^/\s]+/(\S+)")
_REVERT = re.compile(r"(?:revert(?:s|ed|ing)?|back(?:ed|ing)? ?out|roll(?:ed|ing)? ?back)\b\W*")
_PROSE_FILE = re.compile(r"docs?/\S*:|\S*(?:\.(?:md|rst)|[a-z]\.[13]):")
_TYPE = re.compile(r"\W*+([a-z_-]++)(?:\(([^)]*)\)|!?:|\])")
_PREFIXES = re.compile(r"(?:\s*+(?:\[[^\]]*+\]:?|[^\s:]++(?: [^\s:]++)?:+ |[a-z]++-\d++\W))*+")
_ISSUE_LINK = re.compile(r"fix(?:e[sd])?:? *(?:issue |gh-)?(?:#\d+|https?:\S+|[\w./-]{1,80}#\d+)")
_TRACKER_NUMBER = re.compile(r"bug[ :#=-]*\d+")
_CLAUSE_END = re.compile(r"[,;.] | (?:and|&|\+) ")
_JOINED_FIX = re.compile(r"(?<![a-z])((?:[Bb]ug|[Hh]ot)?[Ff]ix(?:e[sd])?)(?=[A-Z0-9]|_[a-z])")
_URL = re.compile(r"https?://\S+")
_SQUASHED = re.compile(r"\(#\d+\)$")
_LIST_ITEM = re.compile(r"\n[*-] .*(?:\n[ \t].*)*")
_BACKPORT = re.compile(r"\s*(?:commit \w+ upstream|\[ upstream commit|this reverts commit)")
_CERTAIN_TRAILER = re.compile(
    r"\n(?:fixes: *(?:commit )?[0-9a-f]{7,40}\b|closes-bug:|cc: *<?stable@|cve[-:]"
    r"|regression(?::| since| from| introduced))"
)
_REPORT_TRAILER = re.compile(r"\n(?:bug ?[:=](?! *none)|bugzilla:|reported[- ](?:and-\w+-)?by\b)")
_FIX_SENTENCE = re.compile(
    r"(?:[\n.,;:] *+(?:[-*] )?"
    r"|\b(?:this|patch|commit|change|which|that|it|also|and|to|should|will) )"
    r"(?:bug ?)?fix(?:e[sd]|ing)?\b([^\n.]*)"
)


def describes_fix(message: str) -> bool:
    subject, _, body = message.lstrip().partition("\n")
    subject = subject[:_SUBJECT_CHARS].rstrip()
    if " " not in subject:  # a branch's name, such as fixLogin or fix_login
        subject = _JOINED_FIX.sub(r"\1 ", subject)
    subject = subject.lower()
    if _MERGE.match(subject):
        return _merges_fix(subject, body)
    return _is_fix(subject.removeprefix('merge "'), body)


def _merges_fix(subject: str, body: str) -> bool:
    """A merge goes by its title in the body. One without leaves it to the commits inside."""
    title, _, description = body.lstrip().partition("\n")
    title = title[:_SUBJECT_CHARS].rstrip().lower()
    if _MERGE.match(title) or _MERGE_SUMMARY.match(title):
        return False
    branch = _MERGED_BRANCH.match(subject)
    from_fix_branch = bool(branch and vocabulary.FIX.intersection(re.split("[^a-z]", branch[1])))
    return _is_fix(title, description, cues=_STRONG * from_fix_branch)


def _is_fix(subject: str, body: str, cues: int = 0) -> bool:
    if _is_about_prose(subject):
        return False
    kind = typed[1] if (typed := _TYPE.match(subject)) else ""
    typed_as_other = kind in vocabulary.FEATURE_TYPES
    summary = _PREFIXES.sub("", subject, count=1)
    revert = _REVERT.match(subject) or _REVERT.match(summary)
    if revert and not typed_as_other:
        return _undoes_code(revert.string[revert.end() :])

    # "Fixes #1" and "Bug 1" also close requests for features, so they are only cues.
    plain, links = _ISSUE_LINK.subn(" ", subject)
    plain, numbers = _TRACKER_NUMBER.subn(" ", plain)
    text = vocabulary.NOT_A_FIX.sub("", _spaced(plain))
    words = text.split()
    present = set(words)
    verb = next(iter(_words(_ISSUE_LINK.sub("", summary))), "")
    fails = _names_failure(text, present)

    if vocabulary.COSMETIC & present:
        return fails or (not typed_as_other and _also_fixes_code(plain))
    if kind in vocabulary.FIX_TYPES:
        return True
    if vocabulary.FIX & present or verb == "correct":
        if fails or "bug" in present:
            return True
        return not (typed_as_other or _fixes_only_cosmetics(words))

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
    elif vocabulary.COSMETIC_OBJECTS & present:
        cues -= _WEAK
    cues += _WEAK * bool(numbers)
    return cues >= _STRONG or cues + _body_cues(body, bool(_SQUASHED.search(subject))) >= _STRONG


def _undoes_code(reverted: str) -> bool:
    """A revert is a fix, unless it undoes a revert or something cosmetic."""
    return not (
        _REVERT.match(reverted)
        or _is_about_prose(reverted)
        or vocabulary.COSMETIC.intersection(_words(reverted))
    )


def _is_about_prose(subject: str) -> bool:
    """By its prefix: "docs: ...", "[style] ...", "fix(docs): ...", "INSTALL.md: ..."."""
    typed = _TYPE.match(subject)
    if typed and (typed[1] in vocabulary.COSMETIC_AREAS or typed[2] in ("doc", "docs")):
        return True
    return bool(_PROSE_FILE.match(subject))


def _names_failure(text: str, present: set[str]) -> bool:
    return bool(vocabulary.FAILURE & present or vocabulary.FAILURE_PHRASES.search(text))


def _also_fixes_code(subject: str) -> bool:
    """As in "Fix the retry count and update the README"."""
    return any(
        vocabulary.FIX.intersection(words[:1])
        and len(words) > 2
        and not vocabulary.COSMETIC.intersection(words)
        and not _fixes_only_cosmetics(words)
        for words in map(_words, _CLAUSE_END.split(subject))
    )


def _fixes_only_cosmetics(words: list[str]) -> bool:
    starts = [at for at, word in enumerate(words) if word in vocabulary.FIX or word == "correct"]
    return all(_is_cosmetic_object(words[:at], words[at + 1 :]) for at in starts)


def _is_cosmetic_object(before: list[str], after: list[str]) -> bool:
    """By the noun that is fixed: "fix gcc WARNINGS on arm", "STYLE fixes", "fix x in DOCS"."""
    noun = before[-1] if before else ""
    for word in after:
        if word in vocabulary.PHRASE_ENDS:
            break
        if not word.isdigit():
            noun = word
    in_prose = not {"docs", "doc"}.isdisjoint(after) or after[-2:] == ["in", "comment"]
    return in_prose or noun in vocabulary.COSMETIC_OBJECTS


def _body_cues(body: str, is_squashed: bool) -> int:
    if len(body) < 2 or body.lstrip().startswith("Bumps "):  # a bot quotes others' release notes
        return 0
    trailers = "\n" + body[-_TRAILER_CHARS:].lower()
    if _CERTAIN_TRAILER.search(trailers):
        return _DECISIVE
    prose = "\n" + body[:_BODY_CHARS].lower()
    # A report counts once, however many trailers cite it: features are reported too.
    reported = _REPORT_TRAILER.search(trailers) or _ISSUE_LINK.search(trailers)
    cues = _STRONG if reported or _BACKPORT.match(prose) else 0

    # A squashed pull request lists its own commits, whose faults never reached the main line.
    if is_squashed:
        prose = prose.partition("\n* ")[0]
    if is_squashed or prose.count("\n* ") > _LONGEST_OWN_LIST:
        prose = _LIST_ITEM.sub("", prose)
    prose = _URL.sub("", _ISSUE_LINK.sub("", prose))
    text = _spaced(prose)
    present = set(text.split())
    if vocabulary.FIX & present:
        fixed = _FIX_SENTENCE.findall(prose)
        cues += _DECISIVE * any(_fixes_code(_words(what)) for what in fixed) if fixed else _WEAK
    cues += _STRONG * _names_failure(text, present)
    hints = len(vocabulary.BODY_HINT & present) + bool(vocabulary.BODY_PHRASES.search(text))
    return cues + min(_WEAK * hints, _STRONG) - _WEAK * bool(vocabulary.COSMETIC & present)


def _fixes_code(what: list[str]) -> bool:
    return not (vocabulary.COSMETIC.intersection(what) or _is_cosmetic_object([], what))


def _words(text: str) -> list[str]:
    # Translating bytes is several times faster than a regular expression.
    return text.encode("ascii", "replace").translate(_TO_SPACES, b"'").decode().split()


def _spaced(text: str) -> str:
    return f" {' '.join(_words(text))} "
