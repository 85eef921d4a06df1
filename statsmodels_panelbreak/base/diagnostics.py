"""Checks on a test's residuals, and how they are reported."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..data.panel import Panel
from ..numerics import diagnostics
from ..numerics.arrays import chunks
from ..report.cells import number, probability
from ..report.summary import Table

# Strict, so that a warning is worth reading.
_WARNING_LEVEL = 0.01
# A sharper p-value needs the absence of autocorrelation to pass this test, since an
# amount that is barely significant already spoils it.
LENIENT_LEVEL = 0.2
# Each of two tests for common shocks. Weak ones do less harm.
DEPENDENCE_LEVEL = 0.05
# A z below this, the normal's point for a warning, earns a note.
CLEARLY_NEGATIVE = -2.33
# In standard errors, with a margin because they ignore autocorrelation.
_CLEAR_DRIFT = 3


class Finding(NamedTuple):
    """The outcome of one check."""

    estimate: float
    statistic: float
    pvalue: float


class Findings(NamedTuple):
    """The checks that every test makes. One series has no ``dependence``."""

    autocorrelation: Finding
    dependence: Finding | None


def pooled_autocorrelation(
    resid: np.ndarray, bias: np.ndarray | float, lag: int = 1, partial: bool = True
) -> tuple[float, float]:
    """The mean autocorrelation at a lag, less ``bias``, and its z if independent."""
    by_entity = [
        diagnostics.correlation(np.nan_to_num(resid[rows]), lag, partial)
        for rows in chunks(*resid.shape)
    ]
    lengths = (~np.isnan(resid)).sum(axis=1)
    return diagnostics.pooled_correlation(np.concatenate(by_entity) - bias, lengths)


def find_dependence(shocks: np.ndarray, demeaned: bool) -> Finding | None:
    """Pesaran's CD, if there are two entities or more."""
    if len(shocks) < 2:
        return None
    mean, cd = diagnostics.cross_dependence(shocks)
    # Demeaning makes CD negative by construction, whatever the dependence.
    return Finding(mean, cd, ndtr(-cd) if demeaned else 2 * ndtr(-abs(cd)))


def shares_shocks(
    findings: Findings, shocks: np.ndarray, df: np.ndarray, demeaned: bool
) -> bool:
    """Whether entities are correlated: on average, or some positively and some not."""
    if findings.dependence is None:
        return False
    if findings.dependence.pvalue < DEPENDENCE_LEVEL:
        return True
    z = diagnostics.squared_dependence(shocks, df, demeaned)
    return bool(ndtr(-z) < DEPENDENCE_LEVEL)


def examine(
    resid: np.ndarray,
    bias: np.ndarray | float,
    demeaned: bool,
    *,
    shocks: np.ndarray | None = None,
    lag: int = 1,
    two_sided: bool = False,
) -> Findings:
    """Check residuals on the calendar; ``bias`` is their expected autocorrelation.

    Persistent series look correlated by chance, so a test that allows
    persistence also passes their whitened ``shocks``.
    """
    dependence = find_dependence(resid, demeaned)
    excess, z = pooled_autocorrelation(resid, bias, lag)
    if dependence:  # entities that share shocks are fewer independent witnesses
        z /= np.sqrt(1 + (len(resid) - 1) * dependence.estimate**2)
    if shocks is not None:
        dependence = find_dependence(shocks, demeaned)
    pvalue = 2 * ndtr(-abs(z)) if two_sided else ndtr(-z)
    return Findings(Finding(excess, z, pvalue), dependence)


class Check(NamedTuple):
    """A finding as it is reported. It has no ``advice`` if the test allows for it."""

    name: str
    label: str
    finding: Finding
    advice: str

    @property
    def failed(self) -> bool:
        """Whether the user needs to act."""
        return bool(self.advice) and self.finding.pvalue < _WARNING_LEVEL


def advise(findings: Findings, if_serial: str, if_dependent: str) -> list[Check]:
    """Attach to each finding its cure, which is empty if none is needed."""
    advice = if_serial and f"The residuals are autocorrelated. {if_serial}"
    checks = [
        Check("autocorrelation", "autocorrelation", findings.autocorrelation, advice)
    ]
    if found := findings.dependence:
        advice = if_dependent and (
            "The entities are correlated. This p-value assumes that they are not: "
            f"{if_dependent}."
        )
        checks.append(
            Check("cross_dependence", "cross-section dependence", found, advice)
        )
    return checks


def checks_frame(checks: Sequence[Check]) -> pd.DataFrame:
    """A row per check."""
    names = [check.name for check in checks]
    return pd.DataFrame([check.finding for check in checks], index=names)


def checks_table(checks: Sequence[Check]) -> Table:
    """The checks, for a summary."""
    rows = [
        [
            label + ("" if advice else " (allowed for)"),
            number(found.estimate),
            number(found.statistic),
            probability(found.pvalue),
        ]
        for _, label, found, advice in checks
    ]
    return Table(rows, ["Residuals", "correlation", "statistic", "p-value"])


def drifts(panel: Panel) -> bool:
    """Whether most entities' mean difference is clearly not zero."""
    with np.errstate(invalid="ignore"):
        steps = np.ma.masked_invalid(np.diff(panel.values / panel.scale[:, None]))
    error = steps.std(axis=1, ddof=1) / np.sqrt(np.maximum(steps.count(axis=1), 1))
    clear = np.ma.filled(abs(steps.mean(axis=1)) > _CLEAR_DRIFT * error, False)
    return bool(2 * clear.sum() > len(panel))
