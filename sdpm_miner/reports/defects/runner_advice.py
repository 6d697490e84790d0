"""This module says how a project's test runner can give better evidence of a fault."""

from collections import Counter
from collections.abc import Sequence

from sdpm_miner.source.lexing.languages import extension_of

_FOR_EACH = "a report for each test in one folder, named after the test"
_SCRIPT = f"{_FOR_EACH}, as `-t NAME --coverage` writes in Jest or Vitest"
_BY_EXTENSION = {
    "py": "the file `.coverage` of `pytest --cov --cov-context=test`",
    "go": f"{_FOR_EACH}, as `go test -run '^NAME$' -coverpkg=./... -coverprofile=NAME.out` writes",
    **dict.fromkeys(("js", "mjs", "cjs", "jsx", "ts", "tsx"), _SCRIPT),
    **dict.fromkeys(("c", "cc", "cpp"), "the file of `lcov --test-name NAME` for each test"),
}


def advice_on(paths: Sequence[str]) -> str:
    """Return a sentence on how to get coverage by test, for the commonest language of `paths`."""
    commonest = [extension for extension, _ in Counter(map(extension_of, paths)).most_common(1)]
    report = _BY_EXTENSION.get("".join(commonest), _FOR_EACH)
    return f"Coverage by test would help most: give `--coverage` {report}."
