"""The size and power of the defaults that borrow simulations from other lengths."""

import numpy as np
from grids import Cell, Grid
from scipy.signal import lfilter

import statsmodels_panelbreak as pb

MODEL_3 = {"trend": "ct", "break_in": "both"}
N_ENTITIES = 20


def panel(n_periods, root, shortest=None, period=1, factor=0.0):
    """Autoregressions at the lag ``period``, whose lengths fall to ``shortest``."""
    late = np.linspace(0, n_periods - (shortest or n_periods), N_ENTITIES)

    def process(rng):
        shocks = rng.normal(size=(n_periods + 200, N_ENTITIES))
        shocks += factor * rng.normal(size=(len(shocks), 1))
        y = lfilter([1], [1, *[0] * (period - 1), -root], shocks, axis=0)[200:]
        return np.where(np.arange(n_periods)[:, None] >= late, y, np.nan)

    return process


def study(test, options, n_periods, shortest, data):
    """The stationarity tests get a common factor, except with white noise."""
    if period := options.get("period"):
        if n_periods > 300 or data == "persistent":
            return None
        root = 1 - 6 * period / n_periods * (data == "power")
        process, fit = panel(n_periods, root, shortest, period), {"inference": "finite"}
    else:
        root = {"plain": 0, "persistent": 1 - 20 / max(n_periods, 100), "power": 1}[
            data
        ]
        process = panel(n_periods, root, shortest, factor=0.5 * (data != "plain"))
        fit = {} if data == "plain" else {"n_resamples": 19}
    return Cell(test, process, options, fit, None if data == "power" else (0, 10))


SHAPES = {
    "T=30 to 60": (60, 30),
    "T=100 to 300": (300, 100),
    "T=600": (600, None),
    "T=2,000": (2000, None),
}
ROWS = {
    f"{name}, {data}": {"n_periods": n_periods, "shortest": shortest, "data": data}
    for data in ("plain", "persistent", "power")
    for name, (n_periods, shortest) in SHAPES.items()
}
COLUMNS = {
    "Hadri": {"test": pb.HadriTest, "options": {}},
    "with a trend": {"test": pb.HadriTest, "options": {"trend": "ct"}},
    "Hadri-Rao": {"test": pb.HadriRaoTest, "options": {}},
    "model 3": {"test": pb.HadriRaoTest, "options": MODEL_3},
    "HEGY": {"test": pb.HEGYTest, "options": {"period": 4}},
    "Nunes-Rodrigues": {"test": pb.NunesRodriguesTest, "options": {"period": 4}},
}
GRIDS = {"lengths": Grid(study, ROWS, COLUMNS, 200)}
