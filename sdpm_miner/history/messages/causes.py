"""The other commits that a message names: its cause, what it reverts, what it was picked from."""

import re

from sdpm_miner.history.messages.titles import title_of

__all__: list[str] = []

_HASH = r"[0-9a-f]{7,64}(?![\w-])"
# A commit, by its hash or address, or a pull request.
_CHANGE = rf"""
    [(\[`'"<]*+(?:
        (?:https?://\S{{1,200}}?/commits?/|[\w./-]{{1,80}}@)?(?P<hash>{_HASH})
        |(?:https?://\S{{1,200}}?/(?:pull|merge_requests)/|\#|pr[ ]?)(?P<number>\d{{1,9}})\b
    )"""
_FILLER = r"(?:(?:the|a|an|my|in|with|by|commits?|change|pr|pull|request|git|upstream):?\s++){0,4}"
_BLAME = r"""
    (?:regress(?:ion|ions|ed)|broken?|breakage|introduced|caused|fallout)
    (?:[\s-]++(?:from|in|since|by|with|after|of)\b:?|:)\s++"""
_STATED_CAUSE = re.compile(_BLAME + _FILLER + _CHANGE, re.X)
_BLAMING_WORDS = ("regress", "broke", "breakage", "introduced", "caused", "fallout")
_FIXES_TRAILER = re.compile(
    rf"\n[ \t]*fixes:? +(?:commit:? +|https?://\S{{1,200}}?/commit/)?({_HASH})"
)
_REVERTED = re.compile(rf"this (?:partially |partly )?reverts\s+commit\s+({_HASH})")
_REVERTED_REQUEST = re.compile(r"^reverts [\w./-]*[#!](\d{1,9})\b", re.M)
_PICKED = re.compile(r"\(cherry[ -]picked from commit ([0-9a-f]{7,64})\)")
_UNDOING = re.compile(r"""[\s"':]*+(?:(revert(?:s|ed)?)|re-?(?:appl(?:y|ied)|land))\b(?:\^(\d))?""")


def stated_causes(message: str) -> list[str]:
    """What the message blames for the defect: hash prefixes, and "#123" for a pull request."""
    text = message.lower()
    causes: list[str] = _FIXES_TRAILER.findall(text) if "fixes" in text else []
    if any(word in text for word in _BLAMING_WORDS):
        causes += [found["hash"] or f"#{found['number']}" for found in _STATED_CAUSE.finditer(text)]
    if "reverts" in text:
        causes += _REVERTED.findall(text)
        causes += [f"#{number}" for number in _REVERTED_REQUEST.findall(text)]
    return list(dict.fromkeys(causes))


def reverted(message: str) -> str | None:
    """The hash, or its prefix, after "This reverts commit"."""
    found = "This reverts" in message and _REVERTED.search(message.lower())
    return found[1] if found else None


def is_reapplication(message: str) -> bool:
    """Whether the commit brings back what a revert took away."""
    title, at, undoings = title_of(message).lower(), 0, 0
    while found := _UNDOING.match(title, at):
        undoings += int(found[2] or 1) if found[1] else 2
        at = found.end()
    return undoings > 0 and undoings % 2 == 0


def picked_from(message: str) -> str | None:
    """The original of a commit made by `git cherry-pick -x`: the first, if it was picked twice."""
    found = _PICKED.search(message)
    return found[1] if found else None
