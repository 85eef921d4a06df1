"""The mean robust score of many series, which is the calibration's error."""

import pandas as pd
from sizes import MODELS

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

N_SERIES, LENGTHS = 20_000, (25, 33, 40, 45, 70)
ERRORS = {"white noise": 0, "AR 0.5": 0.5, "AR 0.8": 0.8, "random walk": 1}
DESIGNS = {
    "no break": {"n_breaks": 0},
    "model 0": MODELS[0],
    "model 3": MODELS[3],
}


def mean_score(options, root, n_periods, count):
    y = sim.HadriRaoProcess(count, n_periods, n_breaks=0, ar=root)(n_periods)
    fitted = pb.HadriRaoTest(y, serial="ar", lags="bic", **options).fit("finite")
    return round(100 * fitted.entities["score"].mean())


def table(scale):
    count = int(N_SERIES * scale)
    rows = {
        f"{design}, {errors}": [mean_score(options, root, n, count) for n in LENGTHS]
        for design, options in DESIGNS.items()
        for errors, root in ERRORS.items()
    }
    return pd.DataFrame.from_dict(rows, "index", columns=[f"T={n}" for n in LENGTHS])
