"""The default p-value allows for seasonal means and for the yearly lag."""

import numpy as np
import pandas as pd
import pytest
from recent_panels import SEASONAL_TESTS, series, with_means, words
from statsmodels.datasets import co2, elec_equip
from statsmodels.tsa.stattools import adfuller
from support import long_frame

import statsmodels_panelbreak as pb

FEW = {"n_resamples": 39}
REMOVED = "without seasonal means"
KEYS = {"entity": "unit", "time": "time"}


@pytest.fixture
def plain(rng):
    return series(rng, 60, 8)


@pytest.fixture
def seasonal(rng, plain):
    return with_means(rng, plain, 4)


@pytest.mark.parametrize("test", SEASONAL_TESTS)
def test_the_pvalue_does_not_depend_on_the_pattern(test, rng, plain, seasonal):
    model = test(seasonal)
    res, other = model.fit(**FEW), test(with_means(rng, plain, 4, -20)).fit(**FEW)
    assert res.pvalue == pytest.approx(other.pvalue)
    assert res.inference == "robust"
    assert REMOVED in words(res)
    assert model.fit("robust", **FEW).pvalue == res.pvalue
    ignored = test(seasonal, seasonal=False).fit(**FEW)
    assert res.statistic == ignored.statistic
    assert "season" not in words(ignored)
    pd.testing.assert_frame_equal(res.resid, ignored.resid)


@pytest.mark.parametrize("test", SEASONAL_TESTS)
def test_seasonal_true_puts_the_means_in_the_statistic(test, plain, seasonal):
    res, same = (test(y, seasonal=True).fit("asymptotic") for y in (seasonal, plain))
    assert res.statistic == pytest.approx(same.statistic)
    assert "less seasonal means" in words(res)
    total = (res.fittedvalues + res.resid).iloc[-10:]
    np.testing.assert_allclose(total, seasonal.iloc[-10:])
    assert 0 < test(seasonal, seasonal=True).fit(**FEW).pvalue <= 1


def test_the_statistic_is_that_of_the_series_less_its_means_in_differences(seasonal):
    y = seasonal["unit 0"]
    steps = y.diff().dropna()
    means = steps.groupby(steps.index.quarter).transform("mean")
    centre = means.groupby(means.index.quarter).first().mean()
    by_hand = y - (means - centre).cumsum().reindex(y.index, fill_value=0)
    res = pb.FisherADFTest(y, seasonal=True).fit("asymptotic")
    assert "up to 5" in words(res)
    t_ratio = adfuller(by_hand, maxlag=5, autolag="aic")[0]
    assert res.entities["statistic"].item() == pytest.approx(t_ratio)


def test_hadri_takes_the_means_from_the_levels(rng):
    y = with_means(rng, series(rng, 60, 1, root=0), 4)["unit 0"]
    res = pb.HadriTest(y, trend="ct", seasonal=True).fit("asymptotic")
    design = np.column_stack([np.eye(4)[y.index.quarter - 1], np.arange(60)])
    by_hand = y - design @ np.linalg.lstsq(design, y, rcond=None)[0]
    np.testing.assert_allclose(res.resid.squeeze(), by_hand, atol=1e-9)


@pytest.mark.parametrize("kind", ["asymptotic", "finite", "bootstrap"])
def test_explicit_kinds_never_adjust(kind, seasonal):
    for test in (pb.ImPesaranShinTest, pb.HadriTest):
        res, ignored = (
            test(seasonal, seasonal=x).fit(kind, **FEW) for x in (None, False)
        )
        pd.testing.assert_frame_equal(res.to_frame(), ignored.to_frame())


def test_period_gives_the_cycle_that_the_labels_lack(seasonal):
    expected = pb.ImPesaranShinTest(seasonal).fit(**FEW).pvalue
    array = seasonal.to_numpy()
    assert pb.ImPesaranShinTest(array, period=4).fit(**FEW).pvalue == expected
    assert REMOVED not in words(pb.ImPesaranShinTest(array).fit(**FEW))
    with pytest.raises(ValueError, match="Pass period="):
        pb.ImPesaranShinTest(array, seasonal=True)
    assert pb.ImPesaranShinTest(array, seasonal=True, period=4).fit(**FEW).pvalue > 0


def test_bad_options(plain):
    with pytest.raises(TypeError, match="seasonal"):
        pb.HadriTest(plain, seasonal="yes")
    with pytest.raises(ValueError, match="period"):
        pb.HadriTest(plain, period=0)


def test_lags_reach_a_year_without_means(rng):
    res = pb.ImPesaranShinTest(series(rng, 120, 5, freq="M")).fit(**FEW)
    assert "with up to 13 lags for the seasons" in words(res)
    assert REMOVED not in words(res)


def test_hadri_filters_out_the_yearly_lag(rng):
    y = series(rng, 144, 8, root=0.3, freq="M", yearly=[1, *[0] * 11, -0.6])
    assert "yearly lag filtered out" in words(pb.HadriTest(y).fit(**FEW))


