"""Whatever happens to inspected functions, no changed one counts as inspected."""

import random
from dataclasses import dataclass, replace

import pytest

from sdpm_miner.analysis.inspection.rounds import Selection, plan_round
from sdpm_miner.analysis.mining.clone import ask_once, open_clone
from sdpm_miner.analysis.mining.request import Request
from sdpm_miner.inputs.settings import Settings
from tests.helpers import sdpm, sdpm_rows
from tests.inspecting import TAX, THE_RATE


@dataclass(frozen=True)
class Function:
    """Its meaning is its seed and its edits; the rest is where and how it is written."""

    seed: int
    name: str
    file: str
    edits: tuple = ()
    style: int = 0

    def statements(self):
        n = self.seed
        rows = [
            (0, f"total = start_{n}(items, {n})", False),
            (0, f"total > limit_{n}", True),
            (1, f"total = clamp_{n}(total, 'a b')", False),
            (1, f"notify_{n}(total, items)", False),
            (0, f"store_{n}(total - {n})", False),
            (0, f"return finish_{n}(total)", False),
        ]
        for edit in self.edits:
            rows = EDITS[edit](rows)
        return rows

    def text(self):
        indent, gap = ("    ", "  ", "\t")[self.style % 3], "\n" * (self.style % 2)
        is_python = self.file.endswith(".py")
        lines, depth_above = [], 0
        for depth, text, opens in self.statements():
            text = text.replace("'", '"') if self.style % 2 or self.file.endswith(".go") else text
            text = text.replace("(total, ", f"(\n{indent * 4}total, ") if self.style > 2 else text
            if is_python:
                text = f"if {text}:" if opens else text + "  # so" * (self.style == 4)
            else:
                lines += [f"{indent}}}"] * (depth < depth_above)
                end = ";" * (self.file.endswith(".js") and self.style < 2)
                text = f"if ({text}) {{" if opens else text + end
            lines.append(f"{indent * (depth + 1)}{text}{gap}")
            depth_above = depth
        if is_python:
            return "\n".join([f"def {self.name}(items):", *lines])
        head = (
            f"function {self.name}(items)" if self.file.endswith(".js") else f"func {self.name}()"
        )
        return "\n".join([f"{head} {{", *lines, "}"])


def swapped(old, new):
    return lambda rows: [(depth, text.replace(old, new), opens) for depth, text, opens in rows]


EDITS = {
    "operator": swapped(" > ", " >= "),
    "string": swapped("a b", "a  b"),
    "number": swapped("total - ", "total - 1"),
    "depth": lambda rows: [(0 if "notify" in t else d, t, opens) for d, t, opens in rows],
    "removal": lambda rows: [row for row in rows if "store" not in row[1]],
    "order": lambda rows: [rows[0], (0, "items = sort(items)", False), *rows[1:]],
}


def write(repo, functions, files):
    heads = {"go": "package shop\n\n"}
    texts = {file: [each.text() for each in functions if each.file == file] for file in files}
    repo.write({f: heads.get(f[-2:], "") + "\n\n".join(own) + "\n" for f, own in texts.items()})


@pytest.mark.parametrize("seed", range(9))
def test_a_verdict_holds_just_while_the_code_means_the_same(repo, tmp_path, seed):
    draw, extension = random.Random(seed), ("py", "js", "go")[seed % 3]
    files = [f"shop/{name}.{extension}" for name in "abc"]
    functions = [Function(n, f"f{n}", draw.choice(files)) for n in range(8)]
    start = repo.commit("Start", {"README.md": "Shop\n"})
    write(repo, functions, files)
    repo.commit("Write the shop")
    options, folder = (repo, "--jobs", 1), tmp_path / "verdicts"
    for each in functions[:6]:
        place = f"{each.file}::{each.name}"
        sdpm("record", *options, "--inspected", place, "--clean", "--by", "ana", "--to", folder)

    for step in range(6):
        for number in draw.sample(range(len(functions)), 3):
            old = functions[number]
            edit = draw.choice([name for name in EDITS if name not in old.edits])
            change = draw.choice(
                [
                    {"file": draw.choice(files)},
                    {"name": f"g{number}_{step}"},
                    {"style": draw.randrange(5)},
                    {"edits": (*old.edits, edit)},
                ]
            )
            functions[number] = replace(old, **change)
        write(repo, draw.sample(functions, len(functions)), files)
        if (fate := draw.choice(["commit", "squash", "leave"])) == "squash":
            repo.git("reset", "-q", "--soft", start)
        if fate != "leave":
            repo.commit(f"Step {step}")
            repo.git("reflog", "expire", "--expire=now", "--all")
            repo.git("prune")
        queued = {
            row["function"] for row in sdpm_rows("inspect", *options, "--inspections", folder)
        }
        assert queued == {each.name for each in functions if each.edits or each.seed >= 6}


