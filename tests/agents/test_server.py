"""The server, through the SDK's own client over a real pipe."""

import os
import re
import sys
import threading

import anyio
import pytest
import yaml
from mcp import Client, StdioServerParameters

from sdpm_miner.agents import desk
from sdpm_miner.analysis.mining.request import Request
from tests.analysis.records.suites import junit
from tests.helpers import sdpm
from tests.histories import function
from tests.inspecting import CART, TAX, THE_TOTAL


def converse(shop, conversation, *options):
    """Run a conversation, which is given the client and a function that calls a tool."""
    command = ["-m", "sdpm_miner", "mcp", str(shop.repo), "--jobs", "1", *map(str, options)]
    server = StdioServerParameters(command=sys.executable, args=command, env=dict(os.environ))

    async def main():
        async with Client(server) as client:

            async def call(tool, *, fails=False, **arguments):
                result = await client.call_tool(tool, arguments)
                (content,) = result.content
                assert result.is_error == fails, content.text
                assert len(content.text.encode()) <= 10_000 and not result.structured_content
                return content.text

            await conversation(client, call)

    anyio.run(main)


def test_a_whole_round_with_edits_and_commits(inspected):
    async def conversation(client, call):
        tools = (await client.list_tools()).tools
        assert [t.name for t in tools if not t.annotations.read_only_hint] == ["record_inspection"]
        brief = await call("next_to_inspect", top=1)
        assert "Cart.total" in brief and "test_expired" in brief
        said = {"id": re.search(r"id `(\S+)`", brief)[1], "by": "ana", "verdict": "defect"}
        assert "outside" in await call("record_inspection", fails=True, text="Bad", line=99, **said)
        receipt = await call("record_inspection", text="Divides by zero", line=4, **said)
        assert "Cart.total" not in await call("next_to_inspect")

        inspected.edit(CART, "coupon and coupon.is_valid", "coupon is not None")
        assert "check-again" in await call("next_to_inspect", top=1)
        assert "has changed" in await call(
            "record_inspection", fails=True, text="B", line=4, **said
        )
        review = await call("review")
        assert "Divides by zero" in review and inspected.fix[:7] in review.split("Earlier fixes")[1]
        defect = re.search(r"defect (\w+)", receipt)[1]
        await call("record_inspection", id=defect, verdict="fixed", by="ana")

        commit = inspected.repo.commit("Add more", {"shop/new.py": function("fresh", 1, 2)})
        assert commit[:7] in await call("explain", place="shop/new.py::fresh")

    converse(inspected, conversation, "--to", inspected.folder / "new")
    assert [row["state"] for row in inspected.rows("defects")] == ["fixed"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs any bytes in a file's name")
def test_without_a_folder_it_only_reads_and_odd_or_overlapping_calls_do_no_harm(inspected):
    long = {f"long/m{n}\udcff.py": function(f"long{n}", n, 400) for n in range(3)}
    inspected.repo.commit("Add long functions", long)

    async def conversation(client, call):
        assert "record_inspection" not in [t.name for t in (await client.list_tools()).tools]
        assert "No more fits" in await call("next_to_inspect", top=10)
        assert "\\xff" in await call("next_to_inspect", path="long")
        assert "not a file" in await call("explain", fails=True, place="no/such.py::f")
        assert "K from 1 to N" in await call("next_to_inspect", fails=True, shard="x")
        answers = {}

        async def ask(place):
            answers[place] = await call("explain", place=place)

        async with anyio.create_task_group() as group:
            for place in (THE_TOTAL, f"{TAX}:2", f"{CART}:11"):
                group.start_soon(ask, place)
        assert "rate_of" in answers[f"{TAX}:2"] and "shipping_for" in answers[f"{CART}:11"]

    converse(inspected, conversation)
    assert inspected.repo.git("status", "--porcelain") == ""


def test_a_slow_answer_says_how_far_it_is_and_the_work_goes_on(inspected, monkeypatch):
    monkeypatch.setattr(desk, "PATIENCE", 2)
    may_end, has_ended = threading.Event(), threading.Event()

    def slow(workspace):
        workspace.request.progress("Reading history", 3, 10)
        may_end.wait()
        has_ended.set()

    with desk.open_desk(Request(inspected.repo.path, jobs=1), None) as opened:
        with pytest.raises(desk.StillWorking, match="Reading history: 3 of 10"):
            opened.ask(slow)
        may_end.set()
        assert has_ended.wait(20)


def test_the_skill_is_written_under_its_own_name(tmp_path):
    text = sdpm("skill").stdout
    facts = yaml.safe_load(text.split("---\n")[1])
    sdpm("skill", "--to", tmp_path / ".agents" / "skills")
    assert (tmp_path / ".agents" / "skills" / facts["name"] / "SKILL.md").read_text() == text
    assert re.fullmatch("[a-z0-9-]{1,64}", facts["name"]) and 0 < len(facts["description"]) <= 1024


def test_locate_reads_a_report_in_the_work_tree(inspected):
    async def conversation(client, call):
        assert "as `test_results`" in await call("locate", fails=True)
        junit(inspected.repo.path / "junit.xml", test_empty=f"{CART}:4")
        answer = await call("locate", test_results="junit.xml")
        assert answer.index("Cart.total") < answer.index("test_empty")

    converse(inspected, conversation)


@pytest.mark.parametrize("statements", [2, 400])
def test_each_function_asked_for_is_briefed_or_named(inspected, statements):
    files = {f"more/m{n}.py": function(f"more{n}", n, statements) for n in range(8)}
    inspected.repo.commit("Add functions", files)

    async def conversation(client, call):
        briefs, _, rest = (await call("next_to_inspect", path="more", top=7)).partition("No more")
        briefed, named = briefs.count("## **`more/"), re.findall(r"`\w+-\w+`", rest)
        assert briefed + len(named) == 7
        assert (briefed == 7) == (statements == 2)

    converse(inspected, conversation)
