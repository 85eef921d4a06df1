"""Lee and Strazicich's LM regression, for many series of one length at once."""

from __future__ import annotations

import numpy as np

from ...numerics import gram
from ...numerics.arrays import from_zero
from ...t_ratios.lag_choice import (
    TESTED,
    LagRule,
    choose_lags,
    last_significant,
    products_at,
)
from ...t_ratios.regression import Fits, Variables, step_products
from .differenced_trend import DifferencedTrend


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
        self._common: dict[int, tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]] = {}

    def fit(self, rule: LagRule) -> Fits:
        """Choose each series' lags, and refit on all the rows that they allow."""
        x, most = self._variables, rule.most
        if most not in self._common:
            known = step_products([x], most)
            products = gram.cross_products(_columns(x, most), None, known)
            self._common[most] = (
                products,
                self._factor(products, np.full(len(x.steps), most)),
            )
        common, (factor, n_terms) = self._common[most]
        lags, n_steps = np.full(len(x.steps), most), x.steps.shape[1]
        if rule.criterion and most:
            early = np.array([column.T for column in _columns(x.head(most), most)])

            def factor_at(order: int) -> tuple[np.ndarray, np.ndarray]:
                orders = np.full_like(lags, order)
                own, n_terms = self._factor(products_at(orders, common, early), orders)
                return own, n_steps - order - n_terms

            if rule.criterion in TESTED:
                lags = last_significant(rule, factor_at)
            else:
                lags = choose_lags(factor, n_steps - most, rule.criterion)
            factor, n_terms = self._factor(products_at(lags, common, early), lags)
        rank = n_terms + np.count_nonzero(np.diagonal(factor)[:, :-1], axis=1)
        return Fits.of(factor, lags, n_steps - lags, n_steps - lags - rank)

    def _factor(
        self, products: np.ndarray, lags: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The Cholesky factor net of the trend's terms, and how many those are.

        The lags can use up an early regime or impulse, and its term with it.
        """
        pieces = self._pieces.window(lags)
        sums = [pieces.sums(self._resid, back) for back in range(1, len(products) - 1)]
        sums += [pieces.sums(self._level_sums), pieces.sums(self._resid)]
        lengths = pieces.by_term(pieces.lengths)
        coordinates = np.array([pieces.by_term(each) for each in sums])
        coordinates /= np.sqrt(np.maximum(lengths, 1))
        cleared = gram.partial_out(products, coordinates)
        return gram.cholesky(cleared), np.count_nonzero(lengths, axis=0)


def _columns(x: Variables, lags: int) -> list[np.ndarray]:
    """The lagged differences in order, the gap, and the response."""
    return [*x.lagged_steps(lags), x.level(lags), x.step(lags)]
