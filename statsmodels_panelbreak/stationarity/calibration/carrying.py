"""Apply what was learnt at one length to series of another.

A long series with a root of 1 - c / T has the ratio of a shorter one with the same c,
times the ratio of their lengths. Where c is too large for the shorter one, the ratio
has reached its limit: that of white noise, times the long-run variance.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...numerics.designs import SHIFT
from ..ratio import RatioOptions
from .estimates import SeriesEstimates
from .serial.traits import Traits

# The largest of a few hundred normal changes, over their mean size.
_USUAL_LEAP = 3.6


def at_length(
    found: SeriesEstimates, options: RatioOptions, own: int, other: int
) -> tuple[SeriesEstimates, np.ndarray]:
    """The estimates of like series of the ``other`` length, and the log ratio lost."""
    scaled, most = np.arctanh(found.partials), np.log(own / other) / 2
    # Persistence is half the log of the long-run variance over the variance.
    lost = np.minimum(scaled.sum(axis=1).clip(0), max(most, 0))[:, None]
    scaled[:, :1] -= lost
    # A break keeps its t-ratio against the long-run variance.
    enlarged, traits = np.exp(most - lost), found.traits
    if traits.size:
        shifts = options.search.design.changes[-1:] == (SHIFT,)
        named, factor = Traits(*traits.T), enlarged[:, 0] * (other / own) ** shifts
        # One outlier weighs less in a longer series.
        leap = _USUAL_LEAP + (named.leap_elsewhere - _USUAL_LEAP) * other / own
        named = named._replace(
            last_change=named.last_change * factor, leap_elsewhere=leap
        )
        traits = np.column_stack(named)
    like = replace(
        found,
        dates=np.ceil(found.dates * (other / own)).astype(np.intp),
        strength=found.strength * np.exp(-lost),
        jump=found.jump * enlarged,
        partials=np.tanh(scaled),
        traits=traits,
    )
    return like, 2 * lost[:, 0]
