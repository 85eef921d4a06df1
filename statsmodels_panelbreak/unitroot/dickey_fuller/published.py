"""The papers' tables, whose sources are in ``tables/NOTICE``.

They are interpolated linearly, and their end values hold beyond them.
"""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval

_FOLDER = Path(__file__).with_name("tables")
_MOST_TABULATED_LAGS = 8


@cache
def _table(name: str) -> dict[str, np.ndarray]:
    # pandas would take longer to read one than a test takes to run.
    lines = (_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return {
        heading: np.array(cells, dtype=str if heading == "trend" else float)
        for heading, *cells in zip(*csv.reader(lines), strict=True)
    }


@cache
def _rows(name: str, column: str, value: str | int) -> dict[str, np.ndarray]:
    table = _table(name)
    wanted = table[column] == value
    return {key: x[wanted] for key, x in table.items()}


def pooled_adjustments(trend: str, n_periods: float) -> tuple[float, float]:
    """Levin, Lin and Chu's adjustments to the mean and the standard deviation."""
    table = _table("levin_lin_chu")
    mean, sd = (
        float(np.interp(n_periods, table["T"], table[f"{moment}_{trend}"]))
        for moment in ("mean", "sd")
    )
    return mean, sd


def t_moments(trend: str, lags: np.ndarray, n_rows: np.ndarray) -> np.ndarray:
    """Im, Pesaran and Shin's means of some t-ratios, and then their variances."""
    table = _t_moments(trend)
    _, most_lags, most_rows = np.subtract(table.shape, 1)
    at = np.minimum(lags, most_lags) * (most_rows + 1) + np.minimum(n_rows, most_rows)
    return table.reshape(2, -1).take(at, axis=1)


@cache
def _t_moments(trend: str) -> np.ndarray:
    """The two moments by lags by rows, as far as the table goes."""
    tables = [
        _rows("im_pesaran_shin", "lags", p) for p in range(_MOST_TABULATED_LAGS + 1)
    ]
    n_rows = np.arange(tables[0]["n"].max() + 1)
    columns = f"mean_{trend}", f"var_{trend}"
    return np.array(
        [[np.interp(n_rows, x["n"], x[y]) for x in tables] for y in columns]
    )


def cips_critical_value(
    trend: str, column: str, n_entities: int, n_periods: float
) -> float:
    """One of Pesaran's critical values."""
    table = _rows("cips", "trend", trend)
    lengths, counts = np.unique(table["T"]), np.unique(table["N"])
    grid = table[column].reshape(len(lengths), len(counts))
    by_length = [np.interp(n_entities, counts, row) for row in grid]
    return float(np.interp(n_periods, lengths, by_length))


def normal_score(t: np.ndarray, trend: str) -> np.ndarray:
    """The normal quantile of MacKinnon's p-value for a Dickey-Fuller t-ratio."""
    row = {key: x[0] for key, x in _rows("mackinnon", "trend", trend).items()}
    t = np.clip(t, row["t_min"], row["t_max"])  # beyond these the polynomials turn
    low = polyval(t, [row[f"low{power}"] for power in range(3)])
    high = polyval(t, [row[f"high{power}"] for power in range(4)])
    return np.where(t <= row["t_switch"], low, high)
