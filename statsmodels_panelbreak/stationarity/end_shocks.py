"""Spot a huge shock so near an end that its slow decay passes for a unit root."""

from __future__ import annotations

import numpy as np

from ..data.axis import TimeAxis
from ..numerics.diagnostics import turbulence

# A period's variance over the usual one. A shock of eight standard deviations in every
# entity gives ten or more, and normal shocks give two to four.
_HUGE = 6
# Further in than this share of the sample, a shock has time to die out, or the search
# can take it for a break.
_NEAR_AN_END = 0.2


def end_shock_notes(shocks: np.ndarray, time: TimeAxis) -> list[str]:
    """A warning for each end of the sample that has such a shock."""
    present = ~np.isnan(shocks)
    huge = np.flatnonzero(turbulence(np.nan_to_num(shocks), present) > _HUGE)
    reach = _NEAR_AN_END * len(time)
    early, late = huge[huge < reach], huge[huge >= len(time) - reach]
    found = [(at, "start", "starts ten periods later") for at in early[-1:]]
    found += [(at, "end", "ends before then") for at in late[:1]]
    return [
        f"The shocks in {time.name(at)} are very large. So near the {end} of the "
        "sample, they can make persistent but stationary series look like unit roots: "
        f"see whether a sample that {cure} rejects too."
        for at, end, cure in found
    ]
