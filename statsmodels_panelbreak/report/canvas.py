"""What all figures share. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..data.axis import TimeAxis
from .escape import as_label

DATA, FIT, MARK, FAINT = "#33608c", "#d1622b", "#444444", "#c9ced4"
# The first and the last position of each.
Ranges = Sequence[tuple[int, int]]
_AS_YEARS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "number": np.asarray,
    "month": lambda keys: 1970 + keys / 12,
    "day": lambda keys: 1970 + keys / 365.2425,
}
# A shorter calendar has too few whole years to mark.
_FEWEST_YEARS = 2.5


def subplots(rows: int, columns: int, size: tuple[float, float]) -> tuple[Any, Any]:
    """A new figure and its grid of axes."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError(
            "Plots need matplotlib. Install it, or this package's 'plot' extra."
        ) from None
    return pyplot.subplots(
        rows, columns, figsize=size, squeeze=False, sharex=True, layout="constrained"
    )


def one_axes(ax: Any, size: tuple[float, float] = (7, 4)) -> Any:
    """The caller's axes, or else new ones."""
    if ax is not None and not hasattr(ax, "xaxis"):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    return subplots(1, 1, size)[1][0, 0] if ax is None else ax


def shorten(text: str, width: int) -> str:
    """A label cut to a width, and kept as text."""
    return as_label(text if len(text) <= width else text[: width - 3] + "...")


def finish(ax: Any, title: str) -> Any:
    """Add the title, and return the figure."""
    ax.set_title("\n".join(map(as_label, textwrap.wrap(title, 70))), fontsize=11)
    ax.spines[["top", "right"]].set_visible(False)
    return ax.figure


def add_key(figure: Any, labelled: dict[str, dict[str, Any]], left_out: str) -> None:
    """A legend of line styles under a figure, with a line on whom it leaves out."""
    from matplotlib.lines import Line2D

    lines = [Line2D([], [], **style) for style in labelled.values()]
    width = int(14 * figure.get_figwidth())
    figure.legend(
        lines,
        labelled,
        loc="outside lower center",
        ncols=min(len(lines), 2 if width < 90 else 4),
        frameon=False,
        fontsize=9,
        title="\n".join(map(as_label, textwrap.wrap(left_out, width))) or None,
        title_fontsize=8,
    )


def time_axis(ax: Any, time: TimeAxis, shaded: Ranges = ()) -> np.ndarray:
    """Label the horizontal axis, shade some periods, and return each one's place."""
    x = _place_periods(ax, time)
    for first, last in shaded:
        half = (x[1] - x[0]) / 2
        ax.axvspan(x[first] - half, x[last] + half, color=FAINT, alpha=0.5, linewidth=0)
    return x


def _place_periods(ax: Any, time: TimeAxis) -> np.ndarray:
    from matplotlib.ticker import MaxNLocator

    keys, unit, _ = time.reading
    if unit == "number" and not (
        time.reading.is_calendar or time.labels.dtype.kind in "iuf"
    ):
        unit = "rank"  # the keys of labels such as "wave 3" are not what users read
    years = _AS_YEARS[unit](keys) if unit in _AS_YEARS else None
    if years is not None and (unit == "number" or np.ptp(years) >= _FEWEST_YEARS):
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        ax.ticklabel_format(axis="x", useOffset=False)
        return years
    ticks = np.unique(np.linspace(0, len(time) - 1, 5)[1:-1].round().astype(int))
    ax.set_xticks(ticks, [shorten(time.name(tick), 19) for tick in ticks])
    return np.arange(len(time))
