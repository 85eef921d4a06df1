"""The size and power of each kind of p-value, when it is asked for by name."""

import numpy as np
from grids import Cell, Grid

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

MODELS = {
    0: {"trend": "c", "break_in": "level"},
    1: {"trend": "ct", "break_in": "level"},
    2: {"trend": "ct", "break_in": "slope"},
    3: {"trend": "ct", "break_in": "both"},
}
# Resampled tests are exact for any number of draws, so the studies use few.
FEW = {"n_resamples": 199}
PAPER, FINITE = {"inference": "asymptotic"}, {"inference": "finite"}
RESAMPLED = ("bootstrap", "robust", "auto")


def panels(*shapes):
    return {f"N={n}, T={t}": {"n": n, "t": t} for n, t in shapes}


def hadri(n, model, t=50, known=False, data=(), options=(), fit=(), target=None):
    process = sim.HadriRaoProcess(n, t, **MODELS[model], **dict(data))
    given = {"break_dates": process.break_dates} if known else {}
    options = MODELS[model] | given | dict(options)
    return Cell(pb.HadriRaoTest, process, options, FINITE | dict(fit), target)


def hadri_known(n, t, model):
    return hadri(n, model, t, known=True, target=(4, 6.5 if n == 1 else 6))


SMALL_BREAKS = {"shift": (1, 2), "slope_change": (1, 2)}
BREAK_SIZES = {
    "paper's breaks": {"data": {}, "target": (2, 9)},
    "no break": {"data": {"n_breaks": 0}, "target": (2, 9)},
    "1 to 2 s.d.": {"data": SMALL_BREAKS, "target": (0, 10)},
}
TWO_MODELS = {
    f"model {model}, N={n}": {"model": model, "n": n}
    for model in (0, 3)
    for n in (25, 100)
}
AR = {"serial": "ar"}
ERRORS = {
    "white": {},
    "AR 0.5": {"ar": 0.5},
    "AR 0.8": {"ar": 0.8},
    "AR 0 to 0.8": {"ar": 0.8, "ar_spread": 0.8},
}
DATES = {"known": True, "estimated": False}
BOOTSTRAP = {"inference": "bootstrap", **FEW}


def hadri_serial_rows():
    rows = {}
    for dates, known in DATES.items():
        for name, data in ERRORS.items():
            rows[f"{name}, {dates}"] = (known, data, AR, (0, 8))
        rows[f"AR(2) 0.5, 0.2, lags=2, {dates}"] = (
            known,
            {"ar": (0.5, 0.2)},
            AR | {"lags": 2},
            (0, 8),
        )
        rows[f"AR 0.9, {dates}"] = (known, {"ar": 0.9}, AR, None)
        rows[f"random walk, 5 s.d. shift, {dates}"] = (
            known,
            {"ar": 1, "shift": 5},
            AR,
            None,
        )
    rows["white, no break, estimated"] = (False, {"n_breaks": 0}, AR, (0, 8))
    rows["AR 0.8, no break, estimated"] = (
        False,
        {"ar": 0.8, "n_breaks": 0},
        AR,
        (0, 8),
    )
    rows["AR 0.5, 5 s.d. shift, estimated"] = (
        False,
        {"ar": 0.5, "shift": 5},
        AR,
        (0, 8),
    )
    hard = {"ar": 0.85, "shift": 5, "slope_change": 0.5}
    rows["AR 0.85, like breaks, lags=2, estimated"] = (
        False,
        hard,
        AR | {"lags": 2},
        (0, 8),
    )
    slow = {"ar": (0.3, 0.2, 0.2)}
    for lags, target in (("bic", None), (3, (0, 8))):
        name = f"AR(3) 0.3, 0.2, 0.2, lags={lags!r}, estimated"
        rows[name] = (False, slow, AR | {"lags": lags}, target)
    keys = ("known", "data", "options", "target")
    return {name: dict(zip(keys, row, strict=True)) for name, row in rows.items()}


