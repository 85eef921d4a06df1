"""What the two seasonal tests share."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..base import options
from ..base.breaks import BreakMixin, blocks
from ..base.model import PanelTest
from ..data import checks
from ..data.panel import Panel, group_rows
from ..numerics.arrays import chunks, dot
from ..numerics.designs import RAMP, Design
from ..numerics.distributions import Simulated
from ..numerics.resampling import Resampler
from . import null
from .frequencies import tails
from .procedure import CELLS, SEARCH, Outcome, Procedure, sup_wald
from .regression import LAG_RULES, Regression
from .results import SeasonalResults

MAX_PERIOD = 400
_DEGENERATE = 1e-11
_LEAST_DF = 3


class SeasonalBase(BreakMixin, PanelTest[SeasonalResults]):
    """A test on each entity for unit roots at the zero and seasonal frequencies."""

    _lm: bool
    trend = "ct"
    seasonal = True

    def _set_lags(self, lags: int | str, max_lags: int | None) -> None:
        self.lags = options.integer_or_word("lags", lags, LAG_RULES)
        self.max_lags = (
            None if max_lags is None else options.integer("max_lags", max_lags)
        )
        if isinstance(self.lags, int) and max_lags is not None and self.lags > max_lags:
            raise ValueError(f"lags={lags} is more than max_lags={max_lags}.")

    def _build(
        self,
        panel: Panel,
        period: int | None,
        degree: int,
        break_dates: Any,
        n_breaks: int | str,
        break_method: str,
        trim: float,
    ) -> None:
        self.period = _find_period(panel, period)
        self.break_method = options.choice("break_method", break_method, ("ssr", "min"))
        self.n_breaks = options.integer_or_word("n_breaks", n_breaks, ("pretest",))
        if self.n_breaks not in (0, 1, "pretest"):
            raise ValueError(f"n_breaks must be 0, 1 or 'pretest', not {n_breaks}.")
        design = Design(degree, (RAMP,), self.period if self.seasonal else 1)
        self._set_breaks(
            design, break_dates, int(n_breaks != 0), trim, (self.period + 1, 2)
        )
        self._terms = Design(-1) if self._lm else Design(degree, (), design.seasons)
        lags = self.lags if isinstance(self.lags, int) else self.max_lags or 0
        needed = 2 * self.period + 2 * lags + self._terms.size(0) + _LEAST_DF
        panel = checks.check_lengths(panel, needed, self.missing)
        self._settle(
            self._refuse_crowded(panel) if self._estimated else panel, self._analyse
        )

    def _procedure(self, n_periods: int) -> Procedure:
        if isinstance(self.lags, int):
            regression = Regression(self.period, self._terms, self.lags)
        else:
            most = (
                self._most_lags(n_periods) if self.max_lags is None else self.max_lags
            )
            regression = Regression(self.period, self._terms, most, self.lags)
        return Procedure(self._lm, regression, self._search, self.break_method)

    def _most_lags(self, n_periods: int) -> int:
        """Schwert's rule or two cycles (one if long), within a fifth of the freedom."""
        wanted = max(
            int(12 * (n_periods / 100) ** 0.25), min(2 * self.period, 24), self.period
        )
        return min(
            wanted, (n_periods - 2 * self.period - int(self._terms.size(0))) // 5
        )

    def _analyse(self, panel: Panel) -> Panel:
        kept, given = self._given_dates(panel)
        if kept is not panel:
            return kept
        if given is not None and given.shape[1] > 1:
            raise ValueError(
                "The seasonal tests allow one break for each entity, not several."
            )
        self._rules = (
            np.full(len(panel), SEARCH) if given is None else given.sum(axis=1)
        )
        self._pretest = self._run_pretest(panel)
        if self._pretest is not None:
            self._rules[self._pretest[1] > 0.05] = 0

        count, width = len(panel), len(tails(self.period))
        self._outcome = found = Outcome(
            np.empty((count, width)),
            np.empty((count, width), dtype=np.int32),
            np.empty(count, dtype=np.intp),
            np.empty(count),
        )
        ssr = np.empty(count)
        for group, procedure, n_periods, rule in self._groups(panel):
            cells = procedure.cells(n_periods) * (
                n_periods if self.break_method == "min" else 1
            )
            for part in chunks(len(group), cells, CELLS):
                rows = group[part]
                y = panel.scaled(rows)
                for target, values in zip(found, procedure.run(y, rule), strict=True):
                    target[rows] = values
                z = procedure.detrended(y, found.dates[rows, -1])[0]
                ssr[rows] = dot(z, z)
        return self._refuse_exact(panel, np.where(found.slack < _DEGENERATE, 0, ssr))

    def _run_pretest(self, panel: Panel) -> np.ndarray | None:
        """Each entity's sup-Wald statistic and its p-value."""
        if not (self.n_breaks == "pretest" and self._estimated):
            return None
        found = np.empty((2, len(panel)))
        for rows, y, _ in blocks(panel):
            wald = sup_wald(y, self.period, self._search.candidates(y.shape[1]))
            pvalue = null.pretest_null(self._procedure(y.shape[1]), y.shape[1]).pvalue(
                wald
            )
            found[:, rows] = wald, pvalue
        return found

    def _groups(self, panel: Panel) -> Iterator[tuple[np.ndarray, Procedure, int, int]]:
        """Entities that share a null: rows, their procedure, length and date rule."""
        lengths = panel.lengths
        for rows in group_rows(lengths * (len(panel.time) + 2) + self._rules):
            n_periods = int(lengths[rows[0]])
            yield rows, self._procedure(n_periods), n_periods, int(self._rules[rows[0]])

    @cached_property
    def _fitted(self) -> dict[str, np.ndarray]:
        """In each entity's scale: z, the slope's change, residuals and lag terms."""
        panel, found = self._panel, self._outcome
        z, resid = np.full((2, *panel.values.shape), np.nan)
        change, coefs = np.empty(len(panel)), np.zeros((len(panel), found.lags.max()))
        for group, procedure, n_periods, _ in self._groups(panel):
            for alike in group_rows(found.lags[group]):
                for part in chunks(
                    len(alike), n_periods * (self.period + coefs.shape[1])
                ):
                    rows = group[alike[part]]
                    lags = int(found.lags[rows[0]])
                    y = panel.scaled(rows)
                    own, change[rows] = procedure.detrended(y, found.dates[rows, -1])
                    errors, coefs[rows, :lags] = procedure.regression.fitted(own, lags)
                    panel.place(z, rows, own)
                    panel.place(resid, rows, errors)
        return {"z": z, "change": change, "resid": resid, "coefs": coefs}

    def _draws(
        self, inference: str, resampler: Resampler
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Rows of entities, and draws of their statistics under the null."""
        for rows, procedure, n_periods, rule in self._groups(self._panel):
            if inference != "bootstrap":
                # Entities that share draws share their error, so many need more.
                usual = min(max(null.N_DRAWS, 20 * len(rows) - 1), 199_999)
                count = resampler.count(null.default_draws(procedure, rule, usual))
                simulate = null.finite if inference == "finite" else null.asymptotic
                yield rows, simulate(procedure, n_periods, rule, count, resampler)
                continue
            count = resampler.count(
                null.default_draws(procedure, rule, null.N_BOOTSTRAP)
            )
            ordered = rows[
                np.argsort(self._outcome.statistics[rows, -1], kind="stable")
            ]
            for rank, row in enumerate(ordered):  # each entity has its own process
                resid = self._fitted["resid"][row]
                coefs = self._fitted["coefs"][row, : self._outcome.lags[row]]
                own = resampler.branch(n_periods, rule + 1, rank)
                draws = null.bootstrap(
                    procedure,
                    n_periods,
                    rule,
                    resid[~np.isnan(resid)],
                    coefs,
                    count,
                    own,
                )
                yield np.array([row]), draws

    def _fit(self, inference: str, resampler: Resampler) -> SeasonalResults:
        statistics, sides = self._outcome.statistics, tails(self.period)
        pvalues, fewest = np.empty(statistics.shape), options.MAX_RESAMPLES
        for rows, draws in self._draws(inference, resampler):
            nulls = [
                Simulated(x, side)
                for x, side in zip(draws.T, sides.values(), strict=True)
            ]
            for j, distribution in enumerate(nulls):
                pvalues[rows, j] = distribution.pvalue(statistics[rows, j])
            fewest = min(fewest, len(draws))
        return SeasonalResults(self, inference, pvalues, nulls, fewest)


def _find_period(panel: Panel, period: int | None) -> int:
    if period is not None:
        return options.integer("period", period, 2, MAX_PERIOD)
    if not 2 <= (panel.time.period or 0) <= MAX_PERIOD:
        raise ValueError(
            f"Time labels such as {panel.time.name(0)} do not show a seasonal cycle. "
            "Pass period=, such as 4 for quarters or 12 for months."
        )
    return panel.time.period or 0
