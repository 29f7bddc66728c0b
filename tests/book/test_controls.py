"""The figure helpers, without a browser."""

import base64
import json

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from IPython import display

import tiebook.page as tb

WORDS = {"caption": "A caption.", "alt": "Alt text."}


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(display, "display", lambda output, **_: outputs.append(output))
    return outputs


def soup(output):
    return BeautifulSoup(output["text/html"], "html.parser")


def drawing(url):
    return base64.b64decode(url.split(",")[1]).decode()


def test_page_has_a_frame_for_each_combination_in_order(shown, monkeypatch):
    monkeypatch.setenv("TIEBOOK_MODE", "page")
    sliders = {
        "x": tb.Slider("x", [1, 2], start=2, live=[3]),
        "fixed": tb.Slider("fixed", [0], live=[9]),
        "y": tb.Slider("y", ["a", "b"]),
    }
    tb.explore(lambda x, fixed, y: f"{x}{fixed}{y}", **sliders, **WORDS)
    (page,) = map(soup, shown)
    frames = [drawing(url or page.img["src"]) for url in json.loads(page.script.text)]
    assert frames == ["10a", "10b", "20a", "20b"]
    assert [(i["aria-label"], i["value"]) for i in page("input")] == [("x", "1"), ("y", "0")]


def test_jupyterlab_draws_once_and_then_on_demand(shown, monkeypatch):
    monkeypatch.delenv("TIEBOOK_MODE")
    calls = []
    slider = tb.Slider("x", [0.3, 1], live=[0.1 + 0.2, 0.5])
    tb.explore(lambda x: calls.append(x) or str(x), x=slider, **WORDS)
    (widget,) = shown
    widget.children[0].index = 1
    assert calls == [0.3, 0.5]


@pytest.mark.parametrize("mode", ["page", "check"])
def test_error_at_a_sliders_end_is_raised(shown, monkeypatch, mode):
    monkeypatch.setenv("TIEBOOK_MODE", mode)
    with pytest.raises(ZeroDivisionError):
        tb.explore(lambda x: str(1 / x), x=tb.Slider("x", [0, 1], start=1), **WORDS)


def test_text_stays_text(shown):
    text = '<b>"$x$"</b>'
    tb.show(tb.figure()[0], caption=text, alt=text)
    tb.table(pd.DataFrame({"name": [text]}))
    figure, table = map(soup, shown)
    assert figure.figcaption.text == figure.img["alt"] == table.td.text == text


@pytest.mark.parametrize(("columns", "sharey", "parts"), [(1, 0, 0), (2, 1, 0), (2, 0, 1)])
def test_only_independent_panels_are_stacked_on_a_phone(shown, columns, sharey, parts):
    tb.show(tb.figure(columns, sharey=bool(sharey))[0], **WORDS)
    assert float(soup(shown[0]).img.get("data-gutter", 0)) == pytest.approx(0.5 * parts, abs=0.02)


@pytest.mark.parametrize("missing", WORDS)
def test_figure_needs_its_words(missing):
    with pytest.raises(ValueError, match=missing):
        tb.show(tb.figure()[0], **WORDS | {missing: " "})


@pytest.mark.parametrize(
    "interval", [{"low": [4.02], "high": [5.98]}, {"error": [0.5]}, {"error": [0.308], "groups": 4}]
)
def test_points_span_their_95_percent_interval(interval):
    _, _, (bars,) = tb.points(tb.figure()[1], [1], [5], **interval)
    assert bars.get_segments()[0][:, 1] == pytest.approx([4.02, 5.98], abs=1e-3)
