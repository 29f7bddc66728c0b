"""Every address that was ever released still leads to its content, served or from disk."""

import re

import pytest
from playwright.sync_api import expect

# An address, and words of the heading that it must lead to.
PAGES = {
    "index": "Epidemics on networks with memory",
    "1-model": "The model",
    "2-abmf": "ABMF",
    "3-threshold": "threshold",
    "4-static": "static network",
    "5-growing": "growing network",
    "5b-young-ties": "Why young networks differ",
    "6-what-holds": "What holds",
    "7-finite-age": "SIR at finite age",
    "8-open-questions": "Age, size and the barrier",
    "8-sir-any-age": "SIR at finite age",
    "9-sis-any-age": "SIS at finite age",
    "10-order-of-limits": "Age, size and the barrier",
    "9-contact-logs": "Measuring memory in a log",
    "6-young-ties": "Why young networks differ",
    "7-what-holds": "What holds",
    "11-bursts": "Bursts",
    "12-protection": "Whom to protect",
    "13-contact-logs": "Measuring memory in a log",
    "14-own-outbreak": "your own contacts",
    "discussion": "Discussion",
    "run-it-yourself": "Run it yourself",
    "reading-logs": "Reading",
    "engines": "The engines",
    "own-parameters": "Your own parameters",
    "notation": "Notation",
    "speed": "The engines",
    "api": "API",
    "references": "References",
}

# An address, and words or TeX of the part that it must lead to.
FRAGMENTS = {
    "5b-young-ties#the-hub-s-circle-as-a-reservoir": "circle as a reservoir",
    "5b-young-ties#equation-5b.1": r"q = \frac",
    "5b-young-ties#equation-5b.2": r"b \approx",
    "6-what-holds#the-verdicts": "The verdicts",
    "7-finite-age#sir-on-a-snapshot-of-the-network": "SIR on a snapshot",
    "7-finite-age#at-infinite-n": "does not need an actual network",
    "7-finite-age#sis-why-the-standard-theories-fail": "quenched mean field",
    "7-finite-age#sis-reinfection-as-a-longer-infectious-period": "keep its centre infected",
    "7-finite-age#equation-7.1": "w_{ij} =",
    "7-finite-age#equation-7.7": "G =",
    "7-finite-age#equation-7.8": r"\rho_i\Big(1",
    "7-finite-age#equation-7.9": r"\Theta =",
    "7-finite-age#why-the-snapshot-is-too-high": "Aging during the outbreak",
    "8-sir-any-age#why-the-snapshot-is-too-high": "Aging during the outbreak",
    "8-sir-any-age#how-long-does-a-critical-outbreak-last": "How long does a critical outbreak",
    "8-sir-any-age#a-small-population-as-a-stand-in": "An outbreak that ages",
    "8-sir-any-age#how-far-g-depends-on-the-cut-off": "depends on the cut-off",
    "8-sir-any-age#aging-or-the-offset": "Aging, or the offset?",
    "8-sir-any-age#equation-8.7": "G =",
    "8-sir-any-age#equation-8.8": r"\lambda_\text{aged}",
    "8-sir-any-age#figure-8.1": "A slower disease",
    "9-sis-any-age#equation-9.2": r"\Theta =",
    "9-sis-any-age#figure-9.2": "the SIS theory",
    "10-order-of-limits#the-order-of-limits": "The order of limits",
    "10-order-of-limits#figure-10.6": "over size and starting age",
    "8-open-questions#how-old-is-old-enough": "How old is old enough?",
    "8-open-questions#age-0": "Age 0",
    "9-contact-logs#what-the-reader-accepts": "What the reader accepts",
    "9-contact-logs#equation-9.1": r"\ell =",
    "9-contact-logs#equation-9.2": r"\lambda_\mathrm{ML} =",
    "7-what-holds#reservoirs": "Reservoirs are stars",
    "11-bursts#figure-11.4": "The final size of SIR",
    "11-bursts#do-bursts-explain-the-real-logs": "do not close the gap",
    "12-protection#figure-12.3": "six real logs",
    "13-contact-logs#equation-13.1": r"\ell =",
    "9-contact-logs#how-well-it-works": "Fits to a log",
    "13-contact-logs#how-well-it-works": "Fits to a log",
    "speed#how-it-works": "Skipping",
    "speed#measured-speed": "Measured speed",
}


@pytest.fixture(params=["served", "from disk"])
def follow(request, context, html, site):
    """Open an address with the network off, and without the theme's files: the TeX then stays."""
    root = site if request.param == "served" else f"{html.resolve().as_uri()}/"
    context.route(re.compile(f"^(?!{re.escape(root)}book/)"), lambda route: route.abort())
    page = context.new_page()

    def open_address(address):
        name, mark, fragment = address.partition("#")
        assert (html / "book" / f"{name}.html").is_file(), address
        page.goto("about:blank")
        page.goto(f"{root}book/{name}.html{mark}{fragment}", wait_until="commit")
        expect(page.locator("article")).to_be_visible()
        page.wait_for_load_state()
        return page

    return open_address


def test_released_pages(follow):
    for address, words in PAGES.items():
        assert words in follow(address).locator("article h1").first.text_content(), address


def test_released_fragments(follow):
    for address, words in FRAGMENTS.items():
        assert words in "".join(follow(address).locator(":target").all_text_contents()), address
