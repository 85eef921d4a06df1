"""The size and power of the plain call: on twins of real panels, and on simple ones."""

from functools import cache

from grids import Cell, Grid
from real_panels import PANELS, other_panels
from sizes import MODELS, PAPER, panels

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

FEW = {"n_resamples": 99}
TESTS = {
    "Hadri-Rao": pb.HadriRaoTest,
    "Harris-Tzavalis": pb.HarrisTzavalisBreakTest,
    "Emerson-Kao": pb.EmersonKaoTest,
}


def theorem_five(data, **options):
    """The least Z against the normal: the known-date test, at the least Z's date."""
    search = pb.HarrisTzavalisBreakTest(data, break_method="min", **options)
    date = search.fit("finite", 1).path["Z"].idxmin()
    return pb.HarrisTzavalisBreakTest(data, break_dates=date, **options)


@cache
def real_panels():
    return PANELS | other_panels()


def twins(panel, shocks, family, measure):
    frame, model = real_panels()[panel]
    test = TESTS[family]
    options = {"Hadri-Rao": model, "Harris-Tzavalis": {"trend": model["trend"]}}
    options = options.get(family, {})
    if test is pb.EmersonKaoTest and frame.isna().any().any():
        return None
    fitted = test(frame, **options).fit(n_resamples=19)
    hypothesis = "alternative" if measure == "power" else "null"
    process = sim.TwinProcess(fitted, hypothesis, shocks=shocks)
    if measure != "paper":
        target = (0, 10 if shocks == "normal" else 15) if measure == "size" else None
        return Cell(test, process, options, FEW, target)
    if test is pb.EmersonKaoTest:
        return Cell(test, process, {"errors": "stationary"}, PAPER)
    paper = theorem_five if test is pb.HarrisTzavalisBreakTest else test
    return Cell(paper, process, options, PAPER)


def twins_grid(names, kinds, measures):
    rows = {
        f"{name}, {shocks}": {"panel": name, "shocks": shocks}
        for name in names
        for shocks in kinds
    }
    columns = {
        f"{family}: {measure}": {"family": family, "measure": measure}
        for family in TESTS
        for measure in measures
    }
    return Grid(twins, rows, columns, 200)


def hadri(n, t, model, data, inference="auto", target=None):
    process = sim.HadriRaoProcess(n, t, **MODELS[model], **data)
    fit = {"inference": inference, "n_resamples": 49}
    return Cell(pb.HadriRaoTest, process, MODELS[model], fit, target)


WALK = {"walk_variance": 0.1}
HADRI_ROWS = {
    "white noise": {"data": {}, "target": (2, 8)},
    "white noise, no break": {"data": {"n_breaks": 0}, "target": (2, 8)},
    "AR 0.1": {"data": {"ar": 0.1}, "target": (0, 8)},
    "AR 0.1, no break": {"data": {"ar": 0.1, "n_breaks": 0}, "target": (0, 8)},
    "power: plain call": {"data": WALK},
    "power: robust": {"data": WALK, "inference": "robust"},
    "power: finite": {"data": WALK, "inference": "finite"},
}


def harris(n, t, data, options=(), target=(0, 10)):
    process = sim.HarrisTzavalisProcess(n, t, **data)
    fit = FEW if t > 10 else {}  # a short panel has so few patterns that all are used
    return Cell(pb.HarrisTzavalisBreakTest, process, dict(options), fit, target)


TREND = {"trend": "ct"}
HARRIS_ROWS = {
    "white noise": {"data": {}},
    "white noise, trend": {"data": {}, "options": TREND},
    "MA -0.2": {"data": {"ma": -0.2}},
    "MA -0.2, trend": {"data": {"ma": -0.2}, "options": TREND},
    "MA -0.5": {"data": {"ma": -0.5}},
    "MA -0.5, trend": {"data": {"ma": -0.5}, "options": TREND},
    "AR 0.5": {"data": {"ar": 0.5}},
    "MA -0.3 at lag 2": {"data": {"ma": (0, -0.3)}},
    "MA -0.3 at lag 3": {"data": {"ma": (0, 0, -0.3)}, "target": None},
    "trend, common shocks": {"data": {"factor": 0.5}, "options": TREND},
    "power: root 0.8, shift": {"data": {"rho": 0.8, "shift": 4}, "target": None},
    "power: root 0.5, shift, trend": {
        "data": {"rho": 0.5, "shift": 4},
        "options": TREND,
        "target": None,
    },
    "power: root 0, shift": {"data": {"rho": 0, "shift": 4}, "target": None},
}


def emerson(n, t, data, target=(0, 10)):
    process = sim.EmersonKaoProcess(n, t, **data)
    return Cell(pb.EmersonKaoTest, process, {}, FEW, target)


EMERSON_ERRORS = {
    "white noise": {},
    "AR 0.8": {"ar": 0.8},
    "AR 0.9 with MA -0.7": {"ar": 0.9, "ma": -0.7},
    "random walks": {"ar": 1},
    "walks with MA -0.5": {"ar": 1, "ma": -0.5},
}
EMERSON_ROWS = {name: {"errors": data} for name, data in EMERSON_ERRORS.items()} | {
    "walks with MA -0.8": {"errors": {"ar": 1, "ma": -0.8}, "target": None},
    "power: white noise": {"errors": {"slope_change": 0.1}, "target": None},
    "power: random walks": {"errors": {"ar": 1, "slope_change": 1}, "target": None},
}


def seasonal(test, data, inference):
    process = sim.SeasonalProcess(10, 60, **data)
    fit = {"inference": inference} | (FEW if inference == "robust" else {})
    return Cell(test, process, {"period": 4, "max_lags": 4}, fit)


GRIDS = {
    "twins": twins_grid(PANELS, ("normal", "signs"), ("paper", "size", "power")),
    "twins_other": twins_grid(other_panels(), ("normal", "signs"), ("size",)),
    "hadri_default": Grid(
        hadri,
        HADRI_ROWS,
        {
            f"model {model}, {shape}": size | {"model": model}
            for model in (0, 3)
            for shape, size in panels((100, 15), (50, 25), (20, 50)).items()
        },
        400,
    ),
    "harris_default": Grid(
        harris, HARRIS_ROWS, panels((5, 50), (25, 25), (50, 10)), 400
    ),
    "emerson_default": Grid(
        lambda errors, n, factor, **rest: emerson(
            n, 50, errors | {"factor": factor}, **rest
        ),
        EMERSON_ROWS,
        {
            "one series": {"n": 1, "factor": 0},
            "25 independent": {"n": 25, "factor": 0},
            "25 with common shocks": {"n": 25, "factor": 0.5},
        },
        200,
    ),
    "seasonal_panels": Grid(
        seasonal,
        {
            "independent": {"data": {}},
            "common shocks, AR 0.5": {"data": {"factor": 0.8, "ar": 0.5}},
        },
        {
            f"{name}, {kind}": {"test": test, "inference": kind}
            for name, test in (("LM", pb.NunesRodriguesTest), ("HEGY", pb.HEGYTest))
            for kind in ("finite", "robust")
        },
        200,
    ),
}
