"""The long-run slopes, against reference values and a direct computation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from recent_panels import words
from scipy import stats
from sizes_cointegration import Relations, build

from statsmodels_panelbreak import DynamicOLS


@pytest.fixture
def frame(rng):
    return Relations(5, 60, 2, root=0.5, factor=True, ragged=True)(rng)


def fit(frame, **options):
    return build(DynamicOLS, frame, **options).fit()


def test_reference_values(pwt, g7):
    data, formula = (
        pwt[pwt.iso.isin(g7.columns)],
        "np.log(price_level) ~ np.log(gdp_pc)",
    )
    whole, split = (
        DynamicOLS.from_formula(formula, data, entity="iso", time="year", **x).fit()
        for x in ({}, {"break_dates": 1985})
    )
    found = pd.concat([whole.to_frame(), split.to_frame()])[["params", "bse"]]
    expected = [[1.655922, 0.256764], [1.638082, 0.322058], [0.529226, 0.498124]]
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert list(split.params.index) == ["1950 to 1985", "1986 to 2017"]
    assert "errors are persistent" in words(whole)
    assert "dates as known" in words(split)


@pytest.mark.parametrize(("trend", "dates"), [("c", []), ("ct", [25, 40])])
def test_directly(frame, trend, dates):
    frame["y"] += frame["x1"] * frame.index.codes[0]  # so that one slope differs
    slopes, scores, count = [], [], 2 * (len(dates) + 1)
    results = fit(frame, trend=trend, lags=2, leads=1, break_dates=dates)
    for entity, own in frame.groupby(level=0):
        own = own.droplevel(0)
        x, t = own[["x1", "x2"]], own.index.to_series()
        regimes = [sum(t > b for b in [-1, *dates]) == j + 1 for j in range(count // 2)]
        columns = [x.mul(inside, axis=0) for inside in regimes] + regimes
        columns += [t] * (trend == "ct") + [x.diff().shift(j) for j in range(-1, 3)]
        design = pd.concat(columns, axis=1).dropna().astype(float)
        y, (n, k) = own["y"][design.index].to_numpy(), design.shape
        weights = np.linalg.pinv(design)
        u = y - design.to_numpy() @ weights @ y
        np.testing.assert_allclose(results.resid[entity].dropna(), u, atol=1e-8)
        r = u[1:] @ u[:-1] / (u[:-1] @ u[:-1])
        rho = r + ((1.5 * count + (trend == "ct")) * (1 + r) + 2 * r) / n
        rho, ahead = min(rho, 0.98), np.subtract.outer(np.arange(n), np.arange(n))
        effects = weights[:count] @ np.tril(rho ** abs(ahead))
        own_scores = effects * (u - rho * np.r_[0, u[:-1]]) * np.sqrt(n / (n - k)) / 5
        slopes.append(weights[:count] @ y)
        scores.append(pd.DataFrame(own_scores.T, design.index))
    scores, spread = pd.concat(scores), np.var(slopes, axis=0, ddof=1) / 5
    variance = (scores.groupby(level=0).sum() ** 2).sum()
    variance += (spread - (scores**2).sum()).clip(0)
    np.testing.assert_allclose(results.entities.iloc[:, 6:], slopes)
    np.testing.assert_allclose(np.ravel(results.params), np.mean(slopes, axis=0))
    np.testing.assert_allclose(np.ravel(results.bse), np.sqrt(variance))


def test_intervals_and_pvalues_are_students(frame):
    results = fit(frame)
    expected = stats.t.interval(0.9, 10, results.params, results.bse)
    np.testing.assert_allclose(results.conf_int(0.1).T, expected)
    np.testing.assert_allclose(results.pvalues, 2 * stats.t.sf(results.tvalues, 10))
    assert list(results.pvalues.index) == ["x1", "x2"]
    assert results.notes == []
    with pytest.raises(ValueError, match="alpha"):
        results.conf_int(95)


def test_the_slopes_follow_the_units_and_ignore_shifts_and_order(frame):
    before, results = frame.copy(), fit(frame)
    moved = (frame + 1e4).sample(frac=1, random_state=0) * [1e160, -1e-100, 1]
    found = fit(moved)
    np.testing.assert_allclose(found.params / [-1e260, 1e160], results.params)
    np.testing.assert_allclose(found.bse / [1e260, 1e160], results.bse)
    pd.testing.assert_frame_equal(frame, before)


def test_default_orders_leave_twice_as_many_rows_as_columns(rng):
    def orders(n_periods, **options):
        results = fit(Relations(1, n_periods)(rng), **options)
        assert results.bse.iloc[0] > 0
        return results.entities[["lags", "leads"]].iloc[0].tolist()

    assert [orders(n) for n in (12, 18, 19, 100)] == [[0, 0], [1, 1], [2, 2], [4, 4]]
    assert orders(19, leads=3) == [1, 3]


def test_regimes_and_orders_must_fit_each_entity(frame):
    late = frame[(frame.index.codes[0] != 2) | (frame.index.codes[1] >= 28)]
    with pytest.raises(
        ValueError, match=r"'2' has no slopes from \d to 30: it spans 28"
    ):
        fit(late, break_dates=30)
    assert fit(late, break_dates=30, missing="drop").dropped == [2]
    with pytest.raises(ValueError, match="'2' is too short"):
        fit(late, lags=5, leads=5)
    with pytest.raises(ValueError, match="common to all"):
        fit(frame, break_dates={0: 30})
    with pytest.raises(ValueError, match="not a period"):
        fit(frame, break_dates=1985)
    with pytest.raises(ValueError, match="'0' is fitted exactly"):
        fit(frame.assign(y=frame["x1"].groupby(level=0).shift()).dropna())


@pytest.mark.parametrize("dates", [None, 30])
def test_results_pickle_plot_and_predict(frame, dates):
    results = fit(frame, break_dates=dates)
    assert words(pickle.loads(pickle.dumps(results))) == words(results)
    drawn = results.plot().axes[1].lines[0].get_ydata()[::2]
    np.testing.assert_allclose(drawn, results.params["x2"])
    total = (results.predict() + results.resid).unstack().dropna()
    np.testing.assert_allclose(total, frame["y"][total.index])
    assert results.nobs == len(total) == results.entities["nobs"].sum()
    assert "x2" in repr(results)
