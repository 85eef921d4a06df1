"""Checks on a test's residuals, and what to do when one fails."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..numerics import diagnostics
from ..numerics.arrays import chunks
from ..report.escape import number, probability
from ..report.summary import Table

# Strict, so that a warning is worth reading.
_LEVEL = 0.01


class Check(NamedTuple):
    """One check. It has no ``advice`` if the test already allows for what it finds."""

    name: str
    label: str
    estimate: float
    statistic: float
    pvalue: float
    advice: str

    @property
    def failed(self) -> bool:
        """Whether the user needs to act."""
        return bool(self.advice) and self.pvalue < _LEVEL


def check_autocorrelation(
    resid: np.ndarray,
    bias: np.ndarray | float,
    advice: str,
    lag: int = 1,
    two_sided: bool = False,
) -> Check:
    """Check residuals on the calendar; ``bias`` is their expected autocorrelation."""
    own = [
        diagnostics.correlation(np.nan_to_num(resid[rows]), lag)
        for rows in chunks(*resid.shape)
    ]
    lengths = (~np.isnan(resid)).sum(axis=1)
    excess, z = diagnostics.pooled_correlation(np.concatenate(own) - bias, lengths)
    # Entities that share shocks are fewer independent witnesses.
    z /= np.sqrt(1 + (len(resid) - 1) * diagnostics.cross_dependence(resid)[0] ** 2)
    pvalue = 2 * ndtr(-abs(z)) if two_sided else ndtr(-z)
    return autocorrelation_check(excess, z, pvalue, advice)


def autocorrelation_check(
    estimate: float, statistic: float, pvalue: float, advice: str
) -> Check:
    """Name a check for autocorrelation, however it was computed."""
    advice = advice and f"The residuals are autocorrelated. {advice}"
    return Check(
        "autocorrelation", "autocorrelation", estimate, statistic, pvalue, advice
    )


def check_dependence(resid: np.ndarray, advice: str, demeaned: bool) -> list[Check]:
    """Pesaran's CD, if there are two entities or more."""
    if len(resid) < 2:
        return []
    mean, cd = diagnostics.cross_dependence(resid)
    # Demeaning makes CD negative by construction, whatever the dependence.
    pvalue = ndtr(-cd) if demeaned else 2 * ndtr(-abs(cd))
    advice = advice and f"The entities are correlated. {advice}"
    return [
        Check("cross_dependence", "cross-section dependence", mean, cd, pvalue, advice)
    ]


def checks_frame(checks: Sequence[Check]) -> pd.DataFrame:
    """A row per check."""
    frame = pd.DataFrame(checks).set_index("name").rename_axis(None)
    return frame[["estimate", "statistic", "pvalue"]]


def checks_table(checks: Sequence[Check]) -> Table:
    """The checks, for a summary."""
    rows = [
        [
            check.label + ("" if check.advice else " (allowed for)"),
            number(check.estimate),
            number(check.statistic),
            probability(check.pvalue),
        ]
        for check in checks
    ]
    return Table(rows, ["Residuals", "correlation", "statistic", "p-value"])
