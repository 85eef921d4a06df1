"""The size of the plain call when all entities meet a slump or a turbulent spell."""

import numpy as np
from grids import Cell, Grid
from scipy.signal import lfilter

import statsmodels_panelbreak as pb

N_ENTITIES, N_PERIODS = 25, 40
STATIONARY, WALKS = [1, -0.8], [1, -1.2, 0.2]
BOTH = {"break_in": "both"}


def study(periods, size, test, dynamics, options=(), statistic=None):
    def process(rng):
        common = rng.normal(size=(N_PERIODS, 1))
        shocks = common + np.sqrt(3) * rng.normal(size=(N_PERIODS, N_ENTITIES))
        shocks[periods] *= size
        return lfilter([1], dynamics, shocks, axis=0)

    return Cell(test, process, dict(options), {"n_resamples": 59}, None, statistic)


def column(test, dynamics, **settings):
    return {"test": test, "dynamics": dynamics, **settings}


ROWS = {f"period {t}": {"periods": t - 1, "size": 8} for t in (5, 20, 38, 40)} | {
    "periods 1 to 10": {"periods": slice(10), "size": 3},
    "periods 31 to 40": {"periods": slice(30, 40), "size": 3},
}
COLUMNS = {
    "Hadri": column(pb.HadriTest, STATIONARY),
    "Hadri-Rao, level": column(pb.HadriRaoTest, STATIONARY),
    "Hadri-Rao, both": column(
        pb.HadriRaoTest, STATIONARY, options={"trend": "ct", **BOTH}
    ),
    "Emerson-Kao": column(pb.EmersonKaoTest, STATIONARY),
    "Harris-Tzavalis": column(pb.HarrisTzavalisBreakTest, WALKS),
    "IPS": column(pb.ImPesaranShinTest, WALKS, statistic="W"),
    "Panel LM, level": column(pb.PanelLMTest, WALKS),
    "Panel LM, both": column(pb.PanelLMTest, WALKS, options=BOTH),
}
GRIDS = {"shocks": Grid(study, ROWS, COLUMNS, 200)}
