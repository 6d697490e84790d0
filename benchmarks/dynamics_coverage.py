"""How often the intervals of defect dynamics hold the truth, and steady work passes for a change.

    python benchmarks/dynamics_coverage.py

Every run is simulated defect by defect, from a fixed seed.
"""

import click
import numpy as np

from sdpm_miner.models.closing import fit_closing
from sdpm_miner.models.growth import NoFit, fit_times
from sdpm_miner.models.pace import pace_of
from sdpm_miner.models.run_out import Forecast

INITIAL, DETECTION_RATE, FIX_RATE, DAYS, TARGET = 200, 0.03, 0.05, 70, 5
STEADY_FINDS, BURSTS, FIXES_IN_A_BURST = 100, 15, 4


def campaign(random: np.random.Generator) -> dict[str, bool]:
    found = random.exponential(1 / DETECTION_RATE, INITIAL)
    closed = found + random.exponential(1 / FIX_RATE, INITIAL)
    is_found, is_closed = found <= DAYS, closed <= DAYS
    growth = fit_times(found[is_found], DAYS)
    closing = fit_closing((closed - found)[is_closed], open_for=DAYS - found[is_found & ~is_closed])
    run_out = Forecast(growth, closing).run_out(TARGET)
    checks = {
        "N0": (INITIAL, growth.initial_interval),
        "Rd": (DETECTION_RATE, growth.rate_interval),
        "Rf": (FIX_RATE, closing.fix_rate_interval),
        "the date": (np.sort(closed)[-TARGET] - DAYS, (run_out.earliest, run_out.latest)),
    }
    return {
        f"The interval held {name}": low <= truth <= high
        for name, (truth, (low, high)) in checks.items()
    }


def steady_work(random: np.random.Generator) -> dict[str, bool]:
    fit = fit_times(random.uniform(0, DAYS, STEADY_FINDS), DAYS)
    sizes = random.geometric(1 / FIXES_IN_A_BURST, BURSTS)
    pace = pace_of(np.repeat(random.uniform(0, DAYS, BURSTS), sizes), DAYS)
    return {
        "Steady finds taken for slowing": not isinstance(fit, NoFit) and fit.slowing_is_significant,
        "Steady bursts taken for a trend": pace.trend in ("rising", "falling"),
    }


@click.command(help=__doc__)
@click.option("--runs", default=1000, show_default=True)
def main(runs: int) -> None:
    random = np.random.default_rng(0)
    results = [campaign(random) | steady_work(random) for _ in range(runs)]
    for check in results[0]:
        click.echo(f"{check:35}{np.mean([each[check] for each in results]):7.1%}")


if __name__ == "__main__":
    main()
