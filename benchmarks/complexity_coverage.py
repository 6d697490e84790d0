"""How often the complexity method's 90% intervals hold the true total, and how far off it is.

    python benchmarks/complexity_coverage.py promise/*.csv

Each table needs a count for every component. A draw keeps the counts of a random base, fits the
weights and bands on that base alone, and predicts the rest.
"""

from dataclasses import astuple
from pathlib import Path

import click
import numpy as np

from sdpm_miner.analysis.complexity import PAPER_BASE, try_random_bases
from sdpm_miner.inputs.components import read_component_table

ROW = "{:<16}{:>11}{:>9}{:>10}{:>8}{:>21}{:>8}"


@click.command(help=__doc__)
@click.argument("tables", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--base", default=PAPER_BASE, show_default=True, help="Components in each base.")
@click.option("--draws", default=2000, show_default=True, help="Random bases for each table.")
@click.option("--seed", default=0, show_default=True, help="Seed of the draws.")
def main(tables: tuple[Path, ...], base: int, draws: int, seed: int) -> None:
    print(
        ROW.format("", "components", "defects", "covered", "error", "defective: covered", "error")
    )
    scores = []
    for path in tables:
        table = read_component_table(path)
        if None in table.defects:
            raise click.ClickException(f"{path} has a component without a count.")
        scores.append(
            astuple(try_random_bases(table.metrics, table.defects, base, draws, seed))[2:]
        )
        shares = (f"{share:.1%}" for share in scores[-1])
        print(ROW.format(path.stem, len(table.names), sum(table.defects), *shares))
    print(ROW.format("mean", "", "", *(f"{share:.1%}" for share in np.mean(scores, axis=0))))


if __name__ == "__main__":
    main()
