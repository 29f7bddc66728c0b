"""A real Chromium, and the built book served on this machine alone."""

import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tiebook import ROOT

# Milliseconds. Tests wait for a state, never for a time; this only ends one that hangs.
PATIENCE = 900_000
expect.set_options(timeout=PATIENCE)


def unavailable(advice):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(advice)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        paths = [*map(shutil.which, names), shutil.which(playwright.chromium.executable_path)]
        if not any(paths):
            unavailable(
                "no Chromium found: run `apt-get install chromium`, "
                "or `.venv/bin/playwright install chromium`"
            )
        yield playwright.chromium.launch(
            timeout=PATIENCE,
            executable_path=next(filter(None, paths)),
            args=["--disable-background-networking", "--disable-component-update"],
        )


@pytest.fixture(scope="session")
def html():
    folder = Path(os.environ.get("BOOK_HTML", ROOT / "_build" / "html"))
    if not (folder / "index.html").exists():
        unavailable("the book is not built: run `make book`")
    return folder


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(html):
    handler = functools.partial(QuietHandler, directory=html)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture
def context(browser):
    with browser.new_context() as context:
        context.set_default_timeout(PATIENCE)
        yield context


@pytest.fixture
def visit(context, site):
    """Open pages with the network off. Remote requests and errors fail the test at its end."""
    faults = []

    def block(route):
        faults.append(f"remote request: {route.request.url}")
        route.abort()

    context.route(lambda url: not url.startswith(site), block)
    context.on("weberror", lambda error: faults.append(f"script error: {error.error}"))
    context.on("console", lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"))

    def open_page(path, width=1400):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(site + path)
        if path.startswith("book/"):
            page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    assert faults == []
