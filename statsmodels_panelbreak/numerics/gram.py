"""Many small regressions at once, from their cross-products.

A matrix here has its rows and columns first and the series last, so each step of
a factorisation is one operation on long vectors. Only lower triangles are filled.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .arrays import dot

# Cross-products lose half the digits, so a column with less than this share of
# its sum of squares left is a combination of the earlier ones.
_COLLINEAR = 1e-12


def cross_products(
    columns: Sequence[np.ndarray], basis: np.ndarray | None = None
) -> np.ndarray:
    """The Gram matrix of columns that are each series by periods.

    An orthonormal ``basis``, which all series share, supplies the first columns.
    """
    shared = 0 if basis is None else len(basis)
    size = shared + len(columns)
    gram = np.zeros((size, size, len(columns[0])))
    gram[range(shared), range(shared)] = 1
    for i, column in enumerate(columns, shared):
        if basis is not None:
            gram[i, :shared] = basis @ column.T
        for j in range(shared, i + 1):
            gram[i, j] = dot(column, columns[j - shared])
    return gram


def partial_out(gram: np.ndarray, coordinates: np.ndarray) -> np.ndarray:
    """The Gram matrix of the residuals from each series' own orthonormal basis.

    ``coordinates`` is columns by basis vectors by series. A column that the basis
    explains is left with no sum of squares.
    """
    rest = np.zeros_like(gram)
    for i, own in enumerate(coordinates):
        explained = np.einsum("jkb,kb->jb", coordinates[: i + 1], own)
        rest[i, : i + 1] = gram[i, : i + 1] - explained
        rest[i, i] *= rest[i, i] > _COLLINEAR * gram[i, i]
    return rest


def next_to_last(gram: np.ndarray, column: int) -> np.ndarray:
    """The Gram matrix with one regressor moved to just before the response."""
    last = len(gram) - 1
    order = np.array([*range(column), *range(column + 1, last), column, last])
    return gram[np.maximum.outer(order, order), np.minimum.outer(order, order)]


def cholesky(gram: np.ndarray, skip: int = 0) -> np.ndarray:
    """The factor L, with L L' = gram. A column that adds nothing gets zeros.

    With the response last, row -1 of L holds its coordinates on the orthogonalised
    regressors, and then the root of the residual sum of squares. The first ``skip``
    columns are partialled out, and left out of the result.
    """
    factor = np.zeros_like(gram)
    for j in range(len(gram)):
        rest = gram[j:, j] - np.einsum("ikb,kb->ib", factor[j:, :j], factor[j, :j])
        usable = rest[0] > _COLLINEAR * gram[j, j]
        factor[j:, j] = rest / np.sqrt(np.where(usable, rest[0], np.inf))
    return factor[skip:, skip:]


def nested_ssr(factor: np.ndarray) -> np.ndarray:
    """Row j is the response's residual sum of squares on the first j regressors."""
    return (factor[-1, ::-1] ** 2).cumsum(axis=0)[::-1]


def nested_slopes(factor: np.ndarray, column: int) -> np.ndarray:
    """Row j is one regressor's coefficient when the first j are used."""
    inverse = np.zeros_like(factor[0])  # a column of L's inverse, a row down
    for j in range(column, len(factor) - 1):
        known = (factor[j, :j] * inverse[1 : j + 1]).sum(axis=0)
        inverse[j + 1] = ratio((j == column) - known, factor[j, j])
    inverse[1:] *= factor[-1, :-1]
    return inverse.cumsum(axis=0)


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """A quotient that is zero where a degenerate regression has no denominator."""
    return top / np.where(bottom > 0, bottom, np.inf)