@pytest.mark.parametrize(
    ("test", "freq", "n_periods", "period"),
    [
        (pb.ImPesaranShinTest, "W", 210, 365.25 / 7),
        (pb.HadriTest, "W", 210, 365.25 / 7),
        (pb.HadriTest, "D", 140, 7),
        (pb.ImPesaranShinTest, "B", 150, 5),
        (pb.ImPesaranShinTest, "D", 1500, 365.25),
    ],
)
def test_weeks_and_days(test, freq, n_periods, period, rng):
    y = series(rng, n_periods, 4, root=0.5, freq="D")
    y.index = pd.date_range("2015-01-04", periods=n_periods, freq=freq)
    res, other = (test(with_means(rng, y, period, x)).fit(**FEW) for x in (5, -8))
    assert REMOVED in words(res)
    assert res.pvalue == pytest.approx(other.pvalue, abs=0.01)


def test_real_series_with_and_without_seasons():
    orders = np.log(elec_equip.load_pandas().data)
    carbon = co2.load_pandas().data.loc["1990":]
    for y in (orders, carbon):
        res = pb.ImPesaranShinTest(y, trend="ct").fit(**FEW)
        assert REMOVED in words(res)
    growth = orders.diff(12).dropna()
    assert REMOVED not in words(pb.ImPesaranShinTest(growth).fit(**FEW))


@pytest.mark.parametrize("test", [pb.PanelLMTest, pb.HadriRaoTest])
def test_entities_that_start_in_different_seasons(test, rng, plain):
    for column, start in enumerate([0, 1, 2, 3, 7, 10]):
        plain.iloc[:start, column] = np.nan
    res, other = (test(with_means(rng, plain, 4, x)).fit(**FEW) for x in (4, -9))
    np.testing.assert_allclose(res.entities["pvalue"], other.entities["pvalue"])


def test_too_few_cycles_are_named(rng):
    y = series(rng, 20, 8, freq="M")
    assert "do not go through two cycles" in words(pb.HadriTest(y).fit(**FEW))
    assert "season" not in words(pb.HadriTest(y, seasonal=False).fit(**FEW))
    with pytest.raises(ValueError, match="unit 0"):
        pb.HadriTest(y, seasonal=True)


def test_regressors_lose_their_means_too(rng):
    x = with_means(rng, series(rng, 48, 6, root=0), 4)
    noise = with_means(rng, series(rng, 48, 6, root=0.3), 4)
    frame = long_frame(noise).assign(x=long_frame(x)["y"])
    frame["quarter"] = pd.PeriodIndex(frame["time"]).quarter

    def pvalue(formula):
        return pb.HadriTest.from_formula(formula, frame, **KEYS).fit(**FEW).pvalue

    assert pvalue("y + 2 * x ~ x") == pytest.approx(pvalue("y ~ x"))
    assert pvalue("y ~ x + C(quarter)") == pytest.approx(pvalue("y ~ x"))


def test_a_table_passes_the_options_on(seasonal):
    def adjusted(data, **options):
        table = pb.integration_table(
            data, "y", **KEYS, **FEW, differences=False, **options
        )
        return [REMOVED in words(x) for x in table.results.values()]

    assert all(adjusted(long_frame(seasonal)))
    assert not any(adjusted(long_frame(seasonal), seasonal={"y": False}))
    assert all(adjusted(long_frame(seasonal.reset_index(drop=True)), period=4))


def test_bai_perron_says_how_to_add_the_seasons(rng):
    y = series(rng, 48, 6, root=0)
    frame = long_frame(y.add(np.tile([3, -1, 0, -2], 12), axis=0))
    frame["season"] = pd.PeriodIndex(frame["time"]).quarter

    def notes(formula, **options):
        options |= KEYS | {"effects": "breaking", "n_breaks": 1}
        model = pb.BaiPerronTest.from_formula(formula, frame, **options)
        return " ".join(model.fit(**FEW).notes)

    assert "pass fixed=['C(season)']" in notes("y")
    assert "season" not in notes("y ~ C(season)", fixed=["C(season)"])


def test_twins_keep_the_means_and_the_yearly_dynamics(rng):
    y = with_means(rng, series(rng, 160, 6, yearly=[1, 0, 0, 0, -0.6]), 4, 10)
    twins = pb.simulation.TwinProcess(pb.ImPesaranShinTest(y).fit("asymptotic"), "null")

    def pattern_and_correlation(frame):
        steps = frame.diff().dropna()
        by_quarter = steps.groupby(steps.index.quarter)
        rest = steps - by_quarter.transform("mean")
        return by_quarter.mean(), rest.corrwith(rest.shift(4)).mean()

    (real, _), (made, yearly) = map(pattern_and_correlation, (y, twins(0)))
    np.testing.assert_allclose(made, real, atol=2)
    assert 0.35 < yearly < 0.7


@pytest.mark.parametrize("test", [pb.HadriTest, pb.EmersonKaoTest])
def test_a_narrow_rejection_under_yearly_dynamics_is_called_weak(test):
    rng, found = np.random.default_rng(2), set()
    calm = with_means(rng, series(rng, 80, 8, 0.3, yearly=(1, 0, 0, 0, -0.5)), 4)
    bend = np.abs(np.arange(80) - 40)[:, None] / 5
    departure = series(rng, 80, 8) if test is pb.HadriTest else bend
    for size in np.geomspace(0.02, 2, 10):
        res = test(calm + size * departure).fit(n_resamples=199)
        narrow = 0.01 < res.pvalue <= 0.05
        assert ("weak evidence" in words(res)) == narrow
        found.add(narrow)
    assert found == {True, False}
