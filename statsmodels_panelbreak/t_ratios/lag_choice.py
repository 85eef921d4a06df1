"""Choose each series' number of lagged differences by an information criterion."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..numerics import gram

CRITERIA = ("aic", "bic", "maic")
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
