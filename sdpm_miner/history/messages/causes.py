"""This module finds the commits that a message blames, reverts, or says it was picked from."""

import re

from sdpm_miner.history.messages.titles import title_of
from sdpm_miner.patterns import lazy_pattern

__all__: list[str] = []

_HASH = r"[0-9a-f]{7,64}(?![\w-])"
# A commit, by its hash or address, or a pull request.
_CHANGE = rf"""
    [(\[`'"<]*+(?:
        (?:https?://\S{{1,200}}?/commits?/|[\w./-]{{1,80}}@)?(?P<hash>{_HASH})
        |(?:https?://\S{{1,200}}?/(?:pull|merge_requests)/|\#|pr[ ]?)(?P<number>\d{{1,9}})\b
    )"""
_FILLER = r"(?:(?:the|a|an|my|in|with|by|commits?|change|pr|pull|request|git|upstream):?\s++){0,4}"
_BLAMED = lazy_pattern(
    r"""(?:regress(?:ion|ions|ed)|broken?|breakage|fallout|(?P<neutral>introduced|caused))
    (?:[\s-]++(?:from|in|since|by|with|after|of)\b:?|:)\s++"""
    + _FILLER
    + _CHANGE,
    re.X,
)
# As in: commit 1a2b3c4 ("Add a queue") broke the retries.
_ACCUSED = lazy_pattern(
    rf"""(?:commit\s|(?<![^\s(]))(?P<hash>{_HASH}),?\s++(?:\(.{{1,200}}?\),?\s++)?
    (?:(?:accidentally|inadvertently|unfortunately|which)\s++)?
    (?:broke\b|regressed|(?:introduced|caused)\s++an?\s++(?:\w++\s++)?
        (?:regression|bug|crash|leak|race|deadlock))""",
    re.X | re.S,
)
_BLAMING_WORDS = ("regress", "broke", "breakage", "introduced", "caused", "fallout")
# Helpers and options are "introduced in" commits too, so the words before must tell of a defect.
_DEFECT_BEFORE = lazy_pattern(
    r"""\b(?:bugs?|regressions?|issues?|problems?|errors?|defects?|faults?|flaws?|mistakes?|typo
        |crash\w*|leaks?|races?|deadlock|overflow|failures?|breakage|vulnerability|^fix(?:e[sd])?)
        \b(?:[^.\n]|\.\S|\n(?!\n))*\Z""",
    re.X | re.M,
)
# In a fix, "This was introduced in ..." is about the defect as well.
_NO_SUBJECT_BEFORE = lazy_pattern(r"(?:\A|[.(]|\n\n)\s*+(?:(?:this|it)\s++(?:was|is)\s++)?\Z")
_LOOK_BACK = 100  # characters
# Digits alone are an issue's number, unless a quoted subject follows.
_FIXES_TRAILER = lazy_pattern(
    rf"\n[ \t]*+fixes:? ++(?:commit:? ++|https?://\S{{1,200}}?/commit/|(?!\d++\b(?! \()))({_HASH})"
)
_REVERTED = lazy_pattern(rf"this (?:partially |partly )?reverts\s+commit\s+({_HASH})")
_REVERTED_REQUEST = lazy_pattern(r"^reverts [\w./-]*[#!](\d{1,9})\b", re.M)
_PICKED = lazy_pattern(r"\(cherry[ -]picked from commit ([0-9a-f]{7,64})\)")
_UNDOING = lazy_pattern(
    r"""[\s"':\[\]]*+(?:(?P<revert>revert(?:s|ed)?)\b(?:\^(?P<times>\d)|\ of\b)?
    # "Reapply the filter after a reload" is ordinary work.
    |re-?land\b|re-?appl(?:y|ied)(?=:|\]|\ ["'\#]|\ [0-9a-f]{7}))""",
    re.I | re.X,
)


def stated_causes(message: str) -> list[str]:
    """Return what a fix blames for the defect: hash prefixes, and "#123" for a pull request."""
    text = message.lower()
    causes: list[str] = _FIXES_TRAILER.findall(text) if "fixes" in text else []
    causes += _blamed(text, (_DEFECT_BEFORE, _NO_SUBJECT_BEFORE))
    if "reverts" in text and not _squashes_a_revert(message):
        causes += _REVERTED.findall(text)
        causes += [f"#{number}" for number in _REVERTED_REQUEST.findall(text)]
    return list(dict.fromkeys(causes))


def blames_a_change(text: str) -> bool:
    """Tell whether lower-case prose says which commit or pull request caused a defect."""
    return bool(_blamed(text, (_DEFECT_BEFORE,)))


def _blamed(text: str, contexts: tuple[re.Pattern[str], ...]) -> list[str]:
    """Return the changes blamed. "Introduced" and "caused" count only after one of `contexts`."""
    if not any(map(text.__contains__, _BLAMING_WORDS)):
        return []
    blamed = []
    for found in _BLAMED.finditer(text):
        before = text[max(found.start() - _LOOK_BACK, 0) : found.start()]
        if not found["neutral"] or any(context.search(before) for context in contexts):
            blamed.append(found["hash"] or f"#{found['number']}")
    return blamed + _ACCUSED.findall(text)


def reverted(message: str) -> str | None:
    """Return the hash or prefix after "This reverts commit", or None."""
    found = "This reverts" in message and _REVERTED.search(message.lower())
    return found[1] if found else None


def is_revert(message: str) -> bool:
    """Tell whether the commit takes another away. A revert of a revert does not."""
    if undoings := _undoings(title_of(message)):
        return undoings % 2 == 1
    return bool(reverted(message)) and not _squashes_a_revert(message)


def _squashes_a_revert(message: str) -> bool:
    """Tell whether the message lists a pull request's commits, of which only some are reverts."""
    titles = [line[2:] for line in message.splitlines() if line.startswith("* ")]
    return 0 < sum(bool(_undoings(title)) for title in titles) < len(titles)


def is_reapplication(message: str) -> bool:
    """Tell whether the commit brings back what a revert took away."""
    undoings = _undoings(title_of(message))
    return undoings > 0 and undoings % 2 == 0


def _undoings(title: str) -> int:
    """Count one for each nested "Revert", two for a "Reapply", and N for Android's "Revert^N"."""
    at = undoings = 0
    while found := _UNDOING.match(title, at):
        undoings += int(found["times"] or 1) if found["revert"] else 2
        at = found.end()
    return undoings


def picked_from(message: str) -> str | None:
    """Return the original that `git cherry-pick -x` names: the first, if it was picked twice."""
    found = _PICKED.search(message)
    return found[1] if found else None
