"""This module describes, as plain data, what a program can rely on."""

import inspect
import json
import re
import tomllib
from dataclasses import fields, is_dataclass
from importlib.resources import files
from pkgutil import resolve_name

import click
import yaml

from sdpm_miner.cli.main import main

# JSON Schema's types, by the names of what `json.loads` makes of them.
_TYPES = {
    "array": ["list"],
    "boolean": ["bool"],
    "integer": ["int"],
    "null": ["NoneType"],
    "number": ["int", "float"],
    "object": ["dict"],
    "string": ["str"],
}
# The keys of the formats for review tools whose values a program matches on.
_LABELS = {"check_name", "engine_name", "id", "level", "marker", "name", "ruleId", "severity"}
_LABELS |= {"uriBaseId", "value", "version"}
BOT_READERS = {
    "sarif": json.loads,
    "gitlab": json.loads,
    "rdjsonl": lambda text: [json.loads(line) for line in text.splitlines()],
    "github": lambda text: [
        {"level": level, "properties": dict(pair.split("=", 1) for pair in pairs.split(","))}
        for level, pairs in re.findall(r"(?m)^::(\w+) (.*?)::", text)
    ],
    "markdown": lambda text: {"marker": text.partition("\n")[0]},
}


def commands():
    return main.list_commands(click.Context(main))


def flags(name):
    """Return the arguments in order, and what each option takes, of a command or `sdpm` itself."""
    root = click.Context(main, **main.context_settings)
    command = main if name == "sdpm" else main.get_command(root, name)
    parameters = command.get_params(click.Context(command, root))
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
    """Return a callable's parameters, and a class's public members."""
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
    """Return them as in a signature, but with `*` before each that is by keyword only."""
    return [
        "*" * (each.kind is each.KEYWORD_ONLY)
        + str(each.replace(annotation=each.empty)).replace("=<factory>", "=...")
        for each in inspect.signature(function).parameters.values()
    ]


def action(root):
    """Return each input's default, which is None if it has none, and the outputs."""
    described = yaml.safe_load((root / "action.yml").read_bytes())
    inputs = {name: each.get("default") for name, each in described["inputs"].items()}
    return {"inputs": inputs, "outputs": list(described["outputs"])}


def installed(root):
    """Return the names of the executables, and the ids of the pre-commit hooks."""
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    hooks = yaml.safe_load((root / ".pre-commit-hooks.yaml").read_bytes())
    return {"scripts": list(project["scripts"]), "hooks": [hook["id"] for hook in hooks]}


def _schema_parts(schema, root, path=""):
    """Yield each part of the schema, with its path after the command's name."""
    yield path, schema
    if "$ref" in schema:
        target = root
        for name in schema["$ref"].split("/")[1:]:
            target = target[name]
        yield from _schema_parts(target, root, path)
    for key, each in schema.get("properties", {}).items():
        yield from _schema_parts(each, root, f"{path}.{key}")
    if isinstance(schema.get("items"), dict):
        yield from _schema_parts(schema["items"], root, f"{path}[]")
    command = schema.get("if", {}).get("properties", {}).get("command", {}).get("const", "")
    for each in (schema.get("then"), schema.get("else")):
        if each:
            yield from _schema_parts(each, root, path + command)
    for kind in ("allOf", "anyOf", "oneOf"):
        for each in schema.get(kind, ()):
            yield from _schema_parts(each, root, path)


def schema():
    return json.loads(files("sdpm_miner.reports").joinpath("schema.json").read_bytes())


def described_types():
    """Return each path of the schema with its types, and with `=` before each value it lists."""
    root, found = schema(), {}
    for path, part in _schema_parts(root, root):
        named = part.get("type", [])
        values = [part["const"]] if "const" in part else part.get("enum", [])
        types = found.setdefault(path, set())
        types.update(*(_TYPES[name] for name in ([named] if isinstance(named, str) else named)))
        types.update(*((type(value).__name__, f"={json.dumps(value)}") for value in values))
    return {path: sorted(types) for path, types in found.items() if path}


def typed_keys(value, path=""):
    """Return every path into a JSON value, with each type that is found there."""
    found = {(path, type(value).__name__)}
    if isinstance(value, dict):
        found.update(*(typed_keys(each, f"{path}.{key}") for key, each in value.items()))
    elif isinstance(value, list):
        found.update(*(typed_keys(each, f"{path}[]") for each in value))
    return found


def bot_report(name, text):
    """Return a report's keys with their types, and its labels, such as rule ids and levels."""
    report = BOT_READERS[name](text)
    return sorted({f"{path}:{kind}" for path, kind in typed_keys(report)} | set(_labels(report)))


def _labels(value):
    if isinstance(value, dict):
        yield from (f"{key}={value[key]}" for key in _LABELS & value.keys())
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from _labels(each)
