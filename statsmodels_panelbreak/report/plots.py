"""Figures of series, of breaks, of the search for a date and of a null distribution."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.axis import TimeAxis
from .canvas import (
    DATA,
    FAINT,
    FIT,
    MARK,
    Ranges,
    add_key,
    finish,
    one_axes,
    shorten,
    subplots,
    time_axis,
)
from .escape import as_label

_MOST_NAMES = 200
_SHADING = " (shaded: set aside for the p-value)"
_DATA_LINE = {"color": DATA, "linewidth": 1.1}
_FIT_LINE = {"color": FIT, "linewidth": 1.2, "linestyle": "--"}
_DATE_LINE = {"color": MARK, "linewidth": 0.7, "linestyle": ":"}
_SHADE = {"color": FAINT, "alpha": 0.5, "linewidth": 8}


class Series(NamedTuple):
    """One series to draw, with the positions of its regimes' last periods."""

    name: str
    values: np.ndarray
    fitted: np.ndarray
    breaks: Sequence[int] = ()


def plot_series(
    time: TimeAxis,
    series: Sequence[Series],
    title: str,
    ax: Any,
    shaded: Ranges = (),
    left_out: str = "",
) -> Any:
    """Series with their fitted trends and dates: a panel each, or all in ``ax``."""
    key = series_key(series, shaded)
    if ax is not None:
        return _plot_together(time, series, title, one_axes(ax), shaded, left_out)
    columns = min(math.ceil(math.sqrt(len(series))), 4)
    rows = math.ceil(len(series) / columns)
    size = (3 * columns, 2.1 * rows + 0.9) if len(series) > 1 else (7, 4.3)
    figure, axes = subplots(rows, columns, size)
    for index, (cell, one) in enumerate(zip(axes.flat, series, strict=False)):
        draw_series(cell, time_axis(cell, time, shaded), one)
        finish(cell, "")
        cell.set_title(shorten(one.name, 32), fontsize=10)
        cell.tick_params(labelsize=8, labelbottom=index + columns >= len(series))
    for cell in axes.flat[len(series) :]:
        cell.remove()
    figure.suptitle("\n".join(map(as_label, textwrap.wrap(title, int(10 * size[0])))))
    add_key(figure, key, left_out)
    return figure


def series_key(series: Sequence[Series], shaded: Ranges = ()) -> dict[str, Any]:
    """The styles that `draw_series` uses for these, by their meaning."""
    key = {"Data": _DATA_LINE, "Fitted": _FIT_LINE}
    if any(len(one.breaks) for one in series):
        key["Break date"] = _DATE_LINE
    return key | ({"Set aside for the p-value": _SHADE} if shaded else {})


def _plot_together(
    time: TimeAxis,
    series: Sequence[Series],
    title: str,
    ax: Any,
    shaded: Ranges,
    left_out: str,
) -> Any:
    """In the caller's axes, where a colour stands for a series."""
    x, several = time_axis(ax, time, shaded), len(series) > 1
    lines = [
        draw_series(ax, x, one, {"color": f"C{j}"} if several else {})
        for j, one in enumerate(series)
    ]
    names = [shorten(one.name, 30) for one in series]
    for name, style in list(series_key(series, shaded).items())[1:]:
        neutral = {"color": MARK} if several and style is _FIT_LINE else {}
        lines.append(type(lines[0])([], [], **style | neutral))
        names.append(name)
    columns, blank = 1 + len(lines) // 7, [" "] * len(lines)
    legend = ax.legend(lines, blank, frameon=False, fontsize=8, ncols=columns)
    # Set afterwards, for a legend leaves out a name that starts with "_".
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    _say_below(ax, left_out)
    return finish(ax, title)


def _say_below(ax: Any, text: str) -> None:
    if text:
        lines = [ax.get_xlabel(), *map(as_label, textwrap.wrap(text, 80))]
        ax.set_xlabel("\n".join(filter(None, lines)), fontsize=8)


def draw_series(
    ax: Any, x: np.ndarray, series: Series, style: Mapping[str, Any] | None = None
) -> Any:
    """Draw one series, its fit and its dates, and return the series' line."""
    (line,) = ax.plot(x, series.values, **{**_DATA_LINE, **(style or {})})
    cuts = [position + 1 for position in series.breaks]
    # Breaking the line between regimes shows a jump as a jump.
    broken = [np.insert(v.astype(float), cuts, np.nan) for v in (x, series.fitted)]
    ax.plot(*broken, **{**_FIT_LINE, **(style or {})})
    for position in series.breaks:
        ax.axvline(x[position], **_DATE_LINE)
    return line


