"""Quick checks of the six tests' size and power. The manual has the full tables."""

import numpy as np
import pytest
from real_panels import PANELS
from support import assert_size, rates

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import HarrisTzavalisProcess, TwinProcess

TESTS = [
    pb.LevinLinChuTest,
    pb.ImPesaranShinTest,
    pb.FisherADFTest,
    pb.BreitungTest,
    pb.CIPSTest,
    pb.PANICTest,
]
FEW = {"n_resamples": 19}


@pytest.mark.parametrize("test", TESTS)
def test_the_default_holds_with_a_factor_and_autocorrelation(test):
    process = HarrisTzavalisProcess(20, 25, ar=0.3, factor=0.5, sd=(0.5, 2))
    assert_size(rates(test, process, 150, FEW), 150, low=0.03)


@pytest.mark.parametrize("test", TESTS)
def test_the_default_has_power(test):
    found = rates(test, HarrisTzavalisProcess(20, 40, rho=0.6), 20, FEW)
    assert (found >= 0.8).all()


def test_the_textbook_llc_fails_where_finite_holds():
    process, test = HarrisTzavalisProcess(50, 25), pb.LevinLinChuTest
    assert rates(test, process, 60, {"inference": "asymptotic"})["t_star"] > 0.6
    finite = {"inference": "finite", "n_resamples": 99}
    assert rates(test, process, 60, finite)["t_star"] < 0.2


def test_many_short_entities_do_not_add_up_the_sieves_noise():
    found = rates(pb.BreitungTest, HarrisTzavalisProcess(300, 20, ar=-0.4), 80, FEW)
    assert list(found.index) == ["lambda", "lambda_robust"]
    assert_size(found, 80)


def test_a_weak_negative_autocorrelation_does_not_add_up():
    process = HarrisTzavalisProcess(400, 25, ar=-0.14)
    assert_size(rates(pb.ImPesaranShinTest, process, 100, FEW), 100)


def test_maic_withstands_a_negative_moving_average():
    process, test = HarrisTzavalisProcess(50, 25, ma=-0.5), pb.ImPesaranShinTest
    assert rates(test, process, 60, FEW)["W"] > 0.2
    assert_size(rates(test, process, 100, FEW, lags="maic"), 100)


def test_twins_of_real_exchange_rates():
    test = pb.ImPesaranShinTest
    twins = TwinProcess(test(PANELS["rich rates"][0]).fit("asymptotic"))
    assert rates(test, twins, 100, {"inference": "asymptotic"})["W"] > 0.25
    assert_size(rates(test, twins, 100, FEW), 100)


@pytest.mark.parametrize("test", [pb.FisherADFTest, pb.CIPSTest, pb.PANICTest])
@pytest.mark.parametrize("inference", ["bootstrap", "finite", "asymptotic"])
def test_the_entities_pvalues_are_uniform(test, inference):
    # CIPS's entities share one path of the mean, so one panel would not do.
    process, fit = HarrisTzavalisProcess(25, 100), FEW | {"inference": inference}
    fits = (test(process(i), trend="ct", lags=0).fit(rng=i, **fit) for i in range(40))
    shares = np.array([(res.entities["pvalue"] <= 0.5).mean() for res in fits])
    assert shares.mean() == pytest.approx(0.5, abs=3.3 * shares.std() / np.sqrt(40))


def test_the_factors_test_holds():
    process = HarrisTzavalisProcess(12, 40, ar=0.3, factor=0.6)
    fits = (pb.PANICTest(process(i), n_factors=1).fit(rng=i, **FEW) for i in range(150))
    rejected = sum(fit.factor_tests["pvalue"] <= 0.05 for fit in fits)
    assert_size(rejected / 150, 150)
