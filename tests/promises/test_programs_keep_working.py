"""A program written against the first release keeps working. Things may be added, never taken."""

import json

import pytest

from tests.promises import surface
from tests.promises.product import HERE

FIRST = json.loads((HERE / "first_release.json").read_bytes())


@pytest.mark.parametrize("command", FIRST["flags"])
def test_commands_and_flags(command):
    first, today = FIRST["flags"][command], surface.flags(command)
    assert today["arguments"][: len(first["arguments"])] == first["arguments"]
    assert set(today["required"]) <= set(first["required"])
    for option, takes in first["options"].items():
        assert set(takes) <= set(today["options"].get(option, ())), option


@pytest.mark.parametrize("run", FIRST["columns"])
def test_new_columns_come_last(product, run):
    first = FIRST["columns"][run]
    assert product.outputs(run)[1][: len(first)] == first


@pytest.mark.parametrize("run", FIRST["results"])
def test_json_keys_stay_and_keep_their_types(product, run):
    first = surface.typed_keys(FIRST["results"][run])
    today = surface.typed_keys(product.outputs(run)[0])
    assert not {path for path, _ in first} - {path for path, _ in today}
    typed = {path for path, kind in first if kind != "NoneType"}
    allowed = first | {(path, "int") for path, kind in first if kind == "float"}
    assert not {(path, kind) for path, kind in today - allowed if path in typed}


def test_the_rarer_json_keys_stay_in_the_schema():
    assert not set(FIRST["schema"]["keys"]) - surface.described_keys()


def test_csv_and_json_list_functions_unless_told_otherwise(product):
    assert json.loads(product.run("analyze REPO --format json").stdout)["level"] == "function"
    header = ",".join(FIRST["columns"]["analyze REPO"])
    assert product.run("analyze REPO --format csv").stdout.startswith(header)


def test_fingerprints(product):
    assert product.fingerprints() == FIRST["fingerprints"]


@pytest.mark.parametrize("name", FIRST["python"])
def test_python_names_and_signatures(name):
    first, today = FIRST["python"][name], surface.python_name(name)
    assert set(first.get("members", ())) <= set(today.get("members", ()))
    items = first.get("items", [])
    assert today.get("items", [])[: len(items)] == items
    old, new = first.get("parameters", []), today.get("parameters", [])
    positional = [each for each in old if not each.startswith("*")]
    assert new[: len(positional)] == positional
    assert set(old) <= set(new)
    assert not [each for each in new if each not in old and "=" not in each], "new and required"


def test_data_frames(product):
    today = product.frames()
    for name, columns in FIRST["frames"].items():
        assert today[name][: len(columns)] == columns


def test_the_actions_inputs_and_outputs():
    first, today = FIRST["action"], surface.action(HERE.parents[1])
    assert first["inputs"].items() <= today["inputs"].items()
    assert None not in today["inputs"].values(), "a new input needs a default"
    assert set(first["outputs"]) <= set(today["outputs"])
