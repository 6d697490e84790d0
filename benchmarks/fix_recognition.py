"""Score fix recognition on labelled commit messages, beside a plain keyword rule.

    python benchmarks/fix_recognition.py labelled.csv

The CSV has the columns `is_fix` and `message`. A hash of each message puts it in the tuning part
(60%) or the held-out part. Pass --tuning-only while you change the rule.
"""

import argparse
import csv
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sdpm_miner.history.messages.rule import FixRule

TUNING_PERCENT = 60
KEYWORDS = re.compile(r"\b(?:fix|bug|defect|error|fault|crash)", re.IGNORECASE)

Example = tuple[str, bool]


class Score(NamedTuple):
    precision: float
    recall: float
    f1: float


def read_parts(path: Path) -> dict[str, list[Example]]:
    parts: dict[str, list[Example]] = {"tuning": [], "held-out": []}
    with path.open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            bucket = int(hashlib.sha256(row["message"].encode()).hexdigest(), 16) % 100
            part = "tuning" if bucket < TUNING_PERCENT else "held-out"
            parts[part].append((row["message"], row["is_fix"].lower() in {"1", "true"}))
    return parts


def score(matches: Callable[[str], object], examples: list[Example]) -> Score:
    labels_of_flagged = [is_fix for message, is_fix in examples if matches(message)]
    hits, flagged = sum(labels_of_flagged), len(labels_of_flagged)
    fixes = sum(is_fix for _, is_fix in examples)
    return Score(hits / max(flagged, 1), hits / max(fixes, 1), 2 * hits / max(flagged + fixes, 1))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("csv", type=Path, help="the labelled messages")
    parser.add_argument("--tuning-only", action="store_true", help="skip the held-out part")
    arguments = parser.parse_args()
    parts = read_parts(arguments.csv)
    if arguments.tuning_only:
        del parts["held-out"]
    rules = {"sdpm-miner": FixRule().matches, "keywords": KEYWORDS.search}
    print(f"{'part':<10}{'messages':>8}  {'rule':<11}{'precision':>9}{'recall':>8}{'F1':>7}")
    for part, examples in parts.items():
        for name, matches in rules.items():
            precision, recall, f1 = score(matches, examples)
            print(f"{part:<10}{len(examples):>8}  {name:<11}{precision:9.3f}{recall:8.3f}{f1:7.3f}")


if __name__ == "__main__":
    main()
