"""The chapters as they are committed."""

import ast
import re

import nbformat
import pytest

import tiespread as ts
from tiebook import ROOT

BOOK = ROOT / "book"
MYST_ONLY = re.compile(r"\{[a-z:]+\}`|^(```|:::)+\{|^\([\w-]+\)=|\$\$ *\([\w:-]+\)", re.MULTILINE)


def notebooks(pattern):
    return pytest.mark.parametrize("path", sorted(BOOK.glob(pattern)), ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


@notebooks("*.ipynb")
def test_notebook_has_no_outputs(path):
    assert not any(cell.outputs or cell.execution_count for cell in cells(path, "code"))
    assert "widgets" not in nbformat.read(path, 4).metadata


@notebooks("*.ipynb")
def test_prose_has_no_markup_that_jupyterlab_shows_raw(path):
    assert [cell.source for cell in cells(path, "markdown") if MYST_ONLY.search(cell.source)] == []


@notebooks("*.ipynb")
def test_chapter_takes_only_public_names_from_the_library(path):
    used = set()
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in cells(path, "code")))):
        match node:
            case ast.Attribute(value=ast.Name(id="ts"), attr=name):
                used.add(f"tiespread.{name}")
            case ast.ImportFrom(module=module, names=names):
                used |= {f"{module}.{alias.name}" for alias in names}
            case ast.Import(names=names):
                used |= {alias.name for alias in names}
    public = {f"tiespread.{name}" for name in [*ts.__all__, "__version__"]}
    assert {name for name in used if name.startswith("tiespread.")} <= public


@notebooks("[0-9]*.ipynb")
def test_chapter_ends_with_folded_solutions(path):
    solutions = [c for c in cells(path, "code") if "solution" in c.metadata.get("tags", [])]
    assert len(solutions) in (2, 3)
    for cell in solutions:
        assert "hide-cell" in cell.metadata.tags
        assert cell.metadata.jupyter.source_hidden
        assert cell.source.startswith("# Solution"), "JupyterLab shows a folded cell's first line"


def test_contents_list_every_page():
    listed = re.findall(r"book/(\S+)", (ROOT / "_toc.yml").read_text())
    pages = [path.stem for path in BOOK.iterdir() if path.suffix in (".ipynb", ".md")]
    assert sorted(listed) == sorted(pages)
