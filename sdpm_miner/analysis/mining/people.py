"""Authors as numbers, with the names that `.mailmap` joins counted once."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sdpm_miner.analysis.pairs import Integers
from sdpm_miner.history.commits import checksum

_IDENTITY = re.compile(rb"([^<>]*)<([^<>]*)>")


class _Entry(NamedTuple):
    """Checksums of a line of the map; None for what it leaves out."""

    proper_name: int | None
    proper_email: int
    name: int | None
    email: int


def people(names: Integers, emails: Integers, mailmap: bytes) -> Integers:
    """A number for the author of each commit, from the checksums of their name and address."""
    proper = names.copy()
    entries = sorted(_entries(mailmap), key=lambda entry: entry.name is not None)
    if entries:
        order = np.argsort(emails, kind="stable")
        ordered = emails[order]

        def using(email: int) -> Integers:
            return order[np.searchsorted(ordered, email) : np.searchsorted(ordered, email, "right")]

        # A line that gives only the proper address goes by the name that is used with it.
        for entry in sorted(entries, key=lambda entry: entry.proper_name is None):
            commits = using(entry.email)
            if entry.name is not None:
                commits = commits[names[commits] == entry.name]
            known = proper[using(entry.proper_email)]
            fallback = known[0] if len(known) else entry.proper_email
            proper[commits] = fallback if entry.proper_name is None else entry.proper_name
    return np.unique(proper, return_inverse=True)[1]


def _entries(mailmap: bytes) -> Iterator[_Entry]:
    for line in mailmap.splitlines():
        if not line.startswith(b"#") and (identities := _IDENTITY.findall(line[:1000])[:2]):
            (proper_name, proper_email), (name, email) = identities[0], identities[-1]
            has_name = len(identities) == 2 and name.strip()
            yield _Entry(
                checksum(proper_name) if proper_name.strip() else None,
                checksum(proper_email),
                checksum(name) if has_name else None,
                checksum(email),
            )
