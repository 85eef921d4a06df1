"""Quick checks of the six tests' size and power. The manual has the full tables."""

import numpy as np
import pytest
from real_panels import PANELS
from support import assert_size, rates, rejected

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
def test_the_default_holds_with_a_factor_and_autocorrelation(test, rng):
    process = HarrisTzavalisProcess(20, 25, ar=0.3, factor=0.5, sd=(0.5, 2))
    assert_size(rates(test, process, 540, FEW, rng), 540, low=0.025)


@pytest.mark.parametrize("test", TESTS)
def test_the_default_has_power(test):
    found = rates(test, HarrisTzavalisProcess(20, 40, rho=0.6), 20, FEW)
    assert (found >= 0.8).all()


def test_the_textbook_llc_fails_where_finite_holds(rng):
    process, test = HarrisTzavalisProcess(50, 25), pb.LevinLinChuTest
    assert rates(test, process, 100, {"inference": "asymptotic"})["t_star"] > 0.6
    finite = FEW | {"inference": "finite"}
    assert_size(rates(test, process, 540, finite, rng), 540)


def test_the_default_with_negative_correlation_and_on_twins_of_exchange_rates(rng):
    ips = pb.ImPesaranShinTest
    twins = TwinProcess(ips(PANELS["rich rates"][0]).fit("asymptotic"))
    moving_average = HarrisTzavalisProcess(50, 25, ma=-0.5)
    found = [
        # A weak autocorrelation must not add up over many entities.
        rates(ips, HarrisTzavalisProcess(400, 25, ar=-0.14), 100, FEW, rng)["W"],
        rates(ips, moving_average, 240, FEW, rng, lags="maic")["W"],
        rates(ips, twins, 240, FEW, rng)["W"],
    ]
    # Nor must the sieve's noise, over many short ones.
    short = rates(
        pb.BreitungTest, HarrisTzavalisProcess(300, 20, ar=-0.4), 100, FEW, rng
    )
    assert list(short.index) == ["lambda", "lambda_robust"]
    each = (0.05, [0.05, 0.065, 0.065, 0.05])
    for rate in short:
        assert_size([*found, rate], [100, 240, 240, 100], 0.04, 0.055, each)
    # These cells are hard: AIC fails on one, and the paper's p-value on the other.
    assert rates(ips, moving_average, 60, FEW, rng)["W"] > 0.2
    assert rates(ips, twins, 400, {"inference": "asymptotic"}, rng)["W"] > 0.2


@pytest.mark.parametrize("test", [pb.FisherADFTest, pb.CIPSTest, pb.PANICTest])
def test_the_entities_pvalues_are_uniform(test, rng):
    # CIPS's entities share one path of the mean, so one panel would not do.
    process, found = HarrisTzavalisProcess(25, 100), []
    for inference in ("bootstrap", "finite", "asymptotic"):
        models = (test(process(rng), trend="ct", lags=0) for _ in range(40))
        fits = (model.fit(inference, rng=rng, **FEW) for model in models)
        pvalues = np.array([res.entities["pvalue"] for res in fits])
        shares = (pvalues <= 0.5).mean(axis=1)
        assert shares.mean() == pytest.approx(0.5, abs=3.3 * shares.std() / np.sqrt(40))
        found.append(rejected(pvalues.ravel()))
    # For that reason too, a panel's 25 entities count as 10.
    assert_size(found, 400)


def test_the_factors_test_holds(rng):
    process = HarrisTzavalisProcess(12, 40, ar=0.3, factor=0.6)
    models = (pb.PANICTest(process(rng), n_factors=1) for _ in range(540))
    pvalues = [model.fit(rng=rng, **FEW).factor_tests["pvalue"] for model in models]
    assert_size(rejected(pvalues), 540, low=0.04)
