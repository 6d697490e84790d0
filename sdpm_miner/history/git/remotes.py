"""This module finds a repository's name, and the links to its commits, pull requests and lines.

Only the host and the path of the remote are kept, so its credentials never reach a report.
"""

import posixpath
import re
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import quote, unquote

from sdpm_miner.history.git.processes import GitFailed
from sdpm_miner.history.git.repository import Repository

_ADDRESS = re.compile(
    r"""(?: (?P<scheme>https?|ssh|git|git\+ssh):// (?:.*@)? (?P<host>[\w.-]+) (?P<port>:\d+)? /
          | (?:[^/]*@)? (?P<scp_host>[\w-]+\.[\w.-]+) : (?!//) /? )  # as scp writes it
        (?P<path>[\w.%~/ -]+?) (?:\.git)? /* (?:[?\#].*)?""",
    re.VERBOSE | re.ASCII,
)
_ADDRESS_SETTINGS = r"^(remote\..*\.url|url\..*\.insteadof)$"
_AZURE_SSH = re.compile(r"v3/([^/]+)/([^/]+)/([^/]+)")
_BITBUCKET_SERVER = re.compile(r"(?P<scm>(?P<context>[^/]+/)?scm/)?(?P<key>[^/]+)/(?P<repo>[^/]+)")
_BITBUCKET_SSH_PORT = ":7999"
LONGEST_ADDRESS = 4000
GITHUB, GITLAB = "GitHub", "GitLab"


class _UrlForms(NamedTuple):
    """These templates follow a repository's address, to link to a commit, a request or lines."""

    commit: str = ""
    request: str = ""
    lines: str = ""


_NO_FORMS = _UrlForms()
_GITHUB = _UrlForms("/commit/{commit}", "/pull/{number}", "/blob/{commit}/{path}#L{start}-L{end}")
_GITLAB = _UrlForms(
    "/-/commit/{commit}",
    "/-/merge_requests/{number}",
    "/-/blob/{commit}/{path}#L{start}-{end}",
)
_BITBUCKET = _UrlForms(
    "/commits/{commit}",
    "/pull-requests/{number}",
    "/src/{commit}/{path}#lines-{start}:{end}",
)
_OWN_BITBUCKET = _BITBUCKET._replace(lines="/browse/{path}?at={commit}#{start}-{end}")
_AZURE = _UrlForms(
    "/commit/{commit}",
    "/pullrequest/{number}",
    "?path=/{path}&version=GC{commit}&line={start}&lineEnd={after}&lineStartColumn=1&lineEndColumn=1",
)


@dataclass(frozen=True)
class Remote:
    """A remote gives a repository's name and its links.

    `url` is the repository's page. It is None, as is every link, unless the kind of host is known.
    """

    name: str
    url: str | None = None
    _forms: _UrlForms = _NO_FORMS

    @property
    def host(self) -> str | None:
        """Return GITHUB or GITLAB, or None for any other kind of host."""
        return {_GITHUB: GITHUB, _GITLAB: GITLAB}.get(self._forms)

    def commit_url(self, commit: str) -> str | None:
        return self.url and self.url + self._forms.commit.format(commit=commit)

    def request_url(self, number: int) -> str | None:
        return self.url and self.url + self._forms.request.format(number=number)

    def request_name(self, number: int) -> str:
        """Return "#12" or "!12", as the host writes a pull request."""
        return f"{'!' if self._forms in (_GITLAB, _AZURE) else '#'}{number}"

    def lines_url(self, commit: str, path: str, start: int, end: int) -> str | None:
        quoted = quote(path.encode("utf-8", "surrogateescape"))
        tail = self._forms.lines.format(
            commit=commit, path=quoted, start=start, end=end, after=end + 1
        )
        return self.url and self.url + tail


