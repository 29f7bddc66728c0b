"""Figures with sliders: frames in the built book, live widgets in JupyterLab."""

import itertools
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from html import escape
from typing import Any

import ipywidgets
from IPython import display as ipython
from matplotlib.figure import Figure

from .display import data_url, figure_html, image_html, publish

Draw = Callable[..., Figure | str]

# The book's build sets this variable to "page", and pytest sets it to "check".
MODE = "TIEBOOK_MODE"


@dataclass(frozen=True)
class Slider:
    """One parameter of a figure.

    Attributes:
        label: What the reader sees beside the slider.
        values: The values that get a frame in the built book. With only one, the parameter is
            fixed there, and has a slider in JupyterLab alone.
        start: The value shown first; by default the first.
        live: Further values, offered only in JupyterLab.
    """

    label: str
    values: Sequence[Any]
    _: KW_ONLY
    start: Any = None
    live: Sequence[Any] = ()

    def __post_init__(self) -> None:
        values = [_tidy(value) for value in self.values]
        start = values[0] if self.start is None else _tidy(self.start)
        if start not in values:
            raise ValueError(f"start must be one of {values}; got start={start!r}")
        live = list(dict.fromkeys([*values, *map(_tidy, self.live)]))
        if not any(isinstance(value, str) for value in live):
            live.sort()
        for name, value in (("values", values), ("start", start), ("live", live)):
            object.__setattr__(self, name, value)


def _tidy(value: Any) -> Any:
    """Return a plain Python value, so that 0.1 + 0.2 and 0.3 are one stop of a slider."""
    value = value.item() if hasattr(value, "item") else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def explore(draw: Draw, /, *, caption: str, alt: str, **sliders: Slider) -> None:
    """Show ``draw(**values)`` with a slider for each of its keyword arguments."""
    if os.environ.get(MODE) == "page":
        publish(_page(draw, sliders, caption, alt))
    else:
        untyped: Any = ipython
        untyped.display(_live(draw, sliders, caption, alt))


def _range_html(label: str, texts: Sequence[str], start: int) -> str:
    """Return a labelled range input, which book/_static/controls.js brings to life."""
    return (
        f'<label class="tb-slider"><span>{escape(label)}</span>'
        f'<input type="range" min="0" max="{len(texts) - 1}" value="{start}" autocomplete="off" '
        f'aria-label="{escape(label)}" data-texts="{escape(json.dumps(list(texts)))}">'
        f"<output>{escape(texts[start])}</output></label>"
    )


def _page(draw: Draw, sliders: dict[str, Slider], caption: str, alt: str) -> str:
    start = tuple(slider.start for slider in sliders.values())
    first = draw(**dict(zip(sliders, start, strict=True)))
    image = image_html(first, alt)
    frames: list[str | None] = []
    for values in itertools.product(*(slider.values for slider in sliders.values())):
        if values == start:
            frames.append(None)  # The image itself holds this frame.
            continue
        fig = draw(**dict(zip(sliders, values, strict=True)))
        if isinstance(first, Figure) and isinstance(fig, Figure):
            _copy_layout(first, fig)
        frames.append(data_url(fig))
    inputs = "".join(
        _range_html(s.label, [_text(value) for value in s.values], s.values.index(s.start))
        for s in sliders.values()
        if len(s.values) > 1
    )
    script = f'<script type="application/json">{json.dumps(frames)}</script>'
    return figure_html(image + inputs + script, caption, "tb-frames")


def _copy_layout(source: Figure, target: Figure) -> None:
    """Keep the axes still from frame to frame, which also halves the time to render."""
    if len(source.axes) == len(target.axes):
        target.set_layout_engine("none")
        for model, ax in zip(source.axes, target.axes, strict=True):
            ax.set_position(model.get_position(original=True))


def _live(draw: Draw, sliders: dict[str, Slider], caption: str, alt: str) -> Any:
    """Return the widget that redraws the figure when a slider is let go."""
    start = {name: slider.start for name, slider in sliders.items()}

    def render(values: dict[str, Any]) -> str:
        return figure_html(image_html(draw(**values), alt), caption)

    # A widget's callback swallows errors, so the first picture and the checks are drawn here.
    picture = ipywidgets.HTML(render(start))
    if os.environ.get(MODE) == "check":
        for name, slider in sliders.items():
            for end in {slider.live[0], slider.live[-1]} - {slider.start}:
                render(start | {name: end})

    messages = ipywidgets.Output()
    controls = {
        name: ipywidgets.SelectionSlider(
            options=[(_text(value), value) for value in slider.live],
            value=slider.start,
            description=slider.label,
            continuous_update=False,
            style={"description_width": "14em"},
            layout={"width": "95%", "max_width": "640px"},
        )
        for name, slider in sliders.items()
        if len(slider.live) > 1
    }

    def redraw(_change: object) -> None:
        messages.clear_output()
        with messages:
            picture.value = render(start | {name: c.value for name, c in controls.items()})
            messages.clear_output()  # A finished progress bar leaves an empty line.

    for control in controls.values():
        control.observe(redraw, "value")
    return ipywidgets.VBox([*controls.values(), picture, messages])
