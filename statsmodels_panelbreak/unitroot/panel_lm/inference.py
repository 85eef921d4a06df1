"""The null distribution of the mean tau, and of the papers' Z with it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...numerics.distributions import Null, Pearson
from ...numerics.resampling import Resampler
from ...t_ratios.inference import TRatioInference, simulate
from .moments import reference
from .record import PanelLMRecord


@dataclass(frozen=True)
class Standardised:
    """The distribution of a statistic less ``mean``, over ``error``."""

    null: Null
    mean: float
    error: float

    def pvalue(self, statistic: Any) -> Any:
        """The p-value of the statistic that was standardised."""
        return self.null.pvalue(self.mean + self.error * statistic)

    def critical(self, level: float) -> float:
        """Its critical value, standardised."""
        return (self.null.critical(level) - self.mean) / self.error

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Points on the density, for a plot."""
        x, density = self.null.density()
        return (x - self.mean) / self.error, density * self.error


def infer(record: PanelLMRecord, kind: str, resampler: Resampler) -> TRatioInference:
    """The distribution of ``tau_bar``, of the kind asked for. Z has its p-value."""
    mean, error, pvalues = reference(record, resampler, kind == "asymptotic")
    if kind == "asymptotic":
        found = TRatioInference(
            kind=kind,
            statistics=record.statistics,
            nulls={"tau_bar": Pearson(mean, error, tail="left")},
            description="the paper's normal limit of Z",
            notes=(
                "The paper's p-value ignores the choice of lags and dates, and often "
                "rejects far too readily. The default allows for both.",
            ),
            own_pvalues=pvalues,
        )
    else:
        found = simulate(record, kind, resampler)
    z = (found.statistics["tau_bar"] - mean) / error
    return replace(
        found,
        statistics=found.statistics | {"Z": z},
        nulls=found.nulls | {"Z": Standardised(found.nulls["tau_bar"], mean, error)},
    )
