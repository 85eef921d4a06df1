"""What the calibration needs to know of a test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..numerics.search import BreakSearch, rows_of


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
    def chooses_order(self) -> bool:
        """Whether the data choose the order of the errors' autoregression."""

    @property
    def exact_at_known_dates(self) -> bool:
        """Whether the response's mean is exactly zero when the dates are given."""

    def order(self, n_periods: int) -> int:
        """The highest order of that autoregression; 0 for white noise."""

    def estimate(
        self, y: np.ndarray, dates: np.ndarray | None, exog: np.ndarray | None
    ) -> Estimates:
        """Run on series by periods, searching unless ``dates`` are given."""


@dataclass(frozen=True)
class Problem:
    """What to calibrate.

    Attributes
    ----------
    procedure, n_periods
        The statistic, and the series' length.
    dates, exog : ndarray or None
        Some real series' given dates and regressors, as examples.
    by_variance : bool
        Whether a draw counts in proportion to its long-run variance, as an entity
        does in a pooled statistic.
    """

    procedure: Procedure
    n_periods: int
    dates: np.ndarray | None = None
    exog: np.ndarray | None = None
    by_variance: bool = False

    @property
    def n_exog(self) -> int:
        """The number of regressors."""
        return 0 if self.exog is None else self.exog.shape[1]

    @property
    def most_breaks(self) -> int:
        """The most breaks that the search can return."""
        search = self.procedure.search
        return search.most(self.n_periods, self.n_exog) * self.procedure.estimated

    @property
    def cost(self) -> float:
        """The time that one series takes, in periods of a one-break search."""
        breaks, design = self.most_breaks, self.procedure.search.design
        cost = self.n_periods * (1.0 + self.n_exog)
        if breaks > 1:
            # As timed: the dynamic programme, and the descent if regimes share terms.
            additive = not self.n_exog and len(design.changes) == design.degree + 1
            cost *= breaks * (self.n_periods / 50 + (0 if additive else 5 * breaks))
        return cost

    def examples(
        self, rng: np.random.Generator, size: int
    ) -> tuple[np.ndarray | None, np.ndarray | None]:
        """Given dates and regressors for some draws, each from one real series."""
        real = self.dates if self.exog is None else self.exog
        if real is None:
            return None, None
        rows = rng.integers(len(real), size=size)
        return rows_of(self.dates, rows), rows_of(self.exog, rows)
