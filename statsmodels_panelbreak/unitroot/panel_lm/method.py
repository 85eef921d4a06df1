"""The panel's mean tau, as a pure function of draws by entities by periods."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.dickey_fuller import Fits
from ...numerics.differenced import DifferencedTrend
from ...numerics.lag_choice import LagRule
from ...numerics.sample import Group, Sample, by_draw_and_entity
from ..common.record import Outcome
from .procedure import Procedure


@dataclass(frozen=True, eq=False)
class MeanTau:
    """A procedure, applied to every entity of a panel.

    Attributes
    ----------
    procedure : Procedure
        What defines an entity's tau.
    given : ndarray or None
        Entities by breaks, padded with zeros. None if the dates are estimated.
    """

    procedure: Procedure
    given: np.ndarray | None

    def n_breaks(self, group: Group) -> int:
        """The number of breaks that each of a group's entities has."""
        if self.given is None:
            return self.procedure.search.n_breaks
        return int(np.count_nonzero(self.given[group.rows[0]]))

    def n_slopes(self, group: Group) -> int:
        """The number of means that are fitted to each one's differences."""
        return 1 + self.procedure.sloped * self.n_breaks(group)

    def rule(self, group: Group) -> LagRule:
        """How a group's regressions get their lags."""
        shape = self.procedure.shape(self.n_breaks(group))
        return self.procedure.lag_plan.rule(group.given, group.length, shape)

    def evaluate(
        self, sample: Sample, y: np.ndarray, dates: np.ndarray | None = None
    ) -> Outcome:
        """The whole test on each draw. It finds the ``dates`` unless they are known."""
        known = self.given if dates is None else dates

        def fit(block: Group) -> tuple[Group, Fits]:
            own, rule = block.cut(y), self.rule(block)
            if known is None:
                at = self.procedure.find_dates(own, rule)
            else:
                at = np.tile(self._dates_of(block, known), (len(y), 1))
            return block, self.procedure.fit(own, at, rule)

        fits = by_draw_and_entity(map(fit, sample.blocks(len(y))), *y.shape[:2])
        return Outcome({"tau_bar": fits.t.mean(axis=1)}, fits, fits.t)

    def dates(self, sample: Sample, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One draw's dates: those that tau uses, and those that fit the null best."""
        if self.given is not None:
            return self.given, self.given
        procedure = self.procedure
        used, best = np.empty((2, len(sample), procedure.search.n_breaks), np.intp)
        for block in sample.blocks(1):
            own = block.cut(y)
            used[block.rows] = best[block.rows] = procedure.least_squares_dates(own)
            if procedure.minimise_tau:
                used[block.rows] = procedure.find_dates(own, self.rule(block))
        return used, best

    def trends(
        self, sample: Sample, y: np.ndarray, dates: np.ndarray
    ) -> Iterator[tuple[Group, DifferencedTrend]]:
        """One draw's broken trends, a block at a time."""
        for block in sample.blocks(1):
            at = self._dates_of(block, dates)
            yield block, self.procedure.trend(block.cut(y), at)

    def _dates_of(self, block: Group, dates: np.ndarray) -> np.ndarray:
        return dates[block.rows, : self.n_breaks(block)]
