"""The size, power and coverage studies of the Bai-Perron test."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from statsmodels.datasets import grunfeld, macrodata

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim

N_DRAWS, LEVEL, BURN_IN = 199, 0.05, 100
G7 = ["CAN", "DEU", "FRA", "GBR", "ITA", "JPN", "USA"]


def autoregression(shocks, *coefs):
    """Run down the rows; a coefficient may differ by column."""
    x = shocks.copy()
    for t in range(len(coefs), len(x)):
        for lag, coef in enumerate(coefs, 1):
            x[t] += coef * x[t - lag]
    return x


@dataclass(frozen=True)
class Design:
    """y = x + errors, with a slope that rises by ``change`` part of the way through.

    The regressors are AR(0.7), and all innovations are standard normal. ``unequal``
    gives each entity a root from 0 to 0.8 and a scale from 0.5 to 2. ``common`` adds
    an AR(0.7) factor to each regressor, and another to the errors.
    """

    t: int
    n: int = 1
    ar: float = 0.0
    ma: float = 0.0
    unequal: bool = False
    common: bool = False
    calming: bool = False
    ragged: bool = False
    lagged: float = 0.0
    n_regressors: int = 1
    change: float = 0.0
    share: float = 0.5
    options: dict = field(default_factory=dict)

    @property
    def date(self):
        """The last period of the old regime."""
        return int(self.share * self.t) - 1

    def __call__(self, rng):
        """The response and the regressors."""
        rows, kept = BURN_IN + self.t, slice(BURN_IN, None)
        x = rng.normal(size=(rows, self.n + 1, self.n_regressors))
        x = autoregression(x[:, 1:] + self.common * x[:, :1], 0.7)
        shocks, root = rng.normal(size=(rows, self.n)), self.ar
        if self.calming:
            shocks[BURN_IN + self.t // 2 :] /= 3
        if self.unequal:
            shocks *= rng.uniform(0.5, 2, self.n)
            root = rng.uniform(0, 0.8, self.n)
        shocks[1:] += self.ma * shocks[:-1]
        errors = autoregression(shocks, root)
        if self.common:
            errors += autoregression(rng.normal(size=(rows, 1)), 0.7)
        late = np.arange(rows)[:, None] > BURN_IN + self.date
        y = x.sum(axis=2) + self.change * late * x[..., 0] + errors
        if self.lagged:
            y = autoregression(y, self.lagged)
            x = np.dstack([x, np.roll(y, 1, axis=0)])
        if self.ragged:
            first = rng.integers(self.t // 2, size=self.n) * (np.arange(self.n) % 2)
            y[np.arange(rows)[:, None] < BURN_IN + first] = np.nan
        return y[kept], x[kept]


class PriceTwin:
    """Price levels on income, with normal AR(2) errors like the real residuals."""

    LARGEST_ROOT = 0.95

    def __init__(self, n_periods, codes=None):
        self.n_periods, self.codes, self.options = n_periods, codes, {}

    @cached_property
    def parts(self):
        """The regressor, the entities' two coefficients, and their shocks."""
        pwt = pb.datasets.load_pwt().query("price_level > 0")
        wide = pwt.pivot(index="year", columns="iso").iloc[-self.n_periods :]
        y, x = (np.log(wide[v].dropna(axis=1)) for v in ("price_level", "gdp_pc"))
        codes = self.codes or list(y)
        y, x = y[codes].to_numpy(), x[codes].to_numpy()[..., None]
        resid = pb.BaiPerronTest(y, x, n_breaks=0).fit("asymptotic").resid.to_numpy()
        coefs, shocks = [], []
        for u in resid.T:
            lags = np.column_stack([u[1:-1], u[:-2]])
            found = np.linalg.lstsq(lags, u[2:], rcond=None)[0]
            shocks.append(u[2:] - lags @ found)
            root = np.abs(np.roots([1, *-found])).max()
            coefs.append(found * min(self.LARGEST_ROOT / root, 1) ** np.arange(1, 3))
        return x, np.array(coefs).T, np.array(shocks).T

    def __call__(self, rng):
        """The response and the regressor."""
        x, coefs, real = self.parts
        shocks = (
            rng.normal(size=(BURN_IN + len(x), len(real))) @ real / len(real) ** 0.5
        )
        return x[..., 0] + autoregression(shocks, *coefs)[BURN_IN:], x


