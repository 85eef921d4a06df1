"""The results of the Emerson-Kao test."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.diagnostics import Check, check_autocorrelation
from ..base.results import Inference, PanelResults
from ..base.tables import Breaks
from ..numerics import autoregression as ar
from ..numerics.arrays import chunks
from ..numerics.designs import Design
from ..numerics.detrend import detrend
from ..numerics.diagnostics import lag_bias
from ..report import plots
from .paths import NAMES

if TYPE_CHECKING:
    from .emerson_kao import EmersonKaoTest


class EmersonKaoResults(PanelResults):
    """The outcome of `EmersonKaoTest`.

    Attributes
    ----------
    errors : str
        The kind of errors that was assumed.

    Notes
    -----
    ``breaks`` holds the least-squares date of the mean series, its ``slope_before``
    and ``slope_after`` per period, their difference ``slope_change``, and the
    ``level_change``: the new trend less the old at that date. For a curved trend
    a slope is the regime's average. ``entities`` has the same for each entity at
    that date, and as ``statistic`` its own ``mean_wald``.
    """

    _headline = "mean_wald"
    _short_name = "Emerson-Kao"
    null_hypothesis = "The slope of the trend never changes."
    alternative_hypothesis = "The mean slope changes, at an unknown common date."
    model: EmersonKaoTest

    def __init__(self, model: EmersonKaoTest, inference: Inference) -> None:
        values = model._trend.summarise(*model._paths)
        super().__init__(model, dict(zip(NAMES, values, strict=True)), inference)
        self.errors = model.errors

    @property
    def wald_path(self) -> pd.Series:
        """The Wald statistic for a break after each candidate date."""
        dates = self._panel.time.labels[np.array(self.model._trend.dates) - 1]
        return pd.Series(self.model._paths[0], dates, name="wald", copy=True)

    @property
    def fluctuation_path(self) -> pd.Series:
        """The scaled gap between the slope up to each date and the overall slope."""
        dates = self._panel.time.labels[1:]
        return pd.Series(self.model._paths[1], dates, name="fluctuation", copy=True)

    @cached_property
    def _fitted(self) -> tuple[np.ndarray, np.ndarray]:
        dates = np.full((self.n_entities, 1), self.model._date)
        return self.model._detrend(self._panel, dates)

    @property
    def _residuals(self) -> np.ndarray:
        return self._fitted[0]

    @cached_property
    def _changes(self) -> dict[str, np.ndarray]:
        date, n = self.model._date, len(self._panel.time)
        ends = [0, date - 1, date, n - 1]
        fitted = self._panel.values[:, ends] - self._residuals[:, ends]
        before = (fitted[:, 1] - fitted[:, 0]) / (date - 1)
        after = (fitted[:, 3] - fitted[:, 2]) / (n - date - 1)
        return {
            "level_change": self._fitted[1][:, 0, 0],
            "slope_before": before,
            "slope_after": after,
            "slope_change": after - before,
        }

    def _breaks(self) -> Breaks:
        means = {name: x.mean(keepdims=True) for name, x in self._changes.items()}
        return Breaks(np.array([self.model._date - 1]), changes=means)

    def _extremity(self) -> np.ndarray:
        trend, resid = self.model._trend, self.model._resid
        variances = np.maximum(self.model._errors.variances, 1e-300)
        own = [
            trend.summarise(*trend.scaled(resid[rows], variances[rows]))
            for rows in chunks(len(resid), resid.shape[1])
        ]
        return np.concatenate(own)[:, NAMES.index(self._headline)]

    def _own_columns(self) -> dict[str, Any]:
        return {"statistic": self._extremity(), **self._changes}

    def _default_series(self, rows: np.ndarray) -> list[plots.Series]:
        """The mean series first, for the test is about it."""
        if self.n_entities == 1:
            return self._series(rows)
        mean, resid = self._panel.values.mean(axis=0), self._residuals.mean(axis=0)
        first = plots.Series("mean of all", mean, mean - resid, [self.model._date - 1])
        return [first, *self._series(rows[:11])]

    def _path(self, row: int) -> tuple[np.ndarray, np.ndarray, str]:
        return (
            np.array(self.model._trend.dates) - 1,
            self.model._paths[0],
            "Wald statistic",
        )

    @cached_property
    def _checks(self) -> list[Check]:
        model, advice = self.model, ""
        resid, design = (
            self._residuals / self._panel.scale[:, None],
            model._trend.design,
        )
        if model._errors.c is not None:
            resid = (
                resid[:, 1:] - (1 + model._errors.c / resid.shape[1]) * resid[:, :-1]
            )
            design = Design(design.degree - 1, design.changes[:-1])
            if self.inference != "bootstrap":
                advice = "Their shocks should not be: use inference='bootstrap'."
        fit = detrend(resid[:1], design, np.array([[model._date]]))
        serial = check_autocorrelation(
            resid, lag_bias(fit.bases), advice, two_sided=True
        )
        # Persistent series look correlated by chance, so CD needs their shocks.
        shocks = ar.whiten(resid, ar.partial_correlations(ar.autocovariances(resid, 1)))
        cure = "use inference='bootstrap'"
        if self.errors == "cluster":
            cure += " with errors='stationary' or 'integrated'"
        return [serial, *self._check_dependence(shocks, cure)]

    def _title(self) -> str:
        return "Emerson-Kao test for a change in the trend"

    def _short_null(self) -> str:
        return "stable slope"

    def _specification(self) -> list[tuple[str, str]]:
        order = self.model.order
        errors = {
            "cluster": "any, clustered by entity",
            "stationary": "stationary, with a quadratic spectral long-run variance",
            "integrated": "random walks",
            "local": f"a root of 1 + c / T, with c = {self.model.local_to_unity}",
        }
        trend = "linear trend" if order == 1 else f"polynomial trend of order {order}"
        return [
            ("Model", f"{trend}; trim {self.model.trim:g}"),
            ("Errors", errors[self.errors]),
        ]

    def _conclusion(self) -> str:
        before, after = (
            self._changes[f"slope_{x}"].mean() for x in ("before", "after")
        )
        date = self._panel.time.name(self.model._date - 1)
        return self._verdict(
            f"By mean_wald, the trend changed: from {before:.3g} to {after:.3g} a "
            f"period after {date}. A shift in level alone can also reject, so compare "
            "the two changes.",
            "By mean_wald, the data are consistent with a constant slope.",
        )

    def _own_notes(self) -> list[str]:
        notes = []
        if self.errors == "stationary":
            notes.append(
                "The errors are assumed stationary. If they may have a unit root, as "
                "log GDP may, use errors='integrated'."
            )
            if self.inference == "finite" and self.n_entities > 1:
                notes.append(
                    "This p-value is too small if entities differ in persistence."
                )
        if self.inference == "asymptotic":
            notes.append(
                "The limit fits short panels badly: prefer inference='finite'."
            )
        return notes
