"""What ``help`` and ``??`` show of the public names, and where the API page puts them."""

import inspect

import tiespread as ts
from tiebook import ROOT
from tiebook.page import api


def test_the_source_of_every_public_name_can_be_shown():
    for name in ts.__all__:
        source = inspect.getsource(getattr(ts, name))
        assert f"def {name}(" in source or f"class {name}" in source, name


def test_the_api_page_has_one_place_for_every_public_name():
    page = (ROOT / f"{api.PAGE}.md").read_text(encoding="utf-8")
    placed = [name for place in api.PLACE.findall(page) for name in api.names_in(place)]
    assert sorted(placed) == sorted(ts.__all__)
