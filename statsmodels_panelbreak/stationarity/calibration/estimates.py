"""What the calibration knows of each series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class SeriesEstimates:
    """What the test finds in a batch of series, a row for each.

    Attributes
    ----------
    response : ndarray
        The quantity to calibrate. With white noise and known dates its mean is
        zero, or nearly so.
    usable : ndarray
        Whether the series can be tested at all.
    inflation : ndarray or None
        A kernel's long-run variance over the variance.
    absorbed : ndarray
        How much of the low frequencies the design takes out, as a logarithm.
    dates : ndarray
        The breaks' positions, padded with zeros.
    strength, jump : ndarray
        The root of each estimated break's Wald statistic, and its gap between
        the regimes in standard deviations.
    partials, traits : ndarray
        If errors are autoregressive, the partial autocorrelations that were
        fitted, and what `serial.traits.measure_traits` found.
    """

    response: np.ndarray
    usable: np.ndarray
    inflation: np.ndarray | None
    absorbed: np.ndarray
    dates: np.ndarray
    strength: np.ndarray
    jump: np.ndarray
    partials: np.ndarray
    traits: np.ndarray
