"""Addresses that the book once had, and the pages that lead from them to the present ones."""

import json
from html import escape

# Old page: present page. Equations and figures follow their chapter's new number.
MOVED = {
    "5b-young-ties": "6-young-ties",
    "6-what-holds": "7-what-holds",
    "7-finite-age": "8-sir-finite-age",
    "8-sir-any-age": "8-sir-finite-age",
    "9-sis-any-age": "10-sis-finite-age",
    "8-open-questions": "11-barrier",
    "10-order-of-limits": "11-barrier",
    "11-bursts": "13-bursts",
    "9-contact-logs": "14-contact-logs",
    "13-contact-logs": "14-contact-logs",
    "14-own-outbreak": "15-own-outbreak",
    "12-protection": "16-protection",
    "speed": "engines",
}

_VERDICTS = {
    "first-test-the-ruler": "intervals",
    "do-the-intervals-mean-95": "intervals#do-the-intervals-mean-95",
    "where-does-a-peak-sit-when-theory-is-exact": "intervals#is-a-peak-the-threshold",
    "from-numbers-to-verdicts": "intervals#when-do-two-thresholds-agree",
    "the-other-update-order": "intervals#the-other-update-order",
    "degrees": "7-what-holds#degrees-follow-the-growth-law",
    "static-networks": "7-what-holds#with-few-partners-the-size-matters",
    "growing-networks": "7-what-holds#on-a-young-network-the-two-diseases-part",
    "backtracking-and-the-start": "7-what-holds#the-first-case-hardly-matters",
    "reservoirs": "7-what-holds#reservoirs-are-stars",
    "several-contacts-an-activation": (
        "7-what-holds#several-contacts-at-once-matter-on-a-young-network"
    ),
}
_AGING = {
    "why-the-snapshot-is-too-high": "11-barrier#aging-during-the-outbreak",
    "how-long-does-a-critical-outbreak-last": "11-barrier#how-long-does-a-critical-outbreak-last",
    "a-small-population-as-a-stand-in": "11-barrier#an-outbreak-that-ages-with-its-network",
    "how-far-g-depends-on-the-cut-off": "11-barrier#how-far-g-depends-on-the-cut-off",
}

# For an old page, the parts that have another name or page now. All others keep their fragment.
PARTS = {
    "6-what-holds": _VERDICTS,
    "7-what-holds": _VERDICTS,
    "7-finite-age": _AGING
    | {
        "at-infinite-n": "8-sir-finite-age#without-a-network",
        "sis-why-the-standard-theories-fail": "10-sis-finite-age#why-the-standard-theories-fail",
        "sis-reinfection-as-a-longer-infectious-period": (
            "10-sis-finite-age#reinfection-as-a-longer-infectious-period"
        ),
        "equation-7.7": "11-barrier#equation-11.1",
        "equation-7.8": "10-sis-finite-age#equation-10.1",
        "equation-7.9": "10-sis-finite-age#equation-10.2",
    },
    "8-sir-any-age": _AGING
    | {"equation-8.7": "11-barrier#equation-11.1", "equation-8.8": "11-barrier#equation-11.2"},
    "9-sis-any-age": {"figure-9.2": "10-sis-finite-age#figure-10.3"},
    "9-contact-logs": {
        "reference": "reading-logs",
        "how-well-it-works": "intervals#fits-to-a-log",
        "what-the-reader-accepts": "reading-logs#what-the-reader-accepts",
        "how-rows-become-contacts": "reading-logs#how-rows-become-contacts",
    },
    "13-contact-logs": {"how-well-it-works": "intervals#fits-to-a-log"},
    "11-bursts": {
        "short-gaps-or-long-ones": "13-bursts#does-the-far-tail-matter",
        "do-bursts-explain-the-real-logs": "15-own-outbreak#six-logs",
        "figure-11.5": "15-own-outbreak#six-logs",
    },
    "speed": {"speed-and-exactness": "engines#the-engines", "how-it-works": "engines#skipping"},
}

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>This page has moved</title>
<link rel="icon" href="data:,">
<script>
const fragment = location.hash.replace(/^(#equation-|#figure-)\\w+/, (_, kind) => kind + {number});
location.replace({parts}[location.hash] ?? {target} + location.search + fragment);
</script>
<noscript><meta http-equiv="refresh" content="0; url={link}"></noscript>
<p>This page has moved to <a href="{link}">{link}</a>.</p>
</html>
"""


def _url(address: str) -> str:
    page, mark, fragment = address.partition("#")
    return f"{page}.html{mark}{fragment}"


def _parts(page: str) -> str:
    return json.dumps({f"#{old}": _url(new) for old, new in PARTS.get(page, {}).items()})


def redirect_pages() -> dict[str, str]:
    """Return the HTML for each old page. Its links are relative, so it also works from disk."""
    return {
        old: _PAGE.format(
            number=json.dumps(new.partition("-")[0]),
            parts=_parts(old),
            target=json.dumps(_url(new)),
            link=escape(_url(new)),
        )
        for old, new in MOVED.items()
    }


def redirect_script(page: str) -> str:
    """Return the script by which a page that still exists leads on from its old fragments."""
    return f"{{ const to = {_parts(page)}[location.hash]; if (to) location.replace(to); }}"
