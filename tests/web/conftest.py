import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.actions import PATIENCE_MS, open_example, view_of

QUIET_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
]
# Each browser's program, and how Playwright starts it. It drives a stock Firefox by WebDriver BiDi.
BROWSERS = {
    "chromium": ("chromium", {"args": QUIET_FLAGS}),
    "firefox": ("firefox-esr", {"channel": "moz-firefox"}),
}
REFUSAL = re.compile(r"Failed to load resource: the server responded with a status of (\d+)")


# Playwright holds an event loop, which would break later async tests if it lasted the whole run.
@pytest.fixture(scope="module")
def browser(request, tmp_path_factory):
    """One profile for all the tests of a file, so that the page's own files are cached."""
    name = getattr(request, "param", "chromium")
    program, options = BROWSERS[name]
    executable = shutil.which(program)
    if executable is None:
        pytest.skip(f"needs {program} on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        folder = tmp_path_factory.mktemp("downloads")
        started = getattr(playwright, name).launch(
            executable_path=executable, downloads_path=folder, **options
        )
        # West of Greenwich, a date that is read in local time falls on the day before.
        context = started.new_context(locale="en-GB", timezone_id="America/Lima")
        context.downloads_folder = folder
        yield context
        started.close()


@pytest.fixture
def visit(browser):
    """Open a page. The test fails on any outside request, and on any error in the console other
    than the browser's own line for a status in `refusals`."""
    pages, faults = [], []

    def open_page(url, *, refusals=()):
        def on_console(message):
            refusal = REFUSAL.match(message.text)
            if message.type == "error" and not (refusal and int(refusal[1]) in refusals):
                faults.append(message.text)

        def on_request(request):
            if not request.url.startswith((url, "blob:", "data:")):
                faults.append(f"outside request to {request.url}")

        page = browser.new_page()
        pages.append(page)
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(error.stack or error.message))
        page.on("request", on_request)
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture
def page(visit, live_url):
    return visit(live_url, refusals=[422, 502])


@pytest.fixture
def sars(page, client):
    """Open the example of SARS in Hong Kong, and return the API's forecast of it."""
    open_example(page, "hong-kong-sars-2003")
    return view_of(client, "examples/hong-kong-sars-2003")[0]
