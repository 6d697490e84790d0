"""This module tells from a bug's state and resolution whether it is open, fixed or rejected.

The words are the defaults of Jira (in English, Spanish, Portuguese, French and German), GitHub,
GitLab, Linear, Azure Boards, Bugzilla and YouTrack, in lower case and without accents.
"""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import Literal

from sdpm_miner.errors import warn
from sdpm_miner.inputs.tables.columns import InputColumn, quoted

__all__ = ["BugOutcome", "BugOutcomes"]

BugOutcome = Literal["fixed", "reclassified", "open", "blank", "undated"]


class Meaning(Enum):
    """A meaning is what the word in a cell of states or resolutions says of a bug."""

    NONE = auto()
    OPEN = auto()
    DUPLICATE = auto()
    REJECTED = auto()
    DONE = auto()
    UNKNOWN = auto()


# The first that fits decides, so "won't be fixed" is rejected before it is done.
_WORDS = {
    Meaning.NONE: r"^(?:|none|null|n a)$",
    Meaning.DUPLICATE: r"\b(?:duplicated?|duplicad[oa]|doublon|duplikat|dupliquee?)\b",
    Meaning.REJECTED: (
        r"won ?t|will not|not ?(?:planned|a ?(?:bug|problem|defect)|repro|our ?bug|eclipse)"
        r"|can ?(?:no)? ?t ?(?:repro|fix)|(?:unable to|could not) repro|invalid|rejected|declined"
        r"|incomplet|insufficient|abandon|obsolet|cancel|works ?for ?me|workaround|enhancement"
        r"|(?:by|as) (?:design|intended)|\blater\b|deferred|copied to backlog|^removed"
        r"|information provided"
        r"|^(?:moved|remind|expired|inactive|upstream|eol)$"
        r"|^no (?:se|es un|reproducible)\b|rechazad|descartad"
        r"|^nao (?:sera|vai|foi possivel|e (?:possivel|um)|pode|reproduz|fazer|corrigir)"
        r"|rejeitad|recusad"
        r"|^ne (?:sera |va |peut )?pas\b|impossible (?:a|de) reprod|non reprod|rejete|refuse|annule"
        r"|^wird nicht|nicht (?:reproduzier|beheb)|kein fehler|abgelehnt|abgebrochen|verworfen"
        r"|unvollstandig|ungultig"
    ),
    Meaning.OPEN: (
        r"^(?:new|open|opened|active|to ?do|doing|backlog|triage|unconfirmed|confirmed|assigned"
        r"|submitted|proposed|approved|committed|accepted|blocked|on hold|unresolved|unstarted"
        r"|started|not (?:started|fixed|done|resolved)|selected for development|to be discussed"
        r"|need ?info|needs .*|(?:in |code )?review|in (?:progress|development|test|testing|qa)"
        r"|patch available|re ?opened"
        r"|(?:re)?abiert[oa]|nuev[oa]|(?:tareas )?por hacer|en (?:curso|progreso|revision)"
        r"|pendiente|sin resolver"
        r"|(?:re)?abert[oa]|nov[oa]|(?:a|para) fazer|(?:itens|tarefas) pendentes|pendente"
        r"|em (?:andamento|progresso|analise|revisao)|nao resolvid[oa]"
        r"|(?:r|re)?ouverte?|nouveau|a faire|en (?:cours.*|attente|revue)|non resolue?"
        r"|offen|neu|zu erledigen|aufgaben|in (?:arbeit|bearbeitung)|wird ausgefuhrt"
        r"|(?:erneut |wieder ?)(?:geoffnet|eroffnet)|nicht (?:erledigt|gelost)|ungelost)$"
    ),
    Meaning.DONE: (
        r"\b(?:closed|done|resolved|fixed|verified|completed?|finished|released|implemented"
        r"|delivered|errata|(?:current|next)release"
        r"|list[oa]|hech[oa]|(?:finaliz|cerr|termin|solucion|arregl)ad[oa]|resuelt[oa]"
        r"|corregid[oa]|conclui?d[oa]s?|feito|pronto|fechad[oa]|resolvid[oa]|corrigid[oa]"
        r"|(?:termine|ferme|resolu|corrige|fini|cloture)e?|fait"
        r"|fertig|erledigt|geschlossen|gelost|behoben|abgeschlossen)\b"
    ),
}


class BugOutcomes:
    """This tells what became of each row of an export, by its states and resolutions."""

    def __init__(self, states: Sequence[InputColumn], resolutions: Sequence[InputColumn]) -> None:
        self._states, self._resolutions = states, resolutions
        self._has_resolutions = any(any(column.cells) for column in resolutions)
        self._unknown: Counter[str] = Counter()

    def is_duplicate(self, at: int) -> bool:
        return Meaning.DUPLICATE in _meanings([*self._states, *self._resolutions], at)

    def outcome(self, at: int, *, has_date: bool, is_canceled: bool) -> BugOutcome:
        """Return what became of the bug in row `at`, and note any unknown word for its end.

        `has_date` says that it has a closing date, and `is_canceled` that this date is in a column
        of cancellations.
        """
        states, resolutions = _meanings(self._states, at), _meanings(self._resolutions, at)
        state = next((each for each in states if each is not Meaning.UNKNOWN), Meaning.UNKNOWN)
        if state is Meaning.OPEN:
            return "open"
        if not has_date:
            return "blank" if not states else "open" if state is Meaning.UNKNOWN else "undated"
        if is_canceled or Meaning.REJECTED in states + resolutions:
            return "reclassified"
        is_unresolved = self._has_resolutions and set(resolutions) <= {Meaning.OPEN}
        if (states or resolutions) and state is Meaning.UNKNOWN and is_unresolved:
            return "open"  # the state is the team's own word for an open bug
        telling = self._resolutions if resolutions else self._states
        if set(resolutions or states) == {Meaning.UNKNOWN}:
            self._unknown[next(column.cells[at] for column in telling if column.cells[at])] += 1
        return "fixed"

    def warn_of_unknown_words(self, source: str) -> None:
        if self._unknown:
            words = ", ".join(f"{quoted(word)} ({n})" for word, n in self._unknown.most_common(5))
            warn(
                f"{source}: bugs with a closing date count as fixed, but these words for them are "
                f"unknown: {words}. If that is wrong, write Open or Rejected in their place."
            )


def _meanings(columns: Sequence[InputColumn], at: int) -> list[Meaning]:
    """Return the meanings of the row's filled cells."""
    meanings = (_meaning(column.cells[at]) for column in columns)
    return [meaning for meaning in meanings if meaning is not Meaning.NONE]


@functools.lru_cache(maxsize=1024)
def _meaning(cell: str) -> Meaning:
    letters = unicodedata.normalize("NFKD", cell[:200].casefold())
    words = re.sub(r"[\W_]+", " ", re.sub("[\u0300-\u036f]", "", letters)).strip()
    return next(
        (meaning for meaning, pattern in _WORDS.items() if re.search(pattern, words)),
        Meaning.UNKNOWN,
    )
