"""The textbook distributions that are neither normal nor chi-square."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.interpolate import CubicSpline

from ...numerics.distributions import LEVELS

_TINY = np.finfo(float).tiny
_SCORES = special.ndtri(list(LEVELS.values()))
# Beyond the upper end the p-value is one to seven digits and its series slows.
# The lower end is where MacKinnon's polynomial stops, for the same regression.
_BRIDGE_RANGE = (-19.04, -0.25)
_BRIDGE_TERMS, _BRIDGE_KNOTS = 10, 2000


@dataclass(frozen=True)
class LeftStudent:
    """Student's t, for a test that rejects small values."""

    df: int

    def pvalue(self, statistic: Any) -> Any:
        """The lower tail's probability, kept from underflowing to zero."""
        return np.maximum(special.stdtr(self.df, statistic), _TINY)

    def critical(self, level: float) -> float:
        """The quantile that leaves ``level`` below it."""
        return float(special.stdtrit(self.df, level))

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Points on the density, for a plot."""
        x = np.linspace(-4.5, 4.5, 300)
        return x, stats.t.pdf(x, self.df)


@dataclass(frozen=True)
class ThreeQuantiles:
    """A lower tail whose normal score is linear between and beyond its `LEVELS`."""

    quantiles: Sequence[float]

    def pvalue(self, statistic: Any) -> Any:
        """The lower tail's probability, kept from underflowing to zero."""
        score = _broken_line(statistic, self.quantiles, _SCORES)
        return np.maximum(special.ndtr(score), _TINY)

    def critical(self, level: float) -> float:
        """The quantile that leaves ``level`` below it."""
        return float(_broken_line(special.ndtri(level), _SCORES, self.quantiles))

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Points on the density, for a plot."""
        x = _broken_line(np.linspace(-4, 4, 300), _SCORES, self.quantiles)
        return x, np.gradient(self.pvalue(x), x)


def _broken_line(x: Any, knots: Any, values: Any) -> Any:
    """The two straight lines from the middle of three points through the others."""
    left, right = np.diff(values) / np.diff(knots)
    return values[1] + (x - knots[1]) * np.where(x < knots[1], left, right)


def bridge_log_pvalue(t: np.ndarray) -> np.ndarray:
    """The log p-value of a t-ratio without terms, when the series is a bridge.

    Cumulated differences less their mean end at zero. Then 1 / (2t)^2 has the
    limit of Cramer and von Mises's statistic.
    """
    return _bridge_spline()(np.log(-np.clip(t, *_BRIDGE_RANGE)))


@cache
def _bridge_spline() -> CubicSpline:
    """Anderson and Darling's (1952) series, whose Bessel functions are slow."""
    low, high = _BRIDGE_RANGE
    size = np.geomspace(-high, -low, _BRIDGE_KNOTS)
    j = np.arange(_BRIDGE_TERMS)[:, None]
    x = (4 * j + 1) ** 2 * size**2 / 4
    weights = special.binom(2 * j, j) / 4.0**j * np.sqrt(4 * j + 1)
    terms = weights * np.exp(-2 * x) * special.kve(0.25, x)
    return CubicSpline(np.log(size), np.log(2 * size / np.pi * terms.sum(axis=0)))
