"""Stored calibrations, which rest on more draws than a fit could wait for.

They cover the default trimming, without regressors or given dates.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ...numerics.designs import Design
from ...numerics.resampling import Resampler
from ...numerics.search import BreakSearch
from ..ratio import MODELS, RatioOptions
from .learning import Calibration, calibrate
from .problem import Problem

# White noise, with one break, at every length.
WHITE_FILE = Path(__file__).with_name("one_break.npy")
WHITE_DRAWS, WHITE_LENGTHS = 1_000_000, range(8, 71)

# Autoregressive errors of a chosen order, at lengths to interpolate between. Up to
# 20 the highest order and the shortest regime change too abruptly for that.
SERIAL_FILE = Path(__file__).with_name("autoregressive.npz")
SERIAL_LENGTHS = (*range(4, 21), 24, 30, 37, 45, 56, 70, 90, 120, 160, 220, 300)
# The longest stored length serves all longer series, if it is at least this.
LEAST_CARRIED = 120
CHOSEN_MODEL = "model by bic"
# Each search, the longest length stored for it, and its draws at each length.
SERIAL_SEARCHES = {
    "level": (BreakSearch(Design(0), 0), 300, 200_000),
    # Longer fits around a trend buy power with errors at roots near 1 - 24 / T.
    "trend": (BreakSearch(Design(1), 0), 120, 200_000),
    **{f"model {j}": (BreakSearch(MODELS[j]), 220, 300_000) for j in range(4)},
    **{
        f"model {j}, bic": (BreakSearch(MODELS[j], 5, criterion="bic"), 70, 120_000)
        for j in (0, 3)
    },
    CHOSEN_MODEL: (BreakSearch(MODELS[3]), 220, 200_000),
}


@cache
def _white_table() -> np.ndarray:
    return np.load(WHITE_FILE)


@cache
def _serial_table(key: str) -> np.ndarray | None:
    with np.load(SERIAL_FILE) as tables:
        return tables[key].astype(float) if key in tables else None


def look_up(problem: Problem) -> Calibration | None:
    """The stored calibration for a problem, if there is one."""
    options, n_periods = problem.options, problem.n_periods
    if problem.n_exog or (problem.dates is not None and problem.dates.any()):
        return None
    search, coefs = options.search, None
    if options.chooses_order:
        if not options.estimated:
            search = BreakSearch(Design(search.design.degree), 0)
        for name, (default, _, _) in SERIAL_SEARCHES.items():
            if (search, options.chooses_model) == (default, name == CHOSEN_MODEL):
                coefs = _serial_table(f"{name}, {n_periods}")
    elif (
        options.estimated
        and options.exact_at_known_dates
        and not options.chooses_model
        and n_periods in WHITE_LENGTHS
        and (search.n_breaks, search.criterion) == (1, None)
        and search.candidates(n_periods)
        == BreakSearch(search.design).candidates(n_periods)
    ):
        at = MODELS.index(search.design), WHITE_LENGTHS.index(n_periods)
        coefs = _white_table()[at].astype(float)
    return None if coefs is None else Calibration(options, n_periods, coefs)


def compute_white(options: RatioOptions, n_periods: int) -> Calibration:
    """One entry of the table for white noise."""
    model = MODELS.index(options.search.design)
    resampler = Resampler(seed=2005).branch(model, n_periods)
    return calibrate(Problem(options, n_periods), WHITE_DRAWS, resampler)


def compute_serial(name: str, options: RatioOptions, n_periods: int) -> Calibration:
    """One entry of the table for autoregressive errors."""
    dates = None if options.estimated else np.empty((1, 0), dtype=np.intp)
    resampler = Resampler(seed=2008).branch(
        list(SERIAL_SEARCHES).index(name), n_periods
    )
    problem = Problem(options, n_periods, dates)
    return calibrate(problem, SERIAL_SEARCHES[name][2], resampler)
