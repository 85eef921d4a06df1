"""Fit the log ratio's mean: at or above the truth when stationary, below it if not."""

from __future__ import annotations

import numpy as np

from ....numerics.arrays import chunks
from ...ratio import RatioOptions
from ..basis import SHAPE_DRAWS, fit_shape, membership, predict_shape, ridge
from ..estimates import SeriesEstimates
from .cells import is_varied, varied_cells
from .features import describe, expand
from .scenarios import ALTERNATIVES, Scenario, Truth

# The weights of the varied cells and of the textbook ones, which add up to one.
_VARIED_WEIGHT, _TEXTBOOK_WEIGHT = 0.7, 0.3
# A cell counts in proportion to its draws, up to this share of them. Rare cases
# then matter as much as common ones, unless their means are too noisy.
_FULL_SHARE = 0.005
# The extra weight on cells that would over-reject, and the rounds of reweighting
# after which the fit no longer moves.
_CAUTION, _ROUNDS = 25, 12
# With fewer draws than this, caution would chase the cells' noise and cost power.
# It then shrinks with the root of their number, and so does the wish for power.
_AMPLE_DRAWS = 300_000
# The weight on predicting single draws. Less would remove more bias, at the price
# of a noisier null.
_SHRINKAGE = 0.02
# The excess in log ratio that each of the `ALTERNATIVES` should keep, and the weight
# of that wish. Higher weights buy power with errors in single cells.
_WANTED_EXCESS, _POWER_WEIGHTS = 0.5, np.array([0.035, 0.01, 0.03, 0.008])
# A stated order above 2 allows a slow decay, which the last two alternatives mimic.
_POWER_WEIGHTS_IF_LONG = _POWER_WEIGHTS * [1, 1, 0, 0]
_SUMMARY = 2 + len(Truth._fields)


def fit(draws: np.ndarray, options: RatioOptions, n_periods: int) -> np.ndarray:
    """The coefficients of a `Calibration`, from the rows of `scenarios.draw`."""
    draws = draws[draws[:, 0] > 0]
    truth = Truth(*draws[:, 2:_SUMMARY].T)

    def cell_means(
        rows: np.ndarray, cells: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        return _cell_means(draws[rows], cells, options, n_periods)

    varied, textbook = is_varied(truth.source), truth.source == Scenario.TEXTBOOK
    walks = truth.source >= Scenario.UNIT_ROOT
    groups = [
        cell_means(varied, varied_cells(Truth(*(x[varied] for x in truth)))),
        cell_means(textbook, truth.cell[textbook, None].astype(np.int32)),
    ]
    means = np.vstack([means for means, _ in groups])
    capped = [np.minimum(shares, _FULL_SHARE) for _, shares in groups]
    usual = np.r_[
        _VARIED_WEIGHT * capped[0] / capped[0].sum(),
        _TEXTBOOK_WEIGHT * capped[1] / capped[1].sum(),
    ]
    wishes = cell_means(walks, truth.source[walks, None].astype(np.int32))[0]
    assert len(wishes) == len(ALTERNATIVES)
    wishes[:, -1] -= _WANTED_EXCESS

    sample = draws[~walks][:SHAPE_DRAWS]
    x, n_shape = expand(sample[:, _SUMMARY:].T, options, n_periods)
    both = np.vstack([x, sample[:, 1]])
    fixed = _SHRINKAGE / len(sample) * (both @ both.T).astype(float)
    ample = min(np.sqrt(len(draws) / _AMPLE_DRAWS), 1)
    long = options.order(n_periods) > 2 and not options.chooses_order
    power = _POWER_WEIGHTS_IF_LONG if long else _POWER_WEIGHTS
    fixed += wishes.T @ (wishes * ample * power[:, None])
    weights = 2 * usual
    for _ in range(_ROUNDS):
        scaled = means * np.sqrt(weights)[:, None]
        mean = ridge(scaled.T @ scaled + fixed, 1 / len(draws))
        excess = means[:, -1] - means[:, :-1] @ mean
        weights = (
            weights + usual * np.where(excess > 0, 1 + ample * (_CAUTION - 1), 1)
        ) / 2

    error = sample[:, 1] - mean @ x
    shape = fit_shape(x[:n_shape], error - error.mean(), sample[:, 0])
    return np.column_stack([mean, np.pad(shape, ((0, len(x) - n_shape), (0, 0)))])


def predict(
    coefs: np.ndarray,
    estimates: SeriesEstimates,
    options: RatioOptions,
    n_periods: int,
) -> list[np.ndarray]:
    """The columns of `Calibration.predict`."""
    x, n_shape = expand(describe(estimates, n_periods), options, n_periods)
    return [coefs[:, 0] @ x, *predict_shape(coefs[:n_shape, 1:], x[:n_shape])]


def _cell_means(
    draws: np.ndarray, cells: np.ndarray, options: RatioOptions, n_periods: int
) -> tuple[np.ndarray, np.ndarray]:
    """The mean features and response in each cell that has draws, and its share."""
    counts = np.bincount(cells.ravel())
    renumbered = (np.cumsum(counts > 0) - 1).astype(np.int32)
    counts, sums = counts[counts > 0], np.zeros((1, 1))
    for part in chunks(len(draws), 8):
        x = expand(draws[part, _SUMMARY:].T, options, n_periods)[0]
        members = membership(renumbered[cells[part]], draws[part, 0], len(counts))
        sums = sums + members @ np.vstack([x, draws[part, 1]]).T
    return sums / counts[:, None], counts / len(draws)
