import os
import shutil

import pytest

from tests.helpers import sdpm

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on PATH")
    from playwright.sync_api import Error, sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(
                executable_path=path, args=QUIET_FLAGS, chromium_sandbox=not is_root
            )
        except Error as error:
            if is_root or "sandbox" not in error.message.lower():
                raise
            pytest.skip("this system does not let Chromium start its sandbox")
        yield browser


@pytest.fixture
def visit(browser):
    """Open a report. The test fails if the page logs anything, or asks for anything but itself."""
    pages, faults = [], []

    def open_page(file, fragment="", **options):
        page, address = browser.new_page(**options), file.as_uri()
        pages.append(page)
        page.set_default_timeout(20_000)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda ask: ask.url.startswith(address) or faults.append(ask.url))
        page.goto(address + fragment)
        if options.get("java_script_enabled", True) and page.locator("#index").count():
            page.wait_for_selector("html.ready")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def report(tmp_path):
    def write(repo, *options):
        file = tmp_path / "report.html"
        sdpm("analyze", repo, "--jobs", 1, "--output", file, *options)
        return file

    return write


@pytest.fixture(scope="session")
def full_report(troubled, tmp_path_factory):
    file = tmp_path_factory.mktemp("page") / "report.html"
    extras = ("--since", "HEAD~12", "--what-if-test", 0.9, "--backtest")
    sdpm("analyze", troubled, "--no-cache", "--jobs", 1, "--output", file, *extras)
    return file