def hadri_errors(options, root, inference):
    """Each of 25 entities shifts by 5 standard deviations, halfway through."""
    noise = sim.HadriRaoProcess(25, 50, n_breaks=0, ar=root)
    shift = 5 * (np.arange(50) >= 25)[:, None]
    fit = {"inference": inference} | (
        {"n_resamples": 39} if inference in RESAMPLED else {}
    )
    return Cell(pb.HadriRaoTest, lambda rng: noise(rng) + shift, options, fit)


def hadri_option_rows():
    lags = {
        "none": [None],
        "ar": [1, 2, 3, 6, "bic"],
        "bartlett": [None, 3],
        "qs": [None, 3],
        **{kind: [None] for kind in ("spc", "spc-bartlett", "spc-qs")},
    }
    return {
        f"{serial}, lags={count}; AR {root}": {
            "options": {"serial": serial, "lags": count},
            "root": root,
        }
        for serial, counts in lags.items()
        for count in counts
        for root in (0, 0.6)
    }


def hadri_kernel_rows():
    options = {
        "none": {},
        "bartlett, 3 lags": {"serial": "bartlett", "lags": 3},
        "qs, automatic": {"serial": "qs"},
    }
    errors = {"white": {}, "AR 0.5": {"ar": 0.5}, "random walk": {"ar": 1}}
    return {
        f"{name}; {kind}": {"known": True, "options": option, "data": data}
        for name, option in options.items()
        for kind, data in errors.items()
    }


def hadri_dependence_rows():
    common = {"factor": 0.5}
    rows = {"finite, known": {"known": True, "data": common}}
    for dates, known in DATES.items():
        shared = {"known": known, "fit": BOOTSTRAP}
        rows[f"bootstrap, {dates}"] = shared | {"data": common, "target": (2, 9)}
        rows[f"bootstrap, AR 0.5, serial='ar', {dates}"] = shared | {
            "data": common | {"ar": 0.5},
            "options": AR,
            "target": (0, 9),
        }
    unbalanced = common | {"ragged": 0.1}
    rows["bootstrap, unbalanced, estimated"] = {"fit": BOOTSTRAP, "data": unbalanced}
    power = common | {"walk_variance": 0.03}
    rows["bootstrap, known, power at 0.03"] = {
        "known": True,
        "fit": BOOTSTRAP,
        "data": power,
    }
    return rows


def hadri_several_rows():
    rows = {}
    for rule in (2, "bic", "lwz"):
        for name, data in {
            "no break": {"n_breaks": 0},
            "two of the paper's": {"n_breaks": 2},
            "two of 1 to 2 s.d.": {"n_breaks": 2, **SMALL_BREAKS},
        }.items():
            row = {"options": {"n_breaks": rule}, "data": data, "target": (0, 10)}
            rows[f"n_breaks={rule}; {name}"] = row
        power = {"n_breaks": 2, "walk_variance": 0.1}
        rows[f"n_breaks={rule}; power at 0.1"] = {
            "options": {"n_breaks": rule},
            "data": power,
        }
    return rows


def harris(n, t, data=(), options=(), fit=FEW, target=(3, 7)):
    # T counts the differences, as in the paper.
    process = sim.HarrisTzavalisProcess(n, t + 1, **dict(data))
    kind = "finite" if dict(options).get("trend") == "ct" else "bootstrap"
    fit = {"inference": kind} | fit
    return Cell(pb.HarrisTzavalisBreakTest, process, dict(options), fit, target)


def harris_rows(cases, options=(), lowest_min=3):
    return {
        f"{name}, {method}": {
            "data": data,
            "options": {"break_method": method, **dict(options)},
            "target": (lowest_min if method == "min" else 3, 7),
        }
        for method in ("ssr", "min")
        for name, data in cases.items()
    }


INDEPENDENT = {
    "no shift": {},
    "5 s.d. shift": {"shift": 5},
    "unequal variances": {"sd": (0.3, 3)},
}
HARRIS_PANELS = panels((50, 10), (25, 25), (200, 25))
RAGGED = {
    "unequal spans": {"ragged": 0.15},
    "unequal spans, shift": {"ragged": 0.15, "shift": 5},
}


