"""A function is compared with what its lines held, whatever became of its name and its file."""

import pytest

from tests.helpers import sdpm_json

HEAD = ["    if count < 0:", "        raise ValueError(count)", "    net = count * rate"]
TAIL = ["    if net > 100:", "        net -= discount(net)", "    return net + tax(net)"]
OTHER = ["def label(name):", "    name = name.strip()", "    return name.title()", ""]
PRICE = ["def price(count, rate):", *HEAD, *TAIL, ""]


def grown(name):
    """Return new lines, enough to make any function riskier."""
    return [f"    if {name}_{n} > limit_{n} or late({n}): log({name}_{n} - 1)" for n in range(9)]


def before_and_held(repo, old, new):
    """Return what each riskier function is compared with, and what each earlier function held."""
    repo.commit("Start", old)
    repo.commit("Rework", new)
    held = sdpm_json("analyze", repo, "--rev", "HEAD~")["functions"]
    riskier = sdpm_json("analyze", repo, "--since", "HEAD~")["riskier"]
    return (
        {row["function"]: row["expected_defects_before"] for row in riskier},
        {row["function"]: row["expected_defects"] for row in held},
    )


@pytest.mark.parametrize(
    ("name", "path"), [("total", "a.py"), ("price", "b.py"), ("total", "b.py")]
)
def test_a_renamed_or_moved_function_is_compared_with_its_old_self(repo, name, path):
    moved = [f"def {name}(count, rate):", *HEAD, *grown("x"), *TAIL, ""]
    kept = [*OTHER, *(f"SIZE_{n} = {n}" for n in range(30)), ""]
    new = {"a.py": kept} | {path: [*kept * (path == "a.py"), *moved]}
    before, held = before_and_held(repo, {"a.py": [*kept, *PRICE]}, new)
    assert before == {name: pytest.approx(held["price"])}


def test_the_parts_of_a_split_function_share_what_it_held(repo):
    first = ["def price(count, rate):", *grown("x"), *HEAD, "    return gross(net)", ""]
    second = ["def gross(net):", *grown("y"), *TAIL]
    before, held = before_and_held(repo, {"a.py": PRICE}, {"a.py": first, "b.py": second})
    assert before["price"] + before["gross"] == pytest.approx(held["price"])
    assert min(before.values()) > held["price"] / 4


def test_a_new_function_that_takes_an_old_name_is_new(repo):
    renamed = ["def total(count, rate):", *HEAD, *TAIL, *grown("x"), ""]
    new = [*renamed, *OTHER, "def price(order):", *grown("y")]
    before, held = before_and_held(repo, {"a.py": [*PRICE, *OTHER]}, {"a.py": new})
    assert before == {"total": pytest.approx(held["price"]), "price": 0}


def test_a_function_renamed_with_every_line_edited_is_not_new(repo):
    old = ["def area(width, height):", "    return scale(width) * height", ""]
    new = ["def size(width, height):", "    return scale(width) * height + 1 if width else 0", ""]
    before, held = before_and_held(repo, {"a.py": [*old, *OTHER]}, {"a.py": [*new, *OTHER]})
    assert before == {"size": pytest.approx(held["area"])}


def test_a_new_function_in_the_place_of_a_removed_one_is_new(repo):
    new = ["def audit(book):", *grown("x"), ""]
    before, _ = before_and_held(repo, {"a.py": [*PRICE, *OTHER]}, {"a.py": [*new, *OTHER]})
    assert before == {"audit": 0}
