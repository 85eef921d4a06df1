"""The size and power studies of the six Dickey-Fuller panel tests."""

from grids import Cell, Grid
from real_panels import PANELS

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

COLUMNS = {
    "LLC": {"test": pb.LevinLinChuTest, "statistic": "t_star"},
    "IPS": {"test": pb.ImPesaranShinTest, "statistic": "W"},
    "Fisher": {"test": pb.FisherADFTest, "statistic": "Z"},
    "Breitung": {"test": pb.BreitungTest, "statistic": "lambda"},
    "Breitung-Das": {"test": pb.BreitungTest, "statistic": "lambda_robust"},
    "CIPS": {"test": pb.CIPSTest, "statistic": "CIPS"},
    "PANIC": {"test": pb.PANICTest, "statistic": "Pe"},
}
# One more than the draws is a multiple of 20, so that 5% is a possible p-value.
FEW = {"n_resamples": 39}
HOLDS = (0, 10)
TREND, MAIC = {"trend": "ct"}, {"lags": "maic"}


def study(test, statistic, process, options=(), fit=FEW, target=None):
    if test is pb.PANICTest and process.ragged:
        return None
    return Cell(test, process, dict(options), dict(fit), target, statistic)


def twin(test, statistic, panel, shocks):
    frame, model = PANELS[panel]
    options = {"trend": model["trend"]}
    process = sim.TwinProcess(test(frame, **options).fit("asymptotic"), shocks=shocks)
    return Cell(test, process, options, FEW, HOLDS, statistic)


def walks(n=50, t=25, **errors):
    return {"process": sim.HarrisTzavalisProcess(n, t, **errors)}


def stationary(n=50, t=25):
    return {"process": sim.HadriRaoProcess(n, t, n_breaks=0, ar=0.8)}


NULLS = {
    "independent": walks(),
    "independent, with a trend": walks() | {"options": TREND},
    "AR 0.5": walks(ar=0.5),
    "AR -0.3": walks(ar=-0.3),
    "a factor, unequal variances": walks(factor=0.5, sd=(0.5, 2)),
}
HARDER = {
    "AR -0.3, N=200": walks(200, ar=-0.3),
    "AR -0.15, N=200": walks(200, ar=-0.15),
    "AR -0.15, with a trend": walks(ar=-0.15) | {"options": TREND},
    "a factor, AR 0.3, unequal spans": walks(factor=0.5, ar=0.3, ragged=0.1),
}
POWER = {
    "power": stationary(),
    "power, with a trend": stationary() | {"options": TREND},
}
WHITE = {"process": sim.HadriRaoProcess(25, 33, n_breaks=0, factor=0.5)}
FAR = {
    "white noise": WHITE,
    "white noise, with a trend": WHITE | {"options": TREND},
    "the same, from the bootstrap alone": WHITE
    | {"options": TREND, "fit": FEW | {"inference": "bootstrap"}},
}
NOISY = {
    "MA -0.5, aic": walks(ma=-0.5),
    "MA -0.5, maic": walks(ma=-0.5) | {"options": MAIC},
    "MA -0.5, maic, with a trend": walks(ma=-0.5) | {"options": MAIC | TREND},
    "MA -0.5, maic, N=20, T=60": walks(20, 60, ma=-0.5) | {"options": MAIC},
    "MA -0.8, maic, N=20, T=60": walks(20, 60, ma=-0.8) | {"options": MAIC},
    "independent, maic": walks() | {"options": MAIC},
    "power, maic": stationary() | {"options": MAIC},
    "power, maic, N=20, T=60": stationary(20, 60) | {"options": MAIC},
}


def each(rows, **shared):
    return {name: row | shared for name, row in rows.items()}


GRIDS = {
    "dickey_fuller_textbook": Grid(
        study, each(NULLS, fit={"inference": "asymptotic"}), COLUMNS, 400
    ),
    "dickey_fuller": Grid(
        study, each(NULLS | HARDER, target=HOLDS) | POWER, COLUMNS, 400
    ),
    "dickey_fuller_twins": Grid(
        twin,
        {
            f"{panel}, {shocks}": {"panel": panel, "shocks": shocks}
            for panel in PANELS
            for shocks in ("normal", "signs")
        },
        COLUMNS,
        400,
    ),
    "dickey_fuller_white": Grid(study, FAR, COLUMNS, 400),
    "dickey_fuller_maic": Grid(study, NOISY, COLUMNS, 200),
}
