"""The book's Sphinx extension.

Chapters are plain Markdown, so that they read well in JupyterLab. On the page, a link to
``references.md#key`` becomes a citation, and the words "equation (2.3)" become a link to the
equation that carries ``\\tag{2.3}``, as "figure 2.3" does to its figure.
"""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.nodes import make_refnode

from . import api
from .building import Chapters

_LOG = logging.getLogger(__name__)
_TAG = re.compile(r"\\tag\{(\w+\.\d+)\}")
_FIGURE = re.compile(r'<figure [^>]*id="figure-([\w.]+)"')
_MENTION = re.compile(r"\b([Ee]quation(?=\s\()|[Ff]igure(?!\s\())\s(\(\w+\.\d+\)|\w+\.\d+)")


def heading_slug(title: str) -> str:
    """Return the fragment by which JupyterLab finds a heading, so that one link serves both."""
    return title.replace(" ", "-")


def _label_figures(app: Sphinx, doctree: nodes.document) -> None:
    labels = app.env.domaindata["std"]["anonlabels"]
    for output in doctree.findall(nodes.raw):
        for number in _FIGURE.findall(output.astext()):
            labels[f"figure-{number}"] = (app.env.docname, f"figure-{number}")


def _label_equations(app: Sphinx, doctree: nodes.document) -> None:
    labels = app.env.domaindata["std"]["anonlabels"]
    for block in doctree.findall(nodes.math_block):
        if tag := _TAG.search(block.astext()):
            number = tag[1]
            name = f"equation-{number}"
            if name in labels:
                _LOG.warning("two equations have the number %s", number, location=block)
            # Sphinx would wrap several lines in an environment that allows no tag.
            block["nowrap"] = True
            block[:] = [nodes.Text(rf"\[{block.astext()}\]")]
            block["ids"].append(name)
            labels[name] = (app.env.docname, name)


def _keep_punctuation(_app: Sphinx, doctree: nodes.document) -> None:
    """A browser would otherwise start a line with the full stop that follows a formula."""
    for math in list(doctree.findall(nodes.math)):
        parent = math.parent
        at = parent.index(math)
        after = parent[at + 1] if at + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,;:?)]+", after)):
            glued = nodes.inline("", "", math, nodes.Text(marks[0]), classes=["tb-glued"])
            parent[at : at + 2] = [glued, nodes.Text(after[marks.end() :])]


class _Links(SphinxPostTransform):
    default_priority = 8  # Before MyST resolves its own links.

    def run(self, **_: Any) -> None:
        self._link_citations()
        self._link_numbers()

    def _link(self, page: str, anchor: str, children: list[nodes.Node]) -> nodes.reference:
        return make_refnode(self.app.builder, self.env.docname, page, anchor, children)

    def _link_citations(self) -> None:
        citations = {entry.key: entry for entry in self.env.domaindata["cite"]["citations"]}
        for link in list(self.document.findall(addnodes.pending_xref)):
            key = link.get("reftargetid")
            if not key or not link["reftarget"].endswith("references"):
                continue
            if key in citations:
                anchor = citations[key].citation_id
                link.replace_self(self._link(link["reftarget"], anchor, link.children))
            else:
                _LOG.warning("references.bib has no entry %s", key, location=link)

    def _link_numbers(self) -> None:
        labels = self.env.domaindata["std"]["anonlabels"]
        for text in list(self.document.findall(nodes.Text)):
            if not isinstance(text.parent, nodes.paragraph) or not _MENTION.search(text):
                continue
            first, *rest = _MENTION.split(text)
            pieces: list[nodes.Node] = [nodes.Text(first)]
            for word, number, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
                mention: nodes.Node = nodes.Text(number)
                if target := labels.get(f"{word.lower()}-{number.strip('()')}"):
                    mention = self._link(target[0], target[1], [mention])
                else:
                    _LOG.warning(
                        "no %s has the number %s", word.lower(), number, location=text.parent
                    )
                pieces += [nodes.Text(f"{word}\N{NO-BREAK SPACE}"), mention, nodes.Text(after)]
            text.parent.replace(text, pieces)


def _drop_thebe(_app: Sphinx, _page: str, _template: str, context: dict[str, Any], _: Any) -> None:
    """The theme adds this remote-kernel launcher twice, which is an error in the console."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}"]


def _drop_icon_script(app: Sphinx, error: Exception | None) -> None:
    """Every page would load 1.5 MB of script to redraw icons that the theme's font already has."""
    if not error and app.builder.name == "html":
        Path(app.outdir, "_static", "scripts", "fontawesome.js").write_bytes(b"")


def setup(app: Sphinx) -> dict[str, Any]:
    Chapters(app)
    api.connect(app)
    app.connect("doctree-read", _label_equations)
    app.connect("doctree-read", _label_figures)
    app.connect("doctree-read", _keep_punctuation)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _drop_icon_script)
    app.add_post_transform(_Links)
    return {"parallel_read_safe": False}
