"""What the results of the Dickey-Fuller panel tests have in common."""

from __future__ import annotations

from typing import ClassVar

from statsmodels.base.model import Model

from ...base.study import Call
from ...base.tables import describe_design
from ...numerics.designs import Design
from ..common.inference import TRatioInference
from ..common.results import TRatioResults
from .record import DickeyFullerRecord


class DickeyFullerResults(TRatioResults):
    """The outcome of one of the six Dickey-Fuller panel tests.

    Notes
    -----
    ``entities`` gives each entity's t-ratio as ``statistic``, its ``lags``, its
    ``pvalue`` from the same kind of inference as the panel's, and Holm's
    ``pvalue_adjusted``. ``resid`` and ``fittedvalues`` are those of its regression,
    which has none for the periods that the lags use up. ``diagnostics`` examines
    the differences, which are the residuals under the null.
    """

    _subject: ClassVar[str] = "entity"
    # Pooled tests estimate one root, so their alternative is about all the entities.
    _pooled: ClassVar[bool] = False
    _record: DickeyFullerRecord

    def __init__(
        self,
        model: Model,
        record: DickeyFullerRecord,
        inference: TRatioInference,
        call: Call,
    ) -> None:
        super().__init__(model, record, inference, call)
        around = ("zero", "its level", "its trend")[record.method.degree + 1]
        which = "Every" if self._pooled else "At least one"
        self.null_hypothesis = f"Every {self._subject} has a unit root."
        self.alternative_hypothesis = (
            f"{which} {self._subject} is stationary around {around}."
        )

    def _paper_pvalue(self) -> float:
        nulls = self._record.method.textbook_nulls(self._record.sample)
        return float(nulls[self._headline].pvalue(self.statistic))

    def _title(self) -> str:
        return f"{self._short_name} panel unit-root test"

    def _specification(self) -> list[tuple[str, str]]:
        terms = describe_design(Design(self._record.method.degree))
        return [("Model", terms), ("Lags", self._describe_lags())]

    def _extra_notes(self) -> list[str]:
        notes = []
        if self._record.method.degree < 1 and self._record.drifting:
            notes.append(
                "Most of the series drift, which neither hypothesis allows for "
                "without a trend: use trend='ct'."
            )
        return notes + super()._extra_notes()
