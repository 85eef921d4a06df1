"""Traces for regressions on a random walk's lag, without a T-by-T matrix."""

from __future__ import annotations

import numpy as np

from .arrays import cumulate, inner


def lag_sum(x: np.ndarray) -> np.ndarray:
    """C x: the sum of all earlier values, for the strictly lower triangle C."""
    return cumulate(x) - x


def lead_sum(x: np.ndarray) -> np.ndarray:
    """C'x: the sum of all later values."""
    return cumulate(x, reverse=True) - x


def walk_traces(bases: np.ndarray) -> np.ndarray:
    """Five traces of P = QC, where Q annihilates an orthonormal basis.

    They are tr(P), tr(P'P), tr(PP), tr(PP'P) and tr(P'PP'P).
    """
    n = bases.shape[-1]
    s = np.arange(n, dtype=float)
    lagged, led = lag_sum(bases), lead_sum(bases)
    both = lag_sum(led)
    h, k = bases @ lagged.swapaxes(-1, -2), led @ led.swapaxes(-1, -2)

    return np.stack(
        [
            -inner(bases, lagged),
            s.sum() - inner(led, led),
            inner(h, h.swapaxes(-1, -2)) - 2 * inner(led, lagged),
            s @ (n - 1 - s) - inner(both, lagged + led) + inner(k, h),
            s**2 @ (2 * (n - s) - 1) - 2 * inner(both, both) + inner(k, k),
        ],
        axis=-1,
    )