class SignTwin:
    """The null twins of ``size_and_power()``: real shocks with random signs."""

    def __init__(self, formula, load, keys, **options):
        self.formula, self.load, self.keys, self.options = formula, load, keys, options

    @cached_property
    def parts(self):
        """The twins' process, and the real regressors."""
        model = pb.BaiPerronTest.from_formula(
            self.formula, self.load(), **self.keys, **self.options
        )
        return sim.TwinProcess(model.fit()), model.exog

    def __call__(self, rng):
        """The response and the regressors."""
        process, x = self.parts
        return process(rng).to_numpy(), x


def fit(design, data, rng, **more):
    return pb.BaiPerronTest(*data, **design.options, **more).fit(
        n_resamples=N_DRAWS, rng=rng, progress=False
    )


def size(design, rng):
    res = fit(design, design(rng), rng)
    found = {"asymptotic": np.nan, "default": res.pvalue <= LEVEL}
    if design.options.get("effects") != "breaking":
        found["asymptotic"] = res.model.fit("asymptotic").pvalue <= LEVEL
    return found


def power(design, rng):
    res = fit(design, design(rng), rng, n_breaks=1)
    slopes = np.array([1, 1 + design.change])
    date, interval = res.breaks.iloc[0], res.conf_int().xs("x1", level="term")
    return {
        "power": res.pvalue <= LEVEL,
        "date's interval": date["ci_lower"] <= design.date <= date["ci_upper"],
        "1.96 bse": np.mean(abs(res.params["x1"] - slopes) <= 1.96 * res.bse["x1"]),
        "conf_int": np.mean(
            (interval["lower"] <= slopes) & (slopes <= interval["upper"])
        ),
    }


def other_tests(design, rng):
    data, broken = design(rng), replace(design, change=2)(rng)
    one_more = fit(design, broken, rng, max_breaks=2).to_frame().loc["F(2|1)"]
    return {
        "UDmax": fit(design, data, rng).pvalue <= LEVEL,
        "Chow": fit(design, data, rng, break_dates=design.date).pvalue <= LEVEL,
        "F(2|1)": one_more["pvalue"] <= LEVEL,
    }


def warnings(design, rng):
    res = fit(design, design(rng), rng)
    warned = any("rejects too often" in note for note in res.notes)
    rejected = res.pvalue <= LEVEL
    return {
        "rejected": rejected,
        "warned": warned,
        "rejected without a warning": rejected and not warned,
    }


@dataclass
class Study:
    """The mean of what ``measure(design, rng)`` finds, in percent, for each design."""

    measure: Callable
    designs: dict
    n_replications: int
    targets: dict[str, tuple[float, float]] = field(default_factory=dict)

    def rates(self, name, count, n_jobs=1):
        """One design's row."""
        seeds = np.random.SeedSequence(zlib.crc32(name.encode())).spawn(count)
        found = Parallel(n_jobs)(
            delayed(self.measure)(self.designs[name], np.random.default_rng(seed))
            for seed in seeds
        )
        return 100 * pd.DataFrame(found, dtype=float).mean()

    def run(self, scale, n_jobs):
        """The table of percentages, and the cells that miss their targets."""
        count = max(round(self.n_replications * scale), 2)
        table = pd.DataFrame({x: self.rates(x, count, n_jobs) for x in self.designs}).T
        misses = [
            f"{row}, {column}: {rate:.1f} is outside {low} to {high}"
            for column, (low, high) in self.targets.items()
            for row, rate in table[column].items()
            if not low <= rate <= high
        ]
        return table.round(1), misses


def _quarters():
    return macrodata.load().data[["infl", "unemp"]].iloc[1:]


def _countries():
    pwt = pb.datasets.load_pwt().query("iso != 'BMU'")
    return pwt[pwt.iso.isin(pwt.iso.unique()[::4])]


