"""Spot the negative moving average that a short autoregression cannot imitate."""

from __future__ import annotations

import numpy as np

from ..base.diagnostics import Finding
from ..numerics.arrays import chunks
from ..numerics.autoregression import autocovariances
from ..numerics.gram import ratio

# A first autocorrelation above this leaves the bootstrap close to its level.
_HARMLESS = -0.15
# The standard errors by which the second must miss zero to rule the case out.
_CLEARLY = 3


def looks_like_noisy_walks(steps: np.ndarray, bias: np.ndarray, first: Finding) -> bool:
    """Whether centred differences are negatively autocorrelated at lag one alone.

    Two harmless cases have a negative first autocorrelation r too. At lag two,
    autoregressive differences have r^2 and a stationary autoregression's have
    r (1 + 2r), where the moving average has zero.
    """
    r = first.estimate
    if r > _HARMLESS:
        return False
    by_entity = np.empty(len(steps))
    for rows in chunks(*steps.shape):
        covariances = autocovariances(np.nan_to_num(steps[rows]), 2)
        by_entity[rows] = ratio(covariances[:, 2], covariances[:, 0])
    # Centring biases it in proportion to the long-run variance, which r lowers.
    second = float(np.mean(by_entity - bias * max(1 + 2 * r, 0)))
    noise = _CLEARLY * r / first.statistic
    return min(r * (1 + 2 * r) / 2, -noise) <= second <= max(r**2 / 2, noise)
