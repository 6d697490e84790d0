"""A small program's source, and reports of its tests written inline."""

from xml.sax.saxutils import quoteattr


def source(name, count=40):
    return [f"{name}_{line} = compute({line})" for line in range(1, count + 1)]


def junit(path, passed=(), skipped=(), **failed):
    """Each failing test has its frames in scope, the deepest last, such as "a.py:3"."""
    cases = [f"<testcase name={quoteattr(name)}/>" for name in passed]
    cases += [f'<testcase name="{name}"><skipped/></testcase>' for name in skipped]
    for name, frames in failed.items():
        trace = "".join(f"{each}: in f\n" for each in (f"tests/{name}.py:1", *frames.split()))
        cases.append(
            f'<testcase name="{name}"><failure message="Boom">{trace}</failure></testcase>'
        )
    path.write_text(f"<testsuite>{''.join(cases)}</testsuite>")
    return path


def lcov(path, name, covered, untested):
    hits = [f"DA:{line},{int(line in covered)}\n" for line in (*covered, *untested)]
    path.write_text(f"SF:{name}\n{''.join(hits)}end_of_record\n")
    return path
