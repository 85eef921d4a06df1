"""What the calibration needs to know of a test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..numerics.search import BreakSearch


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimates:
    """What a procedure finds in a batch of series, a row for each.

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
    partials : ndarray
        The residuals' partial autocorrelations, up to the procedure's order.
    steps : ndarray
        The largest one-period change at a break, and elsewhere.
    """

    response: np.ndarray
    usable: np.ndarray
    inflation: np.ndarray | None
    absorbed: np.ndarray
    dates: np.ndarray
    strength: np.ndarray
    jump: np.ndarray
    partials: np.ndarray
    steps: np.ndarray


class Procedure(Protocol):
    """A statistic with all that it estimates. It is hashable, to key a cache."""

    def __hash__(self) -> int: ...

    @property
    def search(self) -> BreakSearch:
        """The design, and how its dates would be estimated."""

    @property
    def estimated(self) -> bool:
        """Whether the dates are estimated."""

    @property
    def order(self) -> int:
        """The order of the errors' autoregression; 0 if they are white noise."""

    @property
    def exact_at_known_dates(self) -> bool:
        """Whether the response's mean is exactly zero when the dates are given."""

    def estimate(
        self, y: np.ndarray, dates: np.ndarray | None, exog: np.ndarray | None
    ) -> Estimates:
        """Run on series by periods, searching unless ``dates`` are given."""
