"""The plain call on panels with seasons or a crash, and with its allowance off."""

import numpy as np
import pandas as pd
from grids import Cell, Grid
from scipy.signal import lfilter

import statsmodels_panelbreak as pb

N_ENTITIES, BURN_IN = 10, 40


def study(test, root, statistic, freq, n_periods, wave=0, yearly=0, crash=0, off=False):
    index = pd.period_range(end="2023-12-31", periods=n_periods, freq=freq)
    period, sizes = {"Q": 4, "M": 12}[freq], np.linspace(0.5, 1.5, N_ENTITIES)
    since = np.arange(n_periods) - np.searchsorted(index, pd.Period("2020-04", freq))
    pattern = wave * np.sin(2 * np.pi * np.arange(n_periods) / period + 1)
    pattern -= crash * (since >= 0) * 0.5 ** since.clip(0)
    dynamics = np.convolve([1, -root], [1, *[0] * (period - 1), -yearly])

    def process(rng):
        shocks = rng.normal(size=(BURN_IN + n_periods, N_ENTITIES + 1))
        y = lfilter([1], dynamics, shocks[:, 1:] + 0.6 * shocks[:, :1], axis=0)
        return pd.DataFrame(y[BURN_IN:] + np.outer(pattern, sizes), index)

    fit = {"n_resamples": 39} | ({"keep_episodes": True} if off else {})
    options = {"seasonal": False} if off else {}
    return Cell(test, process, options, fit, None, statistic)


def column(test, root, statistic=None):
    return {"test": test, "root": root, "statistic": statistic}


MONTHS, QUARTERS = {"freq": "M", "n_periods": 120}, {"freq": "Q", "n_periods": 80}
DESIGNS = {
    "months, a wave": MONTHS | {"wave": 3},
    "quarters, a wave and yearly dynamics": QUARTERS | {"wave": 3, "yearly": 0.4},
    "months, a crash": MONTHS | {"crash": 100},
}
ROWS = {
    f"{name}: {how}": design | {"off": how == "ignored"}
    for name, design in DESIGNS.items()
    for how in ("default", "ignored")
}
COLUMNS = {
    "IPS": column(pb.ImPesaranShinTest, 1, "W"),
    "Panel LM": column(pb.PanelLMTest, 1, "tau_bar"),
    "Harris-Tzavalis": column(pb.HarrisTzavalisBreakTest, 1),
    "Hadri": column(pb.HadriTest, 0.7),
    "Hadri-Rao": column(pb.HadriRaoTest, 0.7),
    "Emerson-Kao": column(pb.EmersonKaoTest, 0.7),
    "Hadri: power": column(pb.HadriTest, 1),
}
GRIDS = {"seasons": Grid(study, ROWS, COLUMNS, 200)}
