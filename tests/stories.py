"""Small projects with a past, for the tests of the analyses."""

import random


def simple(name, value=0):
    return [f"def {name}(item):", f"    total = item.{name}_size + {value}", "    return total", ""]


def branchy(name, branches=16, value=0):
    lines = [f"def {name}(item):", f"    limit = item.{name}_limit + {value}"]
    for number in range(branches):
        test = f"item.{name}_{number} > limit" + " and item.ready" * (number % 3)
        lines += [f"    if {test}:", f"        limit = adjust(limit{', item' * (number % 4)})"]
    return [*lines, "    return limit", ""]


def module(prefix, values):
    return [
        line for index, value in enumerate(values) for line in simple(f"{prefix}{index}", value)
    ]


def in_c(numbers):
    """Functions of several lengths, each followed by an empty line."""
    lines = []
    for number in numbers:
        body = [f"  if (a > {step}) a = part(a, {number});" for step in range(number % 7 * 9)]
        lines += [f"int f{number}(int a)", "{", *body, "  return a;", "}", ""]
    return lines


def troubled_project(repo, months=48, fixes_a_month=2):
    """Eight modules alike, all tended; every fix is in the first functions of hot.py."""
    choose = random.Random(1)
    values = {name: [0] * 12 for name in ("hot", *(f"calm{number}" for number in range(7)))}
    repo.commit("Start", {f"{name}.py": module(name, own) for name, own in values.items()})
    days = 30.4 / (fixes_a_month + 1)
    for _ in range(months):
        for _ in range(fixes_a_month):
            values["hot"][choose.randrange(4)] += 1
            repo.commit("Fix a wrong total", {"hot.py": module("hot", values["hot"])}, days=days)
        name = f"calm{choose.randrange(7)}"
        values[name][choose.randrange(12)] += 1
        repo.commit("Tune a total", {f"{name}.py": module(name, values[name])}, days=days)
    return repo
