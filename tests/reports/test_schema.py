"""Real output of every command and mode, against the published schema."""

import json
from functools import cache
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

from sdpm_miner.analysis.ranking.places import LEVELS
from sdpm_miner.cli.main import COMMANDS
from tests.analysis.records.suites import junit
from tests.helpers import FIXTURES, Repo, sdpm, sdpm_json
from tests.histories import function

SCHEMA = json.loads(files("sdpm_miner.reports").joinpath("schema.json").read_bytes())
VALIDATOR = Draft202012Validator(SCHEMA)
MODES = [
    *(f"analyze REPO --level {level} --what-if-test 0.9 --since v1" for level in LEVELS),
    "analyze REPO --model paper",
    "analyze REPO --level passage --top 3 --path m1.py",
    "analyze EMPTY",
    "analyze REPO --level owner --what-if-test 0.9 --since v1",
    "analyze EMPTY --level owner",
    "review REPO --base v1 --fail-above 100",
    "review REPO --base HEAD --model paper",
    "explain --repo REPO m0.py",
    "explain --repo REPO m0.py:2 --model paper",
    "explain --repo REPO m1.py:2-3",
    "explain --repo REPO m1.py::f1",
    "explain --repo REPO .",
    "inspect REPO --inspections TABLES/verdicts",
    "inspect REPO --base v1 --top 1",
    "inspect REPO --place m1.py::f1 --place m2.py::f2 --inspections TABLES/verdicts",
    "inspect EMPTY",
    "defects REPO --inspections TABLES/verdicts",
    "analyze REPO --inspections TABLES/verdicts",
    "review REPO --base v1 --inspections TABLES/verdicts",
    "locate REPO --test-results TABLES/junit.xml --since v1",
    "release REPO",
    "release REPO --since 2020-10-01 --model paper --inspections TABLES/verdicts",
    "changes REPO",
    "fixes REPO",
    "changes REPO --since v1",
    "fixes REPO --since v1",
    "dynamics REPO --since v1",
    "complexity REPO --path m1.py",
    "changes REPO --model paper",
    "matrix REPO",
    "backtest REPO",
    "backtest EMPTY",
    "complexity REPO --target-density 1",
    "complexity REPO --level file",
    "complexity EMPTY",
    "complexity --components FIXTURES/components.csv --target-density 0.5 --found 2",
    "complexity --components TABLES/untested.csv",
    "complexity --components TABLES/tested.csv",
    "volatility REPO --since v1",
    "volatility REPO --beta 0.01 --density 5",
    "volatility EMPTY",
    "volatility --removed 0.1 --added 0.1 --at 2500 --beta 0.0007",
    "volatility --scenario FIXTURES/volatility/late_changes.toml",
    "dynamics REPO",
    "dynamics EMPTY",
    "dynamics --bugs FIXTURES/dynamics/jira.csv",
    "dynamics --bugs FIXTURES/dynamics/weekly_failures.csv",
    "dynamics --scenario FIXTURES/dynamics/release_plan.toml",
    "lifecycle FIXTURES/lifecycle/fdd.toml",
    "lifecycle FIXTURES/lifecycle/waterfall.toml --fit",
]
WITH_JSON = [name for name in COMMANDS if name not in ("record", "mcp", "skill")]
# Keys that users name, and keys that only some options bring.
METRICS = {"nloc", "complexity", "tokens", "parameters", "nesting"}
OPTIONAL = {"what_if_defects", "detected_before_fit"}
# Results saved by the first release lack these, and must stay valid.
NEWER = {"traced_fixes", "last_commit", "covered", "records", "coverage", "test_results"}
NEWER |= {"repository", "repository_url", "paths", "class", "possible_fixes", "sure"}
NEWER |= {"has_enough_history", "later_defects"}
NEWER |= {"period"}
PACE = {"fixes_per_year", "fix_trend", "fix_trend_p_value", "rewritten_share"}
NEWER_IN = {
    "review": {
        *("base", "uncommitted_edits", "moved_lines", "lacks_tests", "changed_tests", "kind"),
        *("unreviewed_files", "dismissed_findings", "findings_outside_paths", "fix", "evidence"),
        "open_defects",
    },
    "inspect": {
        *("open_defects", "inspected_functions", "changed_functions", "total_functions"),
        "inspected_share",
    },
    "analyze": {"balance"},
    "release": {"evidence"},
    "backtest": {"balance", "forecast_bias", "short_list", "review"},
    "explain": {"start_line", "end_line", "evidence", "evidence_path"},
    "complexity": {"model", "defects_outside_components", "lines", "untested_defects"},
    "volatility": {*PACE, "no_factor_reason"},
    "dynamics": {*PACE, "no_date_reason", "expected_defects", "expected_defects_interval"},
}