def harris_extension_rows():
    slope = {"trend": "ct", "break_in": "slope"}
    cases = {
        "slope, no break": ({}, slope),
        "slope, change of 1 s.d.": ({"slope_change": 1}, slope),
        "both, no break": ({}, MODELS[3]),
        "both, shift and change": ({"shift": 5, "slope_change": 1}, MODELS[3]),
        "two breaks, none": ({}, {"n_breaks": 2}),
        "two breaks of 5 s.d.": (
            {"shift": 5, "break_at": (0.35, 0.7)},
            {"n_breaks": 2},
        ),
        "null_break=False, none": ({}, {"null_break": False}),
    }
    rows = {
        name: {"data": data, "options": options, "target": (0, 8)}
        for name, (data, options) in cases.items()
    }
    for name, data in {"no shift": {}, "shift": {"shift": 5}}.items():
        rows[f"trend, common factor, bootstrap, {name}"] = {
            "data": {"factor": 0.5, **data},
            "options": {"trend": "ct"},
            "fit": BOOTSTRAP,
            "target": None,
        }
    rows["power: rho 0.8, 5 s.d. shift"] = {
        "data": {"rho": 0.8, "shift": 5},
        "target": None,
    }
    return rows


def emerson(n, t, data=(), options=(), fit=FEW, target=(3, 7), statistic=None):
    process = sim.EmersonKaoProcess(n, t, **dict(data))
    options = {"errors": "cluster"} | dict(options)
    return Cell(pb.EmersonKaoTest, process, options, fit, target, statistic)


def emerson_other_rows():
    stationary = {"errors": "stationary"}
    cases = {}
    for ar in (0, 0.5, 0.8, 0.95):
        cases[f"stationary, finite, AR {ar}"] = ({"ar": ar}, stationary, "finite", None)
    for name, data in {
        "white": {},
        "AR 0.5": {"ar": 0.5},
        "AR 0.8": {"ar": 0.8},
        "AR 0.95": {"ar": 0.95},
        "ARMA 0.5, 0.5": {"ar": 0.5, "ma": 0.5},
    }.items():
        row = (data | {"factor": 0.5}, stationary, "bootstrap", (0, 10))
        cases[f"stationary, bootstrap, common factor, {name}"] = row
    walks = {"errors": "integrated"}
    cases["integrated, finite"] = ({"ar": 1}, walks, "finite", (3, 7))
    cases["integrated, bootstrap, common factor"] = (
        {"ar": 1, "factor": 0.5},
        walks,
        "bootstrap",
        (0, 10),
    )
    return {
        name: {
            "data": data,
            "options": options,
            "fit": {"inference": kind, **FEW},
            "target": target,
        }
        for name, (data, options, kind, target) in cases.items()
    }


def turbulent_start(rng, n_entities=1, factor=2):
    """Seasonal walks of 100 quarters, whose first 25 shocks are larger by a factor."""
    shocks = rng.normal(size=(100, n_entities))
    shocks[:25] *= factor
    return shocks.reshape(-1, 4, n_entities).cumsum(axis=0).reshape(shocks.shape)


def seasonal(
    test, period, t, options=(), data=(), fit=(), statistic=None, target=(4, 6)
):
    process = data
    if not callable(data):
        process = sim.SeasonalProcess(1, t, period=period, **dict(data))
    return Cell(
        test, process, {"period": period, **dict(options)}, dict(fit), target, statistic
    )


SEASONAL_TESTS = {"LM": pb.NunesRodriguesTest, "HEGY": pb.HEGYTest}


