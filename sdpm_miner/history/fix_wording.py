"""The default way to recognise a bug fix: from the wording of its commit message.

The subject decides when it is plain. Otherwise the cues of the subject, the body and the trailers
add up, and a subject that announces a feature or a tidying asks for more of them.
"""

import re
import string

from sdpm_miner.history import fix_vocabulary as vocabulary

__all__: list[str] = []

_ENOUGH_CUES = 2
# Reading no further than this bounds the time. Trailers come last, so the end is read too.
_SUBJECT_CHARS, _BODY_CHARS, _TRAILER_CHARS = 300, 1000, 1000

_PUNCTUATION = (string.punctuation.replace("_", "")).encode()
_TO_SPACES = bytes.maketrans(_PUNCTUATION, b" " * len(_PUNCTUATION))

_MERGE = re.compile(
    r"merged? (?:pull request|pr |branch|remote|tag |commit |\S+:|\S+ into |in \S+ \(pull|#\d)"
    r"|merge$|auto(?:matic)? merge"
)
_MERGED_BRANCH = re.compile(r"merge pull request \S+ from [^/\s]+/(\S+)")
_REVERT = re.compile(r"(?:revert(?:s|ed|ing)?|back(?:ed|ing)? ?out|roll(?:ed|ing)? ?back)\b\W*")
_TYPE = re.compile(r"\W*([a-z]+)(?:\(([^)]*)\)|!?:|\])")
_PREFIXES = re.compile(r"(?:\s*+(?:\[[^\]]*+\]:?|[^\s:]++(?: [^\s:]++)?:+ |[a-z]++-\d++\W))*+")
_ISSUE_LINK = re.compile(r"fix(?:e[sd])?:? *(?:issue |gh-)?(?:#\d+|https?:\S+|[\w./-]{1,80}#\d+)")
_TRACKER_NUMBER = re.compile(r"bug[ :#=-]*\d+")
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
    r"(?:[\n.,;] *(?:- )?|\b(?:this|patch|commit|change|which|also|and|to|should) )"
    r"(?:bug ?)?fix(?:e[sd]|ing)?\b([^\n.]*)"
)


def describes_fix(message: str) -> bool:
    subject, _, body = message.lstrip().partition("\n")
    subject = subject[:_SUBJECT_CHARS].rstrip().lower()
    if _MERGE.match(subject):
        return _merges_fix(subject, body)
    return _is_fix(subject.removeprefix('merge "'), body)


def _merges_fix(subject: str, body: str) -> bool:
    """Only a pull or merge request says what it is for; other merges leave it to their commits."""
    if "pull request" not in subject and "See merge request" not in body:
        return False
    title, _, description = body.lstrip().partition("\n")
    title = title[:_SUBJECT_CHARS].rstrip().lower()
    if _MERGE.match(title):
        return False
    branch = _MERGED_BRANCH.match(subject)
    from_fix_branch = bool(branch and vocabulary.FIX.intersection(re.split("[^a-z]", branch[1])))
    return _is_fix(title, description, cues=_ENOUGH_CUES * from_fix_branch)


def _is_fix(subject: str, body: str, cues: int = 0) -> bool:
    kind, scope = typed.groups("") if (typed := _TYPE.match(subject)) else ("", "")
    summary = subject[_PREFIXES.match(subject).end() :]  # type: ignore[union-attr]
    if revert := _REVERT.match(subject) or _REVERT.match(summary):
        return _undoes_code(revert.string[revert.end() :])

    plain, links = _ISSUE_LINK.subn(" ", subject)
    plain, numbers = _TRACKER_NUMBER.subn(" ", plain)
    text = vocabulary.NOT_A_FIX.sub("", _spaced(plain))
    words = text.split()
    present = set(words)
    verb = next(iter(_words(_ISSUE_LINK.sub("", summary))), "")
    is_feature = kind in vocabulary.FEATURE_TYPES or verb in vocabulary.FEATURE_VERBS
    is_tidying = verb in vocabulary.TIDYING_VERBS
    says_fix = not vocabulary.FIX.isdisjoint(present) or verb == "correct"
    fails = _names_failure(text, present)

    if _is_cosmetic_area(subject.partition(":")[0], kind) or scope in ("doc", "docs", "readme"):
        return False
    if not vocabulary.COSMETIC.isdisjoint(present):
        return fails
    if kind in vocabulary.FIX_TYPES:
        return True
    if says_fix:
        if kind in vocabulary.FEATURE_TYPES:
            return fails or "bug" in present
        return fails or not _fixes_only_cosmetics(words)
    if fails and not is_feature and not is_tidying:
        return True

    if fails or vocabulary.DEFECT & present or vocabulary.DEFECT_PHRASES.search(text):
        cues += 2
    elif verb in vocabulary.GUARDING_VERBS or summary.startswith("do not "):
        cues += 2
    else:
        cues += min(len(vocabulary.HINT & present), 2)
    cues += 2 * bool(links) + bool(numbers)
    if vocabulary.COSMETIC_OBJECTS & present and not links:
        cues -= 1
    adds_missing = "missing" in words[:4] and not {"test", "tests"} & present
    if is_tidying or kind in vocabulary.FEATURE_TYPES or (is_feature and not adds_missing):
        cues -= 2
    if cues >= _ENOUGH_CUES:
        return True
    return cues + _body_cues(body, bool(_SQUASHED.search(subject))) >= _ENOUGH_CUES


