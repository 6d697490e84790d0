"""How often the complexity method's 90% intervals hold the truth, and how far off it is.

    python benchmarks/complexity_coverage.py promise/*.csv

Each table needs a count for every component. A draw keeps the counts of a random base, fits the
weights and bands on that base alone, and predicts the rest.
"""

from dataclasses import astuple
from pathlib import Path

import click
import numpy as np

from sdpm_miner.analysis.planning.complexity import PAPER_BASE, try_random_bases
from sdpm_miner.inputs.components import ComponentTable, read_component_table
from sdpm_miner.models import complexity_bands as model

SHARE_TO_LEAVE = 0.4
TOTAL_TITLES = ("defects covered", "median error", "defective covered", "median error")
PLAN_TITLES = ("found covered", "left covered", "target met", "left / estimate")


def total_scores(table: ComponentTable, base: int, draws: int, seed: int) -> tuple[float, ...]:
    return astuple(try_random_bases(table.metrics, table.defects, base, draws, seed))[2:]


def plan_scores(table: ComponentTable, base: int, draws: int, seed: int) -> tuple[float, ...]:
    counts, random = np.array(table.defects, float), np.random.default_rng(seed)
    metrics = {name: np.array(values) for name, values in table.metrics.items()}
    outcomes = []
    for _ in range(draws):
        hidden = random.permutation(len(counts)) >= base
        shown = np.where(hidden, np.nan, counts)
        bands, positions = model.make_bands(model.fit_composite(metrics, shown).of(metrics), shown)
        target = SHARE_TO_LEAVE * model.predicted_defects(bands).value
        plan = model.plan_testing(bands, kloc=1, target_density=target)
        found = counts[hidden & np.isin(positions, plan.bands)].sum()
        left = counts[hidden].sum() - found
        pairs = ((plan.defects_found, found), (plan.density_after, left))
        covered = [estimate.low <= truth <= estimate.high for estimate, truth in pairs]
        outcomes.append([*covered, left <= target, left, plan.density_after.value])
    *shares, left, estimate = np.mean(outcomes, axis=0)
    return *shares, left / estimate


@click.command(help=__doc__)
@click.argument("tables", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--base", default=PAPER_BASE, show_default=True, help="Components in each base.")
@click.option("--draws", default=2000, show_default=True, help="Random bases for each table.")
@click.option("--seed", default=0, show_default=True, help="Seed of the draws.")
@click.option("--plan", is_flag=True, help="Score a plan to leave 40% of the predicted defects.")
def main(tables: tuple[Path, ...], base: int, draws: int, seed: int, plan: bool) -> None:
    row = ("{:<16}" + "{:>19}" * 4).format
    print(row("", *(PLAN_TITLES if plan else TOTAL_TITLES)))
    scores = []
    for path in tables:
        table = read_component_table(path)
        if None in table.defects:
            raise click.ClickException(f"{path} has a component without a count.")
        scores.append((plan_scores if plan else total_scores)(table, base, draws, seed))
        print(row(path.stem, *(f"{share:.1%}" for share in scores[-1])))
    print(row("mean", *(f"{share:.1%}" for share in np.mean(scores, axis=0))))


if __name__ == "__main__":
    main()
