"""Tables and axes. pandas and Matplotlib are slow to import, so they load on first use."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .aliases import Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from pandas import DataFrame as DataFrame
else:
    Axes = DataFrame = Any


def frame(columns: Any) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(columns)


def named(people: Ints, labels: Sequence[str] | None) -> Any:
    """Return a column of names or, where there are none, of the indices themselves."""
    import pandas as pd

    if labels is None:
        return people
    return pd.Categorical.from_codes(people, pd.Index(labels))


def axes(ax: Axes | None) -> Axes:
    """Return the given axes, or those of a new figure."""
    from matplotlib import pyplot

    if ax is None:
        _, ax = pyplot.subplots()
    elif isinstance(ax, str):
        raise TypeError(f"plot takes the axes first; write plot(quantity={ax!r})")
    return ax


def error_bars(ax: Axes, x: Any, y: Any, low: Any, high: Any, label: object, **style: Any) -> Any:
    """Draw points with their intervals, and return their colour."""
    style = {"fmt": "o-", "ms": 4, "lw": 1, "label": plain(label), **style}
    drawn = ax.errorbar(x, y, yerr=[y - low, high - y], **style)
    points = drawn.lines[0]
    return points.get_color()


def plain(label: object) -> str | None:
    """Return a label that is shown as text. A dollar sign would start Matplotlib's mathematics."""
    return None if label is None else str(label).replace("$", r"\$")
