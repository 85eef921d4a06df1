"""Slow, direct computations and other helpers that several test files use."""

from pathlib import Path

import numpy as np
import pandas as pd

from statsmodels_panelbreak.simulation import rejection_rates

MODELS = [
    {"trend": "c", "break_in": "level"},
    {"trend": "ct", "break_in": "level"},
    {"trend": "ct", "break_in": "slope"},
    {"trend": "ct", "break_in": "both"},
]


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")


def design(n, dates, trend, break_in="level"):
    t = np.arange(1.0, n + 1)
    columns = [t**0, t][: len(trend)]
    for b in dates:
        columns += [1.0 * (t > b)] * (break_in != "slope")
        columns += [np.maximum(t - b, 0)] * (break_in != "level")
    return np.column_stack(columns)


def annihilator(x):
    return np.eye(len(x)) - x @ np.linalg.pinv(x)


def ssr(y, x):
    return float(((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2).sum())


def long_frame(wide):
    frame = wide.rename_axis(index="time", columns=None).reset_index()
    return frame.melt("time", var_name="unit", value_name="y").dropna()


def rates(test, process, n, fit=None, **options):
    table = rejection_rates(
        test,
        process,
        n_replications=n,
        fit_options={"rng": 0, **(fit or {})},
        progress=False,
        **options,
    )
    return table.set_index("statistic")["rate"]


def assert_size(found, n, low=0.05, high=0.05):
    """Rates lie in a range, give or take 3.3 simulation errors."""
    slack = 3.3 * np.sqrt(high * (1 - high) / n)
    assert found.between(low - slack, high + slack).all(), found
