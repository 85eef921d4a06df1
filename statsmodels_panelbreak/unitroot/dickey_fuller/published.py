"""The papers' tables, whose sources are in ``tables/NOTICE``.

They are interpolated linearly, and their end values hold beyond them.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

_FOLDER = Path(__file__).with_name("tables")
MOST_TABULATED_LAGS = 8


@cache
def _table(name: str) -> dict[str, np.ndarray]:
    frame = pd.read_csv(_FOLDER / f"{name}.csv")
    return {column: frame[column].to_numpy() for column in frame}


@cache
def _rows(name: str, column: str, value: str | int) -> dict[str, np.ndarray]:
    table = _table(name)
    return {key: x[table[column] == value] for key, x in table.items()}


def pooled_adjustments(trend: str, n_periods: float) -> tuple[float, float]:
    """Levin, Lin and Chu's adjustments to the mean and the standard deviation."""
    table = _table("levin_lin_chu")
    mean, sd = (
        float(np.interp(n_periods, table["T"], table[f"{moment}_{trend}"]))
        for moment in ("mean", "sd")
    )
    return mean, sd


def t_moments(trend: str, lags: int, n_rows: int) -> tuple[float, float]:
    """Im, Pesaran and Shin's mean and variance of one t-ratio."""
    table = _rows("im_pesaran_shin", "lags", min(lags, MOST_TABULATED_LAGS))
    mean, variance = (
        float(np.interp(n_rows, table["n"], table[f"{moment}_{trend}"]))
        for moment in ("mean", "var")
    )
    return mean, variance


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
