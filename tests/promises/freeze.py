"""Write the frozen files. Run it only with the released `sdpm_miner` first on the path."""

import json
import tempfile
from pathlib import Path

import sdpm_miner
from sdpm_miner.cli.main import COMMANDS
from tests.promises import surface
from tests.promises.product import HERE, RECORDS, RUNS, STORED, Product

# All that the release's manual names.
PUBLIC = {
    "": "analyze Profile Profile.change_set Profile.what_if InputError InputWarning",
    ".errors": "InputError",
    ".plugin": "ExpectedDefects ExpectedDefects.count",
    ".inputs.lifecycle": "read_lifecycle",
    ".inputs.volatility_scenario": "read_scenario",
    ".models.sdpm": """decision_diagram change_set_reliability posteriors Posteriors Beta Priors
        Record estimate Estimates SOURCES what_if line_reliabilities reliability_intervals
        defect_intervals""",
    ".models.capture_recapture": "chapman Chapman chao jackknife estimate_defects",
    ".models.complexity_bands": """Band plan_testing predicted_defects fit_composite
        default_composite make_bands predicted_defective cbdd cbdd_grade suggest_base Composite
        Estimate Plan""",
    ".models.volatility": "Project Change assess Outcome density_curve detection_rate",
    ".models.dynamics": "closed_form simulate Module Steps Course",
    ".models.growth": "fit_times fit_counts GrowthFit NoFit",
    ".models.closing": "fit_closing ClosingFit",
    ".models.run_out": "Forecast Forecast.run_out simulate_run_out RunOut",
    ".models.lifecycle": """Lifecycle Phase industry_phase defect_potential
        success_likelihood_index Function function_complexity function_points growth
        value_adjustment forecast Forecast PhaseFaults remaining_distribution Distribution
        Distribution.quantile fit_slis SliFit agreement Agreement""",
}


def shortened(value):
    """Without the rows that show no new key or type. An interval keeps both its ends."""
    if isinstance(value, dict):
        return {key: shortened(each) for key, each in value.items()}
    if not isinstance(value, list):
        return value
    kept, seen = [], set()
    for index, each in enumerate(value):
        keys = surface.typed_keys(each)
        if not keys <= seen or (index == 1 and not isinstance(each, dict)):
            kept.append(shortened(each))
        seen |= keys
    return kept


def by_line(entries):
    lines = (f"{json.dumps(key)}: {value}" for key, value in entries.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def keys_not_shown(product):
    """Those of the schema that only a richer history would bring out."""
    results = [product.outputs(run)[0] for run in RUNS]
    shown = {each["command"] + path for each in results for path, _ in surface.typed_keys(each)}
    return {"keys": sorted(surface.described_keys() - shown)}


def freeze(product):
    names = [f"sdpm_miner{at}:{name}" for at, names in PUBLIC.items() for name in names.split()]
    sections = {
        "flags": {command: surface.flags(command) for command in COMMANDS},
        "python": {name: surface.python_name(name) for name in names},
        "action": surface.action(Path(sdpm_miner.__file__).parents[1]),
        "frames": product.frames(),
        "fingerprints": product.fingerprints(),
        "columns": {run: product.outputs(run)[1] for run in RUNS},
        "schema": keys_not_shown(product),
        "records": {run: product.records(run) for run in RECORDS},
        "results": {run: shortened(product.outputs(run)[0]) for run in RUNS},
    }
    texts = {
        name: by_line({k: json.dumps(v, separators=(",", ":")) for k, v in section.items()})
        for name, section in sections.items()
    }
    (HERE / "first_release.json").write_text(by_line(texts) + "\n")
    product.write_matrix(STORED / "matrix.npz")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        freeze(Product(Path(folder)))
