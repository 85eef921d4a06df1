"""The results of the seasonal unit-root tests."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ..base import tables
from ..base.diagnostics import Check, autocorrelation_check
from ..base.results import Inference, PanelResults
from ..data.axis import show
from ..data.panel import group_rows
from ..numerics.diagnostics import ljung_box
from ..numerics.distributions import Null, Pearson
from ..report.escape import number, probability
from ..report.summary import Table
from .frequencies import Frequency, filter_coefficients, filter_text, frequencies, tails
from .procedure import SEARCH

if TYPE_CHECKING:
    from .model import SeasonalBase

_SOURCES = {
    "finite": "seasonal random walks of this length, tested by the same rules",
    "asymptotic": "long seasonal random walks, without lags",
    "bootstrap": "sieve resamples of the residuals, tested by the same rules",
}


class SeasonalResults(PanelResults):
    """The outcome of `NunesRodriguesTest` or `HEGYTest`.

    Attributes
    ----------
    period : int
        The number of seasons.

    Notes
    -----
    ``entities`` has each entity's ``F_all`` as ``statistic`` and ``pvalue``, its
    ``lags``, a Ljung-Box test of its residuals, any pretest, and every statistic
    with its p-value (``t0``, ``t0_pvalue``, ...). With several entities each row of
    ``to_frame()`` is Fisher's combination of their p-values, which, unlike the
    entities' own statistics, depends on ``inference``. ``resid`` is that of the
    test regression, which has none for the first ``period + lags`` periods.
    """

    _headline = "F_all"
    model: SeasonalBase

    def __init__(
        self,
        model: SeasonalBase,
        kind: str,
        pvalues: np.ndarray,
        nulls: Sequence[Null],
        n_draws: int,
    ) -> None:
        self.period, self._pvalues, self._n_draws = model.period, pvalues, n_draws
        names, how = list(tails(model.period)), f"{n_draws:,} {_SOURCES[kind]}"
        values = model._outcome.statistics[0]
        if len(pvalues) > 1:
            values = -2 * np.log(pvalues).sum(axis=0)
            nulls = [Pearson.chi_square(2 * len(pvalues))] * len(names)
            how = f"Fisher's combination of the entities' p-values, each from {how}"
        inference = Inference(kind, dict(zip(names, nulls, strict=True)), how)
        super().__init__(model, dict(zip(names, values, strict=True)), inference)
        self._short_name = "Nunes-Rodrigues" if model._lm else "HEGY"
        several = self.n_entities > 1
        self.null_hypothesis = (
            f"{'Every entity has' if several else 'There is'} a unit root at the "
            "frequencies tested."
        )
        self.alternative_hypothesis = (
            f"At least one of those roots is absent{' in some entity' * several}."
        )

    @property
    def lags(self) -> int | pd.Series:
        """The lags in the test regression; with several entities, a Series."""
        return (
            self.entities["lags"]
            if self.n_entities > 1
            else int(self.model._outcome.lags[0])
        )

    @property
    def frequencies(self) -> pd.DataFrame:
        """A row per frequency: in words, its test, and whether a root remains at 5%."""
        found = frequencies(self.period)
        names = [root.statistic for root in found]
        pvalues = list(map(self._pvalues_by_name().get, names))
        columns = {
            "frequency": [root.describe(self._cycle) for root in found],
            "test": names,
            "pvalue": pvalues,
            "unit_root": np.array(pvalues) > 0.05,
        }
        return pd.DataFrame(columns).rename_axis("cycles")

    @property
    def differencing_filter(self) -> np.ndarray:
        """The lag polynomial that removes the remaining roots, from lag zero up."""
        return filter_coefficients(self._roots)

    @property
    def _roots(self) -> list[Frequency]:
        remaining = self.frequencies["unit_root"]
        return [root for root in frequencies(self.period) if remaining[root.cycles]]

    @property
    def _cycle(self) -> str:
        time = self._panel.time
        return (
            f"a {time.cycle}"
            if time.period == self.period
            else f"in {self.period} periods"
        )

    @cached_property
    def _residuals(self) -> np.ndarray:
        return self.model._fitted["resid"] * self._panel.scale[:, None]

    def _trends(self) -> np.ndarray:
        """The first step's fit, less a seasonal pattern that would hide the data."""
        model, panel = self.model, self._panel
        fitted = panel.values - model._fitted["z"] * panel.scale[:, None]
        plain, dates = (
            replace(model._search.design, seasons=1),
            model._outcome.dates[:, -1:],
        )
        return fitted - model._detrend(replace(panel, values=fitted), dates, plain)[0]

    def _breaks(self) -> tables.Breaks:
        model = self.model
        changes = (model._fitted["change"] * self._panel.scale)[:, None, None]
        dates = model._outcome.dates[:, -1:]
        return tables.Breaks.of_entities(
            self._panel, model._search.design, dates, changes
        )

    @cached_property
    def _ljung_box(self) -> np.ndarray:
        """Each entity's statistic, degrees of freedom, and largest autocorrelation."""
        panel, lags, s = self._panel, self.model._outcome.lags, self.period
        found = np.empty((3, len(panel)))
        for rows in group_rows(panel.lengths * (lags.max() + 1) + lags):
            used = int(lags[rows[0]])
            resid = panel.own_periods(self.model._fitted["resid"], rows)[:, s + used :]
            reach = max(min(max(2 * s, used + s), resid.shape[1] - 2), 1)
            found[0, rows], found[2, rows] = ljung_box(
                resid, reach, self.model._terms.seasons
            )
            found[1, rows] = max(reach - used, 1)
        return found

    def _own_columns(self) -> dict[str, Any]:
        outcome, (portmanteau, df, _) = self.model._outcome, self._ljung_box
        columns = {
            "statistic": outcome.statistics[:, -1],
            "pvalue": self._pvalues[:, -1],
            "lags": outcome.lags,
            "ljung_box": portmanteau,
            "ljung_box_pvalue": special.chdtrc(df, portmanteau),
        }
        if self.model._pretest is not None:
            columns["pretest"], columns["pretest_pvalue"] = self.model._pretest
        for j, name in enumerate(self._statistics):
            columns[name], columns[f"{name}_pvalue"] = (
                outcome.statistics[:, j],
                self._pvalues[:, j],
            )
        return columns

    def _extremity(self) -> np.ndarray:
        return -self._pvalues[:, -1]

    def _path(self, row: int) -> tuple[np.ndarray, np.ndarray, str]:
        panel = self._panel
        y = panel.scaled(np.array([row]))
        procedure = self.model._procedure(y.shape[1])
        positions = (
            np.array(procedure.search.candidates(y.shape[1])) + panel.start[row] - 1
        )
        if procedure.method == "min":
            return positions, procedure.everywhere(y).statistics[0, :, -1], "F_all"
        ssr, gains = procedure.profile(y)
        return (
            positions,
            1 - gains[0] / ssr[0],
            "Share of the sum of squares left by the break",
        )

    @cached_property
    def _checks(self) -> list[Check]:
        portmanteau, df, largest = self._ljung_box
        # The worst entity, by Bonferroni: a sum would pile up the chi-square's error.
        own = special.chdtrc(df, portmanteau)
        worst = int(own.argmin())
        pvalue = min(1.0, self.n_entities * float(own[worst]))
        advice = "Use more lags: raise lags or max_lags, or try lags='maic'."
        serial = autocorrelation_check(
            largest[worst], portmanteau[worst], pvalue, advice
        )
        cure = "rely on each entity's own, in results.entities"
        return [
            serial,
            *self._check_dependence(self.model._fitted["resid"], cure, False),
        ]

    def _title(self) -> str:
        return f"{self._short_name} test for seasonal unit roots"

    def _short_null(self) -> str:
        return "seasonal roots"

    def _specification(self) -> list[tuple[str, str]]:
        model, lags = self.model, self.model._outcome.lags
        breaks = "a given break" if model._rules.any() else ""
        if model._estimated:
            breaks = "an estimated break"
        terms = tables.describe_design(model._search.design, breaks)
        terms += f" (by {model.break_method})" * model._estimated
        if model._pretest is not None:
            count = int((model._rules == SEARCH).sum())
            terms += (
                f" if a 5% pretest finds one (it did in {count} of {self.n_entities})"
            )
        used = f"{lags.min()}" + f" to {lags.max()}" * bool(np.ptp(lags))
        if isinstance(model.lags, str):
            most = model._procedure(int(self._panel.lengths.max())).regression.lags
            used += f", chosen by {model.lags} from at most {most}"
        seasons = (
            f"period {self.period}, {'with' if model.seasonal else 'no'} seasonal means"
        )
        return [("Model", f"{seasons}; {terms}"), ("Lags", used)]

    def _statistics_table(self) -> Table:
        meanings = {
            root.statistic: root.describe(self._cycle)
            for root in frequencies(self.period)
        }
        meanings |= {"F_seasonal": "all seasonal", "F_all": "all"}
        title = "Fisher's chi-square for each test" if self.n_entities > 1 else ""
        return tables.statistics_table(
            self.to_frame().loc[list(meanings)], meanings, title
        )

    def _own_tables(self) -> list[Table]:
        if self.n_entities == 1:
            return []
        outcome = self.model._outcome
        rows = [
            [
                show(self._panel.entities[row]),
                number(outcome.statistics[row, -1]),
                probability(self._pvalues[row, -1]),
                number(int(outcome.lags[row])),
            ]
            for row in np.argsort(self._pvalues[:, -1], kind="stable")[:5]
        ]
        return [Table(rows, ["Strongest evidence", "F_all", "p-value", "lags"])]

    def _conclusion(self) -> str:
        roots = self._roots
        if not roots:
            detail = (
                "No unit root remains at any frequency, so no differencing is needed."
            )
            if self.n_entities > 1:
                detail = "At every frequency, some entity has no unit root."
        else:
            where = ["the long run"] * (roots[0].cycles == 0)
            if seasonal := [root for root in roots if root.cycles]:
                lower = "".join(f"{root.cycles}, " for root in seasonal[:-1])
                where.append(lower + seasonal[-1].describe(self._cycle))
            everywhere = len(roots) == len(frequencies(self.period))
            place = "every frequency" if everywhere else " and at ".join(where)
            detail = (
                f"Frequency by frequency, a unit root remains at {place}. The "
                f"differencing filter is {filter_text(roots, self.period)}."
            )
        return self._verdict(detail, detail)

    def _own_notes(self) -> list[str]:
        model, notes = self.model, []
        if self.n_entities > 1:
            notes.append(
                "Fisher's combination assumes independent entities. A rejection means "
                "that some, not all, lack the root: see results.entities."
            )
            if self.inference != "bootstrap" and 10 * self.n_entities > self._n_draws:
                notes.append(
                    "So many entities share these draws that their simulation error "
                    "matters: raise n_resamples to 20 times their number."
                )
        if model._estimated and model.break_method == "min":
            notes.append(
                "Each statistic is taken at its own date; F_all's is reported. If "
                "there is a break, this rule over-rejects at the seasonal frequencies."
            )
        if not model.seasonal:
            notes.append(
                "Without seasonal means, a fixed seasonal pattern distorts the size."
            )
        notes.append(
            "A strongly negative seasonal moving average makes these tests reject too "
            "often, HEGY most of all. Long lags only lessen that."
        )
        return notes
