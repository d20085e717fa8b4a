"""What the pages do by themselves, and signing in. All of it behind a proxy's path prefix."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

from harness import Service, chromium, environment, tab
from playwright.sync_api import Page, expect
from proxy import PREFIX, prefixed

# Markup, a slash and a query, all of which must stay text.
TOOL = "<b>T/1?</b>"
HOLES = f"/v1/tools/{quote(TOOL, safe='')}/holes"


@contextmanager
def without_reload(page: Page) -> Iterator[None]:
    loaded_at = page.evaluate("performance.timeOrigin")
    yield
    assert page.evaluate("performance.timeOrigin") == loaded_at, "the page was loaded again"


def add_a_tool_in_inches(page: Page) -> None:
    page.goto("./")
    page.get_by_role("button", name="Show lengths in inches").click()
    page.get_by_role("link", name="Add tool").click()
    page.get_by_label("Tool id").fill(TOOL)
    page.get_by_label("Diameter, in").fill("6.35")
    page.get_by_label("Thickness, in", exact=True).fill("0.4")
    page.get_by_label("Speed, rpm").fill("3750")
    page.get_by_label("Feed, in/rev").fill("0.002")
    page.get_by_role("button", name="Add tool").click()
    expect(page.get_by_label("Diameter")).to_have_accessible_description(re.compile("outside"))
    expect(page.get_by_label("Diameter")).to_be_focused()
    page.get_by_label("Diameter").fill("0.25")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(TOOL)
    page.get_by_role("button", name="Show lengths in mm").click()
    expect(page.get_by_text("6.35 mm carbide drill in 10.16 mm")).to_be_visible()


def see_reports_arrive(page: Page, service: Service) -> None:
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    with without_reload(page):
        page.get_by_label("Flank wear, µm", exact=True).fill("12")
        service.call("POST", HOLES, {"holes": 30, "batch_id": "part-1"})
        expect(page.locator("#drilled")).to_have_text("30")
        expect(page.locator("#history")).to_contain_text("30 holes · batch part-1")
        expect(page.get_by_label("Flank wear, µm", exact=True)).to_have_value("12")

    page.get_by_role("link", name="Floor").click()
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    with without_reload(page):
        link = page.get_by_role("link", name=TOOL, exact=True)
        link.focus()
        service.call("POST", HOLES, {"holes": 10})
        expect(page.get_by_role("row", name=TOOL)).to_contain_text("40 drilled")
        expect(link).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#drilled")).to_have_text("40")


def read_a_chart(page: Page) -> None:
    page.get_by_label("Edge radius, µm", exact=True).fill("33")
    page.keyboard.press("Enter")
    strip = page.locator("#governing .strip").filter(has_text="Readings: 33")
    expect(strip.locator(".readout")).to_be_hidden()
    strip.tap()
    expect(strip.get_by_text("Holes: 40")).to_be_visible()
    other = page.locator("#governing .strip").first
    other.hover()
    expect(other.get_by_text("Holes: 0")).to_be_visible()
    expect(strip.locator(".readout")).to_be_hidden()


def watch_a_run(page: Page) -> None:
    tool_page = page.url
    page.get_by_role("link", name="Simulate exit damage").click()
    page.get_by_label("Load").select_option("punch")
    page.get_by_text("More").click()
    page.get_by_label("Uncut plies").fill("1")
    page.get_by_label("Mesh size").fill("0.75")
    page.get_by_role("button", name="Start the run").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Exit damage")
    with without_reload(page):
        drawing = page.get_by_role("img", name="Drawing: delamination")
        expect(drawing).to_have_js_property("complete", True)
        expect(drawing).not_to_have_js_property("naturalWidth", 0)
    page.goto(tool_page)


def lose_the_connection(page: Page, service: Service) -> None:
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    with without_reload(page):
        service.stop()
        expect(page.get_by_role("alert")).to_contain_text("Connection lost")
        service.start()
        service.call("POST", HOLES, {"holes": 2})
        expect(page.locator("#drilled")).to_have_text("42")
        expect(page.get_by_text("Connection lost")).to_be_hidden()


def sign_in(page: Page, binary: str, data_dir: str) -> None:
    command = [binary, "keys", "create", "--role", "viewer", "--name", "wall"]
    key = subprocess.check_output([*command, "--data-dir", data_dir], env=environment(), text=True)
    page.get_by_label("Access key").fill(key.strip())
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#drilled")).to_have_text("42")
    expect(page.get_by_text("Live", exact=True)).to_be_visible()
    expect(page.get_by_role("button", name="Save reading")).to_have_count(0)
    assert page.evaluate("document.cookie") == "", "a script can read the key"
    assert {it["path"] for it in page.context.cookies()} == {PREFIX}, "other sites get the key"
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("Register a tool")).to_be_visible()
    page.go_back()
    page.get_by_role("button", name="Sign out").click()
    page.goto("./")
    expect(page.get_by_label("Access key")).to_be_visible()


def main(binary: str) -> None:
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Service(binary, "--data-dir", data_dir) as service,
        prefixed(service.url) as url,
        chromium() as browser,
        tab(browser, url, "tablet on its side") as page,
    ):
        add_a_tool_in_inches(page)
        see_reports_arrive(page, service)
        read_a_chart(page)
        watch_a_run(page)
        lose_the_connection(page, service)
        sign_in(page, binary, data_dir)
    print("the pages keep themselves current")


if __name__ == "__main__":
    main(sys.argv[1])
