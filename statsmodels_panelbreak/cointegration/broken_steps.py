"""Least squares of the response's differences on the regressors', around breaks.

A date b counts the periods of the old regime, so its shift is in difference b - 1.
"""

from __future__ import annotations

import numpy as np

from ..numerics import gram
from ..numerics.arrays import CHUNK_CELLS, chunks, cumulate
from .regression import least_squares


def fit_breaks(
    steps: list[np.ndarray], dates: np.ndarray, sloped: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The residuals, and series by breaks by changes. A date of zero is no break."""
    dy, *dx = steps
    first_new, added = np.arange(1, dy.shape[1] + 1), []
    for date in dates.T[..., None]:
        added.append(1.0 * (first_new == date))
        added += [x * ((first_new >= date) & (date > 0)) for x in dx * sloped]
    dy, *dx = (x - x.mean(axis=1, keepdims=True) for x in steps)
    coefs, resid = least_squares(dy, [np.ones(dy.shape), *dx, *added])
    return resid, coefs[len(steps) :].T.reshape(*dates.shape, 1 + len(dx) * sloped)


def ssr_by_date(steps: list[np.ndarray], dates: range, sloped: bool) -> np.ndarray:
    """Series by dates: the sum of squares that one break leaves."""
    size = 1 + len(steps) + sloped * (len(steps) - 1)
    parts = chunks(len(steps[0]), size**2 * len(dates), 2 * CHUNK_CELLS)
    at = slice(dates.start - 1, dates.stop - 1)
    return np.vstack([_ssr([x[rows] for x in steps], at, sloped) for rows in parts])


def _ssr(steps: list[np.ndarray], at: slice, sloped: bool) -> np.ndarray:
    """A shift only removes its row, and new slopes have the rows after it."""
    dy, *dx = (x - x.mean(axis=1, keepdims=True) for x in steps)
    later = steps[1:] * sloped
    columns = [*later, np.ones(dy.shape), *dx, dy]
    products = np.zeros((len(columns), len(columns), *dy[:, at].shape))
    for i, j in zip(*np.tril_indices(len(columns)), strict=True):
        terms = columns[i] * columns[j]
        if j < len(later):
            total = cumulate(terms, reverse=True)[:, at]
        else:
            total = terms.sum(axis=1, keepdims=True)
        np.subtract(total, terms[:, at], out=products[i, j])
    factor = gram.cholesky(products.reshape(len(columns), len(columns), -1))
    return factor[-1, -1].reshape(len(dy), -1) ** 2
