"""A chapter in a real JupyterLab."""

import json
import os
import re
import subprocess
import sys
import time

import nbformat
import pytest
from playwright.sync_api import expect

from tiebook import ROOT

CHAPTER = "4-static.ipynb"


@pytest.fixture
def lab(context, tmp_path):
    """Serve a copy of the chapter, far from the checkout and from the user's own settings."""
    chapter = nbformat.read(ROOT / "book" / CHAPTER, 4)
    chapter.cells.append(nbformat.v4.new_code_cell('print("Every cell", "has run")'))
    nbformat.write(chapter, tmp_path / CHAPTER)
    runtime = tmp_path / ".runtime"
    env = {k: v for k, v in os.environ.items() if k not in ("TIEBOOK_MODE", "TQDM_DISABLE")}
    env["JUPYTER_RUNTIME_DIR"] = str(runtime)
    env["JUPYTER_CONFIG_DIR"] = env["JUPYTER_DATA_DIR"] = str(tmp_path / ".jupyter")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=env) as server:
        try:
            while not list(runtime.glob("jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab stopped"
                time.sleep(0.2)
            info = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
            page = context.new_page()
            # Tall enough for every cell, since JupyterLab draws only those in view.
            page.set_viewport_size({"width": 1200, "height": 14_000})
            page.goto(f"{info['url']}lab/tree/{CHAPTER}?token={info['token']}")
            yield page
            page.close()
        finally:
            server.terminate()


def test_chapter_runs_and_its_widget_recomputes(lab):
    # The notebook's own indicator reads "idle" before there is a kernel, and a click is then lost.
    lab.locator("#jp-main-statusbar").get_by_text(re.compile(r"Python 3.* \| Idle")).wait_for()
    lab.get_by_role("menuitem", name="Run", exact=True).click()
    lab.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    outputs = lab.locator(".jp-OutputArea-output")
    outputs.filter(has_text=re.compile("Every cell has run|Traceback")).first.wait_for()

    notebook = lab.locator(".jp-Notebook")
    assert outputs.filter(has_text="Traceback").all_text_contents() == []
    expect(notebook.locator(".jp-RenderedMarkdown mjx-container").first).to_be_visible()
    expect(notebook.locator(".tb-frames")).to_have_count(0)

    widget = notebook.locator(".widget-vbox").first
    picture = widget.locator("img")
    before = picture.get_attribute("src")
    widget.get_by_role("slider").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    expect(widget.locator("figcaption")).to_be_visible()
