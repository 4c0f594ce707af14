"""Photograph the page's opening overview, in the chromium on PATH: python -m tools.page_picture"""

import shutil
from pathlib import Path

from playwright.sync_api import FloatRect, sync_playwright

from tests.support.servers import running_server

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "page.png"
WIDTH = 1320
PLACES_IN_A_ROW = 4


def main() -> None:
    with running_server() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 900}, locale="en-GB")
        page.goto(server.url)
        page.locator("#sum-chart canvas").wait_for()
        second_row = page.locator("#places-cards > li").nth(PLACES_IN_A_ROW)
        height = second_row.evaluate("card => Math.floor(card.getBoundingClientRect().top)")
        clip = FloatRect(x=0, y=0, width=WIDTH, height=height)
        page.screenshot(path=PICTURE, full_page=True, clip=clip)


if __name__ == "__main__":
    main()
