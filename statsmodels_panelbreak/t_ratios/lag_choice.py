"""Choose each series' number of lagged differences by a criterion, or by tests."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..numerics import gram

CRITERIA = ("aic", "bic", "maic")
# The rules that test from general to specific, and the t-ratio that keeps a lag.
TESTED = {"t-stat": 1.645, "hall": 1.96}
_TINY = np.finfo(float).tiny


class LagRule(NamedTuple):
    """Up to ``most`` lags by a criterion, or without one exactly that many."""

    most: int
    criterion: str | None = None


def schwert_lags(n_periods: int, at_100: int = 4) -> int:
    """Schwert's (1989) rule, which allows ``at_100`` lags in 100 periods."""
    return math.floor(at_100 * (n_periods / 100) ** 0.25)


def choose_lags(
    factor: np.ndarray, n_rows: int, criterion: str, level: int = 0, per_lag: int = 1
) -> np.ndarray:
    """Each series' best order on the same rows; the smaller one on a tie.

    ``factor`` is the Cholesky factor of these columns: ``level`` regressors that
    every order has, the lagged level, ``per_lag`` regressors for each lag, and
    the difference.
    """
    sizes = np.arange(level + 1, len(factor), per_lag)
    ssr = gram.nested_ssr(factor)[sizes]
    penalty = sizes[:, None] * (math.log(n_rows) if criterion == "bic" else 2.0)
    if criterion == "maic":
        # Ng and Perron (2001) also charge for the reversion that an order finds,
        # since too few lags make a negative moving average look like reversion.
        reversion = gram.nested_slopes(factor, level)[sizes] * factor[level, level]
        penalty = penalty + 2 * n_rows * gram.ratio(reversion**2, ssr)
    return (n_rows * np.log(np.maximum(ssr, _TINY)) + penalty).argmin(axis=0)


def last_significant(
    rule: LagRule, factor_at: Callable[[int], tuple[np.ndarray, np.ndarray | int]]
) -> np.ndarray:
    """Each series' highest order whose last lag is significant, or else zero.

    ``factor_at(p)`` gives the Cholesky factor of the level, the lags and the response
    on the rows that p lags allow, and those rows' number less the terms cleared out.
    Hall's rule keeps to the rows of the most lags.
    """
    factor_at, lags = cache(factor_at), np.zeros(1, dtype=np.intp)
    for order in range(1, rule.most + 1):
        factor, spare = factor_at(rule.most if rule.criterion == "hall" else order)
        rank = np.count_nonzero(np.diagonal(factor)[:, : order + 1], axis=1)
        ssr = gram.nested_ssr(factor)[order + 1]
        squared = factor[-1, order] ** 2 * (spare - rank)
        lags = np.where(squared > TESTED[str(rule.criterion)] ** 2 * ssr, order, lags)
    return lags


def products_at(
    lags: np.ndarray,
    products: np.ndarray,
    early: np.ndarray,
    level: int = 0,
    per_lag: int = 1,
) -> np.ndarray:
    """Each series' cross-products for its own order, on all the rows that it allows.

    ``products`` has the columns of `choose_lags`, on the rows that it compared.
    ``early`` is those columns by the rows before, by series.
    """
    gained = early * (np.arange(early.shape[1])[:, None] >= lags)
    products = products + np.einsum("itb,jtb->ijb", gained, gained)
    # A column with no sum of squares drops out, so one batch holds every order.
    lagged = np.arange(level + 1, len(products) - 1)
    products[lagged, lagged] *= lagged[:, None] <= level + per_lag * lags
    return products
