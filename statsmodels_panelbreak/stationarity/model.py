"""What the two Hadri tests share."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base import options
from ..base.breaks import BreakMixin, blocks
from ..base.model import PanelTest
from ..base.results import Inference
from ..data import checks
from ..data.panel import Panel, group_rows
from ..numerics import autoregression as ar
from ..numerics.distributions import Null, Pearson, Simulated
from ..numerics.resampling import Resampler
from . import null
from .bootstrap import rotated_z
from .ratio import KERNELS, Measures, Recipe, measure, untestable
from .results import HadriResults
from .statistic import Scores, autoregressive_scores, plain_scores

MAX_ORDER = 12


class HadriBase(BreakMixin, PanelTest[HadriResults]):
    """The mean of the entities' standardised KPSS ratios."""

    _takes_regressors = True
    _measures: Measures

    def _set_options(
        self,
        moments: str,
        variance: str,
        df_correction: bool,
        serial: str,
        lags: int | None,
        demean: bool,
    ) -> None:
        self.moments = options.choice("moments", moments, ("exact", "asymptotic"))
        self.variance = options.choice("variance", variance, ("individual", "pooled"))
        self.df_correction = options.flag("df_correction", df_correction)
        self.serial = options.choice("serial", serial, ("none", "ar", *KERNELS))
        self.demean = options.flag("demean", demean)
        if serial == "ar":
            lags = 1 if lags is None else options.integer("lags", lags, 1, MAX_ORDER)
            if (moments, variance) != ("exact", "individual"):
                raise ValueError(
                    "serial='ar' takes each entity's moments from its own "
                    "autoregression, so it needs moments='exact' and "
                    "variance='individual'. The kernels allow the others."
                )
        elif lags is not None:
            lags = options.integer("lags", lags)
            if serial == "none":
                raise ValueError("lags needs serial='ar', 'bartlett' or 'qs'.")
        self.lags = lags
        self._recipe = Recipe(self._search, self._estimated, serial, lags)

    def _build(self, endog: Any, exog: Any, missing: str) -> None:
        panel = self._read(endog, exog, missing)
        self._check_room(int(panel.lengths.max()))
        fixed = self._estimated and self._search.criterion is None
        needed = self._shortest(panel, self._search.n_breaks if fixed else 0)
        panel = checks.check_lengths(panel, needed, self.missing)
        if fixed:
            panel = self._refuse_crowded(panel)
        self._settle(panel, self._analyse)
        self._scores = self._score()

    def _shortest(self, panel: Panel, n_breaks: Any) -> np.ndarray:
        """The periods needed for the ratio to vary, and the options to work."""
        size = self._search.design.size(n_breaks) + len(panel.exog_names)
        spare = 2 + (np.asarray(n_breaks) > 0)
        if order := self._recipe.order:
            spare = spare + 3 * order + 2
        needed = np.maximum(size + spare, (self.lags or 0) + 2)
        return np.maximum(needed, 2 * (n_breaks + 1))

    def _analyse(self, panel: Panel) -> Panel:
        kept, dates = self._given_dates(panel)
        if kept is panel and dates is not None:
            needed = self._shortest(panel, np.count_nonzero(dates, axis=1))
            kept = checks.check_lengths(panel, needed, self.missing)
        if kept is not panel:
            return kept
        self._measures = measures = self._measure(panel, dates)

        def reason(row: int) -> str:
            if measures["singular"][row]:
                return (
                    f"has regressors that are collinear from {panel.span(row)}, with "
                    "each other or with the constant, trend or breaks"
                )
            return f"is too short for its breaks: it has {panel.lengths[row]} periods"

        kept = panel.exclude(untestable(measures), reason, self.missing)
        return self._refuse_exact(panel, measures["ssr"]) if kept is panel else kept

    def _measure(self, panel: Panel, dates: np.ndarray | None) -> Measures:
        found: Measures = {}
        most = max(
            self._search.most(int(n), len(panel.exog_names))
            for n in np.unique(panel.lengths)
        )
        for rows, y, exog in blocks(panel):
            own = self._search.find(y, exog) if dates is None else dates[rows]
            if dates is None:
                own = np.pad(own, ((0, 0), (0, most - own.shape[1])))
            for name, part in measure(y, self._recipe, own, exog).items():
                if name not in found:
                    found[name] = np.empty((len(panel), *part.shape[1:]), part.dtype)
                found[name][rows] = part
        return found

    def _score(self) -> Scores:
        panel, measures = self._panel, self._measures
        if self.serial == "ar":
            fitted = null.reference_cumulants(panel, measures, self._recipe)
            return autoregressive_scores(measures, fitted)
        return plain_scores(
            measures,
            panel.lengths,
            self._search.design if self.moments == "asymptotic" else None,
            self.df_correction,
            panel.scale if self.variance == "pooled" else None,
        )

    @cached_property
    def _fitted(self) -> tuple[np.ndarray, np.ndarray]:
        """The residuals and the estimated changes."""
        return self._detrend(self._panel, self._measures["dates"])

    def _shocks(self) -> np.ndarray:
        """The residuals in each entity's scale, less any fitted autoregression."""
        panel = self._panel
        shocks = self._fitted[0] / panel.scale[:, None]
        if self.serial == "ar":
            for rows in group_rows(panel.lengths):
                partials = self._measures["partials"][rows]
                panel.place(
                    shocks, rows, ar.whiten(panel.own_periods(shocks, rows), partials)
                )
        return shocks

    def _fit(self, inference: str, resampler: Resampler) -> HadriResults:
        panel, measures, recipe = self._panel, self._measures, self._recipe
        scores, allowed = self._scores, self._allowed_for()
        if inference != "asymptotic" and recipe.needs_calibration:
            pooled = self.variance == "pooled"
            # In a bootstrap, n_resamples counts the rotations.
            steer = (
                resampler
                if inference == "finite"
                else replace(resampler, n_resamples=None)
            )
            cumulants = null.simulated_cumulants(panel, measures, recipe, pooled, steer)
            own = null.entity_nulls(scores, cumulants)
        elif self.serial == "ar":
            own = Pearson(scores.mean, scores.sd, 0.0)
        else:
            own = null.entity_nulls(scores, null.exact_cumulants(measures))

        distribution: Null
        if inference == "asymptotic":
            distribution, how = Pearson(), "the standard normal limit"
        elif inference == "finite":
            distribution = null.panel_null(scores, own, self.demean)
            source = "simulated" if recipe.needs_calibration else "exact"
            how = f"Pearson type III, from Z's {source} cumulants{allowed}"
        else:
            shocks = self._shocks()
            draws = rotated_z(panel, shocks, measures, recipe, scores, own, resampler)
            distribution = Simulated(draws)
            how = f"{len(draws):,} common rotations of the residuals{allowed}"
        return HadriResults(self, Inference(inference, {"Z": distribution}, how), own)

    def _allowed_for(self) -> str:
        parts = ["the search for dates"] * self._estimated
        if self.serial != "none":
            parts.append(
                "autocorrelation" if self.serial == "ar" else "the kernel's noise"
            )
        return ", allowing for " + " and ".join(parts) if parts else ""
