"""A Sphinx extension for downloads: the project's source, and each page's own."""

import base64
import json
import zipfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from .. import ROOT

ARCHIVE = "tiespread-source.zip"

# Named by kind, so that a reader's own data beside the chapters is never published.
_PROJECT = (
    *("README.md", "CHANGELOG.md", "LICENSE", "CITATION.cff"),
    *("Makefile", "pyproject.toml", "requirements.txt"),
    *("_config.yml", "_toc.yml", "conftest.py", ".gitignore", ".ci/run"),
    *("lib/**/*.py", "lib/**/*.pyi", "lib/**/py.typed"),
    *("book/*.ipynb", "book/*.md", "book/*.bib", "book/*.toml", "book/thresholds.png"),
    *("book/_static/*.*", "book/_lab/**/*.py", "book/_lab/**/*.json"),
    *("book/results/**/*.csv", "book/results/**/*.json"),
    *("tests/**/*.py", "tests/**/*.csv", "tests/**/*.json", "tests/**/*.npz"),
)

# Only the built page has an archive to link to. In JupyterLab this comment shows nothing.
_PLACE = "<!-- The built page offers the source here. -->"
_OFFER = f'<p><a href="../{ARCHIVE}" download><b>Download the source ({ARCHIVE})</b></a></p>'

_NOTE = (
    "> This chapter imports `tiespread` and `tiebook`, and reads stored results. All three are in "
    f"the project's source, `{ARCHIVE}`, on the book's page \"Run it yourself\". Unpack it and run "
    "`make lab` there."
)


def project_files(root: Path) -> list[Path]:
    found = {path.relative_to(root) for pattern in _PROJECT for path in root.glob(pattern)}
    # Hidden folders hold checkpoints and unfinished sweeps.
    return sorted(path for path in found if not any(p.startswith(".") for p in path.parts[1:]))


def write_archive(root: Path, target: Path) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in project_files(root):
            archive.write(root / path, "tiespread" / path)


def _with_note(path: Path) -> bytes:
    """Return a page's file. A notebook now begins by saying what it needs."""
    if path.suffix != ".ipynb":
        return path.read_bytes()
    notebook = json.loads(path.read_bytes())
    note = {"cell_type": "markdown", "id": "what-it-needs", "metadata": {}, "source": _NOTE}
    notebook["cells"].insert(0, note)
    return json.dumps(notebook, ensure_ascii=False).encode()


def _offer_downloads(app: Sphinx, page: str, _: str, context: dict[str, Any], *_tree: Any) -> None:
    """From disk a browser shows a linked notebook as text, so the button holds the file itself."""
    for group in context.get("header_buttons", []):
        if group.get("label") != "download-buttons":
            continue
        path = Path(app.env.doc2path(page))
        data = f"data:application/octet-stream;base64,{base64.b64encode(_with_note(path)).decode()}"
        link = f"{{download: '{path.name}', href: '{data}'}}"
        own = {
            "type": "javascript",
            "javascript": f"Object.assign(document.createElement('a'), {link}).click()",
            "text": path.suffix,
            "tooltip": "Download this page's source",
            "icon": "fas fa-file",
            "label": "download-source-button",
        }
        whole = {
            "type": "link",
            "url": context["pathto"](ARCHIVE, 1),
            "text": ".zip",
            "tooltip": "Download the whole project, which a chapter needs to run",
            "icon": "fas fa-file-zipper",
            "label": "download-project-button",
        }
        group["buttons"] = [own, whole, *(b for b in group["buttons"] if b["type"] != "link")]


def _link_archive(_app: Sphinx, _page: str, source: list[str]) -> None:
    source[0] = source[0].replace(_PLACE, _OFFER)


def _write_archive(app: Sphinx, error: Exception | None) -> None:
    if not error and app.builder.name == "html":
        write_archive(ROOT, Path(app.outdir, ARCHIVE))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("source-read", _link_archive)
    app.connect("html-page-context", _offer_downloads, priority=900)  # After the theme's buttons.
    app.connect("build-finished", _write_archive)
    return {"parallel_read_safe": True}
