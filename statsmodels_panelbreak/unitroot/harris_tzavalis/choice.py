"""Whether the differences are autocorrelated, and which way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ...base.breaks import BreakPlan
from ...base.diagnostics import LENIENT_LEVEL, pooled_autocorrelation
from ...data.panel import Panel
from ...numerics import autoregression as ar
from ...numerics.arrays import dot
from ...numerics.designs import Design
from ...numerics.resampling import normals
from .record import HarrisTzavalisRecord, Specification, build_record
from .regression import Terms

# A false alarm costs all power against white noise with a shift, so the second sign
# must be clearer than the first.
_SECOND_SIGN_LEVEL = 0.05
# The AR(1) series that the data are compared with: their seed, their number for
# each entity and in all, and the halvings that find their root to within 0.002.
_SEED, _SERIES_EACH, _SERIES, _HALVINGS = 1999, 4, (600, 10_000), 10


def autocorrelation_sign(record: HarrisTzavalisRecord) -> int:
    """1 or -1 if the shocks look positively or negatively autocorrelated, else 0.

    An estimated break hides most of it, so the regression is run without one.
    """
    plain = _without_break(record) if len(record.dates) else record
    found = plain.findings.autocorrelation
    if found.pvalue >= LENIENT_LEVEL:
        return 0
    if found.estimate > 0:
        return 1
    # White noise with a shift that is ignored gives the same sign.
    return -1 if plain is record or _decays_too_slowly(record) else 0


def _without_break(record: HarrisTzavalisRecord) -> HarrisTzavalisRecord:
    search = record.spec.plan.search
    design = Design(search.design.degree)
    plan = BreakPlan(replace(search, design=design, n_breaks=0))
    return build_record(
        record.panel, Specification(plan, Terms(design)), record.demeaned
    )


def _decays_too_slowly(record: HarrisTzavalisRecord) -> bool:
    """Whether lags 2 and 3 are more correlated, around the break, than an AR(1)'s."""
    panel = record.panel
    # With little persistence, the autoregression can date a shift a period early.
    late = (record.dates + 1, record.dates + 2)[: 1 + record.spec.plan.estimated]
    fits = [_around_break(record, panel, dates) for dates in late]
    best = int(np.argmin([np.log(dot(x, x) + 1e-300).sum() for x in fits]))
    observed = _correlations(fits[best])

    count = int(np.clip(_SERIES_EACH * len(panel), *_SERIES))
    rows = np.lexsort([panel.start, panel.stop])[np.arange(count) * len(panel) // count]
    absent = np.where(np.isnan(panel.values[rows]), np.nan, 0)
    noise = normals(np.random.default_rng(_SEED), *absent.shape)
    low, high = -1.0, 1.0
    for _ in range(_HALVINGS):
        root = (low + high) / 2
        values = ar.colour(noise, np.array([root])) + absent
        like = replace(panel, values=values, entities=panel.entities[rows])
        simulated = _correlations(_around_break(record, like, late[best]))
        too_low = simulated[0].mean() < observed[0].mean()
        low, high = (root, high) if too_low else (low, root)

    (first, shared), (_, later) = np.cov(simulated)
    gap = observed.mean(axis=1) - simulated.mean(axis=1)
    dependence = record.findings.dependence
    witnesses = len(panel) / (
        1 + (len(panel) - 1) * (dependence.estimate**2 if dependence else 0)
    )
    variance = max(later - shared**2 / first, 1e-12) * (1 / witnesses + 1 / count)
    return bool(ndtr(-gap[1] / np.sqrt(variance)) < _SECOND_SIGN_LEVEL)


def _around_break(
    record: HarrisTzavalisRecord, panel: Panel, dates: np.ndarray
) -> np.ndarray:
    """Least-squares residuals in each entity's own scale, with zeros where absent."""
    within = (dates - panel.start[:, None]).clip(1, panel.lengths[:, None])
    return np.nan_to_num(
        record.spec.plan.detrend(panel, within)[0] / panel.scale[:, None]
    )


def _correlations(resid: np.ndarray) -> np.ndarray:
    """Each series' first autocorrelation, and the mean of its next two."""
    covariances = ar.autocovariances(resid, 3).T
    r = covariances[1:] / np.maximum(covariances[0], 1e-300)
    return np.stack([r[0], r[1:].mean(axis=0)])


def step_correlation(record: HarrisTzavalisRecord, lag: int) -> float:
    """A z for the differences' autocorrelation at a lag."""
    panel = record.panel
    steps = np.diff(panel.values / panel.scale[:, None])
    steps -= np.nanmean(steps, axis=1, keepdims=True)
    lengths = panel.lengths - 1
    bias = -np.maximum(lengths - lag, 0) / (lengths * (lengths - 1.0))
    return pooled_autocorrelation(steps, bias, lag, partial=False)[1]
