"""This module lists the signs of a bug fix in the text of a diff.

A repair tends to add or edit a condition, an operator or a number. A tidy-up changes types, names,
strings or imports.
"""

import math
import re
import string
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from sdpm_miner.history.fixes.signs import Sign
from sdpm_miner.history.git.diffs import FileDiff
from sdpm_miner.patterns import lazy_pattern

LINES_READ, BYTES_READ = 60, 3000  # on each side, which bounds the time

_KEPT = frozenset((string.ascii_letters + string.digits + "_!<>&|?=+-*%").encode())
_TO_TOKENS = bytes(byte if byte in _KEPT else ord(" ") for byte in range(256))
_COMMENT_STARTS = (b"//", b"/*", b"* ", b"*/", b"# ", b'"""')
_IMPORT_STARTS = (b"import ", b"from ", b"#include", b"use ", b"using ", b"require", b"export {")
_STRING = lazy_pattern(rb"""\"[^"\n]*+"|'[^'\n]*+'""")
_DEFINITION = lazy_pattern(
    rb"^(?:(?:export|pub|async|default) )*+(?:def|func|fn|function|class|public|protected) ", re.M
)


def _tokens(text: str) -> frozenset[bytes]:
    return frozenset(text.encode().split())


_KINDS = {
    "conditions": _tokens("if elif elsif unless while"),
    "logic": _tokens("&& || and or not ! ?? ?"),
    "comparisons": _tokens("== != === !== < > <= >= is"),
    "arithmetic": _tokens("+ - += -= % 0 1 -1 min max len length size"),
    "nothing": _tokens("null NULL nil None nullptr undefined empty isEmpty"),
    "exits": _tokens("return break continue goto"),
    "handlers": _tokens("try catch except rescue finally defer"),
    "raises": _tokens("raise throw panic assert"),
    "logging": _tokens("log logger logging print printf println fprintf console warn debug"),
    "resources": _tokens("free close Close lock unlock Lock Unlock copy clone release reset clear"),
}
_TYPE_WORDS = _tokens("""
    int str bool float bytes dict list tuple object any unknown never string number boolean void
    char long short unsigned signed double const static final volatile inline extern private public
    protected readonly abstract override mut let var type typing t cast as interface extends keyof
    typeof export declare -> | * & ? ignore noqa self this""")


def signs_in_code(diffs: Sequence[FileDiff]) -> Iterator[Sign]:
    """Yield the signs in the first lines that the diffs remove and add."""
    hunks = list(islice((hunk for diff in diffs for hunk in diff.hunks), LINES_READ))
    old, new = _code(hunk.removed for hunk in hunks), _code(hunk.added for hunk in hunks)
    kept = set(old).intersection(new)
    old, new = ([line for line in side if line not in kept] for side in (old, new))
    if not old and not new:
        yield "only_moves_or_comments", 1
        return
    yield "only_imports", all(line.startswith(_IMPORT_STARTS) for line in chain(old, new))
    yield "only_preprocessor", all(line.startswith(b"#") for line in chain(old, new))
    before, after = (b"\n".join(side)[:BYTES_READ] for side in (old, new))
    defined_before, defined_after = (len(_DEFINITION.findall(side)) for side in (before, after))
    yield "definitions", math.log1p(max(defined_after - defined_before, 0))
    yield "edits_signatures", defined_before / max(len(old), 1)
    before, after = _STRING.sub(b"''", before), _STRING.sub(b"''", after)
    yield "only_strings", before == after
    was, now = (Counter(side.translate(_TO_TOKENS).split()) for side in (before, after))
    yield "edits_a_condition", not _KINDS["conditions"].isdisjoint(was.keys() & now.keys())
    yield from _of_tokens(was, now)


def _of_tokens(was: Counter[bytes], now: Counter[bytes]) -> Iterator[Sign]:
    differing = {token for token, _ in was.items() ^ now.items()}
    more = {token for token in differing if now[token] > was[token]}
    fewer = differing - more
    yield "new_tokens", math.log1p(len(now.keys() - was.keys()))
    yield "lost_tokens", math.log1p(len(was.keys() - now.keys()))
    for name, kind in _KINDS.items():
        if not kind.isdisjoint(more):
            yield f"more_{name}", 1
        if not kind.isdisjoint(fewer):
            yield f"fewer_{name}", 1
    if changed := differing:
        types = sum(
            token in _TYPE_WORDS or token.endswith(b"_t") or token[:2].istitle()
            for token in changed
        )
        yield "share_of_types", types / len(changed)
        yield "only_types", types == len(changed)
        yield "only_swaps_names", was.total() == now.total() and all(map(_is_name, changed))
    # One edit made in many places is a migration or a rename.
    yield "repetition", math.log(1 + now.total() / (len(now) + 3))


def _is_name(token: bytes) -> bool:
    return token[:1].isalpha() or token[:1] == b"_"


def _code(hunks: Iterable[Sequence[bytes]]) -> list[bytes]:
    lines = map(bytes.strip, islice(chain.from_iterable(hunks), LINES_READ))
    return [line for line in lines if line and not line.startswith(_COMMENT_STARTS)]
