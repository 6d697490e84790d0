"""A path, a function's name or a subject stays text in every format."""

import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from urllib.parse import unquote, unquote_to_bytes

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from sdpm_miner.analysis.ranking import reasons as facts
from sdpm_miner.analysis.ranking.places import LEVELS
from sdpm_miner.analysis.ranking.trend import Rise
from sdpm_miner.cli.output import BOT_FORMATS
from sdpm_miner.reports.document import Document, Records
from sdpm_miner.reports.findings import Findings
from sdpm_miner.reports.formats import csv as csv_report
from sdpm_miner.reports.markdown_text import prose
from sdpm_miner.reports.text import inert, visible
from tests.analysis.records.suites import junit
from tests.helpers import sdpm, sdpm_json, sdpm_rows
from tests.histories import fix_prone
from tests.reports.formats.test_findings import PLACE, render

PIECES = [
    *("<img src=x>", "</sub>", "<!--", "&lt;", "**", "_", "`", "``", "|", "\\", "$x$", "~~", " "),
    *("@someone", "#12", "GH-12", "!12", "%12", ":smile:", "[a](b)", "![a](b)", "{0}", "%0A", ","),
    *("https://example.org", "www.example.org", "a@example.org", "=1+1", "::error::", "##[error]"),
    *("\n", "\r", "\n# ", "\t", "\x1b[31m", "\x9b", "\u202e", "\u2028", "\udcff", "é", "."),
]
texts = st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map("".join)
EVERYTHING = "".join(piece for piece in PIECES if "/" not in piece)
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")
RUNNER_COMMAND = re.compile(r"(^|[\r\n])\s*::|##\[")
FORGE_LINK = re.compile(r"[@#!%$]\w|GH-\d|:\w+:|://|www\.")
only_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs any bytes in a file's name")


def findings_with(text):
    place = replace(
        PLACE,
        path=text,
        line_path=text,
        function=text,
        reasons=(facts.TestsFail([f"test {text}"], 4, 0.9, True),),
    )
    return Findings("analyze", "Title", ["Summary."], [place], [Rise(place, 0.1)])


def parsed(markdown):
    """The kinds of element, the text that a forge would search for links, and the code spans."""
    blocks = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown)
    tokens = [*blocks, *(child for block in blocks for child in block.children or ())]
    return (
        [token.type for token in tokens if token.type not in ("text", "code_inline")],
        " ".join(token.content for token in tokens if token.type == "text"),
        [token.content for token in tokens if token.type == "code_inline"],
    )


def every_piece(test):
    for piece in [*PIECES, EVERYTHING]:
        test = example(piece)(test)
    return given(texts)(test)


@every_piece
def test_markdown_keeps_its_shape_and_links_nothing(text):
    def comments(findings):
        return render(findings, "markdown"), json.loads(render(findings, "rdjsonl"))["message"]

    pairs = zip(comments(findings_with(text)), comments(findings_with("plain")), strict=True)
    for comment, harmless in pairs:
        kinds, words, spans = parsed(comment)
        assert kinds == parsed(harmless)[0]
        assert not FORGE_LINK.search(words)
        assert inert(visible(text)).strip() in [span.strip() for span in spans]
        assert not CONTROL.search(comment) and not RUNNER_COMMAND.search(comment)


@every_piece
def test_sarif_has_no_link_or_placeholder_and_the_real_path(text):
    [result] = json.loads(render(findings_with(text), "sarif"))["runs"][0]["results"]
    uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
    assert re.fullmatch(r"[\w.~/%-]+", uri, re.ASCII)
    assert unquote_to_bytes(uri) == text.encode("utf-8", "surrogateescape")
    message, escape = result["message"]["text"], r"\\(.)|\{(\{)|\}(\})"
    assert not re.search(r"[\[\]{}]", re.sub(escape, "", message))
    assert visible(text) in re.sub(escape, r"\1\2\3", message)