def all_of_a_round(workspace):
    round_ = plan_round(workspace, Selection(), rows=None, briefs=9)
    rating, briefs = round_.rating, [(b.id, b.passage, b.changes) for b in round_.briefs]
    return rating.inspections.verdicts, rating.expected.tolist(), briefs


@pytest.mark.parametrize("seed", range(3))
def test_after_any_edit_an_open_clone_answers_as_a_new_one_does(repo, tmp_path, seed):
    draw, files = random.Random(seed), [f"shop/{name}.py" for name in "abcd"]
    functions = [Function(n, f"f{n}", files[n % 4]) for n in range(8)]
    write(repo, functions, files)
    repo.commit("Write the shop")
    said = ("--clean", "--by", "ana", "--to", folder := tmp_path / "verdicts")
    for each in functions:
        sdpm("record", repo, "--jobs", 1, "--inspected", f"{each.file}::{each.name}", *said)

    request = Request(repo.path, options=Settings(inspections=(folder,)), jobs=1)
    with open_clone(request) as clone:
        cut = functions.pop()
        for step in range(12):
            functions += [replace(cut, file=files[0])] * (step == 3)
            old = functions.pop(draw.randrange(len(functions)))
            moved = replace(old, file=draw.choice(files))
            edited = replace(old, edits=(draw.choice(list(EDITS)),))
            renamed = replace(old, name=f"g{step}")
            functions += draw.choice([[moved], [edited], [renamed], [edited, moved], []])
            write(repo, functions, files)
            if draw.random() < 0.3:
                repo.commit(f"Fix crash number {step}")
            assert clone.ask(all_of_a_round).value == ask_once(request, all_of_a_round)


@pytest.mark.parametrize(
    "body, line",
    [
        (["low = 1", "high = 2", "mid = 3", "FAULT"], 5),
        (["low = 1", "if goods:", "    # Why.", "    FAULT", "high = 2", "mid = 3"], 5),
        (["# Why.", "", "rate = other(goods)", "low = 1", "high = 2", "mid = 3"], 4),
    ],
)
def test_a_defect_stays_with_its_statement_and_never_lands_on_a_comment(inspected, body, line):
    def text(rows):
        lines = "".join(f"    {row}\n" for row in (*rows, "return low + high + mid + rate"))
        return f"def rate_of(goods):\n{lines}".replace("FAULT", "rate = 1 / goods")

    inspected.repo.commit("Simplify", {TAX: text(["FAULT", "low = 1", "high = 2", "mid = 3"])})
    defect = inspected.defect(THE_RATE, 2, "Divides by zero", "--proof", "rate_of(0) " * 130 + "!")
    inspected.repo.write({TAX: text(body)})
    assert inspected.defects() == [("check-again", TAX, str(line), "rate_of")]
    assert "rate_of(0) !" in inspected.text("inspect", "--place", defect, "--format", "markdown")


def test_top_level_code_stays_read_when_its_pieces_are_cut_anew(inspected):
    rows = [f"LIMIT_{n} = scaled({n})\n" for n in range(65)]
    inspected.repo.commit("Add limits", {TAX: "".join(rows[55:])})
    inspected.clean(f"{TAX}:1")
    inspected.repo.commit("Add more limits", {TAX: "".join(rows)})
    pieces = [row for row in inspected.json("inspect")["functions"] if row["path"] == TAX]
    assert {(row["start_line"], row["state"]) for row in pieces} == {
        (1, "changed"),
        (61, "changed"),
    }
    assert [row["brief"]["unread_lines"] for row in pieces if row["start_line"] == 1] == ["1-55"]
