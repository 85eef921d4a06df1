import numpy as np
import pytest
from support import MODELS, assert_size, rates

from statsmodels_panelbreak import HarrisTzavalisBreakTest, HarrisTzavalisTest
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess

FEW = {"n_resamples": 19}
# Under positive autocorrelation the default keeps a plain p-value of 1% or less.
MORE = {"n_resamples": 99}
TESTS = [HarrisTzavalisTest, HarrisTzavalisBreakTest]


@pytest.mark.parametrize("method", ["ssr", "min"])
def test_default(method, rng):
    found = []
    for data in [{}, {"shift": 5, "sd": (0.3, 3)}, {"factor": 0.5}]:
        process, test = HarrisTzavalisProcess(25, 16, **data), HarrisTzavalisBreakTest
        found.append(rates(test, process, 200, FEW, rng, break_method=method))
    assert_size(found, 200)


def test_extensions(rng):
    found = []
    for data, options, inference in [
        ({"shift": 5, "drift": (0, 2)}, MODELS[1], "auto"),
        ({"slope_change": 1}, MODELS[2], "auto"),
        ({"factor": 0.5}, MODELS[1], "bootstrap"),
        ({"ragged": 0.1}, {}, "auto"),
        ({}, {"n_breaks": 2}, "auto"),
        ({"factor": 0.5}, {"demean": True}, "finite"),
    ]:
        process = HarrisTzavalisProcess(20, 21, **data)
        fit = FEW | {"inference": inference}
        found.append(rates(HarrisTzavalisBreakTest, process, 160, fit, rng, **options))
    assert_size(found, 160, low=0.035, each=(0.03, 0.055))


@pytest.mark.parametrize("inference", ["asymptotic", "finite"])
def test_without_a_break(inference, rng):
    # The limit is in N, and at 100 entities it still rejects about 7%.
    process = HarrisTzavalisProcess(1000 if inference == "asymptotic" else 100, 8)
    fit = FEW | {"inference": inference}
    found = [
        rates(HarrisTzavalisTest, process, 400, fit, rng, trend=trend)
        for trend in ("n", "c", "ct")
    ]
    assert_size(found, 400)


@pytest.mark.parametrize(("inference", "n"), [("finite", 1000), ("auto", 540)])
def test_a_shift_in_a_short_trending_panel(inference, n, rng):
    # A misdated shift is a common shock, so the default often shuffles periods.
    process = HarrisTzavalisProcess(50, 11, shift=5)
    fit = FEW | {"inference": inference}
    found = rates(HarrisTzavalisBreakTest, process, n, fit, rng, trend="ct")
    assert_size(found, n)


def test_power_and_the_date():
    process = HarrisTzavalisProcess(25, 26, rho=0.8, shift=5)
    fits = [HarrisTzavalisBreakTest(process(seed)).fit(**MORE) for seed in range(100)]
    assert sum(res.pvalue <= 0.05 for res in fits) >= 95
    assert sum(res.breaks["date"].tolist() == process.break_dates for res in fits) >= 95


def noisy_where_most_variable(rng):
    quiet = HarrisTzavalisProcess(18, 40, ma=0.1)
    noisy = HarrisTzavalisProcess(4, 40, ma=-0.4, sd=6)
    return np.hstack([quiet(rng), noisy(rng)])


def test_the_default_with_autocorrelated_differences(rng):
    cells = [
        (test, HarrisTzavalisProcess(25, 25, **data))
        for test in TESTS
        for data in ({"ma": -0.5}, {"ar": 0.5, "factor": 0.3})
    ]
    cells.append((HarrisTzavalisBreakTest, noisy_where_most_variable))
    found = [rates(test, process, 120, MORE, rng) for test, process in cells]
    assert_size(found, 120, low=0.012, each=(0, 0.07))


def test_the_default_with_a_mild_negative_correlation(rng):
    found = [
        rates(test, HarrisTzavalisProcess(40, t, **data), 80, FEW, rng, trend=trend)
        for test in TESTS
        for t, trend in [(25, "ct"), (12, "c")]
        for data in ({"ma": -0.2}, {"ar": -0.3, "ragged": 0.1})
    ]
    assert_size(found, 80, low=0.025, each=(0, 0.073))


@pytest.mark.parametrize("shift", [0, 4])
def test_the_default_rejects_white_noise(shift):
    process = HarrisTzavalisProcess(25, 25, rho=0, shift=shift)
    assert rates(HarrisTzavalisBreakTest, process, 60, MORE)["Z"] > 0.8


def test_the_robust_pvalue_of_a_short_panel_with_common_shocks(rng):
    process = HarrisTzavalisProcess(60, 8, factor=0.6)
    found = rates(HarrisTzavalisTest, process, 540, {"inference": "robust"}, rng)
    assert_size(found, 540, low=0.02)
