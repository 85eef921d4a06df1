"""Stored calibrations for the default search: one break, 15% trimming.

They rest on more draws than a fit could wait for. To remake the file, run::

    python -m statsmodels_panelbreak.stationarity.stored
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from ..numerics.designs import RAMP, STEP, Design
from ..numerics.resampling import Resampler
from ..numerics.search import BreakSearch
from .calibration import Calibration, Setting, calibrate
from .ratio import Recipe

N_DRAWS = 1_000_000
LENGTHS = range(8, 71)
# In the order of the paper's models 0 to 3.
DESIGNS = (
    Design(0, (STEP,)),
    Design(1, (STEP,)),
    Design(1, (RAMP,)),
    Design(1, (STEP, RAMP)),
)
_FILE = Path(__file__).with_name("one_break.npy")


@cache
def _table() -> np.ndarray:
    return np.load(_FILE)


def look_up(recipe: Recipe, n_periods: int) -> Calibration | None:
    """The stored calibration for a recipe without regressors, if there is one."""
    search = recipe.search
    default = BreakSearch(search.design)
    if (
        n_periods not in LENGTHS
        or (recipe.estimated, recipe.serial) != (True, "none")
        or (search.n_breaks, search.criterion) != (1, None)
        or search.candidates(n_periods) != default.candidates(n_periods)
    ):
        return None
    coefs = _table()[DESIGNS.index(search.design), LENGTHS.index(n_periods)]
    return Calibration(recipe, n_periods, coefs.astype(float))


def compute(model: int, n_periods: int, n_draws: int = N_DRAWS) -> Calibration:
    """One entry of the table."""
    setting = Setting(Recipe(BreakSearch(DESIGNS[model]), estimated=True), n_periods)
    return calibrate(setting, n_draws, Resampler(seed=2005).branch(model, n_periods))


if __name__ == "__main__":
    table = [[compute(model, n).coefs for n in LENGTHS] for model in range(4)]
    np.save(_FILE, np.array(table, dtype=np.float32))
