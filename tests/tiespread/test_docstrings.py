"""Public docstrings show what is returned and an example that runs, and cite real equations."""

import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import tiespread as ts

ROOT = Path(__file__).parents[2]
PUBLIC = {name: getattr(ts, name) for name in ts.__all__}
MEMBERS = {
    f"{name}.{attribute}": member
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for attribute, member in inspect.getmembers(kind)
    if not attribute.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
}
DOCSTRINGS = {name: inspect.getdoc(thing) or "" for name, thing in (PUBLIC | MEMBERS).items()}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", [name for name, text in DOCSTRINGS.items() if ">>>" in text])
def test_the_example_runs(name):
    names = {"ts": ts, "np": np}
    example = doctest.DocTestParser().get_doctest(DOCSTRINGS[name], names, name, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not report, "".join(report)


def test_each_cited_equation_is_in_the_book():
    book = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("book/*.ipynb"))
    tagged = set(re.findall(r"\\tag\{(\w+\.\d+)\}", book))
    cited = {
        (path.name, number)
        for path in Path(ts.__file__).parent.rglob("*.py")
        for mention in re.findall(
            r"[Ee]quations?((?:[\s,]+(?:and\s+|to\s+)?\(\w+\.\d+\))+)", path.read_text("utf-8")
        )
        for number in re.findall(r"\w+\.\d+", mention)
    }
    assert cited
    assert {(file, number) for file, number in cited if number not in tagged} == set()


def test_each_function_says_what_it_returns_and_has_an_example():
    functions = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
    assert functions
    lacking = [
        (name, part)
        for name in functions
        for part in ("\nReturns:\n", ">>>")
        if part not in DOCSTRINGS[name]
    ]
    assert lacking == []
