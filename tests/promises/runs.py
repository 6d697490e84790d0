"""This module lists what the next freeze will run and describe.

The tests take their commands from the frozen files, so an edit here changes no promise. `Product`
says what the words in capitals stand for, and `freeze.py` puts the release's own table for TABLE.
"""

LEVELS = ("line", "passage", "function", "file", "directory")
REPORTS = "--coverage SHOP/reports/coverage.lcov --test-results SHOP/reports/junit.xml"
EVIDENCE = f"{REPORTS} --inspections TABLE"
RECORDS = [
    "changes SHOP --inspections TABLE",
    "changes SHOP --model paper --inspections STORED/shop/located.csv",
    "changes OWN_SHOP",
    "changes PYPROJECT_SHOP",
]
PLANS = [
    "complexity --components STORED/components.csv --target-density 0.5 --found 2",
    "volatility --removed 0.1 --added 0.1 --at 2500 --beta 0.0007",
    "volatility --scenario STORED/volatility.toml",
    "dynamics --bugs STORED/bugs.csv",
    "dynamics --bugs STORED/periods.csv",
    "dynamics --scenario STORED/dynamics.toml",
    "lifecycle STORED/lifecycle_sized.toml",
    "lifecycle STORED/lifecycle_counted.toml --fit",
]
RUNS = [
    "analyze SHOP",
    "analyze SHOP --model paper --path shop/billing",
    "analyze SHOP --inspections TABLE",
    "analyze OWN_SHOP",
    "analyze PYPROJECT_SHOP",
    *(f"analyze SHOP --level {level}" for level in LEVELS if level != "function"),
    *(
        f"analyze SHOP --level {level} --top 1000 --since v1 --what-if-test 0.9 {EVIDENCE}"
        for level in LEVELS
    ),
    "review SHOP --base v2",
    f"review SHOP --base v2 --fail-above 100 --path shop {EVIDENCE}",
    "review OWN_SHOP --base v2",
    "explain --repo SHOP shop",
    "explain --repo SHOP shop/cart.py",
    "explain --repo SHOP shop/cart.py:6",
    "explain --repo SHOP shop/cart.py:4-6",
    f"explain --repo SHOP shop/basket.py::Basket.total {EVIDENCE}",
    f"explain --repo SHOP shop/basket.py:7-12 {EVIDENCE}",
    "inspect SHOP",
    "inspect SHOP --base v2",
    "defects SHOP --inspections STORED/verdicts",
    f"locate SHOP {REPORTS}",
    f"release SHOP --since v1 {EVIDENCE}",
    "fixes SHOP",
    "fixes SHOP --since v1",
    "changes SHOP",
    "matrix SHOP --path shop",
    "backtest SHOP",
    f"complexity SHOP --target-density 1 {EVIDENCE}",
    "complexity SHOP --level file",
    "volatility SHOP --since v1",
    "dynamics SHOP",
    *RECORDS,
    *PLANS,
]
# Each has a finding whatever the model, since a failing test is one.
BOT_RUNS = [
    f"analyze SHOP {REPORTS}",
    f"review SHOP --base v2 {REPORTS}",
    f"review SHOP --base v2 {REPORTS} --fail-above 0",
]

# All that the manual names, by the module from which it says to import.
PUBLIC = {
    "": """analyze Profile Profile.change_set Profile.what_if Profile.release InputError
        InputWarning""",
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
