"""This module builds a shop's repository, and the reports that its tests would write.

The stored tables and settings name its commits by hash, so no commit here may change. Each fix is
a plain one: it names a failure, repairs the line at fault and adds a test.
"""

from tests.helpers import Repo

MODULES = ("cart", "stock", "billing/tax")
FEATURES = 12
# The name of a function, its body, its faulty line, the repair, and the failure.
FAULTS = (
    (
        "average",
        ["total = sum(item.{field} for item in items)", "count = len(items)"],
        "return total / count",
        "return total / count if count else 0",
        "ZeroDivisionError on an empty list",
    ),
    (
        "latest",
        ["ordered = sorted(items, key=by_date)", "values = [item.{field} for item in ordered]"],
        "return values[len(values)]",
        "return values[len(values) - 1]",
        "IndexError from an off-by-one",
    ),
    (
        "highest",
        ["active = [item for item in items if item.active]", "best = top(active, '{field}')"],
        "return best.{field}",
        "return None if best is None else best.{field}",
        "crash when no item is active",
    ),
)
FIELDS = ("price", "weight", "discount", "quantity")
BASKET = [
    "class Basket:",
    "    def total(self):",
    "        amount = sum(item.price for item in self.items)",
    "        return amount + self.postage",
]
REFUND = [
    "def refund(order, rates):",
    "    amount = 0",
    *(
        line
        for days in range(10, 130, 10)
        for line in (f"    if order.age < {days}:", f"        amount += order.paid * rates[{days}]")
    ),
    "    return amount",
]
# Where a test's trace ends.
IN_TOTAL = ("shop/basket.py", 4, "total")
IN_EXPORT = ("legacy/export.py", 2, "export")
# More tests than one row of a table holds digests for.
EXPORTS = [f"export[{number}]" for number in range(2001)]
# The revision of each run, and its tests: True for a pass, else the trace's end, if it has one.
TEST_RUNS = (
    ("v1", {"total": True, "postage": True, "empty": True}),
    ("v1", {"receipt": True}),
    ("v2~4", {"total": IN_TOTAL, "postage": True, "empty": True}),
    ("v2~2", {"total": True, "postage": None, "empty": True}),
    ("v2", {"total": True, "postage": None, "empty": True} | dict.fromkeys(EXPORTS, IN_EXPORT)),
)


def history(path):
    """Build three years of features and fixes, and then a large change to review."""
    repo = Repo(path)
    repo.git("remote", "add", "origin", "https://github.com/example/shop.git")
    files = {f"shop/{module}.py": ["from shop.items import by_date, top"] for module in MODULES}
    files["shop/basket.py"] = [*BASKET]
    files["legacy/export.py"] = ["def export(rows, out):", "    out.write(','.join(rows))"]
    files["tests/test_shop.py"] = ["import shop"]
    repo.commit("Open the shop (#1)", files)
    repairs = []
    for number in range(FEATURES):
        verb, body, fault, repair, failure = FAULTS[number % len(FAULTS)]
        field = FIELDS[number % len(FIELDS)]
        name, lines = f"{verb}_{field}", files[f"shop/{MODULES[number // len(FIELDS)]}.py"]
        lines += ["", f"def {name}(items):"]
        lines += [f"    {line.format(field=field)}" for line in (*body, fault)]
        repo.commit(f"Add {name} (#{2 + number})", files, days=10)
        repairs.append((name, failure, lines, len(lines) - 1, f"    {repair.format(field=field)}"))
    repo.git("tag", "v1")
    for number, (name, failure, lines, index, repair) in enumerate(repairs):
        lines[index] = repair
        files["tests/test_shop.py"] += [f"def test_{name}():", f"    check(shop.{name})"]
        repo.commit(f"Fix the {failure} in {name} (#{14 + number})", files, days=20 * 1.25**number)
    files["legacy/export.py"].append("    out.flush()")
    repo.commit("Flush the export (#26)", files)
    repo.git("tag", "v2")
    files["shop/basket.py"][-1] = "        return amount + self.postage / len(self.items)"
    files["shop/basket.py"] += ["", *REFUND]
    files["shop/billing/tax.py"][-1] = "    return best.quantity"
    files["tests/test_shop.py"] += ["def test_total():", "    check(shop.Basket().total)"]
    repo.commit("Offer refunds, and share the postage (#27)", files | {"README.md": ["A shop."]})
    return repo


def junit(tests):
    """Return the JUnit XML of tests that are given as in `TEST_RUNS`."""
    cases = []
    for name, outcome in tests.items():
        failure = ""
        if outcome is not True:
            frames = [("tests/test_shop.py", 2, f"test_{name}"), *filter(None, [outcome])]
            trace = "".join('  File "{}", line {}, in {}\n'.format(*frame) for frame in frames)
            error = "TypeError" if outcome else "AssertionError"
            trace = f"Traceback (most recent call last):\n{trace}{error}"
            failure = f'<failure message="{error}">{trace}</failure>'
        attributes = f'classname="tests.test_shop" name="test_{name}"'
        cases.append(f"<testcase {attributes}>{failure}</testcase>")
    return '<testsuite name="pytest">\n' + "\n".join(cases) + "\n</testsuite>\n"


def reports():
    """Return the last commit's reports by path: `Basket.total` fails, and no test runs `refund`."""
    start = len(BASKET) + 2
    counts = [f"DA:{line},1" for line in (*range(1, len(BASKET) + 1), start)]
    counts += [f"DA:{line},0" for line in range(start + 1, start + len(REFUND))]
    return {
        "reports/coverage.lcov": ["SF:shop/basket.py", *counts, "end_of_record"],
        "reports/junit.xml": junit({"total": IN_TOTAL, "postage": None, "empty": True}),
    }
