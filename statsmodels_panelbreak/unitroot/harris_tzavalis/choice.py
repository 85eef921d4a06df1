"""Whether the differences are autocorrelated, and which way."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ...base.breaks import BreakPlan
from ...base.diagnostics import LENIENT_LEVEL
from ...data.panel import Panel
from ...numerics import autoregression as ar
from ...numerics.arrays import dot
from ...numerics.designs import Design
from ...numerics.resampling import normals
from .difference_correlations import may_be_noisy_walks, step_correlation
from .matching import SEED, excess_at_later_lags, stand_ins
from .record import HarrisTzavalisOptions, HarrisTzavalisRecord, build_record
from .regression import PooledTerms

# A false alarm costs all power against white noise with a shift, so the second sign
# must be clearer than the first.
_SECOND_SIGN_LEVEL = 0.05
# With fewer periods, a second lag would leave too little of the statistic.
_FEWEST_FOR_TWO_LAGS = 12
# On a scale from white noise to a random walk. Below it lie most growth rates, which
# the robust p-value could not tell from a unit root. A trend lowers the root of
# noisy walks too, and is seldom fitted to growth rates.
_NEARLY_WHITE, _NEARLY_WHITE_WITH_TREND = 0.35, 0.25


def autocorrelation_sign(record: HarrisTzavalisRecord) -> int:
    """1 or -1 if the shocks look positively or negatively autocorrelated, else 0.

    The differences show a mild negative one, and the residuals any other. An estimated
    break hides most of that, so the regression is run without one.
    """
    if not _nearly_white(record) and may_be_noisy_walks(record):
        return -1
    plain = _without_break(record) if len(record.dates) else record
    found = plain.findings.autocorrelation
    if found.pvalue >= LENIENT_LEVEL:
        return 0
    if found.estimate > 0:
        return 1
    # White noise with a shift that is ignored gives the same sign.
    return -1 if plain is record or _decays_too_slowly(record) else 0


def _nearly_white(record: HarrisTzavalisRecord) -> bool:
    """Whether the root is far nearer to white noise's estimate than to a walk's."""
    white, walk = record.by_entity.lag_bias.mean(), 1 + record.bias
    trend = record.spec.terms.design.degree > 0
    share = _NEARLY_WHITE_WITH_TREND if trend else _NEARLY_WHITE
    return bool(record.rho - white < share * (walk - white))


def robust_lags(record: HarrisTzavalisRecord) -> int:
    """One lag, or two if the second is negative and outweighs the first.

    Reversion alone cannot do that, for its effect fades from the first lag on.
    """
    if np.median(record.panel.lengths) < _FEWEST_FOR_TWO_LAGS:
        return 1
    first, second = (step_correlation(record, lag) for lag in (1, 2))
    return 2 if second < -abs(first) and ndtr(second) < _SECOND_SIGN_LEVEL else 1


def _without_break(record: HarrisTzavalisRecord) -> HarrisTzavalisRecord:
    search = record.spec.plan.search
    design = Design(search.design.degree)
    plan = BreakPlan(replace(search, design=design, n_breaks=0))
    return build_record(record.panel, HarrisTzavalisOptions(plan, PooledTerms(design)))


def _decays_too_slowly(record: HarrisTzavalisRecord) -> bool:
    """Whether lags 2 and 3 are more correlated, around the break, than an AR(1)'s."""
    panel = record.panel
    # With little persistence, the autoregression can date a shift a period early.
    late = (record.dates + 1, record.dates + 2)[: 1 + record.spec.plan.estimated]
    fits = [_around_break(record, panel, dates) for dates in late]
    best = int(np.argmin([np.log(dot(x, x) + 1e-300).sum() for x in fits]))
    observed = _correlations(fits[best])

    rows = stand_ins(record)
    absent = np.where(np.isnan(panel.values[rows]), np.nan, 0)
    noise = normals(np.random.default_rng(SEED), *absent.shape)

    def simulate(root: float) -> np.ndarray:
        values = ar.colour(noise, np.array([root])) + absent
        like = replace(panel, values=values, entities=panel.entities[rows])
        return _correlations(_around_break(record, like, late[best]))

    z = excess_at_later_lags(record, observed, simulate)
    return bool(ndtr(-z) < _SECOND_SIGN_LEVEL)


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
