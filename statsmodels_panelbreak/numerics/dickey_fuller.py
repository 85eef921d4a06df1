"""The augmented Dickey-Fuller regression, for many series of one length at once."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from . import gram
from .batches import gather
from .designs import orthonormalize, residuals, trend_basis
from .lag_choice import LagRule, choose_lags


@dataclass(frozen=True)
class Fits:
    """Each series' regression, with v and e its lagged level and its difference.

    Both are cleared of all the other regressors.

    Attributes
    ----------
    lags, n_rows : ndarray
        The numbers of lagged differences and of rows.
    level_norm : ndarray
        The root of v'v; zero if the other regressors explain the level.
    explained : ndarray
        v'e over ``level_norm``.
    resid_norm : ndarray
        The root of the residual sum of squares; zero for an exact fit.
    t : ndarray
        The level's t-ratio; zero if either norm is.
    """

    lags: np.ndarray
    n_rows: np.ndarray
    level_norm: np.ndarray
    explained: np.ndarray
    resid_norm: np.ndarray
    t: np.ndarray

    @classmethod
    def of(
        cls, factor: np.ndarray, lags: int, n_rows: int, freedom: int | np.ndarray
    ) -> Fits:
        """From a Cholesky factor whose last columns are the level and the response."""
        explained, resid_norm = factor[-1, -2:]
        return cls(
            lags=np.full(len(explained), lags),
            n_rows=np.full(len(explained), n_rows),
            level_norm=factor[-2, -2],
            explained=explained,
            resid_norm=resid_norm,
            t=gram.ratio(explained, resid_norm) * np.sqrt(freedom),
        )


@dataclass(frozen=True)
class Variables:
    """Series by periods, and by differences."""

    levels: np.ndarray
    steps: np.ndarray

    @classmethod
    def of(cls, y: np.ndarray, degree: int) -> Variables:
        """Less an offset and a drift that the terms absorb, which would cost digits."""
        steps = y[:, 1:] - y[:, :-1]
        if degree < 0:
            return cls(y, steps)
        levels = y - y[:, :1]
        drift = levels[:, -1:] / steps.shape[1]
        steps -= drift
        if degree > 0:
            levels -= drift * np.arange(y.shape[1])
        return cls(levels, steps)

    def take(self, rows: np.ndarray | slice) -> Variables:
        """Some of the series."""
        return Variables(self.levels[rows], self.steps[rows])

    def level(self, lags: int) -> np.ndarray:
        """The lagged level, on the rows that so many lags allow."""
        return self.levels[:, lags:-1]

    def step(self, lags: int, back: int = 0) -> np.ndarray:
        """The difference ``back`` periods earlier, on those rows."""
        return self.steps[:, lags - back : self.steps.shape[1] - back]

    def lagged_steps(self, lags: int) -> list[np.ndarray]:
        """The lagged differences, on those rows."""
        return [self.step(lags, back) for back in range(1, lags + 1)]


def by_order(lags: np.ndarray) -> Iterator[tuple[np.ndarray | slice, int]]:
    """The series that share each number of lags, and that number."""
    orders = np.flatnonzero(np.bincount(lags))
    for order in orders:
        rows = np.flatnonzero(lags == order) if len(orders) > 1 else slice(None)
        yield rows, int(order)


def cleared(
    targets: list[np.ndarray], regressors: list[np.ndarray], degree: int
) -> list[np.ndarray]:
    """Each target's residuals on the regressors and a polynomial trend."""
    trend = trend_basis(targets[0].shape[1], degree)
    if degree >= 0:
        targets = [residuals(target, trend) for target in targets]
    if not regressors:
        return targets
    basis, _ = orthonormalize(np.stack(regressors, axis=1), trend)
    return [residuals(target, basis) for target in targets]


class Regression:
    """Each difference on the lagged level, lagged differences and a polynomial.

    Parameters
    ----------
    y : ndarray
        Series by periods.
    degree : int
        The polynomial's degree, or -1 for none.
    common : ndarray, optional
        A second series for each, whose lagged level, difference and lagged
        differences are added, as in Pesaran (2007).
    """

    def __init__(
        self, y: np.ndarray, degree: int, common: np.ndarray | None = None
    ) -> None:
        self._degree = degree
        self._own = Variables.of(y, degree)
        self._common = [] if common is None else [Variables.of(common, degree)]

    def fit(self, rule: LagRule) -> Fits:
        """Choose each series' lags, and refit on all the rows that they allow."""
        if not (rule.criterion and rule.most):
            return self._fit_order(slice(None), rule.most)
        fixed, level, lagged, response = self._columns(slice(None), rule.most)
        lags = choose_lags(
            self._factor([*fixed, level, *lagged, response]),
            response.shape[1],
            rule.criterion,
            level=len(fixed),
            per_lag=1 + len(self._common),
        )
        parts = ((rows, self._fit_order(rows, p)) for rows, p in by_order(lags))
        return gather(len(lags), parts)

    def residuals(self, lags: np.ndarray) -> np.ndarray:
        """Series by differences; NaN in the rows that the lags use up."""
        resid = np.full(self._own.steps.shape, np.nan)
        for rows, order in by_order(lags):
            fixed, level, lagged, response = self._columns(rows, order)
            regressors = [*fixed, level, *lagged]
            (resid[rows, order:],) = cleared([response], regressors, self._degree)
        return resid

    def _columns(
        self, rows: np.ndarray | slice, lags: int
    ) -> tuple[list[np.ndarray], np.ndarray, list[np.ndarray], np.ndarray]:
        """What every order adds, the level, the lags in order, and the response."""
        own, *common = both = [x.take(rows) for x in (self._own, *self._common)]
        fixed = [column for x in common for column in (x.level(lags), x.step(lags))]
        lagged = [x.step(lags, back) for back in range(1, lags + 1) for x in both]
        return fixed, own.level(lags), lagged, own.step(lags)

    def _factor(self, columns: list[np.ndarray]) -> np.ndarray:
        trend = trend_basis(columns[0].shape[1], self._degree)
        return gram.cholesky(gram.cross_products(columns, trend), skip=len(trend))

    def _fit_order(self, rows: np.ndarray | slice, lags: int) -> Fits:
        fixed, level, lagged, response = self._columns(rows, lags)
        factor = self._factor([*fixed, *lagged, level, response])
        n_rows = response.shape[1]
        freedom = n_rows - (len(factor) - 1) - (self._degree + 1)
        return Fits.of(factor, lags, n_rows, freedom)
