"""The results of the Harris-Tzavalis tests."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..base.diagnostics import Check, check_autocorrelation
from ..base.results import Inference, PanelResults
from ..base.tables import CHANGE_NAMES, Breaks, count_of, describe_design
from ..data.panel import list_labels
from ..numerics.designs import RAMP
from . import entities

if TYPE_CHECKING:
    from .model import HarrisTzavalisBase


class HarrisTzavalisResults(PanelResults):
    """The outcome of a Harris-Tzavalis test. Its one statistic is ``Z``.

    Attributes
    ----------
    rho : float
        The pooled autoregressive coefficient.
    bias, variance : float
        The paper's B and V: the mean of ``rho - 1`` under the null, and N times
        its variance.
    rho_corrected : float
        ``rho - bias``. Under the alternative it corrects somewhat too much.

    Notes
    -----
    ``entities`` gives each entity's own ``rho`` and ``statistic``, and its
    ``level_change`` or ``slope_change``, numbered if there are several breaks.
    ``breaks`` gives their means. ``resid`` and ``fittedvalues`` are those of the
    autoregression, which has none for an entity's first period.
    """

    _headline = "Z"
    model: HarrisTzavalisBase

    def __init__(self, model: HarrisTzavalisBase, inference: Inference) -> None:
        sample, chosen = model._sample, model._chosen
        super().__init__(model, {"Z": sample.observed.z[0, chosen]}, inference)
        self.rho = float(sample.observed.rho[0, chosen])
        self.bias = float(sample.bias[chosen])
        self.variance = float(sample.variance[chosen]) * self.n_entities
        self.rho_corrected = self.rho - self.bias
        self.params = pd.Series({"rho": self.rho})
        design, broken = model._search.design, bool(len(model._dates))
        self._short_name = "Harris-Tzavalis"
        shifts = broken and (model._terms.impulse or RAMP in design.changes)
        self.null_hypothesis = "Every entity has a unit root" + (
            ", with or without breaks." if shifts else "."
        )
        around = ("zero", "their levels", "their trends")[design.degree + 1]
        self.alternative_hypothesis = f"The entities are stationary around {around}" + (
            ", which break at common dates." if broken else "."
        )

    @property
    def path(self) -> pd.DataFrame:
        """``Z``, ``rho`` and the residual sum of squares ``ssr`` at each date tried.

        With several breaks the index has a level for each. Without a break the
        frame is empty.
        """
        sample = self.model._sample
        rho, z, ssr, _ = (path[0] for path in sample.observed)
        with np.errstate(over="ignore"):
            frame = pd.DataFrame(
                {"Z": z, "rho": rho, "ssr": ssr * sample.unit * sample.unit}
            )
        levels = [self._panel.time.labels[dates] for dates in sample.dates.T]
        if len(levels) > 1:
            names = [f"date_{j + 1}" for j in range(len(levels))]
            return frame.set_axis(pd.MultiIndex.from_arrays(levels, names=names))
        return frame.set_axis(levels[0].rename("date")) if levels else frame.iloc[:0]

    def _shocks(self, rho: float) -> np.ndarray:
        return entities.residuals_at(
            self._panel, self.model._sample, self.model._dates, rho
        )

    @cached_property
    def _residuals(self) -> np.ndarray:
        return self._shocks(self.rho) * self._panel.scale[:, None]

    @cached_property
    def _changes(self) -> np.ndarray:
        rho = float(np.clip(self.rho_corrected, -1, 1))
        return entities.shifts(
            self._panel, self.model._search.design, self.model._dates, rho
        )

    def _trends(self) -> np.ndarray:
        model = self.model
        return entities.trends(
            self._panel, model._search.design, model._dates, self._changes
        )

    def _breaks(self) -> Breaks:
        present = np.maximum((~np.isnan(self._changes)).sum(axis=0), 1)
        means = np.nansum(self._changes / present, axis=0)
        kinds = self.model._search.design.changes
        named = {CHANGE_NAMES[kind]: means[:, j] for j, kind in enumerate(kinds)}
        return Breaks(self.model._dates, changes=named)

    def _own_columns(self) -> dict[str, Any]:
        columns = {name: self.model._own[name] for name in ("statistic", "rho")}
        count = len(self.model._dates)
        for index in range(count):
            suffix = f"_{index + 1}" if count > 1 else ""
            for j, kind in enumerate(self.model._search.design.changes):
                columns[CHANGE_NAMES[kind] + suffix] = self._changes[:, index, j]
        return columns

    def _extremity(self) -> np.ndarray:
        return -self.model._own["statistic"]

    def _path(self, row: int) -> tuple[np.ndarray, np.ndarray, str]:
        sample = self.model._sample
        positions, which = np.unique(sample.dates[:, 0], return_inverse=True)
        # Where there are several breaks, show the first with the rest as chosen.
        criterion = (
            sample.observed.z
            if self.model.break_method == "min"
            else sample.observed.ssr
        )
        order = np.lexsort([criterion[0], which])
        best = order[np.searchsorted(which[order], np.arange(len(positions)))]
        return positions, sample.observed.z[0, best], "Z"

    @cached_property
    def _checks(self) -> list[Check]:
        advice = (
            "This test assumes that they are not, and no option allows for it. "
            "Negative autocorrelation makes it reject too often, positive too rarely."
        )

        def check(shocks: np.ndarray) -> Check:
            bias = self.model._own["lag_bias"]
            return check_autocorrelation(shocks, bias, advice, two_sided=True)

        # The true root lies between these, so a fault must show at both.
        low, high = (check(self._shocks(x)) for x in (self.rho, self.rho_corrected))
        share = low.estimate / (low.estimate - high.estimate or 1)
        shocks = self._shocks(self.rho - self.bias * float(np.clip(share, 0, 1)))
        return [check(shocks), *self._check_dependence(shocks)]

    def _title(self) -> str:
        return "Harris-Tzavalis panel unit-root test"

    def _short_null(self) -> str:
        return "unit root"

    def _specification(self) -> list[tuple[str, str]]:
        model, count = self.model, len(self.model._dates)
        how = "estimated" if model._estimated else "given"
        breaks = count_of(count, f"{how} break") if count else ""
        rule = f" (by {model.break_method})" if model._estimated else ""
        return [
            ("Model", describe_design(model._search.design, breaks) + rule),
            ("rho", f"{self.rho:.4f}, or {self.rho_corrected:.4f} less its null bias"),
        ]

    def _conclusion(self) -> str:
        return self._verdict(
            "The panel as a whole reverts, though not every entity need do so.",
            "The data are consistent with unit roots.",
        )

    def _own_notes(self) -> list[str]:
        model, notes = self.model, []
        if self.inference == "asymptotic":
            notes.append(
                "The limit assumes independent entities with one variance, and "
                "over-rejects otherwise. The default p-value does not."
            )
            if model._estimated:
                notes.append(
                    "It also over-rejects if there is a large shift under the null."
                    if model.break_method == "min"
                    else "It also ignores the search, so over-rejects without a break."
                )
        if model._estimated and model.break_method == "min":
            notes.append(
                "The least Z seldom falls at a true break: 'ssr' dates it better."
            )
        if (absent := np.isnan(self._changes).any(axis=(1, 2))).any():
            notes.append(
                f"{list_labels(self._panel.entities[absent])} have too few periods on "
                "one side of a break to measure it, so their change is NaN."
            )
        return notes
