import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.datasets import elec_equip, macrodata
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_ljungbox
from support import reference

from statsmodels_panelbreak import HEGYTest, NunesRodriguesTest
from statsmodels_panelbreak.simulation import SeasonalProcess

MONTHLY = np.log(elec_equip.load().data.iloc[:, 0])
QUARTERLY = np.log(macrodata.load_pandas().data["realinv"])
ONE = {"n_resamples": 1}


def first_step(y, s, b, lm):
    t = np.arange(1.0, len(y) + 1)
    x = np.c_[t, np.maximum(t - b, 0)]
    if not lm:
        fit = OLS(y, np.c_[x, np.eye(s)[np.arange(len(y)) % s]]).fit()
        return fit.resid, fit.ssr
    fit = OLS(y[s:] - y[:-s], x[s:] - x[:-s]).fit()
    z = y - x @ fit.params
    return z - z[np.arange(len(y)) % s], fit.ssr


def regression(z, s, lags, lm, skip=None):
    t, j = np.arange(s + (lags if skip is None else skip), len(z)), np.arange(1, s + 1)
    weights = [np.ones(s)] + [np.cos(np.pi * j)] * (s % 2 == 0)
    for k in range(1, (s + 1) // 2):
        weights += [np.cos(2 * np.pi * k * j / s), -np.sin(2 * np.pi * k * j / s)]
    columns = [z[t[:, None] - j] @ w for w in weights]
    columns += [z[t - i] - z[t - i - s] for i in range(1, lags + 1)]
    terms = [] if lm else [t, *np.eye(s)[:, t % s]]
    return OLS(z[t] - z[t - s], np.column_stack(columns + terms)).fit()


def statistics(fit, s):
    rows = np.eye(len(fit.params))
    sets = [rows[k : k + 2] for k in range(2 - s % 2, s, 2)] + [rows[1:s], rows[:s]]
    return np.r_[fit.tvalues[:s], [float(fit.f_test(r).fvalue) for r in sets]]


@pytest.mark.parametrize(
    ("key", "rows"),
    list(reference("uroot").groupby(["series", "trend", "seasonal", "lags"])),
)
def test_equals_uroot(key, rows):
    series, trend, seasonal, lags = key
    y, period = (MONTHLY, None) if series == "monthly" else (QUARTERLY, 4)
    res = HEGYTest(y, period=period, trend=trend, seasonal=seasonal, lags=lags).fit(
        **ONE
    )
    found = res.to_frame()["statistic"].filter(regex="^(t0|t_nyquist|F_)")
    np.testing.assert_allclose(found, rows["value"], atol=1e-8, rtol=0)


@pytest.mark.parametrize(
    ("test", "date", "expected"),
    [
        (
            NunesRodriguesTest,
            "2000-11",
            [-3.569833, -1.984014, 11.835220, 3.365044, 4.886513],
        ),
        (HEGYTest, "2000-12", [-4.143360, -2.653103, 10.567475, 10.320760, 12.853794]),
    ],
)
def test_reference_values(test, date, expected):
    res = test(MONTHLY, n_breaks=1, lags=2).fit(**ONE)
    found = res.to_frame()["statistic"][
        ["t0", "t_nyquist", "F_1", "F_seasonal", "F_all"]
    ]
    np.testing.assert_allclose(found, expected, atol=1e-6)
    assert res.breaks["date"].tolist() == [pd.Timestamp(date)]
    assert res.resid.count().item() == 243
    assert test(MONTHLY, break_dates=date, lags=2).fit(**ONE).statistic == res.statistic


@pytest.mark.parametrize("s", [2, 3, 4, 7])
@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
def test_direct_computation_with_both_date_rules(s, test):
    y, lm = (
        SeasonalProcess(1, 60, period=s, ar=0.4)(s)[0].to_numpy(),
        test is NunesRodriguesTest,
    )
    dates = range(max(6, s + 1), 55)
    steps = [first_step(y, s, b, lm) for b in dates]
    fits = [regression(z, s, 1, lm) for z, _ in steps]
    every = np.array([statistics(fit, s) for fit in fits])

    best = np.argmin([ssr for _, ssr in steps])
    res = test(y, period=s, n_breaks=1, lags=1).fit(**ONE)
    assert res.breaks["date"].item() == dates[best] - 1
    np.testing.assert_allclose(res.to_frame()["statistic"], every[best], atol=1e-8)
    np.testing.assert_allclose(res.resid[0].dropna(), fits[best].resid, atol=1e-8)

    found = (
        test(y, period=s, n_breaks=1, lags=1, break_method="min").fit(**ONE).to_frame()
    )
    for (name, value), path in zip(found["statistic"].items(), every.T, strict=True):
        extreme = max(path, key=abs) if name.startswith(("F", "t_beta")) else path.min()
        assert value == pytest.approx(extreme)


@pytest.mark.parametrize("rule", ["t-stat", "aic", "bic", "maic"])
@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
def test_lag_rules(rule, test):
    wide, lm = (
        SeasonalProcess(12, 90, ar=0.5, seasonal_ma=-0.4)(0),
        test is NunesRodriguesTest,
    )
    entities = (
        test(wide, period=4, break_dates=40, lags=rule, max_lags=6).fit(**ONE).entities
    )
    assert entities["lags"].nunique() > 1
    for entity, y in wide.items():
        z = first_step(y.to_numpy(), 4, 40, lm)[0]
        fits = [regression(z, 4, lags, lm, skip=6) for lags in range(7)]
        if rule == "t-stat":
            lags = max(
                p for p, f in enumerate(fits) if not p or abs(f.tvalues[3 + p]) > 1.645
            )
        elif rule == "maic":
            x = fits[0].model.exog
            x = (
                x
                if lm
                else x[:, :4]
                - x[:, 4:] @ np.linalg.lstsq(x[:, 4:], x[:, :4], rcond=None)[0]
            )
            tau = [f.params[:4] ** 2 @ (x**2).sum(axis=0) / (f.ssr / 80) for f in fits]
            lags = np.argmin(
                [np.log(f.ssr) + 2 * (tau[p] + p) / 80 for p, f in enumerate(fits)]
            )
        else:
            lags = np.argmin([getattr(fit, rule) for fit in fits])
        assert entities["lags"][entity] == lags
        assert entities["F_all"][entity] == pytest.approx(
            statistics(regression(z, 4, lags, lm), 4)[-1]
        )


def test_fisher_combines_what_each_entity_gets_alone():
    wide = pd.DataFrame(SeasonalProcess(3, 80, rho=0.9)(0))
    wide.iloc[:9, 0] = np.nan  # more lengths that are alike would be interpolated
    options = {"period": 4, "lags": 1}
    res = NunesRodriguesTest(wide, **options).fit("finite", 499)
    alone = pd.DataFrame(
        {
            k: NunesRodriguesTest(y, **options)
            .fit(n_resamples=499)
            .to_frame()["pvalue"]
            for k, y in wide.items()
        }
    )
    np.testing.assert_allclose(res.entities["t0_pvalue"], alone.loc["t0"])
    for name, row in res.to_frame().iterrows():
        assert row.iloc[:2].tolist() == pytest.approx(
            stats.combine_pvalues(alone.loc[name])
        )
    assert any("some entities, not all" in note for note in res.notes)


@pytest.mark.parametrize(
    ("lag_polynomial", "words"),
    [
        ([1, -1], "remains at the long run. The differencing filter is (1 - L)."),
        ([1, 0, 1], "remains at 1 cycle a year. The differencing filter is (1 + L^2)."),
        (
            [1, 0, -1],
            "and at 2 cycles a year. The differencing filter is (1 - L)(1 + L).",
        ),
        ([1, 0, 0, 0, -1], "every frequency. The differencing filter is (1 - L^4)."),
        ([1], "no differencing"),
    ],
)
def test_the_filter_follows_the_roots(lag_polynomial, words):
    coefs = tuple(-np.array(lag_polynomial[1:])) or 0
    y = SeasonalProcess(1, 200, rho=0, ar=coefs)(1)
    y.index = pd.period_range("1960Q1", periods=200, freq="Q").astype(str)
    res = HEGYTest(y, lags=0).fit()
    assert res.differencing_filter.tolist() == lag_polynomial
    assert words in res.summary().conclusion


def test_the_pretest_chooses_between_the_two_tests():
    wide = SeasonalProcess(2, 120)(0)
    wide[1] += 2 * np.maximum(wide.index - 60, 0)
    found = NunesRodriguesTest(wide, period=4, n_breaks="pretest").fit(**ONE)
    assert found.breaks["entity"].tolist() == [1]
    for count in (0, 1):
        alone = NunesRodriguesTest(wide[count], period=4, n_breaks=count).fit(**ONE)
        assert found.entities["statistic"][count] == pytest.approx(alone.statistic)


def test_too_few_lags_are_reported():
    y = SeasonalProcess(1, 200, ar=(0.3, 0.5))(0)
    res = NunesRodriguesTest(y, period=4, lags=0).fit(**ONE)
    expected = acorr_ljungbox(res.resid[0].dropna(), [8])["lb_stat"].item()
    assert res.entities["ljung_box"][0] == pytest.approx(expected, rel=0.02)
    assert "more lags" in res.notes[0]
    assert (
        NunesRodriguesTest(y, period=4).fit(**ONE).diagnostics["pvalue"].item() > 0.01
    )


@pytest.mark.study
def test_weekly_data():
    y = SeasonalProcess(1, 520, period=52)(0).set_axis(
        pd.date_range("2010", periods=520, freq="W")
    )
    res = HEGYTest(y).fit(n_resamples=39)
    assert (res.period, len(res.to_frame())) == (52, 79)
    assert "26 cycles a year" in str(res.summary())


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (QUARTERLY, {}, "Pass period="),
        (MONTHLY.drop(MONTHLY.index[14]), {}, "1996-03 is missing"),
        (MONTHLY[:30], {"lags": 2}, "needs at least 44"),
        (MONTHLY, {"period": 1}, "at least 2"),
        (MONTHLY, {"n_breaks": 2}, "0, 1 or 'pretest'"),
        (MONTHLY, {"n_breaks": 1, "trend": "c"}, "needs trend='ct'"),
        (MONTHLY, {"break_dates": "1995-06"}, "allowed range is 1996-01-01"),
        (MONTHLY, {"break_dates": ["2000-06", "2005-06"]}, "one break"),
        (np.arange(60) % 4 + 0.1 * np.arange(60), {"period": 4}, "fitted exactly"),
        (np.arange(60) % 4, {"period": 4, "seasonal": False}, "fitted exactly"),
        (np.sin(np.arange(60)), {"period": 4}, "fitted exactly"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(ValueError, match=message):
        HEGYTest(data, **options)


@pytest.mark.parametrize(("factor", "kind"), [(0, "finite"), (0.5, "robust")])
def test_common_shocks_bring_common_signs(factor, kind):
    y = SeasonalProcess(6, 60, factor=factor)(0)
    assert HEGYTest(y, period=4).fit(n_resamples=19).inference == kind


@pytest.mark.parametrize(("ma", "named"), [(0, False), (0.5, False), (-0.6, True)])
def test_a_negative_seasonal_moving_average_is_named(ma, named):
    y = SeasonalProcess(1, 160, ma=(0, 0, 0, ma))(0)
    notes = " ".join(HEGYTest(y, period=4).fit(n_resamples=99).notes)
    assert ("NunesRodriguesTest suffers far less" in notes) == named


@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
def test_many_independent_entities_do_not_seem_to_share_shocks(test):
    y = SeasonalProcess(1000, 40)(0)
    assert test(y, period=4, max_lags=4).fit(n_resamples=19).inference == "finite"
