"""This module reads a CODEOWNERS file, by GitHub's rules or by GitLab's.

The two differ on the same text. `src/a.py` counts from the root on GitHub, and from any folder on
GitLab. `/src` takes in that folder's files on GitHub, while GitLab needs `/src/`.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sdpm_miner.errors import warn
from sdpm_miner.history.git.remotes import GITHUB, GITLAB
from sdpm_miner.inputs.globs import ANY_FOLDERS, BadGlob, Globs
from sdpm_miner.patterns import lazy_pattern
from sdpm_miner.plurals import count_of

# A host reads only the first of these that exists.
LOCATIONS = {
    GITHUB: (".github/CODEOWNERS", "CODEOWNERS", "docs/CODEOWNERS"),
    GITLAB: ("CODEOWNERS", "docs/CODEOWNERS", ".gitlab/CODEOWNERS"),
}
FAULTS_SHOWN = 10
_ALL_BELOW = (ANY_FOLDERS, "*")

_PATTERN = lazy_pattern(r"(?:\\.?|[^\\ \t])*+")
_ESCAPE = lazy_pattern(r"\\.")
_EMAIL = r"[\w.%+'-]++@[\w-]++(?:\.[\w-]++)++"
_GITHUB_OWNER = lazy_pattern(rf"@[\w-]++(?:/[\w.-]++)?|{_EMAIL}")
_GITLAB_OWNER = lazy_pattern(
    r"(?<![\w@])(?:(?P<role>@@(?i:developer|maintainer|owner))[sS]?(?![\w-])"
    r"|@\w[\w-]*+(?:[./]++[\w-]++)*+)"
    rf"|(?<![\w.%+'@-]){_EMAIL}"
)
_HEADING = lazy_pattern(r"\^?\[(?P<name>[^\]]*+)\](?:\[[^\]]*+\])?(?P<rest>.*)")
# A section's heading, an exclusion, or a role or subgroup before any comment.
_ONLY_GITLAB = lazy_pattern(
    r"\^?\[[^\]]++\](?:\[\d++\])?(?:\s|$)|!\S++\s*+(?:#|$)|[^#]*?\s@(?:@\w|[\w.-]++/[\w.-]++/\w)"
)


class _OwnerRule(NamedTuple):
    section: str
    owners: tuple[str, ...]
    excludes: bool = False


def host_by_syntax(text: str) -> str:
    """Return GitLab if the text uses what only GitLab reads, else GitHub."""
    return GITLAB if any(_ONLY_GITLAB.match(line) for _, line in _lines(text)) else GITHUB


class Owners:
    """These are the rules of the CODEOWNERS file at `path`, as `host` reads them.

    Making them warns of each line that the host finds fault with.
    """

    def __init__(self, text: str, path: str, host: str) -> None:
        self.path, self.host = path, host
        self._globs = Globs()
        self._rules: list[_OwnerRule] = []
        self._spellings: dict[str, str] = {}
        self._section = _OwnerRule("", ())  # the latest heading, with its default owners
        read = self._read_gitlab if host == GITLAB else self._read_github
        faults = [(number, fault) for number, line in _lines(text) if (fault := read(line))]
        for number, fault in faults[:FAULTS_SHOWN]:
            warn(f"{path}, line {number}: {fault}")
        if more := faults[FAULTS_SHOWN:]:
            warn(
                f"{path} has faults on {count_of(len(more), 'more line')}, from line {more[0][0]}. "
                "Mend those above to see them."
            )

    def of(self, path: str) -> tuple[str, ...]:
        """Return the owners of a file, which need not exist. Its path counts from the root.

        Names ignore case, so each is spelt as the file first spells it, with its @.
        """
        rules = [self._rules[number] for number in sorted(self._globs.matching(path))]
        last = {rule.section: rule.owners for rule in rules}
        last |= {rule.section: () for rule in rules if rule.excludes}
        return tuple(dict.fromkeys(owner for owners in last.values() for owner in owners))

    def _read_github(self, line: str) -> str | None:
        """Take in one line, and return its fault if it has one."""
        pattern, rest = _split(line)
        owners = rest.partition("#")[0].split()
        if fault := _github_fault(pattern, owners):
            return f"GitHub skips this line, and so does this report. {fault}"
        if not (inner := pattern.strip("/")):
            return "/ alone matches no file on GitHub. Write * for every file."
        names = [*[ANY_FOLDERS] * ("/" not in pattern.removesuffix("/")), *inner.split("/")]
        globs = [] if pattern.endswith("/") else [names]
        if not pattern.endswith("/*"):
            globs.append([*names, *_ALL_BELOW])
        self._add(globs, _OwnerRule("", self._spelt(owners)))
        return None

    def _read_gitlab(self, line: str) -> str | None:
        """Take in one line, and return its fault if it has one."""
        if line.startswith(("[", "^[")):
            return self._read_heading(line)
        pattern, rest = _split(line.removeprefix("!"))
        names = pattern.removeprefix("/").split("/")
        if not pattern.startswith("/"):
            names.insert(0, ANY_FOLDERS)
        if pattern.endswith("/"):
            names[-1:] = _ALL_BELOW
        owners = self._gitlab_owners(rest) if rest else self._section.owners
        rule = _OwnerRule(self._section.section, owners, excludes=line.startswith("!"))
        try:
            self._add([names], rule)
        except BadGlob as error:
            return f"this pattern matches nothing, since {error}. Write \\[ for the sign itself."
        if rule.excludes:
            return None
        if not owners:
            return (
                "GitLab finds no owner on this line, so its files have none in this section. "
                "Name one, or write ! before the pattern."
            )
        return _gitlab_fault(rest)

    def _read_heading(self, line: str) -> str | None:
        if not (heading := _HEADING.match(line)):
            return "GitLab skips this heading, so the section above goes on. Close it with ]."
        name, rest = heading["name"], heading["rest"]
        is_apart = not rest or rest[0].isspace()
        owners = self._gitlab_owners(rest.partition("#")[0]) if is_apart else ()
        self._section = _OwnerRule(f"[{name.lower()}]", owners)
        if not name.strip():
            return "GitLab needs a name for this section. Write one between [ and ]."
        if not is_apart:
            return (
                "GitLab reads this line as a section's heading, and ignores the rest. "
                "Put a space before its owners, or **/ before a pattern."
            )
        return _gitlab_fault(rest)

    def _gitlab_owners(self, text: str) -> tuple[str, ...]:
        """Return the owners in a text. GitLab has no inline comments, and finds them there too."""
        return self._spelt(found["role"] or found[0] for found in _GITLAB_OWNER.finditer(text))

    def _spelt(self, owners: Iterable[str]) -> tuple[str, ...]:
        return tuple(self._spellings.setdefault(owner.lower(), owner) for owner in owners)

    def _add(self, globs: Iterable[list[str]], rule: _OwnerRule) -> None:
        for names in globs:
            self._globs.add(names, len(self._rules))
        self._rules.append(rule)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line that is no comment, with its number."""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            yield number, line


