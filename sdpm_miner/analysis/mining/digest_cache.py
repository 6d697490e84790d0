"""This module digests spans of blobs, and caches the results so that each is made only once."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from sdpm_miner.analysis.mining.cache import Cache, key_of
from sdpm_miner.history.git.objects import read_objects
from sdpm_miner.history.git.processes import Git
from sdpm_miner.history.store.packing import Arrays, pack_texts, unpack_texts
from sdpm_miner.source.digests.digest import Digest, SourceSpan, digest_spans
from sdpm_miner.source.lexing.text import decode_lines

# Fewer digests than these are not worth reading the cache for, or starting workers.
WORTH_CACHING, WORTH_WORKERS = 100, 1000
MOST_KEPT = 200_000

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]


class BlobSpan(NamedTuple):
    """This names a span of one blob, which is all that a digest depends on."""

    blob: str
    extension: str
    span: SourceSpan

    @property
    def key(self) -> str:
        first, last, name = self.span
        return f"{self.blob} {self.extension} {first} {last} {name!a}"


class DigestCache:
    """This makes the digests of one clone. Threads may share it."""

    def __init__(self, git: Git, cache: Cache, in_workers: Mapper) -> None:
        self._git, self._cache, self._in_workers = git, cache, in_workers
        self._known: dict[str, Digest] = {}
        self._is_loaded, self._lock = False, threading.Lock()

    def get(self, wanted: Sequence[BlobSpan], root_commit: str) -> list[Digest]:
        """Return the digest of each span. `root_commit` names the repository in the cache."""
        name, keys = f"digests-{key_of()}-{root_commit}", [each.key for each in wanted]
        with self._lock:
            known = self._known
            if not self._is_loaded and sum(key not in known for key in keys) >= WORTH_CACHING:
                known |= self._cache.load(name, _unpack) or {}
                self._is_loaded = True
            missing = {
                key: each for key, each in zip(keys, wanted, strict=True) if key not in known
            }
            self._make(missing.values())
            if len(missing) >= WORTH_CACHING:
                kept = {key: known[key] for key in keys} | known
                room = min(3 * max(len(keys), WORTH_WORKERS * 5), MOST_KEPT)
                self._cache.save(name, lambda: _pack(islice(kept.items(), room)))
            return [known[key] for key in keys]

    def _make(self, wanted: Iterable[BlobSpan]) -> None:
        by_blob: dict[tuple[str, str], list[BlobSpan]] = {}
        for each in wanted:
            by_blob.setdefault(each[:2], []).append(each)
        contents = read_objects(self._git, [blob for blob, _ in by_blob])
        tasks = (
            (extension, decode_lines(content), [each.span for each in spans])
            for ((_, extension), spans), content in zip(by_blob.items(), contents, strict=True)
        )
        is_much = sum(map(len, by_blob.values())) >= WORTH_WORKERS
        results = (self._in_workers if is_much else map)(digest_spans, tasks)
        for spans, digests in zip(by_blob.values(), results, strict=True):
            self._known.update(zip((each.key for each in spans), digests, strict=True))


def _pack(digests: Iterable[tuple[str, Digest]]) -> Arrays:
    return {"digests": pack_texts([text for key, each in digests for text in (key, *each)], "\0")}


def _unpack(arrays: Arrays) -> dict[str, Digest]:
    texts = iter(unpack_texts(arrays["digests"], "\0"))
    return {key: Digest(*rest) for key, *rest in zip(*[texts] * 4, strict=True)}
