"""Everything measured on each series: one function for data and for draws."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics import autoregression as ar
from ..numerics.arrays import cumulate, dot
from ..numerics.designs import STEP
from ..numerics.detrend import Detrended, detrend
from ..numerics.diagnostics import lag_bias
from ..numerics.search import BreakSearch, by_count, rows_of
from .moments import cumulants, traces

KERNELS = ("bartlett", "qs")
Measures = dict[str, np.ndarray]


@dataclass(frozen=True)
class Recipe:
    """What defines each series' statistic, apart from any given dates."""

    search: BreakSearch
    estimated: bool
    serial: str = "none"
    lags: int | None = None

    @property
    def needs_calibration(self) -> bool:
        """Whether anything is estimated that the exact cumulants ignore."""
        return self.estimated or self.serial != "none"

    @property
    def order(self) -> int:
        """The order of the errors' autoregression."""
        return (self.lags or 0) if self.serial == "ar" else 0


def kpss_ratio(resid: np.ndarray) -> np.ndarray:
    """The squared partial sums over T times the sum of squares."""
    sums = cumulate(resid)
    return dot(sums, sums) / (resid.shape[-1] * np.maximum(dot(resid, resid), 1e-300))


def measure(
    y: np.ndarray,
    recipe: Recipe,
    dates: np.ndarray | None = None,
    exog: np.ndarray | None = None,
) -> Measures:
    """Date, detrend and score a batch of series of one length.

    Returns
    -------
    dict of ndarray
        A row per series. ``dates`` are padded with zeros. ``ratio`` is the KPSS
        ratio, with white-noise ``traces`` and ``cumulants``. ``inflation`` is a
        kernel's long-run variance over the variance, and ``partials`` are the
        fitted autoregression's. ``strength`` is the root of each break's Wald
        statistic, and ``jump`` its gap between regimes, in standard deviations.
    """
    if dates is None:
        dates = recipe.search.find(y, exog)
    found: Measures = {}
    for rows, own in by_count(dates):
        fit = detrend(y[rows], recipe.search.design, own, rows_of(exog, rows))
        part = _score(fit, recipe) | _describe_breaks(fit, recipe, dates.shape[1])
        if isinstance(rows, slice):
            found = part
            continue
        for name, values in part.items():
            shape = (len(y), *values.shape[1:])
            found.setdefault(name, np.empty(shape, values.dtype))[rows] = values
    if recipe.order and recipe.estimated:
        found["steps"] = _steps(y, dates)
    return found | {"dates": dates}


def _steps(y: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """The largest one-period change at a break, and elsewhere, in mean changes.

    A persistent series drifts into a false break, and leaps at a true one.
    """
    steps = np.diff(y)
    steps = np.abs(steps - steps.mean(axis=1, keepdims=True))
    steps /= np.maximum(steps.mean(axis=1, keepdims=True), 1e-300)
    steps = np.pad(steps, ((0, 0), (1, 0)))
    at_breaks = np.take_along_axis(steps, dates, axis=1).max(axis=1, initial=0)
    np.put_along_axis(steps, dates, 0, axis=1)
    return np.column_stack([at_breaks, steps.max(axis=1)])


def untestable(measures: Measures) -> np.ndarray:
    """Whether a design is collinear, or leaves the ratio no room to vary."""
    mean, variance, _ = measures["cumulants"].T
    return measures["singular"] | (variance <= 1e-9 * mean**2)


def _score(fit: Detrended, recipe: Recipe) -> Measures:
    resid, n_periods = fit.resid, fit.resid.shape[1]
    df = n_periods - fit.bases.shape[1]
    g = traces(fit.bases)
    found = {
        "ssr": fit.ssr,
        "df": np.full(len(resid), df),
        "singular": fit.singular,
        "ratio": kpss_ratio(resid),
        "traces": g[fit.which],
        "cumulants": cumulants(g, df)[fit.which],
        "lag_bias": lag_bias(fit.bases, recipe.order + 1)[fit.which],
    }
    if recipe.serial == "ar":
        covariances = ar.autocovariances(resid, recipe.order)
        found["partials"] = ar.partial_correlations(covariances)
    elif recipe.serial in KERNELS:
        lags: np.ndarray | float | None = recipe.lags
        if lags is None:
            rho = ar.partial_correlations(ar.autocovariances(resid, 1))[:, 0]
            lags = ar.andrews_bandwidth(rho, n_periods, recipe.serial)
        variance = ar.kernel_variance(resid, recipe.serial, lags)
        found["inflation"] = variance * n_periods / np.maximum(fit.ssr, 1e-300)
        found["lags"] = np.broadcast_to(lags, len(resid))
    return found


def _describe_breaks(fit: Detrended, recipe: Recipe, width: int) -> Measures:
    if not recipe.estimated:
        return {}
    n_series, n_periods = fit.resid.shape
    variance = np.maximum(fit.ssr, 1e-100)[:, None] / (n_periods - fit.bases.shape[1])
    # The gap between the regimes' lines, halfway from one to the other.
    halfway = [1.0 if kind == STEP else 0.5 for kind in recipe.search.design.changes]
    strength, jump = np.zeros((2, n_series, width))
    count = fit.changes.shape[1]
    strength[:, :count] = np.sqrt(np.abs(fit.gains) / variance)
    jump[:, :count] = fit.changes @ halfway / np.sqrt(variance)
    return {"strength": strength, "jump": jump}
