"""What ``help`` and ``??`` show of the public names, and where the API page puts them."""

import inspect

import pytest

import tiespread as ts
from tiebook import ROOT
from tiebook.page import api

WITH_A_PLOT = [name for name in ts.__all__ if hasattr(getattr(ts, name), "plot")]


def test_the_source_of_every_public_name_can_be_shown():
    for name in ts.__all__:
        source = inspect.getsource(getattr(ts, name))
        assert f"def {name}(" in source or f"class {name}" in source, name


def test_no_signature_spells_out_numpys_own_types():
    for name in ts.__all__:
        assert "numpy._typing" not in str(inspect.signature(getattr(ts, name))), name


def test_the_api_page_has_one_place_for_every_public_name():
    page = (ROOT / f"{api.PAGE}.md").read_text(encoding="utf-8")
    placed = [name for place in api.PLACE.findall(page) for name in api.names_in(place)]
    assert sorted(placed) == sorted(ts.__all__)


@pytest.mark.parametrize("name", WITH_A_PLOT)
def test_every_plot_takes_ax_first(name):
    _self, first, *_ = inspect.signature(getattr(ts, name).plot).parameters.values()
    assert (first.name, first.kind, first.default) == ("ax", first.POSITIONAL_OR_KEYWORD, None)
