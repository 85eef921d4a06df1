"""All that results are built from: a record of the data, and an inference."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data.panel import Panel
from ..numerics.distributions import Null, Shifted
from .diagnostics import Findings
from .tables import Breaks
from .twins import TwinModel


class DatePath(NamedTuple):
    """A criterion over the candidate dates, which are positions on the calendar."""

    positions: np.ndarray
    values: np.ndarray
    label: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Record(ABC):
    """What a constructor learnt from the data, without any simulation.

    A family adds its own fields. What only a summary or a plot needs is a
    cached property, so that a size study does not pay for it.

    Attributes
    ----------
    panel : Panel
        The entities that are tested, after any demeaning.
    demeaned : bool
        Whether each period's mean was subtracted.
    """

    panel: Panel
    demeaned: bool = False

    @property
    @abstractmethod
    def resid(self) -> np.ndarray:
        """Entities by periods, on the calendar and in the data's units."""

    @property
    @abstractmethod
    def findings(self) -> Findings:
        """What the checks on the residuals found."""

    @abstractmethod
    def twin_model(self, null: bool) -> TwinModel:
        """Panels like this one, in which the null or else an alternative is true."""

    @property
    def breaks(self) -> Breaks:
        """The dates and the estimated changes."""
        return Breaks(np.empty(0, dtype=np.intp))

    @property
    def trends(self) -> np.ndarray:
        """The fitted deterministic part, on the calendar."""
        return self.panel.values - self.resid

    def date_path(self, row: int) -> DatePath:
        """The criterion that dated one entity's break, or the common one."""
        raise ValueError("This test does not search for a date.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Inference:
    """What ``fit`` adds to a record.

    Attributes
    ----------
    kind : str
        The kind of null distribution, never ``"auto"``.
    statistics, nulls : dict
        Each statistic's value and its distribution, by name.
    description : str
        How the distributions were got, for the summary.
    reason : str
        Why ``"auto"`` chose this kind; empty if the user did.
    notes : tuple of str
        What to beware of in them.
    """

    kind: str
    statistics: dict[str, float]
    nulls: dict[str, Null]
    description: str
    reason: str = ""
    notes: tuple[str, ...] = ()

    @property
    def pvalues(self) -> dict[str, float]:
        """Each statistic's p-value, by name."""
        return {
            name: float(self.nulls[name].pvalue(value))
            for name, value in self.statistics.items()
        }


def carry_over(
    name: str, statistic: float, score: float, null: Null
) -> tuple[dict[str, float], dict[str, Null]]:
    """Statistics and nulls in which the paper's statistic has a score's p-value."""
    robust = f"{name}_robust"
    nulls = {name: Shifted(null, statistic - score), robust: null}
    return {name: statistic, robust: score}, nulls
