"""Stored calibrations for the default search: one break, 15% trimming.

They rest on more draws than a fit could wait for.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ..numerics.designs import RAMP, STEP, Design
from ..numerics.resampling import Resampler
from ..numerics.search import BreakSearch
from .interface import Procedure
from .learning import Calibration, Problem, calibrate

N_DRAWS = 1_000_000
LENGTHS = range(8, 71)
# In the order of the paper's models 0 to 3.
DESIGNS = (
    Design(0, (STEP,)),
    Design(1, (STEP,)),
    Design(1, (RAMP,)),
    Design(1, (STEP, RAMP)),
)
FILE = Path(__file__).with_name("one_break.npy")


@cache
def _table() -> np.ndarray:
    return np.load(FILE)


def look_up(procedure: Procedure, n_periods: int) -> Calibration | None:
    """The stored calibration for a procedure without regressors, if there is one."""
    search = procedure.search
    default = BreakSearch(search.design)
    if (
        n_periods not in LENGTHS
        or not (procedure.estimated and procedure.exact_at_known_dates)
        or (search.n_breaks, search.criterion) != (1, None)
        or search.candidates(n_periods) != default.candidates(n_periods)
    ):
        return None
    coefs = _table()[DESIGNS.index(search.design), LENGTHS.index(n_periods)]
    return Calibration(procedure, n_periods, coefs.astype(float))


def compute(procedure: Procedure, n_periods: int) -> Calibration:
    """One entry of the table."""
    model = DESIGNS.index(procedure.search.design)
    resampler = Resampler(seed=2005).branch(model, n_periods)
    return calibrate(Problem(procedure, n_periods), N_DRAWS, resampler)
