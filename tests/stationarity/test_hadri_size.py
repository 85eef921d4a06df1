import numpy as np
import pytest
from support import MODELS, assert_size, rates, reference

from statsmodels_panelbreak import HadriRaoTest, HadriTest
from statsmodels_panelbreak.calibration import stored
from statsmodels_panelbreak.calibration.scenarios import simulate
from statsmodels_panelbreak.numerics.search import BreakSearch
from statsmodels_panelbreak.simulation import HadriRaoProcess
from statsmodels_panelbreak.stationarity.ratio import RatioOptions

BOOTSTRAP = {"inference": "bootstrap", "n_resamples": 99}


@pytest.mark.parametrize("model", MODELS)
def test_known_dates(model):
    process = HadriRaoProcess(5, 12, **model)
    assert_size(
        rates(HadriRaoTest, process, 800, break_dates=process.break_dates, **model), 800
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "data", [{}, {"n_breaks": 0}, {"shift": (1, 2), "slope_change": (1, 2)}]
)
def test_estimated_dates(model, data):
    process = HadriRaoProcess(100, 25, **model, **data)
    assert_size(rates(HadriRaoTest, process, 300, **model), 300, 0.04, 0.07)


def test_each_entitys_pvalue_allows_for_the_search(rng):
    pvalues = (
        HadriRaoTest(rng.normal(size=(25, 20_000)), **MODELS[2])
        .fit()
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
        rates(HadriRaoTest, HadriRaoProcess(25, 30, **data), 300, **options),
        300,
        0.03,
        0.07,
    )


def test_estimated_dates_with_regressors(rng):
    x = rng.normal(size=(20, 2000, 1)).cumsum(axis=0)
    y = rng.normal(size=(20, 2000)) + x[..., 0]
    res = HadriRaoTest(y, x).fit(n_resamples=50)
    assert res.statistic < -3.3  # what the paper's p-value would see
    assert 0.001 < res.pvalue < 0.999


def test_demeaning_few_entities():
    process = HadriRaoProcess(3, 20, n_breaks=0, factor=0.5)
    assert_size(rates(HadriTest, process, 800, demean=True), 800)


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize(("ar", "lags"), [(0, 1), (0.8, 1), ((0.5, 0.2), 2)])
def test_autoregressive_errors(known, ar, lags):
    process = HadriRaoProcess(25, 50, ar=ar)
    dates = process.break_dates if known else None
    found = rates(HadriRaoTest, process, 250, serial="ar", lags=lags, break_dates=dates)
    assert_size(found, 250, 0.01, 0.06)


@pytest.mark.parametrize(("known", "least"), [(True, 0.7), (False, 0.5)])
def test_power_against_random_walks(known, least):
    process = HadriRaoProcess(25, 50, ar=1, shift=5)
    dates = process.break_dates if known else None
    assert (
        rates(HadriRaoTest, process, 100, serial="ar", break_dates=dates)["Z"] >= least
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
    one = HadriTest(y).fit()
    assert many.critical_values["10%"] == pytest.approx(
        3 * one.critical_values["10%"], rel=0.2
    )


@pytest.mark.parametrize("model", range(4))
def test_the_stored_table_is_what_its_script_makes(model, rng):
    options = RatioOptions(BreakSearch(stored.DESIGNS[model]), estimated=True)
    fresh = stored.compute(options, 8)
    measures = options.estimate(rng.normal(size=(5000, 8)), None, None)
    found = stored.look_up(options, 8).predict(measures)
    np.testing.assert_allclose(
        found.mean(axis=0), fresh.predict(measures).mean(axis=0), atol=0.02
    )


def test_the_summary_says_when_there_are_too_many_entities(rng):
    for count, warned in ((100, False), (2000, True)):
        text = " ".join(HadriRaoTest(rng.normal(size=(12, count))).fit().notes)
        assert ("not trustworthy" in text) == warned


def test_cd_equals_plm(g7):
    found = (
        HadriTest(g7, trend="ct").fit().diagnostics.loc["cross_dependence", "statistic"]
    )
    assert found == pytest.approx(reference("plm_cd")["cd"].item())


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_tiny_last_chunk_of_draws(size):
    options = RatioOptions(BreakSearch(stored.DESIGNS[3], 3), estimated=True)
    assert simulate(np.random.default_rng(0), size, 40, options, 0).y.shape == (
        size,
        40,
    )
