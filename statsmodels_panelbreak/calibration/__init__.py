"""A score's null mean, variance and skewness, learned by simulation.

Once dates or an autoregression are estimated, a score's mean depends on things
that are unknown: the true breaks and the true errors. A panel adds N such means,
so a small error in each becomes a large one in Z. We therefore look for a
function of the *estimates* whose average equals the score's in every one of many
*true* scenarios. The manual's page on the calibration states the method.

A test supplies a `Procedure`, which turns series of one length into `Estimates`.
It poses a `Problem`, and gets a `Calibration` that predicts their cumulants.
`calibrate_lengths` does so for many lengths at once.
"""

from .interface import Estimates, Problem, Procedure
from .learning import Calibration, calibrate
from .lengths import calibrate_lengths

__all__ = [
    "Calibration",
    "Estimates",
    "Problem",
    "Procedure",
    "calibrate",
    "calibrate_lengths",
]
