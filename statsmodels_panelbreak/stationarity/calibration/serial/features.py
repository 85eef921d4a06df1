"""The estimates that the log ratio's null distribution may depend on, as regressors."""

from __future__ import annotations

import numpy as np

from ...ratio import RatioOptions
from ..basis import products, tents
from ..estimates import SeriesEstimates
from .traits import Traits

# Knots for persistence, as shares of the way from a root of -0.7 to one of 1 - 2 / T
# on the scale of arctanh. The coarse ones are for its products with the rest.
_FINE = (0, 0.17, 0.31, 0.4, 0.48, 0.56, 0.64, 0.73, 0.84, 1)
_COARSE = (0.24, 0.42, 0.53, 0.66, 0.88)
_LOWEST_ROOT, _HIGHEST_C = -0.7, 2
# The other knots run from what normal noise without a break gives, to a clear case.
_TAIL_KNOTS = (0.22, 0.35, 0.6)
_LEAP_KNOTS, _BREAK_LEAP_KNOTS = (3, 4.5, 8), (1, 2.5, 4, 7)
_STRENGTH_KNOTS, _JUMP_KNOTS = (1, 1.5, 2.5, 4, 7, 13, 30), (0.7, 1.5, 3, 6)
# Past these, tails and changes are simply large. The bounds keep a real series that
# is wilder than any draw from being extrapolated to.
_MOST_TAILS, _MOST_TILT, _MOST_CHANGE, _MOST_LEAP = 0.8, 1.5, 1000, 20


def describe(estimates: SeriesEstimates, n_periods: int) -> np.ndarray:
    """Reduce each series to a column of numbers, in the order that `expand` reads."""
    scaled = np.arctanh(estimates.partials)
    dates, size = estimates.dates, len(scaled)
    count = np.count_nonzero(dates, axis=1)
    edges = np.where(dates > 0, dates, n_periods)
    regimes = np.diff(edges, prepend=0, append=n_periods)
    shortest = np.where(regimes > 0, regimes, n_periods).min(axis=1)
    summary = [
        scaled.sum(axis=1),  # half the log of the long-run variance over the variance
        estimates.partials[:, 1] if scaled.shape[1] > 1 else np.zeros(size),
        scaled[:, 2:].sum(axis=1),
        estimates.absorbed,
        count,
        estimates.strength.sum(axis=1) / np.maximum(count, 1),
        np.abs(estimates.jump).sum(axis=1) / np.maximum(count, 1),
        np.log(shortest * (count + 1) / n_periods),
    ]
    return np.vstack([summary, estimates.traits.T]).astype(np.float32)


def expand(
    summary: np.ndarray, options: RatioOptions, n_periods: int
) -> tuple[np.ndarray, int]:
    """Features by series, and how many of the first serve for variance and skewness."""
    persistence, second, later, absorbed, count, strength, jump, place = summary[:8]
    traits = Traits(*summary[8:])
    low, high = np.arctanh([_LOWEST_ROOT, 1 - _HIGHEST_C / max(n_periods, 8)])
    share = (persistence - low) / (high - low)
    coarse = tents(share, _COARSE)
    tails = 3 * (traits.tails.clip(_TAIL_KNOTS[0], _MOST_TAILS) - _TAIL_KNOTS[0])
    tilt = traits.tilt.clip(-_MOST_TILT, _MOST_TILT)
    leap = np.log1p(traits.leap_at_break.clip(max=_MOST_LEAP))
    change = np.log1p(traits.last_change.clip(max=_MOST_CHANGE)) / 3

    main = np.stack([second, tails, absorbed, leap, tilt])
    minor = np.stack([traits.third_partial, traits.far_correlation, change])
    others = [
        np.stack([absorbed, second, second**2, later, tilt]),
        tents(traits.tails, _TAIL_KNOTS)[1:],
        tents(traits.leap_elsewhere, _LEAP_KNOTS)[1:],
        tents(traits.leap_at_break, _BREAK_LEAP_KNOTS)[1:],
    ]
    if options.estimated:
        # A break is judged against the long-run deviation.
        others += [
            tents(strength * np.exp(-persistence), _STRENGTH_KNOTS)[1:],
            tents(jump, _JUMP_KNOTS)[1:],
            place[None],
        ]
    if options.estimated and options.search.criterion:
        others.append(tents(count, (0, 1, 2, 3, 5))[1:])
    rest = np.concatenate(others)
    for_shape = np.vstack([np.ones_like(share), coarse, main[:4]])
    features = [
        for_shape,
        tents(share, _FINE),
        products(np.vstack([coarse, main]), rest),
        products(np.vstack([coarse, minor, second, tilt, leap]), minor),
    ]
    return np.concatenate(features), len(for_shape)
