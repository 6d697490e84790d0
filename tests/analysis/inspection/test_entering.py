"""Bad input gets a clear error, and loses no verdict."""

import json
import subprocess
import sys

import pytest

from tests.inspecting import CART, RATE, TAX, THE_RATE, THE_TOTAL

BY = ("--by", "ana")


@pytest.mark.parametrize(
    "options, error",
    [
        ((), "just one of --inspected"),
        (("--inspected", THE_RATE, "--close", "abcd"), "just one of --inspected"),
        (("--inspected", THE_RATE, *BY), "Give one verdict"),
        (("--inspected", THE_RATE, "--clean", "--unsure", "Hm", *BY), "Give one verdict"),
        (("--inspected", THE_RATE, "--clean"), "Add --by NAME"),
        (("--inspected", THE_RATE, "--clean", "--line", 2, *BY), "Only a new or reopened"),
        (("--inspected", THE_RATE, "--clean", "--as", "fixed", *BY), "--as does not go with"),
        (("--inspected", THE_RATE, "--unsure", " ", *BY), "--unsure is empty"),
        (("--inspected", THE_RATE, "--unsure", "x" * 10_001, *BY), "within 10,000"),
        (("--inspected", THE_RATE, "--defect", "Bad", *BY), "Add --line N"),
        (("--inspected", THE_TOTAL, "--defect", "Bad", "--line", 11, *BY), f"{CART}:2-7"),
        (("--inspected", THE_TOTAL, "--defect", "Bad", "--line", 0, *BY), "Line 0 is outside"),
        (("--inspected", f"{CART}::totl", "--clean", *BY), "Did you mean 'Cart.total'?"),
        (("--inspected", CART, "--clean", *BY), "is a file"),
        (("--inspected", f"{CART}:8", "--clean", *BY), "No one function"),
        (("--inspected", "tests/test_cart.py::test_plain", "--clean", *BY), "not in scope"),
        (("--inspected", "total", "--clean", *BY), "is no id"),
        (("--inspected", "000000-00000000", "--clean", *BY), "No function has the id"),
        (("--close", "abcdef"), "--as fixed, no-defect"),
        (("--close", "abcdef", "--as", "fixed"), "the id of no defects"),
    ],
)
def test_a_bad_verdict_is_refused(inspected, options, error):
    assert error in inspected.record(*options, code=2).stderr
    assert not inspected.files()


def test_the_id_of_code_that_has_changed_is_refused_but_a_comment_does_not_matter(inspected):
    ids = {row["function"]: row["id"] for row in inspected.rows("inspect")}
    inspected.edit(TAX, "not in", "in")
    inspected.edit(CART, "mean = net / len(self.items)", "mean = net / len(self.items)  # Why?")
    assert "has changed since the id" in inspected.clean(ids["rate_of"], code=2).stderr
    inspected.clean(ids["total"])
    assert "total" not in inspected.queue()


def test_namesakes_and_twins_have_ids_of_their_own(inspected):
    inspected.repo.commit("Repeat", {TAX: "\n\n".join([RATE, RATE.replace("not in", "in"), RATE])})
    rows = sorted(
        (row for row in inspected.rows("inspect") if row["path"] == TAX),
        key=lambda row: int(row["start_line"]),
    )
    error = inspected.clean(code=2).stderr
    assert len({row["id"] for row in rows}) == 3 and all(row["id"] in error for row in rows)
    inspected.clean(rows[2]["id"])
    left = {row["id"] for row in inspected.rows("inspect") if row["path"] == TAX}
    assert left == {rows[0]["id"], rows[1]["id"]}


@pytest.mark.parametrize(
    "damage, error",
    [
        (lambda text: text[:40], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: text.replace("ana", "ben"), "was edited or damaged"),
        (lambda text: text.replace('version": 1', 'version": 2'), "Upgrade sdpm-miner"),
        (lambda text: "[]", "is no verdict"),
    ],
)
def test_a_damaged_or_later_file_is_named_and_left_alone(inspected, damage, error):
    inspected.clean()
    (file,) = inspected.files()
    file.write_text(text := damage(file.read_text()))
    for said in (inspected.text("analyze", code=2), inspected.clean(THE_TOTAL, code=2).stderr):
        assert error in said and file.name in said
    assert [each.read_text() for each in inspected.files()] == [text]


def test_a_formatter_a_copy_and_a_killed_writer_do_no_harm(inspected):
    inspected.defect()
    (file,) = inspected.files()
    text = json.dumps(json.loads(file.read_text()), indent="\t", sort_keys=True)
    file.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", "\r\n").encode())
    (inspected.folder / "old").mkdir()
    (inspected.folder / "old" / "copy.json").write_text(text)
    (inspected.folder / ".sdpm-abc.partial").write_text(text[:30])
    (inspected.folder / "README.md").write_text("Our verdicts.")
    assert inspected.defects() == [("open", CART, "4", "total")]


def test_parallel_writers_lose_nothing(inspected):
    command = [sys.executable, "-m", "sdpm_miner", "record", inspected.repo, "--jobs", "1"]
    command += ["--to", inspected.folder / "new", "--inspected", THE_RATE, "--clean", "--by"]
    writers = [subprocess.Popen([*command, name]) for name in ("ana", "ben", "cy", "ana")]
    assert [writer.wait() for writer in writers] == [0] * 4
    files = list((inspected.folder / "new").iterdir())
    assert sorted(json.loads(file.read_text())["by"] for file in files) == ["ana", "ben", "cy"]


def test_a_file_is_no_folder_of_verdicts(inspected, tmp_path):
    inspected.folder = tmp_path / "runs.csv"
    assert "names a file" in inspected.clean(code=2).stderr


def test_stubs_do_not_hide_the_function_of_their_name(inspected):
    stubs = "".join(f"@overload\ndef rate_of(country: Kind{n}): ...\n" for n in range(12))
    inspected.repo.commit("Add stubs", {TAX: stubs + RATE})
    assert "lines 25-29)" in inspected.clean(THE_RATE, code=2).stderr
    [id_] = [row["id"] for row in inspected.rows("inspect") if row["start_line"] == "25"]
    inspected.edit(TAX, "not in", "in")
    assert f"--place {TAX}:25`" in inspected.clean(id_, code=2).stderr


def test_a_line_that_is_only_guessed_at_is_called_so(inspected):
    inspected.defect()
    inspected.edit(CART, "coupon.rate, 2", "coupon.rate, 3")
    assert [row["why"] for row in inspected.rows("defects")] == ["its function has changed"]
    inspected.edit(CART, "mean = net / len(self.items)", "mean = average(self.items)")
    [row] = inspected.rows("defects")
    assert row["why"] == "its line has changed, so the one given is a guess"
