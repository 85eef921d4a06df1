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


def check_residuals(
    resid: np.ndarray,
    bias: np.ndarray | float,
    serial_advice: str,
    dependence_advice: str,
    lag: int = 1,
    two_sided: bool = False,
    demeaned: bool = False,
) -> list[Check]:
    """Check residuals on the calendar; ``bias`` is their expected autocorrelation."""
    own = np.concatenate(
        [
            diagnostics.correlation(np.nan_to_num(resid[rows]), lag)
            for rows in chunks(*resid.shape)
        ]
    )
    lengths = (~np.isnan(resid)).sum(axis=1)
    excess, z = diagnostics.pooled_correlation(own - bias, lengths)
    pvalue = 2 * ndtr(-abs(z)) if two_sided else ndtr(-z)
    advice = serial_advice and f"The residuals are autocorrelated. {serial_advice}"
    checks = [Check("autocorrelation", "autocorrelation", excess, z, pvalue, advice)]
    if len(resid) > 1:
        mean, cd = diagnostics.cross_dependence(resid)
        # Demeaning makes CD negative by construction, whatever the dependence.
        pvalue = ndtr(-cd) if demeaned else 2 * ndtr(-abs(cd))
        advice = (
            dependence_advice and f"The entities are correlated. {dependence_advice}"
        )
        label = "cross-section dependence"
        checks.append(Check("cross_dependence", label, mean, cd, pvalue, advice))
    return checks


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
    return Table(rows, ["Residuals", "mean correlation", "z", "p-value"])
