"""How much of a number may be the rounding of its storage."""

from __future__ import annotations

import numpy as np

DOUBLE, SINGLE = float(np.finfo(np.float64).eps), float(np.finfo(np.float32).eps)


def fits_single(values: np.ndarray) -> np.ndarray:
    """Whether each value is missing, or exactly a float32."""
    with np.errstate(over="ignore"):
        return (values.astype(np.float32) == values) | np.isnan(values)


def relative_error(values: np.ndarray) -> np.ndarray:
    """The precision of each series along the last axis.

    The values tell it, not their type: a merge or a pivot can turn Stata's float32
    into float64, which brings no digit back. Small whole numbers are exact.
    """
    single = fits_single(values[..., -8:]).all(axis=-1)
    if single.any():
        inexact = (values > np.floor(values)) | (np.abs(values) > 2**24)
        single &= fits_single(values).all(axis=-1) & inexact.any(axis=-1)
    return np.where(single, SINGLE, DOUBLE)
