"""The limit of Emerson and Kao's power against small changes in slope."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..base import options
from ..numerics.distributions import Simulated
from ..numerics.resampling import normals
from ..trend.paths import NAMES, BreakingTrend

_LENGTH = 1000


def local_power(
    g: Callable[[np.ndarray], np.ndarray],
    *,
    sigma: float = 1.0,
    trim: float = 0.15,
    level: float = 0.05,
    n_resamples: int = 10_000,
    rng: Any = 0,
) -> pd.DataFrame:
    """The asymptotic power of `EmersonKaoTest` with stationary errors: Theorem 7.

    Parameters
    ----------
    g : callable
        The coefficient of t / T gains ``g(t / T) / sqrt(N T)``. The paper scales
        by ``sqrt(T)`` alone, so multiply its g by ``sqrt(N)``.
    sigma : float
        The errors' long-run standard deviation.
    trim : float
        As in the test.
    level : float
        The significance level.
    n_resamples : int
        The number of draws from the limit.
    rng : int, Generator or None
        The seed.

    Returns
    -------
    DataFrame
        A row per statistic, with its rejection ``rate`` and ``std_error``.

    Notes
    -----
    With integrated or near-integrated errors the power against such changes is
    only the size.

    Examples
    --------
    >>> from statsmodels_panelbreak import simulation
    >>> power = simulation.local_power(lambda x: 60 * (x > 0.5), n_resamples=500)
    >>> bool(power.loc["sup_wald", "rate"] > 0.9)
    True
    """
    count = options.integer("n_resamples", n_resamples, 1, options.MAX_RESAMPLES)
    if options.real("sigma", sigma) <= 0:
        raise ValueError(f"sigma must be positive, not {sigma}.")
    if not (
        0 < options.real("level", level) < 1 and 0 <= options.real("trim", trim) < 0.5
    ):
        raise ValueError(
            "level must lie between 0 and 1, and trim from 0 to below 0.5."
        )
    trend, x = BreakingTrend(_LENGTH, 1, trim), np.arange(1, _LENGTH + 1) / _LENGTH
    drift = g(x) * x / (sigma * np.sqrt(_LENGTH))
    if not np.isfinite(drift).all():
        raise ValueError("g must be finite on (0, 1].")

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        noise = normals(rng, size, _LENGTH)
        resid = trend.design.remove(np.stack([noise, noise + drift], axis=1))
        return trend.summarise(*trend.scaled(resid, 1.0))

    with options.resampler(None, rng, 1, None) as resampler:
        null, shifted = resampler.draw(draw, count, 2 * _LENGTH).T.swapaxes(0, 1)
    rate = np.array(
        [
            (Simulated(a).pvalue(b) <= level).mean()
            for a, b in zip(null, shifted, strict=True)
        ]
    )
    return pd.DataFrame(
        {"rate": rate, "std_error": np.sqrt(rate * (1 - rate) / count)}, NAMES
    )
