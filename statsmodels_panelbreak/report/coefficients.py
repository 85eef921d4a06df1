"""The figure of a regression's coefficients, regime by regime."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.axis import TimeAxis
from .canvas import FIT, add_key, finish, one_axes, shorten, subplots, time_axis
from .escape import as_label
from .plots import Series, draw_series, series_key

_MOST_IN_A_COLUMN = 4
_PATH = "#3b7d5a"
_KEY: dict[str, Any] = {
    "Coefficient and band": {"color": _PATH, "linewidth": 1.6},
    "Interval of a date": {"color": FIT, "linewidth": 2, "marker": "|"},
}


class CoefficientPath(NamedTuple):
    """A term's coefficient in each regime, and half the width of its band."""

    name: str
    values: np.ndarray
    margins: np.ndarray


def plot_coefficients(
    time: TimeAxis,
    paths: Sequence[CoefficientPath],
    breaks: np.ndarray,
    title: str,
    ax: Any,
    data: Series | None = None,
    left_out: str = "",
) -> Any:
    """Each path with its band: a panel each, below any ``data``, or all in ``ax``.

    Each row of ``breaks`` holds a position, and the ends of its interval.
    """
    if ax is not None:
        ax = one_axes(ax)
        colours = [_PATH] if len(paths) == 1 else [f"C{j}" for j in range(len(paths))]
        lines = [
            _draw_path(ax, time, path, breaks[:, 0], colour)
            for path, colour in zip(paths, colours, strict=True)
        ]
        _draw_dates(ax, time, breaks)
        ax.legend(lines, [shorten(path.name, 30) for path in paths], frameon=False)
        return finish(ax, title)
    count = len(paths) + (data is not None)
    columns = math.ceil(count / _MOST_IN_A_COLUMN)
    rows = math.ceil(count / columns)
    figure, axes = subplots(rows, columns, (3 + 4 * columns, 2.2 * rows + 1.2))
    cells, key = list(axes.flat), dict(_KEY)
    for index, cell in enumerate(cells):
        cell.tick_params(labelbottom=index + columns >= count)
    if data is not None:
        first, key = cells.pop(0), series_key([data._replace(breaks=())]) | key
        draw_series(first, time_axis(first, time), data)
        finish(first, data.name)
    for cell, path in zip(cells, paths, strict=False):
        _draw_path(cell, time, path, breaks[:, 0], _PATH)
        _draw_dates(cell, time, breaks)
        finish(cell, f"Coefficient of {path.name}")
    for cell in cells[len(paths) :]:
        cell.remove()
    figure.suptitle("\n".join(map(as_label, textwrap.wrap(title, 70))))
    add_key(figure, key, left_out)
    return figure


def _draw_path(
    ax: Any, time: TimeAxis, path: CoefficientPath, positions: np.ndarray, colour: str
) -> Any:
    # A regime's line runs up to its date, where the next one's starts.
    edges = time_axis(ax, time)[[0, *positions, -1]]
    x = np.repeat(edges, 2)[1:-1]
    values, margins = np.repeat([path.values, path.margins], 2, axis=1)
    ax.fill_between(
        x, values - margins, values + margins, color=colour, alpha=0.2, linewidth=0
    )
    return ax.plot(x, values, color=colour, linewidth=1.6)[0]


def _draw_dates(ax: Any, time: TimeAxis, breaks: np.ndarray) -> None:
    for index, (date, lower, upper) in enumerate(time_axis(ax, time)[breaks]):
        ax.axvline(date, color=FIT, linewidth=0.9, linestyle=":")
        # Neighbouring intervals can overlap, so they take turns in two rows.
        height = 0.03 + 0.035 * (index % 2)
        ax.plot(
            [lower, upper],
            [height, height],
            color=FIT,
            linewidth=2,
            marker="|",
            transform=ax.get_xaxis_transform(),
        )
    ax.margins(y=0.12)
