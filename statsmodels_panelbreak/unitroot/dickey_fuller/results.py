"""What the results of the Dickey-Fuller panel tests have in common."""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from statsmodels.base.model import Model

from ...base.results import PanelResults
from ...base.study import Call
from ...base.tables import describe_design
from ...numerics.designs import Design
from ...numerics.distributions import holm
from .inference import DickeyFullerInference
from .record import DickeyFullerRecord


class DickeyFullerResults(PanelResults):
    """The outcome of one of the six Dickey-Fuller panel tests.

    Notes
    -----
    ``entities`` gives each entity's t-ratio as ``statistic``, its ``lags``, its
    ``pvalue`` from the same kind of inference as the panel's, and Holm's
    ``pvalue_adjusted``. ``resid`` and ``fittedvalues`` are those of its regression,
    which has none for the periods that the lags use up. ``diagnostics`` examines
    the differences, which are the residuals under the null.
    """

    _short_null = "unit root"
    _subject: ClassVar[str] = "entity"
    # Pooled tests estimate one root, so their alternative is about all the entities.
    _pooled: ClassVar[bool] = False
    _record: DickeyFullerRecord
    _inference: DickeyFullerInference

    def __init__(
        self,
        model: Model,
        record: DickeyFullerRecord,
        inference: DickeyFullerInference,
        call: Call,
    ) -> None:
        super().__init__(model, record, inference, call)
        around = ("zero", "its level", "its trend")[record.method.degree + 1]
        which = "Every" if self._pooled else "At least one"
        self.null_hypothesis = f"Every {self._subject} has a unit root."
        self.alternative_hypothesis = (
            f"{which} {self._subject} is stationary around {around}."
        )

    @cached_property
    def _pvalues(self) -> tuple[np.ndarray, np.ndarray]:
        """Each entity's p-value, raw and with Holm's adjustment."""
        raw = self._inference.own_pvalues[: self.n_entities]
        return raw, holm(raw)

    def _entity_columns(self) -> dict[str, Any]:
        fits, (raw, adjusted) = self._record.fits, self._pvalues
        return {
            "statistic": fits.t,
            "lags": fits.lags,
            "pvalue": raw,
            "pvalue_adjusted": adjusted,
        }

    def _extremity(self) -> np.ndarray:
        return -self._record.fits.t

    def _paper_pvalue(self) -> float:
        nulls = self._record.method.textbook_nulls(self._record.sample)
        return float(nulls[self._headline].pvalue(self.statistic))

    def _serial_advice(self) -> str:
        record = self._record
        if record.moving_average and record.method.plan.criterion != "maic":
            cure = "lags='maic'"
            cure += " and no max_lags" * (record.method.plan.max_lags is not None)
            cure += " and inference='robust'" * (self.inference != "bootstrap")
            return (
                "The differences look like a negative moving average. Stationary "
                "series can look so, but so do random walks measured with noise, "
                f"which this p-value rejects far too often: use {cure}."
            )
        if self.inference == "bootstrap":
            return ""
        return (
            "This p-value allows for that only in long samples: use inference='robust'."
        )

    def _title(self) -> str:
        return f"{self._short_name} panel unit-root test"

    def _specification(self) -> list[tuple[str, str]]:
        method, lags = self._record.method, self._record.fits.lags
        used = str(lags.min())
        if lags.min() < lags.max():
            used += f" to {lags.max()}, with a mean of {lags.mean():.2f}"
        how = "given"
        if criterion := method.plan.criterion:
            most = max(method.rule(group).most for group in self._record.sample.groups)
            how = f"by {criterion.upper()}, up to {most}"
        return [
            ("Model", describe_design(Design(method.degree))),
            ("Lags", f"{used} ({how})"),
        ]

    def _conclusion(self) -> str:
        rejected = "The panel as a whole reverts, though not every entity need do so."
        return self._verdict(
            rejected + self._count_rejections(),
            "The data are consistent with unit roots.",
        )

    def _count_rejections(self) -> str:
        if self.n_entities == 1:
            return ""
        raw, adjusted = (int((p <= 0.05).sum()) for p in self._pvalues)
        return (
            f" In results.entities, {raw:,} of {self.n_entities:,} reject on their "
            f"own, and {adjusted:,} after Holm's adjustment."
        )

    def _extra_notes(self) -> list[str]:
        notes = []
        if self._record.method.degree < 1 and self._record.drifting:
            notes.append(
                "Most of the series drift, which neither hypothesis allows for "
                "without a trend: use trend='ct'."
            )
        # Holm multiplies the least p-value, one over the draws, by the entities.
        needed, draws = 20 * self.n_entities, self._inference.n_flips
        at_floor = self._pvalues[0].min() <= 1 / (draws + 1)
        if 0 < draws < needed - 1 and at_floor and self.pvalue <= 0.05:
            notes.append(
                f"With {draws:,} draws no entity can pass Holm's adjustment at 5%. To "
                f"single out entities, use n_resamples={needed} or more."
            )
        return notes
