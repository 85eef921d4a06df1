"""The statistics' distributions when each period's shocks change sign together."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..numerics.arrays import CHUNK_CELLS
from ..numerics.resampling import Resampler
from . import statistics
from .analysis import Analysis
from .break_model import Responses
from .errors import Errors

N_DRAWS = 999
# The search makes many small steps, so it pays to take more draws at once than would
# stay in the processor's cache.
_CELLS_AT_ONCE = 2**22


def draw_statistics(analysis: Analysis, resampler: Resampler) -> dict[str, np.ndarray]:
    """Draws of each statistic, under its own null, with the search repeated."""
    model = analysis.model
    no_break = _simulator(analysis, 0)
    with_breaks = {count: _simulator(analysis, count) for count in analysis.extensible}
    names = [name for name, x in analysis.statistics.items() if np.isfinite(x)]

    def draw(signs: np.ndarray) -> np.ndarray:
        responses = no_break(signs)
        best = statistics.best_dates(model, responses)
        found = statistics.no_break_tests(model, responses, best)
        for count, simulate in with_breaks.items():
            found[statistics.added_name(count)] = statistics.added_break_test(
                model, simulate(signs), analysis.dates[count]
            )
        return np.column_stack([found[name] for name in names])

    cells_each = max(model.cells_per_draw * CHUNK_CELLS // _CELLS_AT_ONCE, 1)
    draws = resampler.flip(draw, model.regimes.n_periods, N_DRAWS, cells_each)
    return dict(zip(names, draws.T, strict=True))


def _simulator(analysis: Analysis, count: int) -> Callable[[np.ndarray], Responses]:
    """Responses under the null of so many breaks."""
    regression = analysis.model.regression
    errors = Errors.of(regression, regression.fit(analysis.dates[count]))
    return analysis.model.simulator(errors.shrunk(regression))
