"""Figures and tables as HTML that reads the same in the built book and in JupyterLab."""

import base64
import io
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from IPython import display as ipython
from matplotlib import pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 150

# JupyterLab would otherwise typeset whatever stands between two dollar signs.
_DOLLAR = "<span>$</span>"


def png(fig: Figure) -> bytes:
    """Render a figure once, with a palette: a third of the bytes of full colour."""
    plt.close(fig)
    fig.set_dpi(DPI)
    canvas: Any = FigureCanvasAgg(fig)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = picture.quantize(method=Image.Quantize.FASTOCTREE)
    palette = np.reshape(picture.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 252] = 255  # Quantising leaves the paper a little grey.
    picture.putpalette(palette.ravel().tolist())
    file = io.BytesIO()
    picture.save(file, "png")
    return file.getvalue()


def data_url(fig: Figure | str) -> str:
    """Return a Matplotlib figure, or the text of an SVG drawing, as an image's source."""
    if isinstance(fig, str):
        return "data:image/svg+xml;base64," + base64.b64encode(fig.encode()).decode()
    return "data:image/png;base64," + base64.b64encode(png(fig)).decode()


def _gutter(fig: Figure) -> float | None:
    """Return where a drawn figure parts into a left and a right half that each stand alone."""
    parts = [*fig.axes, *fig.legends, *fig.texts]
    boxes = [box for part in parts if (box := part.get_tightbbox()) is not None]
    middle = fig.bbox.width / 2
    left = [box.x1 for box in boxes if box.x0 + box.x1 < 2 * middle]
    right = [box.x0 for box in boxes if box.x0 + box.x1 >= 2 * middle]
    borrows_ticks = any(
        ax.axison and len(ax.get_shared_y_axes().get_siblings(ax)) > 1 for ax in fig.axes
    )
    if borrows_ticks or not left or not right or max(left) > min(right):
        return None
    gutter = float(max(left) + min(right)) / 2 / float(fig.bbox.width)
    # A narrow part, such as a colour bar, does not stand alone.
    return gutter if 0.3 < gutter < 0.7 else None


def image_html(fig: Figure | str, alt: str) -> str:
    if not alt.strip():
        raise ValueError("every figure needs alt text")
    source = f'src="{data_url(fig)}"'
    if isinstance(fig, Figure) and (gutter := _gutter(fig)):
        # A phone shows the halves one above the other.
        source += f' data-gutter="{gutter:.4f}" data-shape="{fig.bbox.width / fig.bbox.height:.4f}"'
    return (
        f'<img class="dark-light" {source} alt="{escape(alt)}" '
        'style="width:100%;max-width:720px;height:auto">'
    )


def figure_html(body: str, caption: str, kind: str = "") -> str:
    if not caption.strip():
        raise ValueError("every figure needs a caption")
    return (
        f'<figure class="tb-figure {kind}" style="margin:0">{body}'
        '<figcaption style="max-width:720px;line-height:1.45">'
        f"{escape(caption).replace('$', _DOLLAR)}</figcaption></figure>"
    )


def publish(html: str) -> None:
    untyped: Any = ipython
    untyped.display({"text/html": html}, raw=True)


def show(fig: Figure, *, caption: str, alt: str) -> None:
    """Show a figure. The caption and the alt text are plain text."""
    publish(figure_html(image_html(fig, alt), caption))


def table(frame: pd.DataFrame, *, digits: int = 3, index: bool = False) -> None:
    """Show a table whose cells are plain text, and which scrolls sideways on a phone."""
    html = frame.to_html(
        index=index, border=0, na_rep="–", float_format=lambda value: f"{value:,.{digits}f}"
    )
    publish(f'<div class="tb-table">{html.replace("$", _DOLLAR)}</div>')
