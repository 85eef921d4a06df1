"""Tell whether an operation depends on the order of the rows."""

from __future__ import annotations

import ast
from typing import Any

import numpy as np
import pandas as pd

from .scope import Scope
from .variable import as_rows, is_missing, take

# A few shuffles, since one may leave a filled cell's neighbour by chance.
_N_SHUFFLES = 3


def _same(one: Any, other: Any, floor: float) -> bool:
    """Whether results agree but for the rounding of a sum in another order."""
    one, other = np.asarray(one), np.asarray(other)
    if one.shape != other.shape:
        return False
    if one.dtype.kind != "f" or other.dtype.kind != "f":
        missing = np.asarray(pd.isna(one))
        same_holes = np.array_equal(missing, pd.isna(other))
        return same_holes and np.array_equal(one[~missing], other[~missing])
    finite = one[np.isfinite(one)]
    # The spread sets the scale: a large mean must not hide what a shuffle changes.
    spread = np.median(np.abs(finite - np.median(finite))) if finite.size else 0
    tolerance = max(1e-5 * spread, floor)
    return np.allclose(one, other, rtol=1e-11, atol=tolerance, equal_nan=True)


def depends_on_order(
    scope: Scope, node: ast.expr, values: dict[str, Any], result: Any
) -> bool:
    """Whether shuffling the rows changes ``result``: a number, or one for each row."""
    n_rows = len(next(iter(values.values())))
    per_row = np.ndim(result) > 0
    # A total of deviations is zero but for rounding, which the inputs' size sets.
    floor = 0.0
    if not per_row and isinstance(result, float):
        arrays = [np.asarray(x) for x in values.values()]
        sizes = [np.nansum(np.abs(x)) for x in arrays if x.dtype.kind == "f"]
        floor = 1e-15 * max(sizes, default=0)
    rng = np.random.default_rng(0)
    for _ in range(_N_SHUFFLES):
        order = rng.permutation(n_rows)
        try:
            shuffled = scope.run(node, {k: take(x, order) for k, x in values.items()})
        except Exception:  # whatever the function raises, it needs its rows in order
            return True
        if per_row:
            shuffled = as_rows(shuffled, n_rows)
        if not _same(take(result, order) if per_row else result, shuffled, floor):
            return True
    return False


def only_fills(values: dict[str, Any], result: Any) -> bool:
    """Whether a result is one of its inputs, with missing values filled in."""
    for given in values.values():
        known = ~is_missing(given)
        fills = np.any(~known & ~is_missing(result))
        if fills and _same(take(given, known), take(result, known), 0):
            return True
    return False
