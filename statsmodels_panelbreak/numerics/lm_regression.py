"""Lee and Strazicich's LM regression, for many series of one length at once."""

from __future__ import annotations

import numpy as np

from . import gram
from .batches import gather
from .dickey_fuller import Fits, Variables, by_order
from .differenced import DifferencedTrend, from_zero
from .lag_choice import LagRule, choose_lags


class LMRegression:
    """Each difference on the lagged gap from the trend, its lags and the trend's terms.

    Parameters
    ----------
    trend : DifferencedTrend
        Each series' fit under the null.
    transform : bool
        Whether to divide the gap by its regime's share of the periods, when the
        slope breaks. That frees the t-ratio's limit from the dates.
    """

    def __init__(self, trend: DifferencedTrend, transform: bool) -> None:
        self._pieces, self._resid = trend.pieces, trend.resid
        levels = trend.resid
        if transform and self._pieces.sloped:
            # A regime has one more period than differences. Its last gap is zero.
            weights = levels.shape[1] / (self._pieces.lengths + 1)
            levels = levels.copy()
            levels[:, :-1] *= self._pieces.spread(weights)
        self._variables = Variables(levels, trend.steps)
        self._level_sums = from_zero(levels[:, :-1])

    def fit(self, rule: LagRule) -> Fits:
        """Choose each series' lags, and refit on all the rows that they allow."""
        if not (rule.criterion and rule.most):
            return self._fit_order(slice(None), rule.most)
        factor, _ = self._factor(slice(None), rule.most, level_at=0)
        lags = choose_lags(factor, self._n_rows(rule.most), rule.criterion)
        parts = ((rows, self._fit_order(rows, p)) for rows, p in by_order(lags))
        return gather(len(lags), parts)

    def _n_rows(self, lags: int) -> int:
        return self._variables.steps.shape[1] - lags

    def _fit_order(self, rows: np.ndarray | slice, lags: int) -> Fits:
        factor, n_terms = self._factor(rows, lags, level_at=lags)
        rank = n_terms + np.count_nonzero(np.diagonal(factor)[:, :-1], axis=1)
        return Fits.of(factor, lags, self._n_rows(lags), self._n_rows(lags) - rank)

    def _factor(
        self, rows: np.ndarray | slice, lags: int, level_at: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The Cholesky factor net of the trend's terms, and how many those are.

        The level comes after ``level_at`` of the lags, and the response last. The
        lags can use up an early regime or impulse, and its term with it.
        """
        x, pieces = self._variables.take(rows), self._pieces.window(rows, lags)
        resid = x.levels if self._variables.levels is self._resid else self._resid[rows]
        backs = [*range(1, lags + 1), 0]
        columns = [x.step(lags, back) for back in backs]
        sums = [pieces.sums(resid, back) for back in backs]
        columns.insert(level_at, x.level(lags))
        sums.insert(level_at, pieces.sums(self._level_sums[rows]))
        lengths = pieces.by_term(pieces.lengths)
        coordinates = np.array([pieces.by_term(each) for each in sums])
        coordinates /= np.sqrt(np.maximum(lengths, 1))
        products = gram.partial_out(gram.cross_products(columns), coordinates)
        return gram.cholesky(products), np.count_nonzero(lengths, axis=0)
