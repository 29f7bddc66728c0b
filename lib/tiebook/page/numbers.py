"""The numbers in a figure, read back from what was plotted."""

import re
from collections.abc import Iterator
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib import collections, colors, patches, ticker
from matplotlib.axes import Axes
from matplotlib.category import StrCategoryLocator
from matplotlib.container import Container, ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D

COLUMNS = ["panel", "series", "x_axis", "y_axis", "x", "y", "x_low", "x_high", "y_low", "y_high"]
Columns = dict[str, Any]
_NO_NAME = re.compile(r"_(child\d+|container\d+|nolegend_)?$")
# The parameters of points that are drawn a little to one side.
TRUE_X: WeakKeyDictionary[Line2D, Any] = WeakKeyDictionary()


def title(ax: Axes) -> str:
    return (ax.get_title("left") or ax.get_title("center")).replace("\n", "; ")


def plotted(fig: Figure) -> pd.DataFrame:
    """Return a row for each plotted point. A sketch, which has no axes, gives only its words."""
    parts = []
    panels = [ax for ax in fig.axes if ax.get_label() != "<colorbar>"]
    for place, ax in enumerate(panels, start=1):
        panel = {"panel": title(ax) or f"panel {place}"}
        panel |= {"x_axis": ax.get_xlabel(), "y_axis": ax.get_ylabel()}
        series = [*(_series(ax) if ax.axison else ()), *_words(ax)] or [("", {"x": [np.nan]})]
        tables = [pd.DataFrame(panel | {"series": name} | columns) for name, columns in series]
        parts.append(_with_categories(ax, pd.concat(tables, ignore_index=True)))
    rows = pd.concat(parts, ignore_index=True)
    return rows.reindex(columns=[*COLUMNS, "value"])


def csv(rows: pd.DataFrame) -> bytes:
    """Return the filled columns, with a mark that tells spreadsheets to expect Greek letters."""
    filled = (rows.notna() & rows.ne("")).any()
    text = rows.loc[:, filled].map(_no_formula).to_csv(index=False, float_format="%.7g")
    return text.encode("utf-8-sig")


