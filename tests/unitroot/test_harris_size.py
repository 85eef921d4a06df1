import numpy as np
import pytest
from support import MODELS, assert_size, rates

from statsmodels_panelbreak import HarrisTzavalisBreakTest, HarrisTzavalisTest
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess

FEW = {"n_resamples": 99}


@pytest.mark.parametrize("method", ["ssr", "min"])
@pytest.mark.parametrize("data", [{}, {"shift": 5, "sd": (0.3, 3)}, {"factor": 0.5}])
def test_default(method, data):
    process = HarrisTzavalisProcess(25, 16, **data)
    assert_size(
        rates(HarrisTzavalisBreakTest, process, 400, FEW, break_method=method), 400
    )


@pytest.mark.parametrize(
    ("data", "options", "inference"),
    [
        ({"shift": 5, "drift": (0, 2)}, MODELS[1], "auto"),
        ({"slope_change": 1}, MODELS[2], "auto"),
        ({"factor": 0.5}, MODELS[1], "bootstrap"),
        ({"ragged": 0.1}, {}, "auto"),
        ({}, {"n_breaks": 2}, "auto"),
        ({"factor": 0.5}, {"demean": True}, "finite"),
    ],
)
def test_extensions(data, options, inference):
    process = HarrisTzavalisProcess(20, 21, **data)
    found = rates(
        HarrisTzavalisBreakTest, process, 250, FEW | {"inference": inference}, **options
    )
    assert_size(found, 250, 0.03, 0.06)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("inference", ["asymptotic", "finite"])
def test_without_a_break(trend, inference):
    process = HarrisTzavalisProcess(100, 8)
    found = rates(
        HarrisTzavalisTest, process, 400, FEW | {"inference": inference}, trend=trend
    )
    assert_size(found, 400)


@pytest.mark.parametrize(("inference", "high"), [("finite", 0.05), ("auto", 0.07)])
def test_a_shift_in_a_short_trending_panel(inference, high):
    # A misdated shift is a common shock, so the default often shuffles periods.
    process = HarrisTzavalisProcess(50, 11, shift=5)
    fit = {"inference": inference, "n_resamples": 39}
    found = rates(HarrisTzavalisBreakTest, process, 1000, fit, trend="ct")
    assert_size(found, 1000, high=high)


def test_power_and_the_date():
    process = HarrisTzavalisProcess(25, 26, rho=0.8, shift=5)
    fits = [HarrisTzavalisBreakTest(process(seed)).fit(**FEW) for seed in range(100)]
    assert sum(res.pvalue <= 0.05 for res in fits) >= 95
    assert sum(res.breaks["date"].tolist() == process.break_dates for res in fits) >= 95


@pytest.mark.parametrize("test", [HarrisTzavalisTest, HarrisTzavalisBreakTest])
@pytest.mark.parametrize("data", [{"ma": -0.5}, {"ar": 0.5, "factor": 0.3}])
def test_the_default_with_autocorrelated_differences(test, data):
    process = HarrisTzavalisProcess(25, 25, **data)
    assert_size(rates(test, process, 150, FEW), 150, 0, 0.08)


@pytest.mark.parametrize("test", [HarrisTzavalisTest, HarrisTzavalisBreakTest])
@pytest.mark.parametrize(("n_periods", "trend"), [(25, "ct"), (12, "c")])
@pytest.mark.parametrize("data", [{"ma": -0.2}, {"ar": -0.3, "ragged": 0.1}])
def test_the_default_with_a_mild_negative_correlation(test, n_periods, trend, data):
    process = HarrisTzavalisProcess(40, n_periods, **data)
    assert_size(rates(test, process, 100, FEW, trend=trend), 100, 0, 0.08)


def test_the_default_when_the_most_variable_entities_are_noisy():
    quiet = HarrisTzavalisProcess(18, 40, ma=0.1)
    noisy = HarrisTzavalisProcess(4, 40, ma=-0.4, sd=6)

    def process(rng):
        return np.hstack([quiet(rng), noisy(rng)])

    assert_size(rates(HarrisTzavalisBreakTest, process, 150, FEW), 150, 0, 0.08)


@pytest.mark.parametrize("shift", [0, 4])
def test_the_default_rejects_white_noise(shift):
    process = HarrisTzavalisProcess(25, 25, rho=0, shift=shift)
    assert rates(HarrisTzavalisBreakTest, process, 60, FEW)["Z"] > 0.8


def test_the_robust_pvalue_of_a_short_panel_with_common_shocks():
    process = HarrisTzavalisProcess(60, 8, factor=0.6)
    found = rates(HarrisTzavalisTest, process, 200, {"inference": "robust"})
    assert_size(found, 200, 0, 0.06)
