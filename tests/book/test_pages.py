"""The built book, as a reader meets it in a browser."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import tiespread as ts
from tiebook import ROOT

PAGES = [f"{name}.html" for name in re.findall(r"book/\S+", (ROOT / "_toc.yml").read_text())]
NEED_A_CONTROL = re.compile(r"book/(index|[1-5]-)")
PHONE = 375

PROSE = """() => {
    const article = document.querySelector("article").cloneNode(true);
    const code = "pre, code, script, mjx-container, .sig, .tb-table";
    article.querySelectorAll(code).forEach((element) => element.remove());
    return article.textContent;
}"""

LUMINANCE = """(element, property) => {
    const [r, g, b] = getComputedStyle(element)[property].match(/[\\d.]+/g).map(Number);
    return (0.2126 * r + 0.7152 * g + 0.0722 * b) / 255;
}"""


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def check_maths(page):
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").all_text_contents() == []
    assert (
        re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|\]\(|\B\*\*|\*\*\B).{0,30}", page.evaluate(PROSE))
        == []
    )


def check_sliders(page):
    for figure in page.locator(".tb-frames").all():
        image = figure.locator("img").first
        for slider in figure.get_by_role("slider").all():
            assert slider.get_attribute("aria-label")
            start = slider.input_value()
            slider.press("Home")
            first, first_text = image.get_attribute("src"), slider.get_attribute("aria-valuetext")
            slider.press("ArrowRight")
            assert slider.get_attribute("aria-valuetext") != first_text
            box = slider.bounding_box()
            slider.click(position={"x": box["width"] - 2, "y": box["height"] / 2})
            assert slider.input_value() == slider.get_attribute("max")
            assert image.get_attribute("src") != first, slider.get_attribute("aria-label")
            assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 100
            slider.fill(start)


def check_dark_mode(page):
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert page.locator("body").evaluate(LUMINANCE, "backgroundColor") < 0.2
    for text in page.locator("figcaption, .tb-slider output, .tb-table tr:first-child td").all():
        assert text.evaluate(LUMINANCE, "color") > 0.5
    for image in page.locator(".tb-figure img").all():
        expect(image).to_have_css("filter", "none")


def check_phone_width(page):
    page.set_viewport_size({"width": PHONE, "height": 700})
    page.wait_for_function(f"document.documentElement.scrollWidth <= {PHONE}")
    for element in page.locator(".tb-figure img:visible, .tb-slider input:visible").all():
        box = element.bounding_box()
        assert box["width"] > PHONE / 4
        assert box["x"] + box["width"] <= PHONE


@pytest.mark.parametrize("path", PAGES)
def test_page_works_offline(visit, path):
    page = visit(path)
    weight = page.evaluate(
        "performance.getEntries().reduce((sum, entry) => sum + (entry.decodedBodySize ?? 0), 0)"
    )
    assert weight < 5_000_000, "the page, with its scripts, styles and fonts"
    if NEED_A_CONTROL.match(path):
        assert page.get_by_role("slider").count() > 0
    page.evaluate("document.querySelectorAll('article details').forEach((d) => (d.open = true))")
    check_maths(page)
    check_sliders(page)
    check_dark_mode(page)
    check_phone_width(page)


@pytest.mark.parametrize("path", [*PAGES, "genindex.html", "search.html"])
def test_internal_links_lead_somewhere(html, path):
    here = html / path
    links = {urlsplit(a["href"]) for a in parsed(here).select("a[href]")}
    internal = [link for link in links if not link.scheme]
    assert internal
    for link in internal:
        target = (here.parent / unquote(link.path)).resolve() if link.path else here
        assert target.is_file(), link.geturl()
        if link.fragment:
            assert parsed(target).find(id=unquote(link.fragment)), link.geturl()


@pytest.mark.parametrize("path", PAGES)
def test_figures_have_captions_and_alt_text(html, path):
    article = parsed(html / path).article
    for image in article.select("img"):
        assert len(image.get("alt", "").split()) >= 5, "show figures with tb.show or tb.explore"
        assert len(image.find_parent("figure").figcaption.text.split()) >= 5
    assert not article.select(".stderr"), "a progress bar or a warning reached the page"
    assert "jupyter.widget" not in str(article), "a dead widget reached the page"


def test_api_page_covers_every_public_name(html):
    api = parsed(html / "book/api.html")
    for name in ts.__all__:
        assert api.find(id=f"tiespread.{name}").find_next("dd").text.strip(), name


def test_front_door_leads_to_the_opening_page(visit):
    page = visit("")
    page.wait_for_url("**/book/index.html")
    expect(page.locator("article")).to_contain_text("independent reproduction")


def test_menu_opens_on_a_phone(visit):
    page = visit("book/index.html", width=PHONE)
    chapter = page.locator(".bd-docs-nav a[href='1-model.html']")
    expect(chapter).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    chapter.click()
    expect(page).to_have_url(re.compile("1-model.html"))


def test_search_finds_a_chapter(visit):
    page = visit("search.html?q=susceptibility")
    expect(page.locator("#search-results a[href*='4-static.html']").first).to_be_visible()


def test_citation_leads_to_its_entry(visit):
    page = visit("book/index.html")
    page.locator("article a[href$='#tizzani2018']").first.click()
    expect(page.locator(":target")).to_contain_text("062315")


def test_equation_number_leads_to_its_equation(visit):
    page = visit("book/4-static.html")
    page.locator("article a[href*='#equation-4.1']").first.click()
    expect(page.locator(":target mjx-container")).to_be_in_viewport()


def test_solution_unfolds(visit):
    solution = visit("book/4-static.html").locator(".tag_solution").first
    expect(solution.locator(".cell_output")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator(".cell_output")).to_be_visible()
