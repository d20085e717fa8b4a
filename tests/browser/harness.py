"""A running edgelife, and a browser that fails on anything the pages do wrong."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from playwright.sync_api import Browser, ConsoleMessage, Page, expect, sync_playwright

# Only keeps a broken test from hanging.
PATIENCE_MS = int(os.environ.get("PATIENCE_MS", "120000"))
SCREENS = {"desk": (1440, 900), "tablet": (768, 1024), "tablet on its side": (1024, 768)}
EXAMPLES = Path(__file__).parents[2] / "examples"


class Service:
    """`edgelife serve` on loopback, for the length of a `with` block."""

    def __init__(self, binary: str, *flags: str) -> None:
        self.command = [binary, "serve", *flags]
        self.url = "http://127.0.0.1:0"

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """After a stop, comes back on the same port."""
        self.process = subprocess.Popen(
            [*self.command, "--listen", self.url.removeprefix("http://")],
            stdout=subprocess.PIPE,
            text=True,
            env=environment(),
        )
        for line in self.process.stdout or []:
            if "listening on " in line:
                self.url = line.split()[-1]
                return
        sys.exit("the service did not start")

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def call(self, method: str, path: str, body: object = None) -> dict[str, object]:
        """As a controller would, outside the browser."""
        data = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(self.url + path, data, method=method)) as response:
            answer: dict[str, object] = json.load(response)
        return answer


def environment() -> dict[str, str]:
    """Without the settings of whoever runs the test, so that it never reaches a real database."""
    settings = ("EDGELIFE_", "DATABASE_URL")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(settings)}
    return kept | {"EDGELIFE_LOG": "warn"}


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if path is None:
        sys.exit("Chromium is needed: install it, or set CHROMIUM to its path")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@contextmanager
def tab(browser: Browser, url: str, screen: str, scripts: bool = True) -> Iterator[Page]:
    """Fails at its end if a script threw, the policy blocked something, or a request left `url`."""
    faults: list[str] = []

    def watch_console(message: ConsoleMessage) -> None:
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    width, height = SCREENS[screen]
    page = browser.new_page(
        base_url=url + "/",
        viewport={"width": width, "height": height},
        has_touch=screen != "desk",
        java_script_enabled=scripts,
    )
    page.set_default_timeout(PATIENCE_MS)
    page.on("console", watch_console)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("request", lambda r: None if r.url.startswith(url + "/") else faults.append(r.url))
    yield page
    page.close()
    assert not faults, faults


def axe_faults(page: Page) -> list[str]:
    """All that axe finds on the page, however slight."""
    page.evaluate(Path(os.environ["AXE"]).read_text())
    found = page.evaluate("axe.run(document, {resultTypes: ['violations']})")["violations"]
    return [f"{it['impact']}: {it['id']} at {it['nodes'][0]['html'][:200]}" for it in found]
