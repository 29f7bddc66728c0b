"""The part of the Sphinx extension that writes the API page, and links names to it.

In book/api.md, the comment ``<!-- public-names: aging -->``, which JupyterLab does not show,
stands for the public names that are defined in ``tiespread.aging``.
"""

import inspect
import re
import types
import typing
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.nodes import make_refnode

import tiespread

PAGE = "book/api"
PLACE = re.compile(r"<!-- public-names: (.*?) -->")
_NAME = re.compile(r"(ts\.)?(\w+(?:\.\w+)?)(?:\(.*\))?", re.DOTALL)


def names_in(place: str) -> list[str]:
    """Return the public names that are defined in any of these modules, or below them."""
    modules = tuple(f"tiespread.{module}." for module in place.split())
    return [
        name
        for name in tiespread.__all__
        if f"{getattr(tiespread, name).__module__}.".startswith(modules)
    ]


def _entries(place: re.Match[str]) -> str:
    names = names_in(place[1])
    lines = [".. currentmodule:: tiespread", "", ".. autosummary::", "   :nosignatures:", ""]
    lines += [f"   {name}" for name in names]
    for name in names:
        if isinstance(getattr(tiespread, name), type):
            lines += ["", f".. autoclass:: {name}", "   :members:"]
        else:
            lines += ["", f".. autofunction:: {name}"]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def _fill_page(_app: Sphinx, page: str, source: list[str]) -> None:
    if page == PAGE:
        source[0] = PLACE.sub(_entries, source[0])


def _type_name(kind: Any) -> str:
    """Name a type as a reader would: without its module, and an array without its shape."""
    if isinstance(kind, str):
        return re.sub(r"\w+\.|\[np\..*?\]", "", re.sub(r"\b(Floats|Ints)\b", "ndarray", kind))
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return " | ".join(map(_type_name, parts))
    if origin in (tuple, list, dict):
        return f"{origin.__name__}[{', '.join(map(_type_name, parts))}]"
    return str(getattr(origin or kind, "__name__", "..." if kind is ... else kind))


def _prepare_docstring(
    _app: Sphinx, kind: str, _name: str, thing: Any, _options: Any, lines: list[str]
) -> None:
    """Napoleon takes the words before a colon for a type. Put the true one there, or a comment."""
    if kind == "property":
        lines[:0] = ["..", ""]
    elif "Returns:" in lines and kind != "class":
        at = lines.index("Returns:") + 1
        returned = _type_name(inspect.signature(thing).return_annotation)
        lines[at] = f"    {returned}: {lines[at].strip()}"


def _hide_private_fields(
    _app: Sphinx, _kind: str, _name: str, _thing: Any, _options: Any, call: str | None, _: Any
) -> tuple[str, None] | None:
    """Show no call for a class with private fields, since only the library can make one."""
    return ("", None) if re.search(r"[( ]_\w", call or "") else None


class _NameLinks(SphinxPostTransform):
    """Link ``ts.grow`` on any page to its entry. On the API page, ``grow`` is enough."""

    default_priority = 20  # After the links that are written out.

    def run(self, **_: Any) -> None:
        entries = self.env.domaindata["py"]["objects"]
        for code in list(self.document.findall(nodes.literal)):
            name = _NAME.fullmatch(code.astext())
            if not name or isinstance(code.parent, nodes.reference | nodes.title):
                continue
            entry = entries.get(f"tiespread.{name[2]}")
            if entry and (name[1] or (self.env.docname == PAGE and not _is_local(name[2], code))):
                link = make_refnode(
                    self.app.builder, self.env.docname, PAGE, entry.node_id, code.deepcopy()
                )
                code.replace_self(link)


def _is_local(name: str, node: nodes.Element) -> bool:
    """Return whether the entry around a node has that name itself, or an argument of that name."""
    while node.parent and not isinstance(node, addnodes.desc):
        node = node.parent
    return isinstance(node, addnodes.desc) and name in re.findall(r"\w+", node[0].astext())


def connect(app: Sphinx) -> None:
    app.connect("source-read", _fill_page)
    app.connect("autodoc-process-docstring", _prepare_docstring, priority=100)
    app.connect("autodoc-process-signature", _hide_private_fields)
    app.add_post_transform(_NameLinks)