def seasonal_error_rows():
    negative = {"seasonal_ma": -0.8}
    return {
        "AR 0.8": {"data": {"ar": 0.8}},
        "slope change of 1 s.d.": {
            "data": {"slope_change": 1},
            "options": {"n_breaks": 1},
        },
        "pretest, white": {"options": {"n_breaks": "pretest"}},
        "pretest, AR 0.8": {"data": {"ar": 0.8}, "options": {"n_breaks": "pretest"}},
        "seasonal MA -0.8, 5 lags at most": {
            "data": negative,
            "options": {"max_lags": 5},
        },
        "seasonal MA -0.8, default lags": {"data": negative},
        "seasonal MA -0.8, maic": {"data": negative, "options": {"lags": "maic"}},
        "bootstrap, AR 0.8": {
            "data": {"ar": 0.8},
            "fit": {"inference": "bootstrap", "n_resamples": 99},
        },
        "turbulent start": {"data": turbulent_start},
        "robust, turbulent start": {
            "data": turbulent_start,
            "fit": {"inference": "robust", "n_resamples": 99},
        },
    }


BY_MODEL = {f"model {model}": {"model": model} for model in MODELS}
EMERSON_PANELS = panels((10, 25), (25, 50), (100, 100))

GRIDS = {
    "hadri_known": Grid(
        hadri_known,
        panels((1, 10), (5, 10), (5, 50), (25, 25), (100, 10), (100, 50)),
        BY_MODEL,
        4000,
    ),
    "hadri_estimated": Grid(
        hadri,
        {
            f"{shape}, {name}": size | case
            for shape, size in panels((10, 10), (100, 10), (10, 25), (100, 25)).items()
            for name, case in BREAK_SIZES.items()
        },
        BY_MODEL,
        1000,
    ),
    "hadri_large": Grid(
        hadri,
        {
            f"{shape}, {name}": size | {"data": case["data"]}
            for shape, size in panels((500, 20), (5000, 20)).items()
            for name, case in BREAK_SIZES.items()
        },
        BY_MODEL,
        200,
    ),
    "hadri_serial": Grid(hadri, hadri_serial_rows(), TWO_MODELS, 400),
    "hadri_options": Grid(
        hadri_errors,
        hadri_option_rows(),
        {kind: {"inference": kind} for kind in ("asymptotic", "finite", *RESAMPLED)},
        200,
    ),
    "hadri_kernels": Grid(hadri, hadri_kernel_rows(), TWO_MODELS, 200),
    "hadri_dependence": Grid(hadri, hadri_dependence_rows(), TWO_MODELS, 300),
    "hadri_several": Grid(hadri, hadri_several_rows(), TWO_MODELS, 300),
    "harris": Grid(
        harris,
        harris_rows(INDEPENDENT | {"common factor": {"factor": 0.5}}),
        HARRIS_PANELS,
        1000,
    ),
    "harris_trend": Grid(
        harris, harris_rows(INDEPENDENT, {"trend": "ct"}, 2), HARRIS_PANELS, 600
    ),
    "harris_spans": Grid(harris, harris_rows(RAGGED, lowest_min=2), HARRIS_PANELS, 400),
    "harris_extensions": Grid(harris, harris_extension_rows(), HARRIS_PANELS, 400),
    "emerson": Grid(
        emerson,
        {
            f"AR {ar}, {name} slopes": {"data": {"ar": ar, "slope": slope}}
            for name, slope in {"equal": 1, "unequal": (0, 2)}.items()
            for ar in (0, 0.5, 0.8, 0.95, 1)
        },
        EMERSON_PANELS,
        1000,
    ),
    "emerson_other": Grid(
        emerson, emerson_other_rows(), panels((1, 50), (10, 25), (25, 50)), 400
    ),
    "seasonal": Grid(
        seasonal,
        {
            f"{name}, {statistic}": {"test": test, "statistic": statistic}
            for name, test in SEASONAL_TESTS.items()
            for statistic in ("t0", "F_all")
        },
        {
            f"S={s}, T={t}": {"period": s, "t": t}
            for s, t in ((4, 70), (7, 130), (12, 170))
        },
        3000,
    ),
    "seasonal_errors": Grid(
        seasonal,
        seasonal_error_rows(),
        {
            f"{name}, {statistic}": {
                "test": test,
                "period": 4,
                "t": 100,
                "statistic": statistic,
                "target": None,
            }
            for name, test in SEASONAL_TESTS.items()
            for statistic in ("F_seasonal", "F_all")
        },
        500,
    ),
}
