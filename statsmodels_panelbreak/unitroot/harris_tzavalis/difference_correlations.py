"""What the autocorrelations of the differences themselves show.

The autoregression takes a mild negative moving average for reversion, and leaves no
trace of it in the residuals. The two differ only beyond the first lag.
"""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ...base.diagnostics import pooled_autocorrelation
from ...numerics.arrays import chunks
from ...numerics.autoregression import autocovariances
from ...numerics.gram import ratio
from ...numerics.resampling import normals
from .matching import SEED, excess_at_later_lags, stand_ins, variance_share
from .record import HarrisTzavalisRecord

# Lenient, since a first autocorrelation of -0.1 can make Z reject a third of walks.
_FIRST_LAG_LEVEL = 0.1
# About the share of walks with a moving average that then keep the plain p-value.
_REVERSION_LEVEL = 0.05
# Reversion fades with the lag, so each counts this much of the one before, up to the
# last. That suits roots from 0.5 to 0.9.
_FADING, _LAST_LAG = 0.7, 8
# With fewer differences there is no second lag to look at.
_FEWEST_STEPS = 4


def step_correlation(record: HarrisTzavalisRecord, lag: int) -> float:
    """A z for the differences' autocorrelation at a lag."""
    panel = record.panel
    steps = np.diff(panel.values / panel.scale[:, None])
    steps -= np.nanmean(steps, axis=1, keepdims=True)
    lengths = panel.lengths - 1
    bias = -np.maximum(lengths - lag, 0) / (lengths * (lengths - 1.0))
    return pooled_autocorrelation(steps, bias, lag, partial=False)[1]


def may_be_noisy_walks(record: HarrisTzavalisRecord) -> bool:
    """Whether the differences are negatively correlated at lag one, and no further."""
    panel = record.panel
    if panel.lengths.max() <= _FEWEST_STEPS:
        return False
    parts = (
        _correlations(record, np.diff(panel.values[rows] / panel.scale[rows, None]))
        for rows in chunks(*panel.values.shape)
    )
    found = np.hstack(list(parts))
    observed, squares = found[:2], found[2] * (panel.scale / panel.scale.max()) ** 2

    absent = np.diff(panel.values[stand_ins(record)] * 0)
    noise = normals(np.random.default_rng(SEED), len(absent), len(panel.time))

    def simulate(theta: float) -> np.ndarray:
        return _correlations(record, noise[:, 1:] + theta * noise[:, :-1] + absent)[:2]

    white = simulate(0)[0]

    def negative(weights: np.ndarray) -> bool:
        weights = ratio(weights, weights.sum())
        share = variance_share(record, weights) + 1 / len(white)
        z = (weights @ observed[0] - white.mean()) / (white.std() * np.sqrt(share))
        return bool(ndtr(z) < _FIRST_LAG_LEVEL)

    # Z weighs entities by their variance, and the most variable are often the noisiest.
    if not (negative(np.ones(len(panel))) or negative(squares)):
        return False
    z = excess_at_later_lags(record, observed, simulate)
    return bool(ndtr(z) >= _REVERSION_LEVEL)


def _correlations(record: HarrisTzavalisRecord, steps: np.ndarray) -> np.ndarray:
    """Rows of each series' first autocorrelation, its later ones and its squares.

    The drifts and jumps that the null allows are removed first.
    """
    regimes, free = record.sample.null_layout
    used = ~np.isnan(steps[:, : len(free)]) & free
    resid = np.where(used, steps[:, : len(free)], 0)
    if record.spec.terms.design.degree > 0:
        for regime in np.unique(regimes):
            inside = used & (regimes == regime)
            mean = ratio((resid * inside).sum(axis=1), inside.sum(axis=1))
            resid -= mean[:, None] * inside
    covariances = autocovariances(resid, min(_LAST_LAG, len(free) // 2)).T
    r = ratio(covariances[1:], covariances[0])
    return np.stack([r[0], _FADING ** np.arange(len(r) - 1) @ r[1:], covariances[0]])
