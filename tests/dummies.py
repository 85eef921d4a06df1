"""The Bai-Perron tests the slow way: dummy-variable regressions over all partitions."""

import itertools

import numpy as np

import statsmodels_panelbreak as pb

SPECIFICATIONS = {
    "fixed effects": {},
    "a fixed term": {"fixed": "x2"},
    "time effects": {"time_effects": True},
    "cce": {"cce": True, "fixed": ["x2"]},
    "pooled": {"effects": "pooled"},
    "pooled, fixed intercept": {"effects": "pooled", "fixed": ["Intercept", "x1"]},
    "pooled, time effects": {"effects": "pooled", "time_effects": True},
    "breaking": {"effects": "breaking"},
    "breaking, a fixed term": {"effects": "breaking", "fixed": ["x1"]},
    "breaking, all fixed": {"effects": "breaking", "fixed": ["x1", "x2"]},
}
# Entities, whether they are unbalanced, and the options.
CASES = {
    **{name: (5, False, options) for name, options in SPECIFICATIONS.items()},
    **{f"{name}, ragged": (5, True, x) for name, x in SPECIFICATIONS.items()},
    "breaking, time effects": (
        5,
        False,
        {"effects": "breaking", "time_effects": True, "fixed": "x2"},
    ),
    "two entities, time effects": (2, False, {"time_effects": True}),
    "one series": (1, False, {}),
    "one series, fixed intercept": (1, False, {"fixed": "Intercept"}),
    "one series, level only": (1, False, {"fixed": ["x1", "x2"]}),
}


def sample(rng, n_entities, n_periods, ragged=False, change=1.0):
    """Periods by entities, and two regressors, with a break in the middle."""
    x = 1 + rng.normal(size=(n_periods, n_entities, 2))
    noise = rng.normal(size=(n_periods + 1, n_entities + 1))
    noise = noise[1:] + 0.5 * noise[:-1]
    late = np.arange(n_periods)[:, None] >= n_periods // 2
    y = x.sum(axis=2) + change * late * x[..., 0] + noise[:, 1:] + noise[:, :1]
    if ragged:  # one entity is alone at first, and one is absent from whole regimes
        y[:1, 1:], y[:7, 1], y[-3:, 2], y[-9:, 3] = [np.nan] * 4
    return y, x


