"""From each entity's ratio to the panel's Z."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import chunks, distinct_rows
from ..numerics.designs import Design
from ..numerics.distributions import Pearson
from ..numerics.search import by_count
from .moments import cumulants, limits
from .ratio import Measures


@dataclass(frozen=True)
class Scores:
    """Z as a weighted sum of the entities' values.

    Attributes
    ----------
    ratio : ndarray
        Each entity's statistic.
    value : ndarray
        What is standardised: the ratio, or with an autoregression its logarithm.
    mean, sd : ndarray
        The moments that standardise it.
    origin, unit : ndarray
        The value is ``origin + unit * response``, for the calibrated response.
    weights, offset
        Z is ``weights @ value + offset``.
    """

    ratio: np.ndarray
    value: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    origin: np.ndarray
    unit: np.ndarray
    weights: np.ndarray
    offset: float

    @property
    def z(self) -> float:
        """The panel statistic."""
        return float(self.weights @ self.value + self.offset)

    @property
    def standardised(self) -> np.ndarray:
        """Each entity's standardised value."""
        return (self.value - self.mean) / self.sd

    def entity_nulls(self, response_cumulants: np.ndarray) -> Pearson:
        """The distribution of every entity's value, as arrays of parameters."""
        mean, variance, third = response_cumulants.T
        return Pearson(
            self.origin + self.unit * mean,
            self.unit * np.sqrt(variance),
            third / variance**1.5,
        )

    def panel_null(self, entity_nulls: Pearson, demeaned: bool) -> Pearson:
        """Z's distribution, from the summed cumulants of independent entities.

        Pooled weights may be held fixed, for a ratio is independent of the sum of
        squares that scales it.
        """
        spread = self.weights * entity_nulls.sd
        variance, third = spread @ spread, entity_nulls.skew @ spread**3
        if demeaned:
            # Entities are then correlated by -1 / (N - 1), as if one were fewer.
            lost = len(spread) / (len(spread) - 1)
            variance, third = variance * lost, third * lost**2
        mean = self.weights @ entity_nulls.mean + self.offset
        skew = third / variance**1.5
        return Pearson(float(mean), float(np.sqrt(variance)), float(skew))


def plain_scores(
    measures: Measures,
    lengths: np.ndarray,
    asymptotic: np.ndarray | None,
    df_correction: bool,
    pooled_scale: np.ndarray | None,
    averaged: bool,
) -> Scores:
    """Standardise the ratios as if the errors were white noise: equation (12).

    ``asymptotic`` has the limiting moments, if they are to be used. To pool the
    variances, ``pooled_scale`` gives each entity's unit of measurement. If
    ``averaged``, the ratios are summed first and then standardised.
    """
    count = len(lengths)
    divisor = measures.df if df_correction else lengths
    inflation, factor = measures.kernel_factor, divisor / lengths
    ratio = measures.ratio * factor / inflation
    origin = factor * measures.cumulants[:, 0]
    unit = factor * np.sqrt(measures.cumulants[:, 1])
    mean, sd = origin, unit
    if asymptotic is not None:
        mean, variance = asymptotic.T
        sd = np.sqrt(variance)
    if pooled_scale is None:
        spread = np.full(count, np.sqrt(np.mean(sd**2))) if averaged else sd
        weights = 1 / (spread * math.sqrt(count))
        return Scores(ratio, ratio, mean, sd, origin, unit, weights, -weights @ mean)

    squares = measures.ssr * inflation * (pooled_scale / pooled_scale.max()) ** 2
    shares = squares / divisor / (count * squares.sum() / divisor.sum())
    if asymptotic is not None:
        centre, width = mean.mean(), math.sqrt(np.mean(sd**2) / count)
    else:
        # The pooled ratio is again one of quadratic forms, over all entities.
        g = (measures.traces / lengths[:, None] ** np.arange(1.0, 4)).sum(axis=0)
        first, second, _ = cumulants(g, float(measures.df.sum()))
        centre, width = first * divisor.mean(), math.sqrt(second) * divisor.mean()
    return Scores(ratio, ratio, mean, sd, origin, unit, shares / width, -centre / width)


def autoregressive_scores(measures: Measures, predicted: np.ndarray) -> Scores:
    """Standardise the log ratios by what the calibration predicted for them."""
    ratio, origin = measures.ratio, np.log(measures.cumulants[:, 0])
    mean, sd = origin + predicted[:, 0], np.sqrt(predicted[:, 1])
    # Weights that varied with the estimates would undo the calibration of the mean,
    # so each is set by the typical deviation at the entity's length.
    weights = 1 / np.sqrt(predicted[:, 3])
    weights /= np.linalg.norm(weights * sd)
    unit = np.ones_like(sd)
    return Scores(
        ratio, np.log(ratio), mean, sd, origin, unit, weights, -weights @ mean
    )


def limiting_moments(
    design: Design, dates: np.ndarray, lengths: np.ndarray
) -> np.ndarray:
    """Each ratio's mean and variance as T grows, with its breaks in their places."""
    distinct, which = distinct_rows(np.column_stack([lengths, dates]))
    moments = np.empty((len(distinct), 2))
    for part in chunks(len(distinct), 100):
        for rows, at in by_count(distinct[part, 1:]):
            moments[part][rows] = limits(design, at / distinct[part][rows, :1])
    return moments[which]
