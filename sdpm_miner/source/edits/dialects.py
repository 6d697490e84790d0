"""This module says what is mere layout in each language, for the miner's pairing of lines."""

from functools import lru_cache

from rapidfuzz.distance import Postfix, Prefix

from sdpm_miner.history.steps.formatting import Dialect
from sdpm_miner.source.lexing.languages import COMMENT_STYLES

_SLASHES = (b"//", b"/*")
_BY_COMMENT_STYLE = {
    **dict.fromkeys(
        ("c", "csharp", "dart", "rust", "php"), Dialect(_SLASHES, has_free_line_ends=True)
    ),
    "go": Dialect(_SLASHES),
    **dict.fromkeys(
        ("javascript", "jsx", "component"), Dialect(_SLASHES, has_one_kind_of_string=True)
    ),
    "python": Dialect((b"#",), has_one_kind_of_string=True, has_free_indentation=False),
    **dict.fromkeys(
        ("hash", "powershell", "julia", "terraform"), Dialect((b"#",), has_free_spacing=False)
    ),
    "elixir": Dialect((b"#",), has_free_spacing=False, has_free_indentation=False),  # also Nim
    **dict.fromkeys(("lua", "sql"), Dialect((b"--",), has_free_line_ends=True)),
    "dashes": Dialect((b"--",), has_free_spacing=False, has_free_indentation=False),
}
_WITH_BRACES_AT_THE_MARGIN = (".c", ".h")
_FUNCTION_END = b"\n}\n"
_OTHER = Dialect(has_free_spacing=False, has_free_indentation=False)


@lru_cache(maxsize=2**12)
def dialect_of(path: str) -> Dialect:
    """Return the rules of layout for a file's language. An unknown one gets the strictest."""
    style = COMMENT_STYLES.get(path.rpartition(".")[2].lower(), "")
    return _BY_COMMENT_STYLE.get(style, _OTHER)


def changes_code(path: str, old: bytes, new: bytes) -> bool:
    """Tell whether two whole contents of a file differ in more than comments and layout."""
    from sdpm_miner.source.edits import judge

    if path.endswith(_WITH_BRACES_AT_THE_MARGIN):
        old, new = _changed_functions(old, new)
    return judge.changes_code(path, old, new)


def _changed_functions(old: bytes, new: bytes) -> tuple[bytes, bytes]:
    """Return both sides, less the whole functions with which they begin and end alike."""
    head = max(old.rfind(_FUNCTION_END, 0, Prefix.similarity(old, new)), -len(_FUNCTION_END))
    old, new = (side[head + len(_FUNCTION_END) :] for side in (old, new))
    end = old.find(_FUNCTION_END, len(old) - Postfix.similarity(old, new))
    tail = 0 if end < 0 else len(old) - end - len(_FUNCTION_END)
    return old[: len(old) - tail], new[: len(new) - tail]