def plot_timeline(
    time: TimeAxis,
    names: Sequence[str],
    spans: np.ndarray,
    breaks: np.ndarray,
    title: str,
    ax: Any,
    shaded: Ranges,
    left_out: str,
) -> Any:
    """A row per entity, by first break.

    ``spans`` holds first and last positions. Each row of ``breaks`` holds an
    entity's row, a position, and the ends of its interval.
    """
    count = len(names)
    height = 2 + count * (0.2 if count <= 40 else 0.105)
    own = ax is None
    ax = one_axes(ax, (7, height if count <= _MOST_NAMES else 7))
    x = time_axis(ax, time, shaded)
    row, date, lower, upper = breaks.T
    first = np.full(count, len(time))
    np.minimum.at(first, row, date)
    order = np.argsort(first, kind="stable")
    y = np.argsort(order)
    ax.hlines(y, x[spans[:, 0]], x[spans[:, 1]], color=FAINT, linewidth=0.8)
    ax.hlines(y[row], x[lower], x[upper], color=DATA, linewidth=2)
    ax.plot(x[date], y[row], "o", color=FIT, markersize=4 if count <= 40 else 3)
    if count <= (_MOST_NAMES if own else 30):
        labels = [shorten(names[index], 32) for index in order]
        ax.set_yticks(range(count), labels, fontsize=9 if count <= 40 else 6.5)
    else:
        ax.set_ylabel("Entities, by first break")
    ax.set_ylim(count, -1)
    ax.tick_params(axis="x", labeltop=own and 40 < count <= _MOST_NAMES)
    ax.grid(axis="x", color=FAINT, linewidth=0.4)
    ax.set_xlabel("Last period of the old regime")
    key: dict[str, Any] = {"Break date": {"color": FIT, "marker": "o", "linestyle": ""}}
    if np.any(lower < upper):
        key["95% interval"] = {"color": DATA, "linewidth": 2}
    key |= {"Set aside for the p-value": _SHADE} if shaded else {}
    if own:
        add_key(ax.figure, key, left_out)
    else:
        _say_below(ax, left_out)
    return finish(ax, title + _SHADING * bool(shaded and not own))


def plot_path(
    time: TimeAxis,
    positions: np.ndarray,
    values: np.ndarray,
    marks: Sequence[int],
    label: str,
    title: str,
    ax: Any,
    shaded: Ranges,
) -> Any:
    """A statistic over the candidate dates, with the chosen ones marked."""
    ax = one_axes(ax)
    x, title = time_axis(ax, time, shaded), title + _SHADING * bool(shaded)
    ax.plot(x[positions], values, color=DATA, marker="." if len(values) < 30 else "")
    lines = [ax.axvline(x[mark], color=FIT, linestyle=":") for mark in marks]
    if lines:
        dates = ", ".join(time.name(mark) for mark in marks)
        ax.legend(lines[:1], [shorten(f"Break after {dates}", 60)], frameon=False)
    ax.set(xlabel="Last period of the old regime", ylabel=as_label(label))
    return finish(ax, title)


def plot_null(
    x: np.ndarray,
    density: np.ndarray,
    marks: Mapping[str, float],
    label: str,
    title: str,
    ax: Any,
) -> Any:
    """A density, with the observed value first among the ``marks``."""
    ax = one_axes(ax)
    ax.fill_between(x, density, color=DATA, alpha=0.3, linewidth=0)
    ax.plot(x, density, color=DATA, linewidth=1)
    reach = 1.5 * np.ptp(x)
    for index, (name, value) in enumerate(marks.items()):
        if not math.isfinite(value):
            continue
        # A value far out would squash the density into a line.
        shown = float(np.clip(value, x.min() - reach, x.max() + reach))
        text = f"{name}: {value:.4g}" + (" (off the scale)" if shown != value else "")
        style = {"color": MARK, "linestyle": "--"} if index else {"color": FIT}
        ax.axvline(shown, label=as_label(text), **style)
    ax.set(xlabel=as_label(label), ylabel="Density")
    ax.set_ylim(0, 1.25 * density[np.isfinite(density)].max())
    ax.legend(framealpha=1, edgecolor="white")
    return finish(ax, title)
