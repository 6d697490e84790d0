"""Fit the weights of `sdpm locate` on real bugs, and score them on repositories left out.

    python benchmarks/fit_suspects.py CASES [--regressions FOLDER] [--save]

A case is a folder REPOSITORY-NAME. It holds `repo`, a work tree with the bug; the `junit.xml` and
`.coverage` of its tests; and `truth.json`, whose `lines` are the paths and numbers that the fix
changed. `regressions.py` makes cases in which the tag `passed` is from before the bug.
"""

import json
import warnings
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from fitting import save_weights
from scipy.optimize import minimize

from sdpm_miner.analysis.line_model.rating import rate_by_history
from sdpm_miner.analysis.mining.clone import ask_once
from sdpm_miner.analysis.mining.gaps import working_snapshot
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.analysis.records.testing import read_testing
from sdpm_miner.analysis.suspects.cases import case_of
from sdpm_miner.analysis.suspects.changes import Baseline
from sdpm_miner.analysis.suspects.hearing import Hearer
from sdpm_miner.inputs.settings import Settings

RIDGE = 0.3
FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
OF_COVERAGE = "never_run"


class Bug(NamedTuple):
    repository: str
    factors: dict[str, np.ndarray]
    is_faulty: np.ndarray
    is_function: np.ndarray


def read_bug(folder: Path, is_regression: bool) -> dict[str, Bug]:
    """A bug as each set of weights sees it."""

    def question(workspace):
        snapshot = working_snapshot(workspace, with_edits=True)
        testing, hazard = read_testing(workspace, snapshot), rate_by_history(workspace, snapshot)
        baseline = Baseline(workspace.repository.resolve("passed"), True) if is_regression else None
        case = case_of(workspace, snapshot, testing, hazard.expected, baseline, {})
        is_faulty = np.zeros(case.code.count, bool)
        for path, line in json.loads((folder / "truth.json").read_text())["lines"]:
            if path in snapshot.paths:
                places = snapshot.line_place[snapshot.lines_of(snapshot.paths.index(path))]
                is_faulty[places[line - 1 : line]] = True
        is_function = np.arange(case.code.count) < len(snapshot.functions)
        for each in (case, case._replace(spectra=None)):
            hearer = Hearer(each)
            hearing, kept = hearer.hear(testing.failed), hearer.is_possible
            factors = {name: values[kept] for name, values in hearing.factors.items()}
            bug = Bug(folder.name.rpartition("-")[0], factors, is_faulty[kept], is_function[kept])
            if bug.is_faulty.any():
                yield hearing.regime, bug

    reports = Settings(test_results=(folder / "junit.xml",), coverage=(folder / ".coverage",))
    return ask_once(Request(folder / "repo", options=reports), lambda each: dict(question(each)))


def scores(bug: Bug, weights: dict[str, float]) -> np.ndarray:
    terms = (weight * bug.factors[name] for name, weight in weights.items() if name in bug.factors)
    return sum(terms, np.zeros(len(bug.is_faulty)))


def fit(bugs: list[Bug], names: list[str], fixed: dict[str, float]) -> dict[str, float]:
    """The weights under which some faulty place was likeliest to be picked."""
    factors = np.vstack([np.column_stack([bug.factors[name] for name in names]) for bug in bugs])
    offsets = np.concatenate([scores(bug, fixed) for bug in bugs])
    is_faulty = np.concatenate([bug.is_faulty for bug in bugs])
    owner = np.repeat(np.arange(len(bugs)), [len(bug.is_faulty) for bug in bugs])

    def loss(weights):
        odds = np.exp(offsets + factors @ weights)
        every, faulty = np.bincount(owner, odds), np.bincount(owner, odds * is_faulty)
        slope = (odds / every[owner] - odds * is_faulty / faulty[owner]) @ factors
        return np.log(every / faulty).sum() + RIDGE / 2 * weights @ weights, slope + RIDGE * weights

    found = minimize(loss, np.zeros(len(names)), jac=True, method="L-BFGS-B").x
    return dict(zip(names, found, strict=True))


def fit_all(bugs: list[Bug], regressions: list[Bug]) -> dict[str, float]:
    """Evidence that most runs lack is fitted on top of the rest."""
    common = fit(bugs, [name for name in bugs[0].factors if name != OF_COVERAGE], {})
    weights = common | (fit(bugs, [OF_COVERAGE], common) if OF_COVERAGE in bugs[0].factors else {})
    if regressions:
        weights |= fit(regressions, [n for n in regressions[0].factors if n not in weights], common)
    return weights


def show(title: str, results: list[tuple[Bug, dict[str, float]]]) -> None:
    ranks, chances, faulty = [], [], []
    for bug, weights in results:
        odds = np.exp(scores(bug, weights))
        order = np.argsort(-odds)
        hits = np.flatnonzero(bug.is_faulty[order[bug.is_function[order]]])
        ranks.append(hits[0] + 1 if len(hits) else np.inf)
        chances += list(odds / odds.sum())
        faulty += list(bug.is_faulty)
    first, five, any_ = (np.mean(np.array(ranks) < most) for most in (2, 6, np.inf))
    click.echo(
        f"{title}: of {len(ranks)}, first {first:.2f}, in five {five:.2f}, at best {any_:.2f}"
    )
    band = np.digitize(chances, [0.03, 0.1, 0.3, 0.7])
    for number in np.unique(band)[1:]:
        given, held = np.array(chances)[band == number], np.array(faulty)[band == number]
        click.echo(f"    given {given.mean():.2f}: {held.sum()} of {len(held)} at fault")


@click.command(help=__doc__)
@click.argument("cases", type=FOLDER)
@click.option("--regressions", type=FOLDER)
@click.option("--save", is_flag=True, help="Write the weights into the package.")
@click.option("--left-out", type=click.File("w"), help="Write the weights without each repository.")
def main(cases: Path, regressions: Path | None, save: bool, left_out) -> None:
    warnings.simplefilter("ignore")
    read = [
        [
            read_bug(truth.parent, folder is regressions)
            for truth in sorted(folder.glob("*/truth.json"))
        ]
        if folder
        else []
        for folder in (cases, regressions)
    ]
    folds: dict[str, dict] = {}
    for regime in ("by_results", "by_test"):
        bugs, undone = ([each[regime] for each in part if regime in each] for part in read)
        without = {
            name: fit_all(*([b for b in part if b.repository != name] for part in (bugs, undone)))
            for name in sorted({bug.repository for bug in bugs})
        }
        for name, weights in without.items():
            folds.setdefault(name, {})[f"suspects_{regime}"] = weights
        plain = {name: weights | {OF_COVERAGE: 0} for name, weights in without.items()}
        show(regime, [(bug, plain[bug.repository]) for bug in bugs])
        if OF_COVERAGE in bugs[0].factors:
            show(f"{regime}, with plain coverage", [(b, without[b.repository]) for b in bugs])
        if undone:
            show(f"{regime}, --since", [(bug, plain[bug.repository]) for bug in undone])
        weights = fit_all(bugs, undone)
        click.echo({name: round(float(weight), 2) for name, weight in weights.items()})
        if save:
            save_weights(**{f"suspects_{regime}": weights})
    if left_out:
        json.dump(folds, left_out)


if __name__ == "__main__":
    main()
