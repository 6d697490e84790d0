"""Fit the weights of the signs of a bug fix on labelled commits, and write their weights.json.

    python benchmarks/fit_fixes.py benchmarks/fix_labels.csv CLONES

The CSV has a `repository` as owner/name, a `commit` or its prefix, and a `label`: fix, no or
unsure. CLONES is a folder with a clone under each name. The figures are for repositories left out
of the fit, and leave out the unsure commits. fix_labels.csv is model-labelled, from each commit's
message and the first 70 lines of its diff.
"""

import csv
import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_matrix
from scipy.special import expit

from sdpm_miner.analysis.mining.clone import open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.history.fixes.chance import POSSIBLE, SURE, WEIGHTS_FILE, WORD_VALUES
from sdpm_miner.history.fixes.code_signs import signs_in_code
from sdpm_miner.history.fixes.signs import signs_in_files, wording_of
from sdpm_miner.history.git.commits import read_commits
from sdpm_miner.history.git.objects import read_texts
from sdpm_miner.history.replay.change_sets import group_change_sets, read_graph
from sdpm_miner.history.steps.reading import Batch, read_members
from sdpm_miner.history.steps.recognition import candidates_of

TARGETS = {"fix": 1.0, "unsure": 0.4, "no": 0.0}
WORD_RIDGE, OTHER_RIDGE = 6.0, 2.0
FEWEST_REPOSITORIES = 6  # that use a word; fewer, and it is one project's own
LEAST_WORD_WEIGHT = 0.04
PREFIX_DIGITS = 12
FOLDS = 6


@dataclass
class Example:
    repository: str
    label: str
    says_fix: bool
    signs: Counter


def examples_of(repository, clone, labels):
    """Yield the labelled commits that mining would weigh, and that change code."""
    with open_clone(Request(clone, use_cache=False)) as opened:
        workspace = opened.workspace()
        rules = workspace.rules(workspace.commit)
        miner = opened.miner(rules)
        order = read_graph(miner.git, workspace.commit)
        merges = read_commits(miner.git, [node.commit for node in order if node.delivered])
        messages = {name: merge.message for name, merge in merges.items()}
        groups = [
            group
            for change_set in group_change_sets(order, messages, None, literal=False)
            if any(node.commit[:PREFIX_DIGITS] in labels for node in change_set.nodes)
            for group in miner.groups_of(change_set)
        ]
        labelled = [
            (label, candidate, [diff for diff in candidate.diffs if diff.hunks])
            for members in read_members(Batch(miner.git, miner.thorough_git, rules, groups))
            for position, candidate in candidates_of(members, rules)
            if (label := labels.get(members[position].commit[:PREFIX_DIGITS]))
        ]
        blobs = {
            b for _, _, source in labelled for d in source[:3] for b in (d.old_blob, d.new_blob)
        }
        texts = defaultdict(bytes, read_texts(miner.git, sorted(blobs - {""})))
    for label, candidate, source in labelled:
        sides = ((d.new_path or d.old_path, texts[d.old_blob], texts[d.new_blob]) for d in source)
        if source[3:] or any(rules.judge_of(path).changes_code(*both) for path, *both in sides):
            signs = all_signs(candidate, rules.is_test)
            yield Example(repository, label, bool(candidate.recognised_by), signs)


def all_signs(candidate, is_test):
    """Return the value of each sign. A word is named with its place, as in "title:crash"."""
    said, signs = wording_of(candidate), Counter()
    words = [(f"{at}:{word}", WORD_VALUES[at]) for at, present in said.words for word in present]
    in_diff = (*signs_in_files(candidate, is_test), *signs_in_code(candidate.diffs))
    for name, value in (*said.signs, *words, *in_diff):
        signs[name] += float(value)
    return signs


def table_of(examples):
    """Return the names of the signs that get a weight, and each example's values of them."""
    users = defaultdict(set)
    for example in examples:
        for name in example.signs:
            users[name].add(example.repository)
    names = sorted(n for n in users if ":" not in n or len(users[n]) >= FEWEST_REPOSITORIES)
    columns = {name: column for column, name in enumerate(names)}
    values, rows, places = zip(
        *(
            (value, row, columns[name])
            for row, example in enumerate(examples)
            for name, value in example.signs.items()
            if name in columns
        ),
        strict=True,
    )
    return names, csr_matrix((values, (rows, places)), (len(examples), len(names)))


def fit(names, table, targets):
    """Return the weights of a logistic regression, with the faintest words dropped."""
    is_word = np.array([":" in name for name in names])
    ridge = np.where(is_word, WORD_RIDGE, OTHER_RIDGE)

    def loss(weights):
        scores = table @ weights
        value = (np.logaddexp(0, scores) - targets * scores).sum() + ridge @ weights**2 / 2
        return value, table.T @ (expit(scores) - targets) + ridge * weights

    weights = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x
    return np.where(is_word & (np.abs(weights) < LEAST_WORD_WEIGHT), 0, weights.round(2))


def report(examples, chances):
    labels = np.array([example.label for example in examples])
    says_fix = np.array([example.says_fix for example in examples])
    is_fix, is_known = labels == "fix", labels != "unsure"
    click.echo(
        f"{len(examples):,} commits; the message alone: {is_fix[says_fix & is_known].mean():.1%}"
    )
    for least in sorted({POSSIBLE, 0.6, SURE, 0.8, 0.9}):
        chosen = chances >= least
        click.echo(
            f"from {least:.2f}: {is_fix[chosen & is_known].mean():.1%} are fixes; it keeps "
            f"{chosen[is_fix & says_fix].mean():.1%} of those that say so, and finds "
            f"{chosen[is_fix & ~says_fix].mean():.1%} of the others"
        )


def read_examples(labels_file, clones):
    labels = defaultdict(dict)
    with labels_file.open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream):
            labels[row["repository"]][row["commit"][:PREFIX_DIGITS]] = row["label"]
    return [
        example
        for repository, own in labels.items()
        for example in examples_of(repository, clones / repository.partition("/")[2], own)
    ]


@click.command(help=__doc__)
@click.argument("labels", type=click.Path(exists=True, path_type=Path))
@click.argument("clones", type=click.Path(exists=True, path_type=Path))
def main(labels, clones):
    examples = read_examples(labels, clones)
    names, table = table_of(examples)
    targets = np.array([TARGETS[example.label] for example in examples])
    _, numbers = np.unique([example.repository for example in examples], return_inverse=True)
    chances = np.zeros(len(examples))
    for left_out in (numbers % FOLDS == fold for fold in range(FOLDS)):
        chances[left_out] = expit(
            table[left_out] @ fit(names, table[~left_out], targets[~left_out])
        )
    report(examples, chances)
    weights = defaultdict(dict)
    for name, weight in zip(names, fit(names, table, targets).tolist(), strict=True):
        place, _, word = name.rpartition(":")
        if weight:
            weights[place or "signs"][word] = weight
    WEIGHTS_FILE.write_text(json.dumps(weights, indent=0, sort_keys=True) + "\n")


if __name__ == "__main__":
    main()
