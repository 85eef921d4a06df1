"""The figure of a regression's coefficients, regime by regime."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.axis import TimeAxis
from .canvas import DATA, FIT, finish, one_axes, shorten, subplots, time_axis
from .escape import as_label

_MOST_IN_A_COLUMN = 4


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
) -> Any:
    """Each path with its band: a panel each, or all in ``ax``.

    Each row of ``breaks`` holds a position, and the ends of its interval.
    """
    if ax is not None or len(paths) == 1:
        ax = one_axes(ax)
        colours = [DATA] if len(paths) == 1 else [f"C{j}" for j in range(len(paths))]
        lines = [
            _draw_path(ax, time, path, breaks[:, 0], colour)
            for path, colour in zip(paths, colours, strict=True)
        ]
        _draw_dates(ax, time, breaks)
        ax.legend(lines, [shorten(path.name, 30) for path in paths], frameon=False)
        return finish(ax, title)
    columns = math.ceil(len(paths) / _MOST_IN_A_COLUMN)
    rows = math.ceil(len(paths) / columns)
    figure, axes = subplots(rows, columns, (3 + 4 * columns, 2.2 * rows + 0.5))
    for index, (cell, path) in enumerate(zip(axes.flat, paths, strict=False)):
        _draw_path(cell, time, path, breaks[:, 0], DATA)
        _draw_dates(cell, time, breaks)
        finish(cell, path.name)
        cell.tick_params(labelbottom=index + columns >= len(paths))
    for cell in axes.flat[len(paths) :]:
        cell.remove()
    figure.suptitle("\n".join(map(as_label, textwrap.wrap(title, 70))))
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
