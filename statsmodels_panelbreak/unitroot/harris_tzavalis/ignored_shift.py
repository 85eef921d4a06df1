"""What a level shift does to the autoregressive estimate when it is ignored."""

from __future__ import annotations

import numpy as np

from ...base import options


def ignored_shift_limit(
    rho: float, n_periods: int, break_after: int, shift_ratio: float
) -> float:
    """The limit, as N grows, of the within estimate of rho that ignores a shift.

    The data follow ``y[t] = rho y[t-1] + theta 1(t > b) + v[t]`` for t = 1..T,
    from a stationary start.

    Parameters
    ----------
    rho : float
        The true coefficient, inside (-1, 1).
    n_periods : int
        T, the number of periods in the regression: the observations less one.
    break_after : int
        b, how many of them come before the shift.
    shift_ratio : float
        The mean of theta squared over the entities, over the variance of v.

    Returns
    -------
    float
        The limit. With ``shift_ratio=0`` it is rho plus Nickell's bias.

    Notes
    -----
    This covers Theorems 1 and 2 of Carrion-i-Silvestre, del Barrio-Castro and
    Lopez-Bazo (2001). Unlike their Theorem 2, it keeps Nickell's bias at rho = 0.

    Examples
    --------
    >>> from statsmodels_panelbreak import ignored_shift_limit
    >>> round(ignored_shift_limit(0.5, 24, 12, 9), 3)
    0.912
    """
    if not abs(options.real("rho", rho)) < 1:
        raise ValueError(f"rho must lie strictly between -1 and 1, not {rho}.")
    n = options.integer("n_periods", n_periods, 2, 10_000_000)
    options.integer("break_after", break_after, 0, n)
    if options.real("shift_ratio", shift_ratio) < 0:
        raise ValueError(f"shift_ratio is a ratio of squares, so not {shift_ratio}.")

    t = np.arange(n + 1)
    powers = float(rho) ** t
    mean = (1 - powers[np.maximum(t - break_after, 0)]) / (1 - rho)
    lagged = mean[:-1] - mean[:-1].mean()
    lags = np.arange(1 - n, n)

    def within(shift: int) -> float:
        """The expected within product of the noise and its lead by ``shift``."""
        average = (n - np.abs(lags)) @ powers[np.abs(lags + shift)] / n
        return (n * powers[shift] - average) / (1 - rho**2)

    cross = within(1) + shift_ratio * lagged @ mean[1:]
    return float(cross / (within(0) + shift_ratio * lagged @ lagged))