def read_remote(repository: Repository) -> Remote:
    """Return `origin`, else the first remote. Without a usable one, a folder gives the name.

    In a fork `upstream` comes first, since the pull requests that commits name are there.
    """
    try:
        listed = repository.clone.run("config", "-z", "--get-regexp", _ADDRESS_SETTINGS)
    except GitFailed:  # there is none
        listed = b""
    entries = [entry.partition("\n") for entry in listed.decode(errors="replace").split("\0")[:-1]]
    urls: dict[str, str] = {}
    aliases: dict[str, str] = {}
    for key, _, value in entries:
        section, _, name = key.rpartition(".")[0].partition(".")
        if section == "remote":
            urls.setdefault(name, value.strip())
        else:
            aliases.setdefault(value, name)
    address = urls.get("origin", next(iter(urls.values()), ""))
    # An alias may also lead away from the host, to a mirror that has no pages.
    upstream, own = (
        [remote for form in (_expanded(each, aliases), each) if (remote := parse_remote(form))]
        for each in (urls.get("upstream", ""), address)
    )
    if usable := [remote for remote in upstream + own if remote.url] or own:
        return usable[0]
    address = _expanded(address, aliases)
    is_local = address and not re.search(r"[@?#]|^(?!file:)[\w+.-]{2,}:", address)
    folder = repository.common_folder.as_posix()
    if is_local:  # it may be relative, or end in a dot
        folder = posixpath.normpath(posixpath.join(folder, "..", address.replace("\\", "/")))
    return Remote(re.sub(r"/?\.git$", "", folder).rpartition("/")[2])


def _expanded(address: str, aliases: dict[str, str]) -> str:
    """Return an address as `url.*.insteadOf` rewrites it: by the longest alias that fits."""
    alias = max(filter(address.startswith, aliases), key=len, default="")
    return address and aliases.get(alias, "") + address.removeprefix(alias)


def parse_remote(address: str) -> Remote | None:
    """Return the remote at an address, or None if it is no network address that can be read.

    The answer is also None where it is unclear which part is the secret, as in host/a?b@host/c.
    """
    if len(address) > LONGEST_ADDRESS or not (found := _ADDRESS.fullmatch(address)):
        return None
    if any(
        _ADDRESS.fullmatch(address[: mark.start()])
        for mark in re.finditer("[?#]", address.rpartition("@")[0])
    ):
        return None
    host, path = (found["host"] or found["scp_host"]).lower(), found["path"].replace(" ", "%20")
    is_web = found["scheme"] in ("http", "https")
    if not is_web:  # an alias for a second key, or the host for ssh over port 443
        host = re.sub(
            r"^(?:ssh\.|altssh\.)?(git(?:hub|lab)\.com|bitbucket\.org)(?:-.*)?$", r"\1", host
        )
    site = f"{found['scheme']}://{host}{found['port'] or ''}" if is_web else f"https://{host}"
    if host.endswith((".azure.com", ".visualstudio.com")) and (parts := _AZURE_SSH.fullmatch(path)):
        site, path = "https://dev.azure.com", "{}/{}/_git/{}".format(*parts.groups())
    name = unquote(path.replace("/_git/", "/"))
    if "/_git/" in f"/{path}":
        return Remote(name, f"{site}/{path}", _AZURE)
    if host == "bitbucket.org":
        return Remote(name, f"{site}/{path}", _BITBUCKET)
    if "github" in host or "gitlab" in host:
        return Remote(name, f"{site}/{path}", _GITHUB if "github" in host else _GITLAB)
    parts = _BITBUCKET_SERVER.fullmatch(path)
    if parts and (parts["scm"] or "bitbucket" in host or found["port"] == _BITBUCKET_SSH_PORT):
        context, key, repo = parts["context"] or "", parts["key"], parts["repo"]
        owner = f"users/{key[1:]}" if key.startswith("~") else f"projects/{key.upper()}"
        url = f"{site}/{context}{owner}/repos/{repo}"
        return Remote(unquote(f"{key}/{repo}"), url, _OWN_BITBUCKET)
    return Remote(name)