def _no_formula(cell: Any) -> Any:
    """A label may be a reader's own text. An apostrophe keeps a spreadsheet from running it."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def _series(ax: Axes) -> Iterator[tuple[str, Columns]]:
    found: list[tuple[Any, str, Columns]] = []
    taken = set()
    for container in ax.containers:
        taken |= set(container.get_children())
        if isinstance(container, ErrorbarContainer):
            found.append((container, "points", _with_intervals(ax, container)))
        else:
            found += [(container, "bars", _box(ax, bar)) for bar in container]
    for artist in (*ax.lines, *ax.collections, *ax.patches, *ax.images):
        if artist not in taken:
            found.append((artist, *_read(ax, artist)))
    labels = {id(artist): (artist.get_label() or "_") for artist, _, _ in found}
    labels = {key: label.lstrip("_") for key, label in labels.items() if not _NO_NAME.match(label)}
    by_color = {_color(a): labels[id(a)] for a, _, _ in reversed(found) if id(a) in labels}
    for artist, kind, columns in found:
        # What has no name of its own belongs to the series of its colour, or else to the axis.
        owner = by_color.get(_color(artist), ax.get_ylabel() or title(ax))
        if not {"x", "x_low"} & columns.keys() or not {"y", "y_low"} & columns.keys():
            kind = f"reference {kind}"
        yield labels.get(id(artist), f"{owner}: {kind}"), columns


def _color(artist: Any) -> object:
    part = next(iter(artist.get_children())) if isinstance(artist, Container) else artist
    color: Any = (
        part.get_color() if isinstance(part, Line2D) else getattr(part, "get_facecolor", list)()
    )
    return colors.to_hex(colors.to_rgba_array(color)[0]) if len(color) else id(artist)


def _with_categories(ax: Axes, rows: pd.DataFrame) -> pd.DataFrame:
    """Where an axis counts 0, 1, 2 for things with names, give each row its name."""
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        if not isinstance(axis.get_major_locator(), ticker.FixedLocator | StrCategoryLocator):
            continue
        places = np.asarray(axis.get_ticklocs())
        labels = axis.get_major_formatter().format_ticks([*places])
        words = [" ".join(str(label).split()) for label in labels]
        numbered = all(word == f"{place:g}" for word, place in zip(words, places, strict=True))
        if numbered or not (np.abs(np.diff(places)) == 1).all():
            continue
        rows = rows.reindex(columns=rows.columns.union([name, f"{name}_low", f"{name}_high"]))
        middle = rows[name].fillna((rows[f"{name}_low"] + rows[f"{name}_high"]) / 2)
        names = middle.round().map(dict(zip(places, words, strict=True)))
        rows = rows.assign(**{name: names}).drop(columns=[f"{name}_low", f"{name}_high"])
    return rows


def _in_data(ax: Axes, artist: Any, x: Columns, y: Columns) -> Columns:
    """Drop a coordinate that is a place on the panel, such as the ends of a horizontal rule."""
    place = artist.get_data_transform if isinstance(artist, patches.Patch) else artist.get_transform
    has_x, has_y = place().contains_branch_separately(ax.transData)
    return ((x if has_x else {}) | (y if has_y else {})) or {"x": []}


def _line(ax: Axes, line: Line2D) -> Columns:
    x, y = np.asarray(line.get_xydata()).T
    columns = _in_data(ax, line, {"x": TRUE_X.get(line, x)}, {"y": y})
    return columns if len(columns) > 1 else {k: pd.unique(np.array(v)) for k, v in columns.items()}


def _with_intervals(ax: Axes, points: ErrorbarContainer) -> Columns:
    line, _, bars = points.lines
    columns = _line(ax, line) if line else {}
    for axis, bar in zip("x" * points.has_xerr + "y" * points.has_yerr, bars, strict=False):
        ends = np.array([path.vertices for path in bar.get_paths()]).reshape(-1, 2, 2)
        low, high = ends[:, :, "xy".index(axis)].T
        columns |= {f"{axis}_low": low, f"{axis}_high": high}
    return columns


def _box(ax: Axes, box: patches.Rectangle) -> Columns:
    x0, y0, x1, y1 = box.get_bbox().extents
    return _in_data(ax, box, {"x_low": [x0], "x_high": [x1]}, {"y_low": [y0], "y_high": [y1]})


def _read(ax: Axes, artist: Any) -> tuple[str, Columns]:
    match artist:
        case Line2D():
            return "points" if artist.get_linestyle() == "None" else "line", _line(ax, artist)
        case patches.StepPatch():
            heights, edges, _ = artist.get_data()
            return "steps", {"x_low": edges[:-1], "x_high": edges[1:], "y": heights}
        case patches.Rectangle():
            return "band", _box(ax, artist)
        case patches.Patch():
            x, y = artist.get_patch_transform().transform(artist.get_path().vertices).T
            return "outline", _in_data(ax, artist, {"x": x}, {"y": y})
        case AxesImage():
            y, x = np.indices(np.shape(values := np.asarray(artist.get_array()))[:2])
            return "pixels", {"x": x.ravel(), "y": y.ravel(), "value": values.ravel()}
        case collections.QuadMesh():
            corners = np.asarray(artist.get_coordinates())
            x, y = (corners[1:, 1:] + corners[:-1, :-1]).reshape(-1, 2).T / 2
            return "cells", {"x": x, "y": y, "value": np.ravel(np.asarray(artist.get_array()))}
        case collections.PathCollection():
            x, y = np.asarray(artist.get_offsets()).T
            return "points", {"x": x, "y": y, "value": artist.get_array()}
    paths = [path.vertices for path in artist.get_paths()]
    x, y = np.concatenate([np.empty((0, 2)), *paths]).T
    if isinstance(artist, ContourSet):
        levels = np.repeat(np.asarray(artist.levels)[: len(paths)], list(map(len, paths)))
        kind = "edge of the region from this value up" if artist.filled else "contour"
        return kind, {"x": x, "y": y, "value": levels}
    if getattr(artist, "t_direction", None) == "x":  # From fill_between.
        band = pd.Series(y).groupby(x).agg(["min", "max"])
        ends = {"y_low": band["min"].to_numpy(), "y_high": band["max"].to_numpy()}
        return "band", _in_data(ax, artist, {"x": band.index}, ends)
    return "segments", _in_data(ax, artist, {"x": x}, {"y": y})


def _words(ax: Axes) -> Iterator[tuple[str, Columns]]:
    """Yield what is written on a panel."""
    legend = ax.get_legend()
    keys = legend.get_texts() if legend else []
    known = set(ax.get_legend_handles_labels()[1])
    for text in (*ax.texts, *(key for key in keys if key.get_text() not in known)):
        yield f"note: {' '.join(text.get_text().split())}", {"x": [np.nan]}
