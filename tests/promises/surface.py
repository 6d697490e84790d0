"""What a program can rely on, described as plain data."""

import inspect
import json
from dataclasses import fields, is_dataclass
from importlib.resources import files
from pkgutil import resolve_name

import click
import yaml

from sdpm_miner.cli.main import main


def flags(command):
    """The arguments in order, and what each option takes."""
    parameters = main.get_command(click.Context(main), command).params
    described = {"arguments": [], "options": {}, "required": []}
    for each in parameters:
        if each.required:
            described["required"].append(each.opts[0])
        if isinstance(each, click.Argument):
            described["arguments"].append(each.name)
            continue
        takes = ["nothing"] if each.is_flag else [f"{each.nargs} value"]
        takes += ["repeats"] * each.multiple + [f"={c}" for c in getattr(each.type, "choices", ())]
        described["options"] |= dict.fromkeys([*each.opts, *each.secondary_opts], takes)
    return described


def python_name(name):
    """A callable's parameters, and a class's public members."""
    value = resolve_name(name)
    if isinstance(value, tuple):
        return {"items": list(value)}
    if not inspect.isclass(value):
        return {"parameters": _parameters(value)}
    if issubclass(value, Exception):
        return {"members": [base.__name__ for base in value.__mro__]}
    members = {each for each in vars(value) if not each.startswith("_")}
    members |= {each.name for each in fields(value)} if is_dataclass(value) else set()
    is_only_returned = name == "sdpm_miner:Profile"
    return {
        "members": sorted(members),
        "parameters": [] if is_only_returned else _parameters(value),
    }


def _parameters(function):
    """As in a signature, but with `*` before each that is by keyword only."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + str(each.replace(annotation=each.empty)).replace("=<factory>", "=...")
        for each in inspect.signature(function).parameters.values()
    ]


def action(root):
    """Each input's default, which is None if it has none, and the outputs."""
    described = yaml.safe_load((root / "action.yml").read_bytes())
    inputs = {name: each.get("default") for name, each in described["inputs"].items()}
    return {"inputs": inputs, "outputs": list(described["outputs"])}


def schema_keys(schema, root, path=""):
    """Every path that the schema describes, after the command's name."""
    if "$ref" in schema:
        target = root
        for name in schema["$ref"].split("/")[1:]:
            target = target[name]
        yield from schema_keys(target, root, path)
    for key, each in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from schema_keys(each, root, f"{path}.{key}")
    if isinstance(schema.get("items"), dict):
        yield from schema_keys(schema["items"], root, f"{path}[]")
    command = schema.get("if", {}).get("properties", {}).get("command", {}).get("const", "")
    for each in (schema.get("then"), schema.get("else")):
        if each:
            yield from schema_keys(each, root, path + command)
    for kind in ("allOf", "anyOf", "oneOf"):
        for each in schema.get(kind, ()):
            yield from schema_keys(each, root, path)


def described_keys():
    schema = json.loads(files("sdpm_miner.reports").joinpath("schema.json").read_bytes())
    return set(schema_keys(schema, schema))


def typed_keys(value, path=""):
    """Every path into a JSON value, with each type that is found there."""
    found = {(path, type(value).__name__)}
    if isinstance(value, dict):
        found.update(*(typed_keys(each, f"{path}.{key}") for key, each in value.items()))
    elif isinstance(value, list):
        found.update(*(typed_keys(each, f"{path}[]") for each in value))
    return found
