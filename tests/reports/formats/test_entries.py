"""Entries and tables as a reader sees them: rendered as Markdown, and in a narrow terminal."""

import re

import pytest
from markdown_it import MarkdownIt

from sdpm_miner.reports.formats import terminal
from tests.helpers import sdpm
from tests.stories import simple

MARKUP = "``` <img src=x> [a](//example.org) @team **b** [bold]c[/] ~~~ `"


def test_source_and_subjects_stay_text(repo):
    def source(value):
        return {"a.py": ["def f():", '    return """', "```", f"{MARKUP} {value}", '"""']}

    repo.commit("Start", source(0))
    repo.commit(f"Fix a crash {MARKUP}", source(1) | {"tests/test_<b>*a*.py": ["x"]})
    assert sdpm("analyze", repo).stdout.count(MARKUP) == 2
    blocks = MarkdownIt("commonmark").parse(sdpm("analyze", repo, "--format=markdown").stdout)
    [fence] = [block for block in blocks if block.type == "fence"]
    assert f"4 | {MARKUP} 1\n" in fence.content and "3 | ```\n" in fence.content
    spans = [span for block in blocks for span in block.children or ()]
    quoted = {span.content for span in spans if span.type == "code_inline"}
    assert {f"Fix a crash {MARKUP}", "tests/test_<b>*a*.py"} <= quoted
    assert {span.content for span in spans if span.type == "html_inline"} == {"<sub>", "</sub>"}
    assert not any(
        span.type == "link_open" or "@" in span.content
        for span in spans
        if span.content not in quoted
    )


@pytest.mark.parametrize(
    "command",
    ["analyze", "analyze --level=function", "changes", "fixes", "explain PATH --repo"],
)
def test_80_columns_hold_every_word_whole(repo, monkeypatch, command):
    path = "services/billing/subscriptions/reconciliation.py"
    name = "reconcile_outstanding_subscriptions"
    subject = "Fix PreparedRequest.prepare_content_length for streams"
    repo.commit("Start", {path: simple(name)})
    repo.commit(subject, {path: simple(name, 1)})
    monkeypatch.setattr(terminal, "LOG_WIDTH", 80)
    text = sdpm(*command.replace("PATH", path).split(), repo).stdout
    assert max(map(len, text.splitlines())) <= 80
    words = set(re.split(r"[\s:]+", text))
    assert "function" in command or words >= set(subject.split())
    assert command in ("changes", "fixes") or words >= {path, name}
