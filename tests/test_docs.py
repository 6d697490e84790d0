"""The manual's links lead somewhere, and the options that it gives `sdpm` exist."""

import re
from pathlib import Path

import click
import pytest

from sdpm_miner.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES.append(ROOT / "sdpm_miner" / "agents" / "SKILL.md")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_and_anchors_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@each_page
def test_example_commands_and_their_options_exist(page):
    text = page.read_text(encoding="utf-8")
    for name, rest in re.findall(r"(?m)(?:^ *|\$ |`)sdpm ([a-z]+)([^`|&\n]*)", text):
        command = main.get_command(click.Context(main), name)
        assert command, name
        known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"--[a-z-]+", rest)) <= known, name + rest
