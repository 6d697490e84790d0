"""A program written against any release keeps working. Things may be added, never taken."""

import json
import re

import pytest

from tests.promises import surface
from tests.promises.releases import HERE, RELEASES, each_entry, each_release, repository_of

ROOT = HERE.parents[1]
# A refit, or another rule for fixes or findings, may leave these empty or null.
MARGINAL = re.compile(
    r"review\.findings|analyze\.riskier|backtest\.|explain\.factors|dynamics\.(forecast|notes)"
    r"|(dynamics|volatility)\..*_interval|.*\.(evidence\.|reasons$|introduced_by$)"
)


@pytest.fixture(scope="module")
def described():
    return surface.described_types()


def test_no_release_is_missing():
    assert {"first", "second"} <= RELEASES.keys()


@each_entry("flags", "command")
def test_commands_and_flags(release, command):
    then, today = release["flags"][command], surface.flags(command)
    assert today["arguments"][: len(then["arguments"])] == then["arguments"]
    assert set(today["required"]) <= set(then["required"])
    for option, takes in then["options"].items():
        assert set(takes) <= set(today["options"].get(option, ())), option


@each_entry("columns", "run")
def test_new_columns_come_last(product, release, run):
    then = release["columns"][run]
    assert product.outputs(run)[1][: len(then)] == then


def is_marginal(command, path, today):
    """Tell whether a path is missing only because a marginal list is empty, or a value null."""
    outer = max((each for each, _ in today if re.match(rf"{re.escape(each)}[.[]", path)), key=len)
    return (outer, "dict") not in today and bool(MARGINAL.match(command + outer))


@each_entry("results", "run")
def test_json_keys_stay_and_keep_their_types(product, described, release, run):
    command = run.split()[0]
    then = surface.typed_keys(release["results"][run])
    today = surface.typed_keys(product.outputs(run)[0])
    for path in {path for path, _ in then} - {path for path, _ in today}:
        assert is_marginal(command, path, today), f"{path} is gone"
        assert command + path in described, f"{path} is gone from the schema"
    # Without the release's schema, only the types that its result shows are known.
    stated = release.get("types", {})
    allowed = then | {(path, "int") for path, kind in then if kind == "float"}
    allowed |= {(path, kind) for path, _ in then for kind in stated.get(command + path, ())}
    typed = {path for path, kind in allowed if kind != "NoneType"}
    assert not {(path, kind) for path, kind in today - allowed if path in typed}


@each_release("schema")
def test_the_rarer_json_keys_stay_in_the_schema(described, release):
    assert not set(release["schema"]["keys"]) - described.keys()


@each_release("types")
def test_the_schema_keeps_every_key_type_and_listed_value(described, release):
    for path, then in release["types"].items():
        assert set(then) <= set(described.get(path, ())), path
        assert all(new.startswith("=") for new in set(described[path]) - set(then)), path


def test_a_failing_test_shows_the_keys_of_a_review_finding(product):
    """Other findings may come and go, so this keeps the test of their keys from running empty."""
    findings = product.outputs("review OWN_SHOP --base v2")[0]["findings"]
    [finding] = [each for each in findings if each["kind"] == "failing-test"]
    assert finding["evidence"]["failing_tests"]


@each_entry("bots", "run")
def test_the_formats_for_review_tools_keep_their_keys_and_labels(product, release, run):
    today = product.bot_reports(run)
    for name, then in release["bots"][run].items():
        assert not set(then) - set(today[name]), name


@each_release("columns")
def test_csv_and_json_list_functions_unless_told_otherwise(product, release):
    run = f"analyze {repository_of(release)}"
    assert json.loads(product.run(run, "--format=json").stdout)["level"] == "function"
    assert product.run(run, "--format=csv").stdout.startswith(",".join(release["columns"][run]))


@each_release("fingerprints")
def test_fingerprints(product, release):
    assert product.fingerprints(repository_of(release)) == release["fingerprints"]


@each_entry("bot_fingerprints", "level")
def test_fingerprints_of_lines_and_passages(product, release, level):
    today = product.bot_fingerprints(repository_of(release), level)
    assert not set(release["bot_fingerprints"][level]) - set(today)


@each_entry("python", "name")
def test_python_names_and_signatures(release, name):
    then, today = release["python"][name], surface.python_name(name)
    assert set(then.get("members", ())) <= set(today.get("members", ()))
    items = then.get("items", [])
    assert today.get("items", [])[: len(items)] == items
    old, new = then.get("parameters", []), today.get("parameters", [])
    positional = [each for each in old if not each.startswith("*")]
    assert new[: len(positional)] == positional
    assert set(old) <= set(new)
    assert not [each for each in new if each not in old and "=" not in each], "new and required"


@each_release("frames")
def test_data_frames(product, release):
    today = product.frames(repository_of(release))
    for name, columns in release["frames"].items():
        assert today[name][: len(columns)] == columns


@each_release("intervals")
def test_a_profiles_intervals(product, release):
    assert product.intervals(repository_of(release)) == release["intervals"]


@each_release("arrays")
def test_the_arrays_of_the_matrix_archive(product, release):
    assert release["arrays"].items() <= product.arrays(repository_of(release)).items()


@each_release("action")
def test_the_actions_inputs_and_outputs(release):
    then, today = release["action"], surface.action(ROOT)
    assert then["inputs"].items() <= today["inputs"].items()
    assert None not in today["inputs"].values(), "a new input needs a default"
    assert set(then["outputs"]) <= set(today["outputs"])


@each_entry("installed", "kind")
def test_executables_and_pre_commit_hooks(release, kind):
    assert set(release["installed"][kind]) <= set(surface.installed(ROOT)[kind])
