"""Fixtures that open pages in Chromium. Use them with `pytest_plugins = ["tests.browser"]`."""

import pytest
from playwright.sync_api import expect

from benchmarks.chromium import chromium

expect.set_options(timeout=30_000)  # a busy machine must not fail a test


# Playwright keeps an event loop running, which other modules' tests must not meet.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(browser):
    """Opens a file. The test fails on any console error, dialog, or request for something else."""
    pages, faults = [], []

    def open_(path, fragment="", **options):
        page, address = browser.new_page(**options), path.as_uri()
        pages.append(page)
        page.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda r: r.url.partition("#")[0] == address or faults.append(r.url))
        page.goto(address + fragment)
        return page

    yield open_
    for page in pages:
        page.close()
    assert faults == []
