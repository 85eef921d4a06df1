"""What every test's results give to the tables for a paper."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from ..data.dropped import omission_notes
from ..data.panel import Panel
from ..report.cells import number, probability
from ..report.compare import Column
from ..report.journal import Exhibit
from ..report.notes import Description
from . import tables
from .entity_table import entity_table
from .record import Inference, Record


class ExhibitMixin:
    """A table by entity, a column of a comparison, and the words of a note."""

    _headline: ClassVar[str]
    _short_null: ClassVar[str]
    _short_name: str
    _panel: Panel
    _record: Record
    _inference: Inference
    null_hypothesis: str
    inference: str
    statistic: float
    pvalue: float
    nobs: int
    n_entities: int
    entities: Any
    _title: Callable[..., str]
    _specification: Callable[..., list[tuple[str, str]]]
    _data_notes: Callable[..., list[str]]
    _failed_checks: Callable[..., str]

    def entity_table(self, *, digits: int = 3) -> Exhibit:
        """Each entity's result, as a table for a paper.

        Parameters
        ----------
        digits : int
            The number of decimals.

        Returns
        -------
        Exhibit
            A row per entity: its statistic, its p-value if it has one, its break
            dates and, with a trend, the fitted slope in each regime. It exports as
            `summary_table` does.
        """
        title = f"{self._title()} of {self._panel.name}, by entity"
        return entity_table(
            self._record, self.entities, self._describe(), title, digits
        )

    def _column(self) -> Column:
        """A column of `summary_table`."""
        cells = {
            "Method": self._short_name,
            "Variable": self._panel.name,
            "Null": self._short_null,
            "Statistic": self._headline,
            "Value": number(self.statistic),
            "P-value": probability(self.pvalue),
            "Break date": tables.brief_dates(self._record.breaks, self._panel),
            "Inference": self.inference,
            "Entities": number(self.n_entities),
            "Observations": number(self.nobs),
        }
        return Column(cells, self._describe())

    def _describe(self) -> Description:
        """What the note under a table says of this test."""
        return Description(
            short_null=self._short_null,
            null=self.null_hypothesis,
            terms=dict(self._specification()).get("Model", "")
            + "; seasonal means" * (self._panel.seasonal_means is not None),
            has_trend=self._record.has_trend,
            demeaned=self._record.demeaned,
            inference=self.inference,
            method=self._inference.description,
            n_draws=self._inference.n_draws,
            omissions=tuple(omission_notes(self._panel)),
            data_notes=tuple(self._data_notes()),
            failed_checks=self._failed_checks(),
        )
