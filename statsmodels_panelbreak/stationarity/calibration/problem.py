"""What to calibrate: a ratio, a length, and any given dates or regressors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...numerics.search import rows_of
from ..ratio import RatioOptions


@dataclass(frozen=True)
class Problem:
    """What to calibrate.

    Attributes
    ----------
    options, n_periods
        The statistic, and the series' length.
    dates, exog : ndarray or None
        Some real series' given dates and regressors, as examples.
    by_variance : bool
        Whether a draw counts in proportion to its long-run variance, as an entity
        does in a pooled statistic.
    """

    options: RatioOptions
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
        search = self.options.search
        return search.most(self.n_periods, self.n_exog) * self.options.estimated

    @property
    def cost(self) -> float:
        """The time that one series takes, in periods of a one-break search."""
        breaks, design = self.most_breaks, self.options.search.design
        cost = self.n_periods * (1.0 + self.n_exog + self.options.chooses_model)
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
