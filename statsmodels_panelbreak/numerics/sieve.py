"""The sieve wild bootstrap: autoregressions, rerun on their sign-flipped shocks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import gram
from .arrays import chunks, cumulate
from .lag_choice import information
from .twins import recurse

# Differences with a root nearer to one would give walks a second unit root.
LARGEST_ROOT = 0.98
# The recursion takes a Python step per period, which this many series make cheap.
SERIES_PER_STEP = 4096
# Up to this many cells, one product with stored responses beats the recursion.
_MOST_RESPONSES = 2**20


@dataclass(frozen=True)
class Sieve:
    """Each series' autoregression in differences, and its shocks.

    Attributes
    ----------
    coefs : ndarray
        Series by lags.
    shocks : ndarray
        Series by periods, on one calendar, with zeros where a series is absent.
    """

    coefs: np.ndarray
    shocks: np.ndarray

    def walks(self, signs: np.ndarray) -> np.ndarray:
        """Draws by series by periods, for signs that are draws by periods.

        All series share a period's sign, which keeps their correlation.
        """
        if self.shocks.size * self.shocks.shape[1] > _MOST_RESPONSES:
            return self._recursed(signs)
        return (signs @ self._responses).reshape(len(signs), *self.shocks.shape)

    @cached_property
    def _responses(self) -> np.ndarray:
        """Walks are linear in the signs: row t is what period t's shocks add."""
        n_periods = self.shocks.shape[1]
        return self._recursed(np.eye(n_periods)).reshape(n_periods, -1)

    def _recursed(self, signs: np.ndarray) -> np.ndarray:
        walks = np.empty((len(signs), *self.shocks.shape))
        for rows in chunks(len(self.shocks), len(signs), SERIES_PER_STEP):
            flipped = self.shocks[rows] * signs[:, None]
            walks[:, rows] = cumulate(recurse(flipped, self.coefs[rows]))
        return walks


def fit_autoregressions(steps: np.ndarray, least: int, most: int) -> np.ndarray:
    """Coefficients, series by ``most`` lags, with zeros before the first period.

    One short series cannot show a weak lag that all of them have. So the order
    with the least mean AIC, or ``least``, is a floor, and BIC picks from there up.
    """
    count, length = steps.shape
    factor = np.empty((most + 1, most + 1, count))
    for rows in chunks(count, length):
        columns = [*_past(steps[rows], most), steps[rows]]
        factor[..., rows] = gram.cholesky(gram.cross_products(columns))
    ssr, orders = gram.nested_ssr(factor), np.arange(most + 1)[:, None]
    floor = max(least, int(information(ssr, length, 2 * orders).mean(axis=1).argmin()))
    bic = information(ssr, length, math.log(length) * orders)
    return stabilise(gram.slopes(factor, floor + bic[floor:].argmin(axis=0)).T)


def stabilise(coefs: np.ndarray) -> np.ndarray:
    """Shrink all of an autoregression's roots until none passes `LARGEST_ROOT`."""
    order = coefs.shape[1]
    largest = np.zeros(len(coefs))
    # No root can pass a bound that these weighted coefficients sum to less than.
    powers = np.arange(1, order + 1)
    suspects = np.flatnonzero(np.abs(coefs) @ LARGEST_ROOT**-powers > 1)
    for part in chunks(len(suspects), order**2):
        companion = np.tile(np.eye(order, k=-1), (len(suspects[part]), 1, 1))
        companion[:, 0] = coefs[suspects[part]]
        largest[suspects[part]] = np.abs(np.linalg.eigvals(companion)).max(axis=1)
    return coefs * (LARGEST_ROOT / np.maximum(largest, LARGEST_ROOT))[:, None] ** powers


def innovations(steps: np.ndarray, coefs: np.ndarray) -> np.ndarray:
    """The shocks from which `recurse` would rebuild these series."""
    shocks = steps.copy()
    for coef, past in zip(coefs.T, _past(steps, coefs.shape[1]), strict=True):
        shocks -= coef[:, None] * past
    return shocks


def _past(x: np.ndarray, lags: int) -> list[np.ndarray]:
    padded = np.pad(x, ((0, 0), (lags, 0)))
    return [padded[:, lags - back : -back] for back in range(1, lags + 1)]