@pytest.fixture(scope="module")
def output_of(tmp_path_factory):
    folder = tmp_path_factory.mktemp("schema")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GIT_CONFIG_GLOBAL", str(folder / "none"))
        empty, repo = Repo(folder / "empty"), Repo(folder / "repo")
        empty.commit("Start", {"README.md": "Hello\n"})
        repo.write({"CODEOWNERS": ["m0.py @a @b", "m1.py @a"]})
        repo.commit("Start", {f"m{n}.py": function(f"f{n}", 0, n + 1) for n in range(4)})
        repo.git("tag", "v1")
        for step in range(1, 25):
            n = step % 4
            message = "Fix a crash\n\nInspection-Defects: 2" if step % 3 else "Raise the limits"
            repo.commit(message, {f"m{n}.py": function(f"f{n}", step, n + 1)}, days=1.25**step)
        keep = ("--rev", "HEAD~4", "--by", "ana", "--to", folder / "verdicts", "--no-cache")
        sdpm("record", repo, "--inspected", "m1.py::f1", "--defect", "Wrong", "--line", 2, *keep)
        sdpm("record", repo, "--inspected", "m2.py::f2", "--clean", *keep)
    rows = [f"c{n},{n + 1}," for n in range(300)]
    for name, counts in {
        "untested": [""] * 300,
        "tested": [n % 7 // 3 for n in range(300)],
    }.items():
        lines = [f"{row}{count}" for row, count in zip(rows, counts, strict=True)]
        (folder / f"{name}.csv").write_text("\n".join(["name,nloc,defects", *lines]))
    junit(folder / "junit.xml", one="m1.py:2", two="")
    places = {"REPO": repo, "EMPTY": empty, "TABLES": folder, "FIXTURES": FIXTURES}

    @cache
    def run(mode):
        words = (word.partition("/") for word in mode.split())
        args = [f"{places.get(name, name)}{slash}{rest}" for name, slash, rest in words]
        return sdpm_json(*args, *(["--cache-dir", folder / "cache"] if "REPO" in mode else []))

    return run


def closed(schema, metrics):
    """The same schema, but refusing every key that it does not describe."""
    if isinstance(schema, list):
        return [closed(each, metrics) for each in schema]
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(value, metrics) for key, value in schema.items()}
    if {"required", "properties"} <= schema.keys() and schema is not SCHEMA:
        copy["additionalProperties"] = False
        if "planned" in schema["properties"]:
            copy["properties"] |= {metric: {"type": "number"} for metric in metrics}
    return copy


def first_rows(value):
    if isinstance(value, dict):
        return {key: first_rows(each) for key, each in value.items()}
    is_table = isinstance(value, list) and value and isinstance(value[0], dict)
    return [first_rows(value[0])] if is_table else value


def objects(value):
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for each in list(value.values() if isinstance(value, dict) else value):
            yield from objects(each)


def test_the_schema_is_sound_and_every_command_is_tried():
    Draft202012Validator.check_schema(SCHEMA)
    tried = {mode.split()[0] for mode in MODES}
    assert set(SCHEMA["properties"]["command"]["enum"]) == set(WITH_JSON) == tried


@pytest.mark.parametrize("mode", MODES)
def test_output_is_valid_and_every_key_is_described(mode, output_of):
    output = output_of(mode)
    metrics = output.get("composite", {}).get("weights", {}).keys() | METRICS
    Draft202012Validator(closed(SCHEMA, metrics)).validate(output)


@pytest.mark.parametrize("command", WITH_JSON)
def test_a_missing_or_mistyped_key_fails_and_a_new_one_passes(command, output_of):
    output = first_rows(output_of(next(m for m in MODES if m.startswith(command))))
    for each in objects(output):
        for key in each.keys() - METRICS - OPTIONAL:
            value = each.pop(key)
            is_newer = key in NEWER or key in NEWER_IN.get(command, ())
            assert is_newer or not VALIDATOR.is_valid(output), f"without {key}"
            each[key] = [[]] if isinstance(value, str | None) else "text"
            assert not VALIDATOR.is_valid(output), f"mistyped {key}"
            each[key] = value
        each["added_later"] = 1
    VALIDATOR.validate(output)
