"""What several tests do to the page, and the files that they give to it."""

import csv
import html
import json
from datetime import date, timedelta
from math import exp

from playwright.sync_api import expect

HEADER = "date,new_cases\n"
PLACES_HEADER = "date,new_cases,location\n"
FIRST_DAY = date(2024, 1, 1)
PATIENCE_MS, POLL_MS = 30_000, 100


def wave(*cells, steps=60, height=500, step_days=1):
    """Return lines of CSV: a date from 1 January 2024, a bell-shaped count, and then `cells`."""
    rows = (
        (FIRST_DAY + timedelta(step * step_days), height * exp(-(((step - 45) / 18) ** 2)))
        for step in range(steps)
    )
    return "".join(",".join([str(day), f"{count:.0f}", *cells]) + "\n" for day, count in rows)


def view_of(client, example, **options):
    """Return the API's results for an example, each with the `view` that front ends show."""
    request = client.get(f"/v1/{example}").json() | options
    route = "batch" if "locations" in request else "forecast"
    response = client.post(f"/v1/{route}?format=view", json=request)
    assert response.status_code == 200, response.text
    return [json.loads(line) for line in response.iter_lines()]


def settle(page):
    """Wait until the screen shows the state."""
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def open_example(page, name):
    page.get_by_label("Example").select_option(name)
    settle(page)


def upload(page, content, name="cases.csv", *, to="#file"):
    content = content.encode() if isinstance(content, str) else content
    page.locator(to).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    settle(page)


def drop(page, **texts):
    """Drop a CSV file for each keyword."""
    script = """texts => {
        const dataTransfer = new DataTransfer();
        for (const [name, text] of Object.entries(texts)) {
            dataTransfer.items.add(new File([text], `${name}.csv`));
        }
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(script, texts)
    settle(page)


def control(page, option):
    return page.locator(f'[name="{option}"]')


def error_at(page, option):
    return page.locator(f'.field:has([name="{option}"]) .field-error')


def type_in(page, option, text):
    """Press real keys, since Firefox reports no change for a value that was filled in."""
    control(page, option).clear()
    control(page, option).press_sequentially(text)


def enter(page, option, text):
    type_in(page, option, text)
    control(page, option).press("Enter")
    settle(page)


def click(page, name, *, within="body"):
    page.locator(within).get_by_role("button", name=name).first.click()
    settle(page)


def download(page, name):
    """Press a button, and return the path of the file that it saves."""
    button, folder = page.get_by_role("button", name=name), page.context.downloads_folder
    for earlier in folder.iterdir():
        earlier.unlink()
    if page.context.browser.browser_type.name == "chromium":
        with page.expect_download() as caught:
            button.click()
        return caught.value.path().rename(folder / caught.value.suggested_filename)
    # Playwright misses Firefox's event for the download of a blob, so the folder is watched.
    button.click()
    for _ in range(PATIENCE_MS // POLL_MS):
        saved = list(folder.iterdir())
        if len(saved) == 1 and saved[0].suffix != ".part" and saved[0].stat().st_size:
            return saved[0]
        page.wait_for_timeout(POLL_MS)
    raise TimeoutError(f"{name} saved no file")


def downloaded_rows(page, name):
    with download(page, name).open(encoding="utf-8-sig") as saved:
        return list(csv.DictReader(saved))


def briefing(page):
    return html.unescape(download(page, "Download the briefing").read_text())


def picture(page, chart="#chart"):
    settle(page)
    return page.locator(f"{chart} canvas").evaluate("canvas => canvas.toDataURL()")


def place_names(page):
    return page.locator("#places-cards h3")


def shown_medians(page):
    cells = page.locator("#numbers tbody td:nth-of-type(1)").all_text_contents()
    return [float(cell.replace(",", "")) for cell in cells]
