"""The figure helpers, without a browser."""

import base64
import io
import json

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from IPython import display

import tiebook.page as tb
from tiebook.page.display import Picture

WORDS = {"caption": "A caption.", "alt": "Alt text."}


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(display, "display", lambda output, **_: outputs.append(output))
    return outputs


def soup(output):
    return BeautifulSoup(output["text/html"], "html.parser")


def picture(words):
    return Picture(str(words), pd.DataFrame({"panel": [str(words)]}), 100, 100)


def numbers(page):
    content = base64.b64decode(page.select_one(".tb-numbers")["href"].split(",")[1])
    return pd.read_csv(io.BytesIO(content))


def test_page_has_a_frame_and_numbers_for_each_combination_that_exists(shown, monkeypatch):
    monkeypatch.setenv("TIEBOOK_MODE", "page")
    controls = {
        "x": tb.Slider("x", [1], start=2, live=[3]),
        "fixed": tb.Slider("fixed", [0], live=[9]),
        "y": tb.Choice("y", {"first": "a", "second": "b"}),
    }
    tb.explore(
        lambda x, fixed, y: picture(f"{x}{fixed}{y}"),
        where=lambda x, y, **_: (x, y) != (1, "b"),
        **controls,
        **WORDS,
    )
    (page,) = map(soup, shown)
    frames = {f["url"] or page.img["src"]: f["stops"] for f in json.loads(page.script.text)}
    assert frames == {"10a": [0, 0], "20a": [1, 0], "20b": [1, 1]}
    assert (page.input["value"], page.option.text) == ("1", "first")
    assert numbers(page).to_numpy().tolist()[1:] == [
        [2, 0, "first", "20a"],
        [2, 0, "second", "20b"],
    ]


def test_jupyterlab_draws_once_and_then_on_demand(shown, monkeypatch):
    monkeypatch.delenv("TIEBOOK_MODE")
    calls = []
    slider = tb.Slider("x", [0.3, 1], live=[0.1 + 0.2, 0.5])
    tb.explore(lambda x: calls.append(x) or picture(x), x=slider, **WORDS)
    widget, copy = shown
    widget.children[0].index = 1
    assert calls == [0.3, 0.5]
    assert soup(copy).img["src"] == "0.3"


def test_jupyterlab_offers_only_what_has_a_figure(shown, monkeypatch):
    monkeypatch.delenv("TIEBOOK_MODE")
    calls = []
    tb.explore(
        lambda **values: calls.append(values) or picture(values),
        top=tb.Choice("case", {"wide": 3, "narrow": 2, "empty": 0}),
        x=tb.Slider("x", [1, 2, 3], start=3),
        where=lambda top, x: x <= top,
        **WORDS,
    )
    menu, slider, *_ = shown[0].children
    assert menu.options == (("wide", 3), ("narrow", 2))
    menu.value = 2
    assert (slider.options, slider.value) == ((("1", 1), ("2", 2)), 2)
    assert calls == [{"top": 3, "x": 3}, {"top": 2, "x": 2}]


@pytest.mark.parametrize("mode", ["page", "check"])
def test_error_at_a_sliders_end_is_raised(shown, monkeypatch, mode):
    monkeypatch.setenv("TIEBOOK_MODE", mode)
    with pytest.raises(ZeroDivisionError):
        tb.explore(lambda x: picture(1 / x), x=tb.Slider("x", [0, 1], start=1), **WORDS)


def test_numbers_are_those_plotted(shown):
    fig, ax = tb.figure()
    ax.plot([1, 2], [3, 4], label="theory")
    tb.points(ax, [1], [5], [4], [7], label="runs")
    ax.axhline(0.25, label="rule")
    ax.fill_between([1, 2], [0, 1], [2, 3], label="band")
    ax.set(title="N = 10", xlabel="age", ylabel="share")
    tb.show(fig, tag="1.1", **WORDS)
    rows = numbers(soup(shown[0])).astype(object).fillna("")
    assert rows[["series", "x", "y", "y_low", "y_high"]].to_numpy().tolist() == [
        ["runs", 1, 5, 4, 7],
        ["theory", 1, 3, "", ""],
        ["theory", 2, 4, "", ""],
        ["rule", "", 0.25, "", ""],
        ["band", 1, "", 0, 2],
        ["band", 2, "", 1, 3],
    ]
    assert rows.loc[0, ["panel", "x_axis", "y_axis"]].tolist() == ["N = 10", "age", "share"]


def test_numbers_have_true_parameters_and_real_names(shown):
    fig, (left, right) = tb.figure(2)
    tb.points(left, [1], [5], [4], [7], drawn_at=[0.97], color=tb.RED, label="runs")
    left.fill_between([1], [0], [2], color=tb.RED, alpha=0.2)
    left.plot([1], [3], color=tb.BLUE)
    left.set_ylabel("share")
    right.barh([0.2, 1.2], [8, 9], height=0.3, label="size")
    right.set_yticks([0, 1], ["office", "school"])
    tb.show(fig, **WORDS)
    rows = numbers(soup(shown[0]))
    assert rows.series.tolist() == ["runs", "share: line", "runs: band", "size", "size"]
    assert rows.x[:3].tolist() == [1, 1, 1] and rows.y[3:].tolist() == ["office", "school"]


@pytest.mark.parametrize("columns", [1, 2])
def test_legends_and_titles_are_whole_and_off_the_axes(shown, columns):
    fig, _ = tb.figure(columns)
    for ax in fig.axes:
        for number in range(5):
            ax.plot([0, 1], [0, number], label="curve " * (number + 1))
        ax.set(xlabel="age", title="a long title " * 6)
        ax.legend(loc="center", ncols=5, fontsize=6)
    tb.show(fig, **WORDS)
    for ax in fig.axes:
        legend = ax.get_legend()
        assert legend.get_window_extent().y1 <= ax.xaxis.label.get_window_extent().y0
        assert [text.get_fontsize() for text in legend.get_texts()] == [10] * 5
        assert all(fig.bbox.contains(*corner) for corner in ax.get_tightbbox().corners())


def test_text_stays_text(shown):
    text = '<b>"$x$"</b>'
    tb.show(tb.figure()[0], caption=text, alt=text)
    tb.table(pd.DataFrame({"name": [text]}))
    figure, table = map(soup, shown)
    assert (
        figure.figcaption.text.removesuffix(" Numbers (CSV)")
        == figure.img["alt"]
        == table.td.text
        == text
    )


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


def test_a_label_is_no_formula_in_the_numbers(shown):
    fig, ax = tb.figure()
    ax.plot([1], [-2], label="=1+1")
    tb.show(fig, **WORDS)
    assert numbers(soup(shown[0]))[["series", "y"]].to_numpy().tolist() == [["'=1+1", -2]]
