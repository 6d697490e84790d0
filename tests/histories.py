"""Small histories that give findings, for the tests of reports and CI files."""


def function(name, limit=0, branches=3):
    lines = [f"def {name}(value):"]
    for branch in range(branches):
        lines += [f"    if value > {limit + 100 * branch}:", f"        value -= {name}_{branch}"]
    return [*lines, "    return value", ""]


def module(parse=0, render=0):
    return [*function("parse", parse), *function("render", render)]


def fix_prone(repo, *paths, subject="Fix a crash on empty input"):
    """`parse` is fixed twice on main, and changed again on the branch `topic`, now checked out."""
    paths = paths or ("app.py",)
    repo.commit("Add the module", dict.fromkeys(paths, module()))
    for limit in (1, 2):
        repo.commit(subject, dict.fromkeys(paths, module(parse=limit)), days=30)
    repo.git("switch", "-qc", "topic")
    repo.commit("Raise the limits", dict.fromkeys(paths, module(parse=3)))
    return repo
