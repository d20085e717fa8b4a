"""Every page of the simulated shop, at a desk's width and a tablet's, light and dark.

Each must fit its screen and pass axe. With a folder, a screenshot of each is saved there.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import EXAMPLES, Service, axe_faults, chromium, environment, tab
from playwright.sync_api import Page, expect

POCKET = "cells/Wing%20cell/pockets/T1"
PAGES = {
    "floor": "./",
    "floor-list": "./?status=retired",
    "tool": "tools/WS-107",
    "tool-against-time": "tools/WS-107?against=time",
    "tool-coated": "tools/SP-104",
    "tool-alarms": "tools/D-104?saved=5",
    "tool-stack": "tools/TI-1",
    "tool-retired": "tools/WS-101",
    "limits": "tools/WS-107/limits",
    "correction": "tools/TI-1/correction",
    "regrind": "tools/D-104/regrind",
    "retire": "tools/D-104/retire",
    "withdraw": "tools/D-104/withdraw",
    "void": "tools/D-104/events/4/void",
    "scan": "tools/D-104/scans",
    "add-tool": "add-tool",
    "add-pocket": "add-pocket",
    "pocket": POCKET,
    "change-drill": f"{POCKET}/change",
    "remove-pocket": f"{POCKET}/remove",
    "parts": "parts",
    "part": "parts/SN-9",
    "families": "families",
    "family": "families/wing-skin",
    "family-coated": "families/front-spar",
    "past-lives": "families/logged/lives",
    "withdraw-life": "families/logged/lives/withdraw?id=D-17",
    "what-if": "what-if",
    "not-found": "tools/none",
}
SHEET = b"Drill,Date,Holes,VB (mm),Operator\nD-104,2026-03-02,12,,A\nD-104,2026-03-03,9,0.05,B\n"


def stock(service: Service) -> str:
    """Adds what the simulated shop lacks, and gives the address of a finite-element run."""
    setup = json.loads((EXAMPLES / "baseline.json").read_text())
    setup.pop("holes", None)
    service.call("PUT", "/v1/tools/D-104", setup)
    service.call("POST", "/v1/tools/D-104/holes", {"total_holes": 60})
    service.call("POST", "/v1/tools/D-104/scans", (EXAMPLES / "edge-scan.csv").read_bytes())
    service.call("POST", "/v1/tools/D-104/holes", {"total_holes": 70})
    service.call("POST", "/v1/tools/D-104/measurements", {"flank_wear_um": 0.05})
    stack = json.loads((EXAMPLES / "titanium-stack.json").read_text())
    stack.pop("holes", None)
    service.call("PUT", "/v1/tools/TI-1", stack | {"limits": {"flank_wear_um": 90}})
    service.call("POST", "/v1/tools/TI-1/holes", {"holes": 20, "part": "SN-9"})
    service.call("POST", "/v1/tools/TI-1/measurements", {"flank_wear_um": 95})
    lives = [{"id": f"D-{n}", "holes": 100 + 7 * n} for n in range(14, 20)]
    service.call("POST", "/v1/families/logged/lives", setup | {"lives": lives})
    study = {"tool": "D-104", "load": "punch", "uncut_plies": 1, "mesh_size_mm": 0.75}
    return f"analyses/exit-damage/{service.call('POST', '/v1/analyses/exit-damage', study)['id']}"


def visit(page: Page, run: str) -> Iterator[str]:
    """Brings up each page in turn, and gives its name."""
    for name, path in PAGES.items():
        response = page.goto(path)
        assert response and response.ok == (name != "not-found"), f"{path} was not shown"
        yield name

    page.goto("checks")
    page.get_by_label("Step 1: drill").select_option(label="Wing cell · wing-skin, with spares")
    page.get_by_label("Step 1: holes").fill("150")
    page.get_by_role("button", name="Check job").click()
    expect(page.locator("#chance")).to_be_visible()
    yield "check"

    page.goto("imports")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "log.csv", "mimeType": "text/csv", "buffer": SHEET}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
    yield "sheet"

    page.goto("lives?family=wing-skin")
    page.get_by_label("File", exact=True).set_input_files(EXAMPLES / "past-lives.csv")
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("Nothing is stored yet")).to_be_visible()
    yield "lives"

    page.goto("backtest")
    page.get_by_label("File", exact=True).set_input_files(EXAMPLES / "tutorial-readings.csv")
    page.get_by_role("button", name="Run the back-test").click()
    expect(page.get_by_text("give just one limit")).to_be_visible()
    yield "backtest-refused"
    page.get_by_label("Flank wear").fill("100")
    page.get_by_role("button", name="Run the back-test").click()
    expect(page.get_by_role("img", name="Forecast against true life")).to_be_visible()
    yield "backtest"

    page.goto(run)
    expect(page.locator("#factor")).to_be_visible()
    page.wait_for_function("[...document.images].every((it) => it.complete && it.naturalWidth)")
    yield "exit-damage-run"
    page.goto("analyses/exit-damage")
    yield "exit-damage"

    page.goto("tools/WS-107")
    page.get_by_role("button", name="Show lengths in inches").click()
    expect(page.get_by_label("Edge radius, in")).to_be_visible()
    yield "tool-in-inches"


def visit_with_a_key(page: Page, key: str) -> Iterator[str]:
    page.goto("./")
    yield "sign-in"
    page.get_by_label("Access key").fill(key)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_text("No tools yet")).to_be_visible()
    yield "floor-empty"
    page.get_by_role("link", name="Keys and webhooks").click()
    expect(page.get_by_text("Nothing sent yet")).to_be_visible()
    yield "service"


def faults(page: Page, name: str, screen: str, folder: Path | None) -> Iterator[str]:
    """Without a folder, each screen is checked in one theme, to save time."""
    own_theme = {"desk": "dark", "tablet": "light"}[screen]
    for theme in ("dark", "light"):
        if folder or theme == own_theme:
            page.emulate_media(color_scheme="dark" if theme == "dark" else "light")
            yield from (f"{name}, {screen}, {theme}: {it}" for it in axe_faults(page))
        if folder:
            page.screenshot(path=folder / f"{name}-{screen}-{theme}.png", full_page=True)
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        yield f"{name} is too wide for a {screen}"
    if folder and screen == "desk" and name in ("floor", "tool"):
        page.screenshot(path=folder / f"dashboard-{name}.png")


def main(binary: str, folder: Path | None) -> None:
    found: list[str] = []
    with Service(binary, "--demo") as service, chromium() as browser:
        run = stock(service)
        for screen in ("desk", "tablet"):
            with tab(browser, service.url, screen) as page:
                for name in visit(page, run):
                    found += faults(page, name, screen, folder)
    key = "a-key-that-nobody-types"
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Service(binary, "--data-dir", data_dir, "--bootstrap-key", key) as service,
        chromium() as browser,
    ):
        webhook = ["webhooks", "add", "--name", "mes", "--url", "http://127.0.0.1:0/"]
        subprocess.check_output([binary, *webhook, "--data-dir", data_dir], env=environment())
        for screen in ("desk", "tablet"):
            with tab(browser, service.url, screen) as page:
                for name in visit_with_a_key(page, key):
                    found += faults(page, name, screen, folder)
                page.evaluate("document.querySelector('.brand img').removeAttribute('alt')")
                assert axe_faults(page), "axe missed a fault that was put in for it"
    if found:
        sys.exit("\n".join(found))
    print("every page fits its screen and passes axe")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]) if len(sys.argv) > 2 else None)
