"""What counts as a change to code, and what is said of one that is none."""

import json

import pytest

from tests.analysis.review.shop import CART, FIXED, LOG, TAX, TEST, cart, kinds, review, said
from tests.helpers import sdpm

DEDENT = cart("        charge(user)", "    charge(user)")
NOTIFY = "        notify(user)\n"
# The files; then `size`, `moved_lines`, `removed_lines` and `changed_files`.
CHANGES = {
    "out of its if": (DEDENT, (1, 1, 0, 1)),
    "swapped": (cart(NOTIFY, "", "charge(user)\n", f"charge(user)\n{NOTIFY}"), (1, 0, 1, 1)),
    "to another function": (
        cart("    reserve(user.cart)\n", "", "(db):\n", "(db):\n    reserve(user.cart)\n"),
        (1, 0, 1, 1),
    ),
    "to another file": (
        cart("(db):\n", "(db):\n    audit(net, rate)\n")
        | {"tax.py": TAX.replace("    audit(net, rate)\n", "")},
        (1, 0, 1, 2),
    ),
    "SQL": (cart("paid = 1", "paid = 0"), (1, 0, 1, 1)),
    "removed": (cart(NOTIFY, ""), (0, 0, 1, 1)),
    "deleted": ({"tax.py": None}, (0, 0, 3, 1)),
    "out of scope": ({"tax.py": None, "examples/tax.py": TAX}, (0, 0, 3, 1)),
    "into scope": ({"tests/test_tax.py": None, "check.py": "assert on\n"}, (1, 1, 0, 1)),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_to_code_is_counted_and_can_trip_the_gate(shop, name):
    files, counts = CHANGES[name]
    shop.write(files)
    result = sdpm("review", shop, "--fail-above=0", "--format=json", code=1)
    report = json.loads(result.stdout)
    keys = ("size", "moved_lines", "removed_lines", "changed_files")
    assert tuple(report[key] for key in keys) == counts
    assert report["lacks_tests"] == (name != "into scope")


def test_the_heading_says_that_no_test_changed(shop):
    shop.write(DEDENT)
    assert ", and no test changed Against main, it writes or moves 1 line and" in said(shop)
    shop.write({TEST: "assert pay\n"})
    assert "no test changed" not in said(shop)


def test_a_test_beside_rust_code_is_a_test(shop):
    def rust(limit):
        tests = f"#[cfg(test)]\nmod tests {{\n    fn t() {{ assert!(f() == {limit}); }}\n}}\n"
        return {"src/a.rs": f"fn f() -> u8 {{\n    {limit}\n}}\n{tests}"}

    shop.commit("Add", rust(1))
    shop.git("branch", "-f", "main")
    assert not review(shop, rust(2))["lacks_tests"]


@pytest.mark.parametrize(
    ("files", "sentence"),
    [
        (
            {"README.md": "Words.\n", "LICENSE": "Yours.\n", TEST: "1\n"},
            "This change touches no production code.",
        ),
        (
            cart("def pay(user):", 'def pay( user ):\n    """Pays."""'),
            "In source files it changes no code: at most comments, layout or inline tests.",
        ),
        (
            {"tax.py": None, "vat.py": TAX},
            "It renames 1 source file, and changes no code in scope.",
        ),
        ({"Dockerfile": "FROM a\n"}, "Not reviewed, being out of scope: Dockerfile."),
        (
            {f"{n}.py": b"\0\1" for n in "abcd"},
            "Not reviewed, being binary or too large: a.py, b.py, c.py and 1 more.",
        ),
    ],
    ids=["docs and tests", "layout", "a renamed file", "out of scope", "binary"],
)
def test_a_change_without_code_passes_any_gate_and_is_told_truly(shop, files, sentence):
    shop.commit("Write", files)
    assert said(shop, "--fail-above=0").endswith(f": none {sentence}")


USERS = {f"use{n}.py": f"from cart import total\nshow(total(items, {n}))\n" for n in range(30)}


def renamed(files, old, new):
    return {path: text.replace(old, new) for path, text in files.items()}


@pytest.fixture
def used(shop):
    shop.commit("Use it", USERS)
    shop.git("branch", "-f", "main")
    return shop


@pytest.mark.parametrize(
    "files",
    [
        cart("totl", "total"),
        cart("coupon", "voucher"),
        cart("import tax\n", "".join(f"import part{n}\n" for n in range(200))),
        renamed(USERS | {"cart.py": CART}, "total", "amount_due") | {"tax.py": f"# total\n{TAX}"},
    ],
    ids=["a typo", "a rename on the fix's line", "imports", "a rename in many files"],
)
def test_a_trivial_change_is_low_and_gets_no_finding(used, files):
    report = review(used, files)
    assert (report["findings"], report["risk"], report["lacks_tests"]) == ([], "low", False)
    assert report["risk_percentile"] > 0


@pytest.mark.parametrize(
    "files",
    [
        renamed(USERS, "total", "amount_due"),
        renamed(USERS | {"cart.py": CART}, "total", "pay"),
        renamed(USERS | cart(NOTIFY, ""), "total", "amount_due"),
        cart("coupon", "voucher", LOG, ""),
    ],
    ids=["another function is called", "a name is taken", "a removal too", "and in one file"],
)
def test_a_rename_hides_no_other_change(used, files):
    report = review(used, files)
    assert report["lacks_tests"]
    assert "rewrites-fix" not in [kind for kind, _, _ in kinds(report)]


def test_a_go_method_that_is_made_public_is_renamed(shop):
    def go(name, argument):
        method = (
            f"package a\nfunc (c *Cmd) {name}() string {{\n\ttitle := c.n\n\treturn title\n}}\n"
        )
        return {
            "a.go": method,
            "b.go": f"package a\nfunc f() {{\n\tuse(c.{name}(), {argument})\n}}\n",
        }

    shop.commit("Add", go("title", 1))
    shop.commit("Fix a crash", go("title", 2))
    shop.git("branch", "-f", "main")
    assert review(shop, go("Title", 2))["findings"] == []
    assert kinds(review(shop, go("Title", 3))) == [("rewrites-fix", "f", 3)]


def test_a_reformat_of_a_fix_gets_no_finding(shop):
    report = review(
        shop, cart(FIXED, "    if (\n        coupon\n        and not coupon.expired\n    ):\n")
    )
    assert (report["findings"], report["risk"], report["risk_percentile"]) == ([], "none", 0)
