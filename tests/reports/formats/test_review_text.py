"""In a review, source, subjects and the messages of tests stay text."""

import json
from xml.sax.saxutils import quoteattr

from sdpm_miner.cli.output import BOT_FORMATS
from tests.helpers import sdpm
from tests.reports.test_strangers_text import CONTROL, FORGE_LINK, RUNNER_COMMAND, parsed

ODD = "``` <img src=x> [a](b) @someone #12 ##[error] ::error:: [red]"
PLAIN_MARKDOWN = {"heading", "paragraph", "ordered_list", "bullet_list", "list_item", "strong"}


def test_a_strangers_words_stay_text_in_every_format(repo, tmp_path):
    def source(limit):
        return {"a.py": ["def f(a):", f'    go(a, {limit}, "\x1b[31m{ODD}")', "    return a"]}

    repo.commit("Start", source(1))
    repo.commit(f"Fix a crash \x1b[31m{ODD}", source(2))
    repo.write(source(3))
    run = tmp_path / "junit.xml"
    failure = f"<failure message={quoteattr(f'Boom {ODD}')}>a.py:2: in f\n</failure>"
    run.write_text(f'<testsuite><testcase name="t">{failure}</testcase></testsuite>')
    formats = ("table", "json", *BOT_FORMATS)
    outputs = (f"--output={name}={tmp_path / name}" for name in formats)
    sdpm("review", repo, "--test-results", run, *outputs)

    texts = {name: (tmp_path / name).read_text("utf-8") for name in formats}
    for name, text in texts.items():
        assert all(words in text for words in ("Boom", "Fix a crash", "go(a, 2,")), name
        assert not CONTROL.search(text), name
        assert name == "github" or not RUNNER_COMMAND.search(text), name
    assert [line[:8] for line in texts["github"].splitlines()] == ["::notice"] * 2
    assert "[red]" in texts["table"]
    messages = [json.loads(line)["message"] for line in texts["rdjsonl"].splitlines()]
    body = texts["markdown"].partition("\n")[2].partition("<sub>")[0]
    for comment in (body, *messages):
        kinds, words, _ = parsed(comment)
        kinds = {kind.removesuffix("_open").removesuffix("_close") for kind in kinds}
        assert kinds <= PLAIN_MARKDOWN | {"inline", "fence"}
        assert not FORGE_LINK.search(words)