def _split(line: str) -> tuple[str, str]:
    """Return a line's pattern, which ends at the first space that is not escaped, and the rest."""
    found = _PATTERN.match(line)
    assert found
    return found[0], line[found.end() :].strip()


def _github_fault(pattern: str, owners: Iterable[str]) -> str | None:
    signs = _ESCAPE.sub("_", pattern)
    if pattern.startswith("!"):
        return "It has no ! patterns. A pattern with no owner leaves its files without one."
    if pattern.startswith("\\#"):
        return "It cannot escape a leading #. Start the pattern with / or **/."
    if "[" in signs or "]" in signs:
        return "It has no [ ] ranges or sections. Write \\[ and \\] for the signs themselves."
    if "***" in signs:
        return "It has no ***. Write * or **."
    if not all(map(_GITHUB_OWNER.fullmatch, owners)):
        return (
            "An owner must be a user or team that starts with @, or an e-mail address. "
            "Part owners with spaces, and write \\ before a space in a path."
        )
    return None


def _gitlab_fault(owners: str) -> str | None:
    if all(map(_GITLAB_OWNER.search, owners.partition("#")[0].replace(",", " ").split())):
        return None
    return (
        "GitLab ignores a word here that is no user, group, role or e-mail address. "
        "Start a name with @, and write \\ before a space in a path."
    )
