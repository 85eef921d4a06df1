"""The results of the Hadri tests."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from statsmodels.stats.multitest import multipletests

from ..base.breaks import blocks, regressors
from ..base.diagnostics import Check, check_autocorrelation
from ..base.results import Inference, PanelResults
from ..base.tables import Breaks, count_of, describe_design
from ..data.axis import show
from ..numerics import autoregression as ar
from ..numerics.distributions import Pearson
from ..numerics.search import by_count, rows_of
from ..report.escape import number, probability
from ..report.summary import Table
from .ratio import KERNELS
from .scenarios import largest_root

if TYPE_CHECKING:
    from .model import HadriBase

# Beyond these numbers of entities, small errors in each add up to a wrong size.
TRUSTED = {"exact": 1000, "one break": 500, "simulated": 200}


class HadriResults(PanelResults):
    """The outcome of `HadriTest` or `HadriRaoTest`. Its one statistic is ``Z``.

    Notes
    -----
    ``entities`` gives each entity's KPSS ratio as ``statistic``, the ``mean`` and
    ``sd`` that turn it (with ``serial="ar"``, its logarithm) into ``score``, its
    ``pvalue``, and Holm's ``pvalue_adjusted``. For estimated dates ``breaks`` adds
    a 95% interval: ``ci_lower``, ``ci_upper``, and ``ci_clipped`` if it stops at
    the sample's edge or at another break.
    """

    _headline = "Z"
    model: HadriBase

    def __init__(self, model: HadriBase, inference: Inference, own: Pearson) -> None:
        super().__init__(model, {"Z": model._scores.z}, inference)
        self._own_nulls = own
        broken = bool(model._search.design.changes)
        self._short_name = "Hadri-Rao" if broken else "Hadri"
        around = "a trend" if model._search.design.degree else "a level"
        if model._measures["dates"].shape[1]:
            around += " with its own breaks"
        self.null_hypothesis = f"Every entity is stationary around {around}."
        self.alternative_hypothesis = "Some entities have a unit root."

    @property
    def _residuals(self) -> np.ndarray:
        return self.model._fitted[0]

    @cached_property
    def _pvalues(self) -> tuple[np.ndarray, np.ndarray]:
        raw = self._own_nulls.pvalue(self.model._scores.value)
        return raw, multipletests(raw, method="holm")[1]

    def _own_columns(self) -> dict[str, Any]:
        scores, measures = self.model._scores, self.model._measures
        columns = {
            "statistic": scores.ratio,
            "mean": scores.mean,
            "sd": scores.sd,
            "score": scores.own,
            "pvalue": self._pvalues[0],
            "pvalue_adjusted": self._pvalues[1],
        }
        if self.model._search.design.changes:
            columns["n_breaks"] = np.count_nonzero(measures["dates"], axis=1)
        if "lags" in measures:
            columns["lags"] = measures["lags"]
        if "partials" in measures:
            coefs = ar.coefficients(measures["partials"])
            columns |= {f"ar{j}": column for j, column in enumerate(coefs.T, 1)}
        return columns

    def _extremity(self) -> np.ndarray:
        own = self._own_nulls
        return (self.model._scores.value - own.mean) / own.sd

    def _breaks(self) -> Breaks:
        model, dates = self.model, self.model._measures["dates"]
        changes = model._fitted[1]
        intervals = self._intervals if model._estimated else ()
        return Breaks.of_entities(
            self._panel, model._search.design, dates, changes, intervals
        )

    @cached_property
    def _intervals(self) -> list[np.ndarray]:
        measures = self.model._measures
        dates = measures["dates"]
        variance = measures["ssr"] / measures["df"] * measures.get("inflation", 1.0)
        if "partials" in measures:
            variance *= np.maximum(ar.long_run_ratio(measures["partials"]), 1)
        ends = [np.zeros_like(dates), np.zeros_like(dates), np.zeros(dates.shape, bool)]
        for rows, y, exog in blocks(self._panel):
            for part, own in by_count(dates[rows]):
                found = self.model._search.intervals(
                    y[part], rows_of(exog, part), own, variance[rows[part]]
                )
                for target, values in zip(ends, found, strict=True):
                    target[rows[part], : own.shape[1]] = values
        return ends

    def _path(self, row: int) -> tuple[np.ndarray, np.ndarray, str]:
        panel, search, rows = self._panel, self.model._search, np.array([row])
        y = panel.scaled(rows)
        dates = search.candidates(y.shape[1])
        if not dates:
            raise ValueError(f"{panel.who(row)} is too short for trim={search.trim}.")
        none = np.empty((1, 0), dtype=np.intp)
        ssr, gains = search.profile(y, regressors(panel, rows), none, dates)
        label = "Share of the sum of squares left by one break"
        return np.array(dates) + panel.start[row] - 1, 1 - gains[0] / ssr[0], label

    @cached_property
    def _checks(self) -> list[Check]:
        order = self.model._recipe.order
        serial = "That alone makes this test reject: use serial='ar'."
        if order:
            serial = f"Order {order} is too low for them: use lags={order + 1}."
        resid = self._residuals / self._panel.scale[:, None]
        bias = self.model._measures["lag_bias"]
        return [
            check_autocorrelation(resid, bias, serial, lag=order + 1),
            *self._check_dependence(self.model._shocks()),
        ]

    def _title(self) -> str:
        return f"{self._short_name} panel stationarity test"

    def _short_null(self) -> str:
        return "stationary"

    def _specification(self) -> list[tuple[str, str]]:
        model, search = self.model, self.model._search
        breaks = "given breaks" if model._measures["dates"].shape[1] else ""
        if model._estimated:
            breaks = count_of(search.n_breaks, "estimated break")
            if search.criterion:
                breaks = f"up to {breaks} (by {search.criterion.upper()})"
        terms = describe_design(search.design, breaks)
        if self._panel.exog_names:
            terms += "; " + ", ".join(self._panel.exog_names)
        errors = "uncorrelated over time"
        if model.serial == "ar":
            errors = f"autoregressive of order {model.lags}, by entity"
        elif model.serial in KERNELS:
            width = (
                "automatic bandwidth"
                if model.lags is None
                else count_of(model.lags, "lag")
            )
            errors = f"{model.serial} kernel, {width}"
        if model.serial != "ar":
            errors += f"; {model.variance} variances; {model.moments} moments"
        return [("Model", terms), ("Errors", errors)]

    def _own_tables(self) -> list[Table]:
        if self.n_entities == 1:
            return []
        raw, adjusted = self._pvalues
        scores = self.model._scores
        rows = [
            [
                show(self._panel.entities[row]),
                number(scores.ratio[row]),
                probability(raw[row]),
                probability(adjusted[row]),
            ]
            for row in np.argsort(raw, kind="stable")[:5]
        ]
        return [Table(rows, ["Least stationary", "statistic", "p-value", "adjusted"])]

    def _conclusion(self) -> str:
        rejected = "The series is not stationary."
        if self.n_entities > 1:
            count = int((self._pvalues[1] <= 0.05).sum())
            rejected = (
                f"Not every entity is stationary. Taken one by one, {count:,} of "
                f"{self.n_entities:,} reject after Holm's adjustment."
            )
        return self._verdict(rejected, "The data are consistent with stationarity.")

    def _own_notes(self) -> list[str]:
        model, notes = self.model, []
        if model.serial in KERNELS:
            notes.append(
                "Kernel estimates are offered to match other programs. Their size is "
                "far above 5% with autocorrelated errors: prefer serial='ar'."
            )
        if model.serial == "ar":
            n_periods = int(np.median(self._panel.lengths))
            notes.append(
                f"With {n_periods} periods the size holds for roots up to "
                f"{largest_root(n_periods):.2f}. Higher ones cannot be told from 1, "
                "and may be rejected."
            )
        if self.inference == "asymptotic":
            if model._estimated:
                notes.append(
                    "The asymptotic p-value ignores the search for dates, so it "
                    "rejects too rarely. inference='finite' allows for it."
                )
            if model.moments == "asymptotic":
                notes.append("Asymptotic moments over-reject unless T is well above N.")
            return notes
        kind = "exact"
        if model._recipe.needs_calibration:
            single = (model._search.n_breaks, model.serial) == (1, "none")
            kind = "one break" if single else "simulated"
        if self.n_entities > TRUSTED[kind]:
            cause = (
                "errors that are not normal" if kind == "exact" else "what is estimated"
            )
            notes.append(
                f"Beyond about {TRUSTED[kind]:,} entities this p-value is not "
                f"trustworthy: small effects of {cause} on each entity add up. Treat "
                "only a Z far past its critical value as a rejection."
            )
        return notes