class Dummies:
    """A row per observation, and a column for everything."""

    def __init__(
        self, y, x, fixed=(), effects="fixed", time_effects=False, cce=False, trim=0.15
    ):
        self.n_periods, self.n_entities = y.shape
        self.there = ~np.isnan(y)
        self.t, self.i = np.nonzero(self.there)
        self.y, x = y[self.there], x[self.there]
        periods = np.eye(self.n_periods)[self.t]
        entities = np.eye(self.n_entities)[self.i]
        means = periods @ np.linalg.lstsq(periods, x, rcond=None)[0]
        x = x - time_effects * means
        named = {f"x{j + 1}": column for j, column in enumerate(x.T)}
        effects = effects if self.n_entities > 1 else "pooled"
        if effects == "pooled" and not time_effects:
            named = {"Intercept": np.ones(len(x)), **named}
        fixed = [fixed] if isinstance(fixed, str) else list(fixed)
        self.free = [name for name in named if name not in fixed]
        self.held = [name for name in named if name in fixed]
        self.breaking = effects == "breaking"
        self.x = np.column_stack(
            [named[name] for name in self.free] + [entities] * self.breaking
        )
        others = [named[name] for name in self.held] + [periods] * time_effects
        others += [entities] * (effects == "fixed")
        others += [entities * mean[:, None] for mean in means.T] * cce
        self.z = np.column_stack([x[:, :0], *others])
        self.q = self.x.shape[1]
        least = 2 if self.n_entities > 1 else self.q + 1
        self.h = max(int(trim * self.n_periods + 1e-9), least)
        self.projectors = [self._projector(t) for t in range(self.n_periods)]
        self.rank = round(sum(map(np.trace, self.projectors)))

    def _projector(self, t):
        x = np.zeros((self.n_entities, self.q))
        x[self.there[t]] = self.x[self.t == t]
        if self.breaking or self.n_entities == 1:
            return np.diag(1.0 * self.there[t])
        return x @ np.linalg.pinv(x, 1e-10) * (np.abs(x).max() > 1e-10)

    def grid(self, values):
        """Periods by entities, with zeros where there is no row."""
        grid = np.zeros(self.there.shape)
        grid[self.there] = values
        return grid

    def project(self, u):
        return np.einsum("tij,tj->ti", self.projectors, u)

    def df(self, count):
        return self.rank - (count + 1) * self.q - len(self.held)

    def fit(self, dates, y=None):
        """The residuals as a grid, and the named terms' coefficients by regime."""
        y = self.y if y is None else y
        regime = np.searchsorted(dates, self.t, side="right")[:, None]
        split = [self.x * (regime == j) for j in range(len(dates) + 1)]
        design = np.hstack([*split, self.z])
        coefs = np.linalg.lstsq(design, y, rcond=1e-10)[0]
        own, shared = np.split(coefs, [len(split) * self.q])
        table = dict(zip(self.free, own.reshape(len(split), -1).T, strict=False))
        table |= {x: np.full(len(split), shared[j]) for j, x in enumerate(self.held)}
        return self.grid(y - design @ coefs), table

    def ssr(self, dates, y=None):
        return (self.fit(dates, y)[0] ** 2).sum()

    def variance(self, dates, y=None):
        return (self.project(self.fit(dates, y)[0]) ** 2).sum() / self.df(len(dates))

    def admissible(self, dates):
        return np.diff([0, *dates, self.n_periods]).min() >= self.h

    def best(self, count, y=None):
        ways = itertools.combinations(range(1, self.n_periods), count)
        return min(filter(self.admissible, ways), key=lambda x: self.ssr(x, y))

    def f_ratio(self, fewer, more, y=None):
        gain = self.ssr(fewer, y) - self.ssr(more, y)
        return gain / ((len(more) - len(fewer)) * self.q * self.variance(more, y))

    def added(self, held, y=None):
        ways = (sorted([*held, date]) for date in range(1, self.n_periods))
        if not (ways := list(filter(self.admissible, ways))):
            return np.nan
        return self.f_ratio(held, min(ways, key=lambda x: self.ssr(x, y)), y)

    def root(self, dates):
        """The errors' autoregressive root: one, or one for each entity."""
        u = self.fit(dates)[0]
        now, before = self.project(u)[1:], self.project(np.roll(u, 1, axis=0))[1:]

        def corrected(r, length):
            return np.clip(r + (len(dates) + 1) * (1 + r) / length, -0.98, 0.98)

        if not self.breaking:
            return corrected((now * before).sum() / (before**2).sum(), len(u))
        r = (now * before).sum(axis=0) / (before**2).sum(axis=0)
        rho, total = corrected(r, self.there.sum(axis=0)), u.sum(axis=1)
        if total @ total <= 2 * (u**2).sum():
            return rho
        r = total[1:] @ total[:-1] / (total[:-1] @ total[:-1])
        return np.maximum(rho, corrected(r, len(u)))

    def long_run_variance(self, dates, which):
        """The scale of one date's likelihood ratio."""
        u, rho = self.fit(dates)[0], self.root(dates)
        pooled = self.variance(dates) * (1 + np.mean(rho)) / (1 - np.mean(rho))
        if not self.breaking:
            return pooled
        change = self.fit(np.delete(dates, which))[0] - u
        scores = change * (u - rho * np.vstack([0 * u[0], u[:-1]])) / (1 - rho)
        along = (scores.sum(axis=1) ** 2).sum() / (change**2).sum()
        return max(pooled, along * self.rank / self.df(len(dates)))

    def errors(self, dates, signs, shrink=True):
        """The rows of one bootstrap draw around the fit at these dates."""
        u, rho = self.fit(dates)[0], self.root(dates)
        v = (u - rho * np.vstack([0 * u[0], u[:-1]])) * self.there
        if shrink and self.n_entities > 1:
            sizes = np.linalg.norm(self.project(v)[1:], axis=1)
            v[1:] *= np.minimum(1, 5 * np.median(sizes) / sizes)[:, None]
        draw = v * signs[:, None]
        for t in range(1, len(u)):
            draw[t] += rho * draw[t - 1]
        return draw[self.there]


def both_ways(rng, case, n_periods=18, trim=0.23, **more):
    """The unfitted test of a case, and its slow double."""
    n_entities, ragged, options = CASES[case]
    y, x = sample(rng, n_entities, n_periods, ragged)
    y[n_periods // 3] += 40 * (n_entities > 1) * x[n_periods // 3, :, 0]  # an outlier
    model = pb.BaiPerronTest(y, x, trim=trim, **options, **more)
    return model, Dummies(y, x, trim=trim, **options)
