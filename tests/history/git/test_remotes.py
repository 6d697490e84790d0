"""A remote's name and links, and that its credentials stay out of every report."""

import pytest

from sdpm_miner.history.git.remotes import parse_remote
from tests.helpers import sdpm, sdpm_json
from tests.histories import fix_prone

GITHUB = "https://github.com/acme/shop"
SERVER = "https://code.example.org/projects/ACME/repos/shop"
AZURE = "https://dev.azure.com/acme/web/_git/shop"
SECRET = "s3cr3t"
WITH_SECRETS = [
    f"https://{SECRET}@github.com/acme/shop.git",
    f"https://dev:{SECRET}@github.com/acme/shop.git",
    *(f"https://dev:{SECRET}{mark}{SECRET}@github.com/acme/shop" for mark in "@/#?: "),
    f"https://dev:{SECRET}@{SECRET}.org/{SECRET}@github.com/acme/shop",
    f"https://github.com/acme/shop.git?private_token={SECRET}",
    f"https://github.com/acme/shop#{SECRET}",
    f"ssh://dev:{SECRET}@github.com/acme/shop",
    f"dev:{SECRET}@github.com:acme/shop",
]
UNCLEAR = [
    f"https://github.com/acme/shop?token=a@{SECRET}.github.com/{SECRET}",
    f"https://github:1/{SECRET}#a@github.com/acme/shop",
    f"dev.github:{SECRET}/a#b@github.com:acme/shop",
    f"https://{SECRET}/{SECRET * 1000}@github.com/acme/shop",
    f"git+https://github.com/acme/shop?token={SECRET}",
    f"ext::helper --password {SECRET}",
    f"codecommit::north://{SECRET}@shop",
]


@pytest.mark.parametrize(
    ("address", "name", "url"),
    [
        ("https://github.com/acme/shop.git/", "acme/shop", GITHUB),
        ("git@github.com:acme/shop.git", "acme/shop", GITHUB),
        ("git@github.com-work:acme/shop.git", "acme/shop", GITHUB),
        ("ssh://git@ssh.github.com:443/acme/shop.git", "acme/shop", GITHUB),
        ("git@gitlab.com:acme/web/shop.git", "acme/web/shop", "https://gitlab.com/acme/web/shop"),
        ("ssh://git@gitlab.example.org:2222/a/b.git", "a/b", "https://gitlab.example.org/a/b"),
        (
            "http://gitlab.example.org:8080/scm/a/b",
            "scm/a/b",
            "http://gitlab.example.org:8080/scm/a/b",
        ),
        ("git@bitbucket.org:acme/shop.git", "acme/shop", "https://bitbucket.org/acme/shop"),
        ("https://code.example.org/scm/acme/shop.git", "acme/shop", SERVER),
        ("ssh://git@code.example.org:7999/acme/shop.git", "acme/shop", SERVER),
        (
            "https://example.org/bb/scm/~dev/a.git",
            "~dev/a",
            "https://example.org/bb/users/dev/repos/a",
        ),
        ("https://acme@dev.azure.com/acme/web/_git/shop", "acme/web/shop", AZURE),
        ("git@ssh.dev.azure.com:v3/acme/web/shop", "acme/web/shop", AZURE),
        ("acme@vs-ssh.visualstudio.com:v3/acme/web/shop", "acme/web/shop", AZURE),
        ("https://example.org/tfs/A B/_git/c", "tfs/A B/c", "https://example.org/tfs/A%20B/_git/c"),
        ("https://code.example.org/acme/shop.git", "acme/shop", None),
    ],
)
def test_each_form_of_address(address, name, url):
    remote = parse_remote(address)
    assert (remote.name, remote.url) == (name, url)


@pytest.mark.parametrize(
    ("address", "commit", "request_", "lines"),
    [
        (GITHUB, "/commit/abc", "/pull/7", "/blob/abc/a%20%23.py#L2-L4"),
        (
            "https://gitlab.com/a/b",
            "/-/commit/abc",
            "/-/merge_requests/7",
            "/-/blob/abc/a%20%23.py#L2-4",
        ),
        (
            "https://bitbucket.org/a/b",
            "/commits/abc",
            "/pull-requests/7",
            "/src/abc/a%20%23.py#lines-2:4",
        ),
        (
            "https://example.org/scm/a/b",
            "/commits/abc",
            "/pull-requests/7",
            "/browse/a%20%23.py?at=abc#2-4",
        ),
        (
            AZURE,
            "/commit/abc",
            "/pullrequest/7",
            "?path=/a%20%23.py&version=GCabc&line=2&lineEnd=5&lineStartColumn=1&lineEndColumn=1",
        ),
    ],
)
def test_each_hosts_links(address, commit, request_, lines):
    remote = parse_remote(address)
    links = remote.commit_url("abc"), remote.request_url(7), remote.lines_url("abc", "a #.py", 2, 4)
    assert links == tuple(remote.url + tail for tail in (commit, request_, lines))


@pytest.mark.parametrize("address", WITH_SECRETS)
def test_credentials_are_dropped(address):
    assert parse_remote(address) == parse_remote(GITHUB)


def test_an_unclear_address_gives_way_to_the_folders_name(repo):
    repo.commit("Start", {"a.py": ["x = 1"]})
    for address in UNCLEAR:
        repo.git("config", "remote.origin.url", address)
        report = sdpm_json("fixes", repo)
        assert (report["repository"], report["repository_url"]) == ("repo", None), address


def test_reports_link_to_origin_without_its_credentials(repo, tmp_path):
    fix_prone(repo, subject="Fix a crash (#7)")
    repo.git("config", "remote.backup.url", "https://gitlab.com/other/copy")
    repo.git("config", "remote.origin.url", WITH_SECRETS[3])
    files = [tmp_path / f"report.{kind}" for kind in ("md", "json", "sarif", "html", "csv")]
    sdpm("analyze", repo, "--level=passage", "--top=2", *(f"--output={file}" for file in files))
    assert not any(SECRET in file.read_text("utf-8") for file in files)
    for file in files[:-1]:
        assert f"{GITHUB}/pull/7" in file.read_text("utf-8")
        assert f"{GITHUB}/commit/{repo.git('rev-parse', 'main')}" in file.read_text("utf-8")


@pytest.mark.parametrize(
    "settings",
    [
        {"remote.origin.url": "git@github.com:me/fork.git", "remote.upstream.url": GITHUB},
        {"remote.origin.url": GITHUB, "remote.upstream.url": "../copy"},
        {"remote.origin.url": "gh:.git", f"url.{GITHUB}.insteadOf": "gh:", "url.x.insteadOf": "g"},
        {"remote.upstream.url": "up:", f"url.{WITH_SECRETS[3]}.insteadOf": "up:"},
        {
            "remote.origin.url": GITHUB,
            "url.https://mirror.example/.insteadOf": "https://github.com/",
        },
    ],
    ids=["fork", "local upstream", "longest alias", "alias with a token", "mirror"],
)
def test_links_lead_to_where_the_pull_requests_are(repo, settings):
    repo.commit("Start", {"a.py": ["x = 1"]})
    for key, value in settings.items():
        repo.git("config", key, value)
    report = sdpm_json("fixes", repo)
    assert (report["repository"], report["repository_url"]) == (parse_remote(GITHUB).name, GITHUB)
