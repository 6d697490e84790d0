"""Reading commits and blobs by id."""

from collections.abc import Iterator, Sequence

from sdpm_miner.history.git import Git, GitFailed

MAX_BLOB_BYTES = 16 * 2**20
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
BYTES_THAT_GIT_SNIFFS = 8000


def path_of(raw: bytes) -> str:
    """Bytes that are not UTF-8 survive as surrogates, whatever the locale."""
    return raw.decode("utf-8", "surrogateescape")


def read_objects(git: Git, ids: Sequence[str]) -> Iterator[bytes]:
    if not ids:
        return
    with git.stream("cat-file", "--batch", "--buffer", stdin=_requests(ids)) as output:
        for _ in ids:
            yield output.read(_size(git, output.readline()))
            output.read(1)


def read_sizes(git: Git, ids: Sequence[str]) -> list[int]:
    if not ids:
        return []
    headers = git.run("cat-file", "--batch-check", "--buffer", stdin=_requests(ids))
    return [_size(git, header) for header in headers.splitlines()]


def find_missing(git: Git, ids: Sequence[str]) -> set[str]:
    headers = git.run("cat-file", "--batch-check", "--buffer", stdin=_requests(ids)).decode()
    return {line.split()[0] for line in headers.splitlines() if line.endswith(" missing")}


def read_texts(git: Git, ids: Sequence[str]) -> dict[str, bytes]:
    """The blobs that hold text within the size limit, by id."""
    small = [i for i, size in zip(ids, read_sizes(git, ids), strict=True) if size <= MAX_BLOB_BYTES]
    blobs = zip(small, read_objects(git, small), strict=True)
    return {blob: content for blob, content in blobs if is_text(content)}


def is_text(content: bytes) -> bool:
    """git's own test, except that UTF-16 is text."""
    return content.startswith(UTF16_MARKS) or b"\0" not in content[:BYTES_THAT_GIT_SNIFFS]


def split_lines(content: bytes) -> list[bytes]:
    """Lines as git counts them: only LF ends one."""
    lines = content.split(b"\n")
    return lines if lines[-1] else lines[:-1]


def _requests(ids: Sequence[str]) -> bytes:
    return "".join(f"{name}\n" for name in ids).encode()


def _size(git: Git, header: bytes) -> int:
    fields = header.split()
    if len(fields) != 3:
        raise GitFailed(f"git failed (object {header.decode().strip()}). {git.advice}")
    return int(fields[2])