def _undoes_code(reverted: str) -> bool:
    """A revert is a fix, unless it undoes a revert or something cosmetic."""
    return not (
        _REVERT.match(reverted)
        or _is_cosmetic_area(reverted.partition(":")[0], "")
        or vocabulary.COSMETIC.intersection(_words(reverted))
    )


def _is_cosmetic_area(area: str, kind: str) -> bool:
    return (
        kind in vocabulary.COSMETIC_AREAS
        or area in vocabulary.COSMETIC_AREAS
        or area.startswith(("docs/", "doc/"))
        or area.endswith((".md", ".rst", ".1", ".3"))
    )


def _names_failure(text: str, present: set[str]) -> bool:
    return bool(vocabulary.FAILURE & present or vocabulary.FAILURE_PHRASES.search(text))


def _fixes_only_cosmetics(words: list[str]) -> bool:
    starts = [at for at, word in enumerate(words) if word in vocabulary.FIX or word == "correct"]
    return all(_is_cosmetic_object(words[:at], words[at + 1 :]) for at in starts)


def _is_cosmetic_object(before: list[str], after: list[str]) -> bool:
    """Looks at the noun that is fixed: "fix gcc WARNINGS on arm", "STYLE fixes", "fix x in DOCS"."""
    noun = before[-1] if before else ""
    for word in after:
        if word in vocabulary.PHRASE_ENDS:
            break
        if not word.isdigit():
            noun = word
    in_prose = not {"docs", "doc"}.isdisjoint(after)
    return in_prose or noun in vocabulary.COSMETIC_OBJECTS


def _body_cues(body: str, is_squashed: bool) -> int:
    if len(body) < 2 or body.lstrip().startswith("Bumps "):  # a bot quotes others' release notes
        return 0
    trailers = "\n" + body[-_TRAILER_CHARS:].lower()
    if _CERTAIN_TRAILER.search(trailers):
        return 2 * _ENOUGH_CUES
    cues = 2 * bool(_REPORT_TRAILER.search(trailers))
    cues += 2 * bool(_ISSUE_LINK.search(trailers))

    prose = "\n" + body[:_BODY_CHARS].lower()
    cues += 2 * bool(_BACKPORT.match(prose))
    # A squashed pull request lists its own commits, whose faults never reached the main line.
    prose = _LIST_ITEM.sub("", prose) if is_squashed or "\n* " in prose else prose
    prose = _URL.sub("", _ISSUE_LINK.sub("", prose))
    text = _spaced(prose)
    present = set(text.split())
    if vocabulary.FIX & present:
        fixed = _FIX_SENTENCE.findall(prose)
        cues += 2 * any(_fixes_code(_words(what)) for what in fixed) if fixed else 1
    cues += 2 * _names_failure(text, present)
    hints = len(vocabulary.BODY_HINT & present) + bool(vocabulary.BODY_PHRASES.search(text))
    return cues + min(hints, 2) - bool(vocabulary.COSMETIC & present)


def _fixes_code(what: list[str]) -> bool:
    return vocabulary.COSMETIC.isdisjoint(what) and not _is_cosmetic_object([], what)


def _words(text: str) -> list[str]:
    # Translating bytes is several times faster than a regular expression.
    return text.encode("ascii", "replace").translate(_TO_SPACES, b"'").decode().split()


def _spaced(text: str) -> str:
    return f" {' '.join(_words(text))} "