COUNTRIES, FIRMS = {"entity": "iso", "time": "year"}, {"entity": "firm", "time": "year"}
NULLS = {
    **{f"T={t}, AR {ar}": Design(t, ar=ar) for t in (20, 60) for ar in (0, 0.5, 0.8)},
    **{
        f"T={t}, AR 0.5, s.d. falls to a third": Design(t, ar=0.5, calming=True)
        for t in (20, 60)
    },
    "T=20, N=100, white noise": Design(20, 100),
    "T=20, N=100, unequal": Design(20, 100, unequal=True),
    "T=20, N=100, common": Design(20, 100, common=True),
    "T=60, N=20, common": Design(60, 20, common=True),
    "T=8, N=100, unequal": Design(8, 100, unequal=True),
}
TWINS = {
    "Japan's prices, T=60": PriceTwin(60, ["JPN"]),
    "G7 prices, T=60": PriceTwin(60, G7),
    "world prices, T=40": PriceTwin(40),
    "unbalanced prices, time effects": SignTwin(
        "np.log(price_level) ~ np.log(gdp_pc)", _countries, COUNTRIES, time_effects=True
    ),
    "unbalanced growth, pooled": SignTwin(
        "diff(np.log(gdp_pc)) ~ diff(np.log(price_level))",
        _countries,
        COUNTRIES,
        effects="pooled",
    ),
    "firms' investment, T=20": SignTwin(
        "invest ~ value + capital", lambda: grunfeld.load().data, FIRMS
    ),
    "firms' investment, breaking": SignTwin(
        "invest ~ value + capital",
        lambda: grunfeld.load().data,
        FIRMS,
        effects="breaking",
    ),
    "US Phillips curve, T=202": SignTwin("infl ~ unemp", _quarters, {}),
}
CHANGES = {
    "T=20, AR 0.5, change 1.5": Design(20, ar=0.5, change=1.5),
    "T=60, AR 0.5, change 1": Design(60, ar=0.5, change=1),
    "T=20, N=100, unequal, change 0.3": Design(20, 100, unequal=True, change=0.3),
    "T=20, N=100, common, change 1": Design(20, 100, common=True, change=1),
    "T=60, N=20, common, change 0.7": Design(60, 20, common=True, change=0.7),
    "T=40, AR 0.8, change 2 after a third": Design(40, ar=0.8, change=2, share=1 / 3),
    "T=10, N=200, unequal, change 1": Design(10, 200, unequal=True, change=1),
    "T=40, N=10, common, breaking, change 1 after a quarter": Design(
        40, 10, common=True, change=1, share=0.25, options={"effects": "breaking"}
    ),
    "T=30, N=30, unequal, breaking, change 0.7": Design(
        30, 30, unequal=True, change=0.7, options={"effects": "breaking"}
    ),
}
_HARD = Design(30, 20, unequal=True, common=True)
OPTIONS = {
    "unbalanced": replace(_HARD, ragged=True),
    "two regressors, one fixed": replace(
        _HARD, n_regressors=2, options={"fixed": "x2"}
    ),
    "time effects": replace(_HARD, options={"time_effects": True}),
    "cce": replace(_HARD, options={"cce": True}),
    "pooled": replace(_HARD, options={"effects": "pooled"}),
    "breaking": replace(_HARD, options={"effects": "breaking"}),
}
LIMITS = {
    "AR 0.95": Design(40, ar=0.95),
    "unit root": Design(40, ar=1),
    "ARMA(0.8, -0.5)": Design(40, ar=0.8, ma=-0.5),
    "lagged y, at 0.8": Design(40, lagged=0.8),
    "lagged y, at 0.8, N=50": Design(40, 50, lagged=0.8),
    "unit root, N=50": Design(40, 50, ar=1),
    "for comparison: white noise": Design(40),
    "for comparison: AR 0.5": Design(40, ar=0.5),
}
HOLDS, COVERS = (0, 9), (90, 100)

GRIDS = {
    "bai_perron": Study(size, NULLS, 400, {"default": HOLDS}),
    "bai_perron_twins": Study(size, TWINS, 300, {"default": HOLDS}),
    "bai_perron_options": Study(
        other_tests, OPTIONS, 300, dict.fromkeys(["UDmax", "Chow", "F(2|1)"], HOLDS)
    ),
    "bai_perron_power": Study(
        power, CHANGES, 400, {"date's interval": COVERS, "conf_int": COVERS}
    ),
    "bai_perron_limits": Study(warnings, LIMITS, 300),
}