@every_piece
def test_an_annotation_is_one_command(text):
    [line] = render(findings_with(text), "github").removesuffix("\n").split("\n")
    properties, message = line.removeprefix("::notice ").split("::", 1)
    fields = dict(pair.split("=", 1) for pair in properties.split(","))
    assert list(fields) == ["file", "line", "endLine", "title"]
    assert not CONTROL.search(line) and "\r" not in line and "##[" not in message
    assert inert(f"in {visible(text)}") in unquote(message)
    if not CONTROL.search(text) and "\udcff" not in text:
        assert unquote(fields["file"]) == text


@only_linux
def test_no_report_of_a_hostile_repository_drives_a_terminal_or_a_runner(repo, tmp_path):
    paths = ["::error::a.py", "=1+1.py", f"{EVERYTHING[:100]}/{EVERYTHING[100:]}.py"]
    fix_prone(repo, *paths, subject="Fix a crash " + re.sub("[\r\n\udcff]", "", EVERYTHING))
    common = ("table", "json", "csv")
    runs = [(["analyze", repo, "--level", level], common + BOT_FORMATS) for level in LEVELS]
    runs += [(["analyze", repo, "--level=owner"], (*common, "markdown"))]
    runs += [(["review", repo, "--base=main"], common + BOT_FORMATS)]
    runs += [([command, repo], common) for command in ("changes", "matrix")]
    runs += [(["explain", "--repo", repo, paths[-1]], common)]
    run = junit(tmp_path / "junit.xml", **{"##[error]test": "=1+1.py:2"})
    runs += [(["locate", repo, "--test-results", run], (*common, "markdown"))]
    runs += [(["inspect", repo], (*common, "markdown"))]
    for args, formats in runs:
        sdpm(*args, *(f"--output={name}={tmp_path / name}" for name in formats))
        for name in formats:
            raw = (tmp_path / name).read_bytes()
            text = raw.decode("utf-8", "surrogateescape" if name == "csv" else "strict")
            assert not CONTROL.search(text), (args, name)
            if name == "github":
                assert all(line.startswith("::notice file=") for line in text.split("\n")[:-1])
            elif name != "csv":
                assert not RUNNER_COMMAND.search(text), (args, name)
            if name in ("gitlab", "rdjsonl", "sarif"):
                assert "\\udcff" not in text


@only_linux
def test_json_and_csv_keep_real_names(repo):
    odd = '##[a]\t"b"\n::c,\udcff.py'
    fix_prone(repo, odd, "::d.py", "=1+1.py", "\x1b[31m.py")
    args = ("analyze", repo, "--level=file")
    names = {odd, "::d.py"}
    assert {row["path"] for row in sdpm_json(*args)["files"]} == names | {"=1+1.py", "\x1b[31m.py"}
    assert {row["path"] for row in sdpm_rows(*args)} == names | {"'=1+1.py", "\\x1b[31m.py"}
    assert b'\n"::d.py",' in sdpm(*args, "--format=csv").stdout_bytes

    command = [sys.executable, "-m", "sdpm_miner", *args, "--format=csv"]
    env = os.environ | {"GITHUB_ACTIONS": "true"}
    log = subprocess.run(command, env=env, capture_output=True, check=True).stdout
    assert b"::d.py" in log and not RUNNER_COMMAND.search(log.decode(errors="replace"))


def test_csv_on_a_terminal_is_spelled_out():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    terminal, records = Terminal(), Records(["path"], lambda: [["a\r\u202e\udcff"]])
    csv_report.write(Document("analyze", "", [], {}, records), terminal)
    assert terminal.getvalue() == "path\na\\r\\u202e\\xff\n"


def test_our_own_commands_are_set_as_we_wrote_them():
    assert prose("For a trend, run `sdpm release`.") == "For a trend, run `sdpm release`."
    assert prose("Name it with `--since`.") == "Name it with `--since`."
