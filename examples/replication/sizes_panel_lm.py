"""The size and power studies of the panel LM test."""

from functools import partial

import numpy as np
from grids import Cell, Grid
from real_panels import PANELS, other_panels

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

MODELS = {"level": {"break_in": "level"}, "both": {"break_in": "both"}}
# One more than the draws is a multiple of 20, so that 5% is a possible p-value.
FEW, FEWER = {"n_resamples": 99}, {"n_resamples": 39}
PAPER = {"inference": "asymptotic"}
HOLDS, HOLDS_ON_TWINS = (0, 10), (0, 12)


def study(break_in, process, options=(), fit=FEW, target=None, given=False):
    process = process(break_in=break_in)
    options = {"break_in": break_in, **dict(options)}
    if given:
        options["break_dates"] = process.break_dates
    target = None if fit is PAPER else target
    return Cell(pb.PanelLMTest, process, options, dict(fit), target, "tau_bar")


def twin(break_in, frame, drift, shocks, keep_breaks=False, fit=FEWER):
    """Random walks like a real panel's, with its fitted breaks or with none."""
    options = {"break_in": break_in}
    if keep_breaks:
        model = pb.PanelLMTest(frame, **options)
    else:
        model = pb.ImPesaranShinTest(frame, trend="ct" if drift else "c")
    process = sim.TwinProcess(model.fit("asymptotic"), shocks=shocks)
    target = None if fit is PAPER else HOLDS_ON_TWINS
    return Cell(pb.PanelLMTest, process, options, dict(fit), target, "tau_bar")


def panel(n=20, t=40, breaks=0, ar=1.0, **errors):
    """Trending series. Breaks are 5 standard deviations in level, and 1 in slope."""
    sizes = {"n_breaks": breaks, "shift": 5, "slope_change": 1}
    process = partial(sim.HadriRaoProcess, n, t, trend="ct", ar=ar, **sizes, **errors)
    return {"process": process}


def walks(ar=0.0, **design):
    """The same with unit roots, and this autoregression in the differences."""
    return panel(ar=(1 + ar, -ar), **design) | {"target": HOLDS}


def reverting(rho, breaks, dates=(6, 34)):
    """Autoregressions that start on their trends, with dates spread evenly."""

    def process(break_in):
        noise, t = sim.HarrisTzavalisProcess(20, 40, rho=rho), np.arange(1, 41)[:, None]
        since = t - np.linspace(*dates, 20).round()
        trends = breaks * (since > 0) * (5 + (break_in == "both") * since)
        return lambda rng: noise(rng) + trends

    return {"process": process}


def using(row, **options):
    return row | {"options": options}


BOTH_PVALUES = {
    f"{name}, {kind}": model | {"fit": fit}
    for name, model in MODELS.items()
    for kind, fit in {"paper": PAPER, "default": FEW}.items()
}
BASIC = {
    "independent": walks(),
    "independent, with breaks": walks(breaks=1),
    "AR 0.5": walks(ar=0.5),
    "AR 0.8": walks(ar=0.8),
    "AR -0.3": walks(ar=-0.3),
    "AR -0.3, with breaks": walks(ar=-0.3, breaks=1),
    "a factor, unequal variances": walks(factor=0.5, sd=(0.5, 2)),
    "power, root 0.8, with breaks": reverting(0.8, breaks=True),
    "power, root 0.6, with breaks": reverting(0.6, breaks=True),
    "power, root 0.8, with central breaks": reverting(0.8, True, dates=(12, 28)),
    "power, root 0.6, with central breaks": reverting(0.6, True, dates=(12, 28)),
    "power, root 0.8": reverting(0.8, breaks=False),
    "power, root 0.6": reverting(0.6, breaks=False),
}
REALISTIC = {"ar": 0.3, "factor": 0.5, "breaks": 1}
OTHER_CALLS = {
    "unequal spans": walks(**REALISTIC, ragged=0.15),
    "given dates": walks(**REALISTIC) | {"given": True},
    "given dates, unequal spans": walks(**REALISTIC, ragged=0.07) | {"given": True},
    "two breaks": using(walks(**REALISTIC | {"breaks": 2}), n_breaks=2),
    "demean=True": using(walks(**REALISTIC), demean=True),
    "lags=1": using(walks(**REALISTIC), lags=1),
    'lags="bic"': using(walks(**REALISTIC), lags="bic"),
    "N=200": walks(**REALISTIC, n=200) | {"fit": FEWER},
    "N=200, AR -0.3, no factor": walks(ar=-0.3, breaks=1, n=200) | {"fit": FEWER},
    "T=20": walks(**REALISTIC, t=20),
    "one series, T=100": walks(**REALISTIC, n=1, t=100),
    'one series, T=100, "min"': using(
        walks(**REALISTIC, n=1, t=100), break_method="min"
    )
    | {"fit": FEWER},
}
NOISY = {
    "MA -0.3, with breaks": panel(ma=-0.3, breaks=1),
    "MA -0.5": panel(ma=-0.5),
    "MA -0.5, with breaks": panel(ma=-0.5, breaks=1),
    "power, root 0.8, with breaks": reverting(0.8, breaks=True),
    "power, root 0.6, with breaks": reverting(0.6, breaks=True),
}
CRITERIA = {
    f"{name}, lags={lags}": model | {"options": {"lags": lags}, "fit": FEWER}
    for name, model in MODELS.items()
    for lags in ("aic", "maic", 3)
}


def twins_of(panels, kinds):
    return {
        f"{name}, {shocks}": {
            "frame": frame,
            "drift": model["trend"] == "ct",
            "shocks": shocks,
        }
        for name, (frame, model) in panels.items()
        for shocks in kinds
    }


TWINS = twins_of(PANELS, ("normal", "signs")) | twins_of(other_panels(), ("signs",))
TWIN_COLUMNS = {
    f"{name}, {kind}": model | settings
    for name, model in MODELS.items()
    for kind, settings in {
        "paper": {"fit": PAPER},
        "default": {},
        "breaks kept": {"keep_breaks": True},
    }.items()
}

GRIDS = {
    "panel_lm": Grid(study, BASIC, BOTH_PVALUES, 400),
    "panel_lm_options": Grid(study, OTHER_CALLS, MODELS, 200),
    "panel_lm_maic": Grid(study, NOISY, CRITERIA, 200),
    "panel_lm_twins": Grid(twin, TWINS, TWIN_COLUMNS, 200),
}
