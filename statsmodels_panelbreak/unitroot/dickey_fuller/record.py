"""From a panel to each entity's regression and the test's statistics."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.diagnostics import Findings, examine
from ...base.model import refuse_exact_fits
from ...base.record import Record
from ...base.twins import TwinModel, stationary_twin, unit_root_twin
from ...data.panel import Panel
from ...numerics.arrays import dot
from ...numerics.batches import take
from ...numerics.designs import Design
from ...numerics.dickey_fuller import Fits
from .method import Method, Outcome
from .moving_average import looks_like_noisy_walks
from .sample import Sample, centred_steps, in_own_units

# In standard errors, with a margin because they ignore autocorrelation.
_CLEAR_DRIFT = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class DickeyFullerRecord(Record):
    """The entities' regressions, and the statistics that a method makes of them.

    Attributes
    ----------
    method : Method
        The statistic, as every resample will compute it.
    sample : Sample
        The entities by length and by given lags.
    fits : Fits
        Each entity's regression, in its own scale.
    observed : Outcome
        The method's outcome for the data, as one draw.
    """

    method: Method
    sample: Sample
    fits: Fits
    observed: Outcome

    @property
    def statistics(self) -> dict[str, float]:
        """Each statistic's value, by name."""
        return {name: float(x[0]) for name, x in self.observed.statistics.items()}

    @cached_property
    def resid(self) -> np.ndarray:
        """The residuals of each entity's regression."""
        y = in_own_units(self.panel)
        resid = np.full(y.shape, np.nan)
        for block, regression in self.method.regressions(self.sample, y):
            block.place(resid, regression.residuals(self.fits.lags[block.rows]))
        return resid[0] * self.panel.scale[:, None]

    @property
    def trends(self) -> np.ndarray:
        """Each entity's least-squares constant or line."""
        y, design = in_own_units(self.panel), Design(self.method.degree)
        trends = np.full(y.shape, np.nan)
        for block in self.sample.blocks(1):
            own = block.cut(y)
            block.place(trends, own - design.remove(own))
        return trends[0] * self.panel.scale[:, None]

    def twin_model(self, null: bool) -> TwinModel:
        """With unit roots, or else stationary around the fitted trends."""
        if null:
            return unit_root_twin(self.panel, drift=self.method.degree > 0)
        return stationary_twin(self.panel, self.trends)

    @property
    def drifting(self) -> bool:
        """Whether most entities' mean difference is clearly not zero."""
        y, count = in_own_units(self.panel), 0
        for block in self.sample.blocks(1):
            steps = np.diff(block.cut(y))
            error = steps.std(axis=1, ddof=1) / np.sqrt(steps.shape[1])
            count += int((np.abs(steps.mean(axis=1)) > _CLEAR_DRIFT * error).sum())
        return 2 * count > len(self.panel)

    @property
    def findings(self) -> Findings:
        """Checks on the differences, which are the residuals under the null."""
        return self._checks_on_steps[0]

    @property
    def moving_average(self) -> bool:
        """Whether the differences look like a negative moving average."""
        return self._checks_on_steps[1]

    @cached_property
    def _checks_on_steps(self) -> tuple[Findings, bool]:
        y = in_own_units(self.panel)
        steps = np.full(y.shape, np.nan)
        for block in self.sample.blocks(1):
            block.place(steps, centred_steps(block.cut(y)))
        own = self.method.own_steps(self.sample, y, steps[0])
        bias = -1 / (self.panel.lengths - 1)
        findings = examine(own, bias, self.demeaned, shocks=steps[0], two_sided=True)
        return findings, looks_like_noisy_walks(own, bias, findings.autocorrelation)


def analyse(
    panel: Panel, method: Method, demeaned: bool, missing: str
) -> DickeyFullerRecord | Panel:
    """The record, or the panel less the entities that have no t-ratio."""
    sample, y = Sample.of(panel, method.plan.given(panel)), in_own_units(panel)
    if method.degree > 0:  # a line's rounding errors must not pass for a series
        ssr = np.empty(len(panel))
        for block in sample.blocks(1):
            steps = centred_steps(block.cut(y))
            ssr[block.rows] = dot(steps, steps)
        if (kept := refuse_exact_fits(panel, ssr, missing)) is not panel:
            return kept
    method = method.adapted(panel, sample, y)
    observed = method.evaluate(sample, y)
    fits = take(observed.fits, np.array(0))
    if (kept := _refuse_degenerate(panel, fits, missing)) is not panel:
        return kept
    return DickeyFullerRecord(
        panel=panel,
        demeaned=demeaned,
        method=method,
        sample=sample,
        fits=fits,
        observed=observed,
    )


def _refuse_degenerate(panel: Panel, fits: Fits, missing: str) -> Panel:
    if (kept := refuse_exact_fits(panel, fits.resid_norm**2, missing)) is not panel:
        return kept
    return panel.exclude(
        panel.is_rounding(fits.level_norm / np.sqrt(fits.n_rows)),
        lambda row: (
            f"moves too seldom from {panel.span(row)}: the regression's other terms "
            "explain its lagged level, so it has no t-ratio"
        ),
        missing,
    )
