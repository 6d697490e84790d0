"""This module shows past fixes by complexity, more briefly and plainly than `sdpm complexity`."""

from dataclasses import replace

from sdpm_miner.analysis.planning.components import function_components
from sdpm_miner.analysis.survey import Survey
from sdpm_miner.reports.document import Chart, Table
from sdpm_miner.reports.planning.complexity import band_table_and_chart

TITLES = {
    "band": "Band",
    "base_components": "Functions",
    "defective_probability": "Ever fixed",
    "base_defects": "Fixes",
}


def bands_of(survey: Survey) -> tuple[Table, Chart] | None:
    """Return the table and chart of the chosen functions' bands, or None without any."""
    functions = function_components(survey.rating.snapshot)
    if not (found := band_table_and_chart([f for f in functions if f.path in survey.sources])):
        return None
    table, chart = found
    columns = [
        replace(each, title=TITLES[each.key]) for each in table.columns if each.key in TITLES
    ]
    chart = replace(chart, title="Past fixes per function", y_label="Fixes")
    return replace(table, columns=columns), chart
