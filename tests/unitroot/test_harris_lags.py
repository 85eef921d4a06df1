import numpy as np
import pytest
from support import MODELS, annihilator, design

from statsmodels_panelbreak import HarrisTzavalisBreakTest, HarrisTzavalisTest
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess

FEW = {"n_resamples": 99}


@pytest.mark.parametrize(
    ("test", "options", "z", "dates"),
    [
        (HarrisTzavalisTest, {}, 2.54101144, []),
        (HarrisTzavalisTest, {"lags": 2}, 2.55371522, []),
        (HarrisTzavalisTest, {"trend": "ct"}, 1.63056051, []),
        (HarrisTzavalisTest, {"trend": "n"}, 2.58343978, []),
        (HarrisTzavalisBreakTest, {}, 2.35136623, [1973]),
        (HarrisTzavalisBreakTest, {"break_method": "min"}, 2.16576016, [1991]),
        (
            HarrisTzavalisBreakTest,
            MODELS[3] | {"break_dates": 1973},
            1.60886454,
            [1973],
        ),
    ],
)
def test_known_values(test, options, z, dates, g7):
    res = test(g7, **{"lags": 1} | options).fit(n_resamples=1)
    assert res.statistic == pytest.approx(z, abs=1e-7)
    assert res.breaks["date"].tolist() == dates


def direct_numerator(y, trend, lags):
    """From dense matrices, with the band solved for by least squares."""
    n = len(y) - 1
    q, c = annihilator(design(n, [], trend)), np.tri(n, k=-1)
    bias = np.trace(q @ c) / np.trace(c.T @ q @ c)
    a = (c.T @ q + q @ c) / 2 - bias * c.T @ q @ c
    r = annihilator(np.ones((n, 1))) if trend == "ct" else np.eye(n)
    near = (np.abs(np.subtract.outer(range(n), range(n))) <= lags).ravel()
    band = np.zeros(n * n)
    system = np.kron(r, r)[near][:, near]
    band[near] = np.linalg.lstsq(system, a.ravel()[near], rcond=None)[0]
    steps = np.diff(y)
    return steps @ (a - r @ band.reshape(n, n) @ r) @ steps


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [1, 3])
def test_equals_dense_matrices_with_unequal_spans(trend, lags):
    wide = HarrisTzavalisProcess(6, 22, ma=0.4, ragged=0.15)(0)
    w = np.array(
        [direct_numerator(y.dropna().to_numpy(), trend, lags) for _, y in wide.items()]
    )
    res = HarrisTzavalisTest(wide, trend=trend, lags=lags).fit("asymptotic")
    assert res.statistic == pytest.approx(w.sum() / np.sqrt(w @ w))


def test_the_robust_pvalue_is_that_of_one_lag(g7):
    robust = HarrisTzavalisBreakTest(g7).fit("robust", **FEW)
    lagged = HarrisTzavalisBreakTest(g7, lags=1).fit(**FEW)
    assert robust.pvalue == lagged.pvalue
    assert robust.to_frame().loc["Z_robust", "statistic"] == lagged.statistic
    assert robust.statistic == HarrisTzavalisBreakTest(g7).fit("asymptotic").statistic


@pytest.mark.parametrize("test", [HarrisTzavalisTest, HarrisTzavalisBreakTest])
def test_the_plain_call_rejects_growth_rates_and_white_noise(test, pwt, rng):
    output = np.log(pwt.pivot(index="year", columns="iso", values="gdp_pc"))
    growth = output.loc[1960:].dropna(axis=1).diff().dropna()
    for y in (growth, rng.normal(size=(30, 20))):
        assert test(y).fit(**FEW).pvalue <= 0.05


@pytest.mark.parametrize("options", [{}, MODELS[1], MODELS[3], {"n_breaks": 2}])
def test_mild_noise_is_told_from_reversion_by_the_later_lags(options):
    noisy = HarrisTzavalisProcess(100, 30, ma=-0.25, shift=4, ragged=0.1)(0)
    reverting = HarrisTzavalisProcess(100, 30, rho=0.6, shift=4, ragged=0.1)(0)
    model = HarrisTzavalisBreakTest(noisy, **options)
    assert model.fit(**FEW).inference == "robust"
    assert model.fit("finite", **FEW).pvalue <= 0.05 < model.fit(**FEW).pvalue
    assert HarrisTzavalisBreakTest(reverting, **options).fit(**FEW).pvalue <= 0.05


def test_walks_that_pass_for_white_noise_get_a_warning_and_its_cure():
    model = HarrisTzavalisBreakTest(
        HarrisTzavalisProcess(50, 16, ma=-0.7)(0), trend="ct"
    )
    res = model.fit(**FEW)
    assert res.pvalue <= 0.05
    assert "measured with much noise" in " ".join(res.notes)
    assert model.fit("robust", **FEW).pvalue > 0.05


@pytest.mark.parametrize("test", [HarrisTzavalisTest, HarrisTzavalisBreakTest])
def test_measurement_error_is_not_taken_for_reversion(test):
    model = test(HarrisTzavalisProcess(50, 30, ma=-0.5)(0))
    res = model.fit(**FEW)
    assert res.inference == "robust"
    assert model.fit("bootstrap", **FEW).pvalue <= 0.05 < res.pvalue


def test_what_lags_cannot_do(g7):
    with pytest.raises(ValueError, match="two entities"):
        HarrisTzavalisTest(g7["USA"], lags=1)
    with pytest.raises(ValueError, match="two entities"):
        HarrisTzavalisTest(g7["USA"]).fit("robust")
    with pytest.raises(ValueError, match="CAN"):
        HarrisTzavalisTest(g7.iloc[:4], lags=2)
    with pytest.raises(ValueError, match="no known limit"):
        HarrisTzavalisBreakTest(g7, lags=1, break_method="min").fit("asymptotic")


@pytest.mark.parametrize("inference", ["auto", "robust"])
def test_negative_correlation_at_the_second_lag_is_allowed_for(inference):
    y = HarrisTzavalisProcess(50, 25, ma=(0, -0.3))(0)
    res = HarrisTzavalisBreakTest(y).fit(inference, **FEW)
    assert res.pvalue == HarrisTzavalisBreakTest(y, lags=2).fit(**FEW).pvalue > 0.05
    one_lag = HarrisTzavalisBreakTest(y, lags=1).fit(**FEW)
    assert one_lag.pvalue <= 0.05
    assert "see whether lags=2 rejects too" in " ".join(one_lag.notes)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_negative_correlation_at_the_third_lag_is_named_with_its_cure(seed):
    y = HarrisTzavalisProcess(50, 25, ma=(0, 0, -0.3))(seed)
    res = HarrisTzavalisBreakTest(y).fit(**FEW)
    assert res.pvalue <= 0.05
    assert "see whether lags=3 rejects too" in " ".join(res.notes)
    assert HarrisTzavalisBreakTest(y, lags=3).fit(**FEW).pvalue > 0.05


@pytest.mark.parametrize("inference", ["auto", "robust"])
def test_common_shocks_in_six_periods_get_a_warning_whose_cure_works(inference):
    y = HarrisTzavalisProcess(60, 6, factor=0.6)(0)
    notes = [
        " ".join(HarrisTzavalisTest(y, demean=demean).fit(inference, **FEW).notes)
        for demean in (False, True)
    ]
    assert "needs 7 periods, but demean=True" in notes[0]
    assert "entities are correlated" not in notes[1]
