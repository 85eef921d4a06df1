import numpy as np
import pytest
from support import MODELS, assert_size, rates

from statsmodels_panelbreak import HadriRaoTest, HadriTest
from statsmodels_panelbreak.simulation import HadriRaoProcess

FINITE, FEW = {"inference": "finite"}, {"n_resamples": 19}
BOOTSTRAP = {"inference": "bootstrap", "n_resamples": 99}


@pytest.mark.parametrize("model", MODELS)
def test_known_dates(model):
    process = HadriRaoProcess(5, 12, **model)
    assert_size(
        rates(
            HadriRaoTest, process, 800, FINITE, break_dates=process.break_dates, **model
        ),
        800,
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "data", [{}, {"n_breaks": 0}, {"shift": (1, 2), "slope_change": (1, 2)}]
)
def test_estimated_dates(model, data):
    process = HadriRaoProcess(100, 25, **model, **data)
    assert_size(rates(HadriRaoTest, process, 300, FINITE, **model), 300, 0.04, 0.07)


def test_each_entitys_pvalue_allows_for_the_search(rng):
    pvalues = (
        HadriRaoTest(rng.normal(size=(25, 20_000)), **MODELS[2])
        .fit("finite")
        .entities["pvalue"]
    )
    assert (pvalues <= 0.05).mean() == pytest.approx(0.05, abs=0.008)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ({"n_breaks": 0}, {"trim": 0.25}),
        ({"n_breaks": 0, "ragged": 0.1}, {}),
        ({"n_breaks": 0}, {"n_breaks": 2}),
        ({"n_breaks": 2}, {"n_breaks": "bic"}),
        (
            {"n_breaks": 0, "sd": (0.3, 3)},
            {"variance": "pooled", "moments": "asymptotic"},
        ),
        ({}, {"serial": "bartlett", "lags": 3}),
        ({}, {"serial": "qs", "variance": "pooled"}),
    ],
)
def test_other_searches_and_scalings(data, options):
    assert_size(
        rates(HadriRaoTest, HadriRaoProcess(25, 30, **data), 300, FINITE, **options),
        300,
        0.03,
        0.07,
    )


def test_estimated_dates_with_regressors(rng):
    x = rng.normal(size=(20, 2000, 1)).cumsum(axis=0)
    y = rng.normal(size=(20, 2000)) + x[..., 0]
    res = HadriRaoTest(y, x).fit("finite", 50)
    assert res.statistic < -3.3  # what the paper's p-value would see
    assert 0.001 < res.pvalue < 0.999


def test_demeaning_few_entities():
    process = HadriRaoProcess(3, 20, n_breaks=0, factor=0.5)
    assert_size(rates(HadriTest, process, 800, FINITE, demean=True), 800)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(("ar", "lags"), [(0, 1), (0.8, 1), ((0.5, 0.2), 2)])
def test_autoregressive_errors(known, ar, lags):
    process = HadriRaoProcess(25, 50, ar=ar)
    dates = process.break_dates if known else None
    found = rates(
        HadriRaoTest, process, 250, FINITE, serial="ar", lags=lags, break_dates=dates
    )
    assert_size(found, 250, 0.01, 0.06)


@pytest.mark.parametrize(("known", "least"), [(True, 0.7), (False, 0.5)])
def test_power_against_random_walks(known, least):
    process = HadriRaoProcess(25, 50, ar=1, shift=5)
    dates = process.break_dates if known else None
    assert (
        rates(HadriRaoTest, process, 100, FINITE, serial="ar", break_dates=dates)["Z"]
        >= least
    )


@pytest.mark.parametrize(
    ("data", "options"),
    [({}, {}), ({"ragged": 0.1}, {}), ({"ar": 0.5}, {"serial": "ar"})],
)
def test_bootstrap_with_a_common_factor(data, options):
    process = HadriRaoProcess(25, 30, factor=0.6, **data)
    assert_size(
        rates(HadriRaoTest, process, 200, BOOTSTRAP, **options), 200, 0.03, 0.07
    )


def test_bootstrap_of_identical_entities_is_that_of_one(rng):
    y = rng.normal(size=(30, 1))
    many = HadriTest(y * np.arange(1, 10)).fit("bootstrap")
    one = HadriTest(y).fit("finite")
    assert many.critical_values["10%"] == pytest.approx(
        3 * one.critical_values["10%"], rel=0.2
    )


@pytest.mark.parametrize("model", [MODELS[0], MODELS[3]])
@pytest.mark.parametrize(("ar", "low"), [(0, 0.02), (0.1, 0)])
def test_the_default_near_white_noise(model, ar, low):
    process = HadriRaoProcess(50, 25, ar=ar, **model)
    assert_size(rates(HadriRaoTest, process, 200, FEW, **model), 200, low, 0.06)


def test_the_default_still_rejects_short_white_noise_with_large_breaks():
    process = HadriRaoProcess(100, 15, **MODELS[3])
    assert rates(HadriRaoTest, process, 600, FEW, **MODELS[3])["Z"] > 0.01


def test_the_default_is_no_weaker_than_the_robust_pvalue():
    process = HadriRaoProcess(30, 20, walk_variance=0.1)
    auto, robust = (
        rates(HadriRaoTest, process, 100, FEW | {"inference": kind})["Z"]
        for kind in ("auto", "robust")
    )
    assert auto >= robust > 0.1


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ({"ragged": 0.15}, {}),
        ({"n_breaks": 2}, {"n_breaks": 2}),
        ({}, {"n_breaks": "bic"}),
        ({"n_breaks": 0}, {"break_dates": 15}),
    ],
)
def test_the_default_with_every_fault_at_once(data, options):
    process = HadriRaoProcess(
        15, 36, ar=(0.8, -0.2), factor=0.4, sd=(0.3, 3), skewed=True, **data
    )
    assert_size(rates(HadriRaoTest, process, 80, FEW, **options), 80, 0, 0.06)


def test_the_default_with_a_regressor(rng):
    x = rng.normal(size=(30, 15, 1)).cumsum(axis=0)
    errors = HadriRaoProcess(15, 30, ar=0.6, factor=0.4)
    found = rates(lambda y: HadriRaoTest(y.to_numpy() + x[..., 0], x), errors, 80, FEW)
    assert_size(found, 80, 0, 0.06)


def test_model_3_with_two_lags_and_persistent_errors():
    process = HadriRaoProcess(4000, 50, ar=0.85, shift=5, slope_change=0.5, **MODELS[3])
    res = HadriRaoTest(process(0), serial="ar", lags=2, **MODELS[3]).fit("finite")
    assert res.entities["score"].mean() < 0.05


@pytest.mark.parametrize("ar", [0.4, 0.7])
def test_robust_intervals_cover_the_dates(ar):
    process = HadriRaoProcess(1000, 50, ar=ar, shift=3)
    found = HadriRaoTest(process(0)).fit(**FEW).breaks.set_index("entity")
    true = [process.break_dates[entity][0] for entity in found.index]
    assert ((found["ci_lower"] <= true) & (true <= found["ci_upper"])).mean() > 0.88
