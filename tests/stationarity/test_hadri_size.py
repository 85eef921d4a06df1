import numpy as np
import pytest
from scipy.stats import norm
from support import MODELS, assert_size, rates, rejected

from statsmodels_panelbreak import HadriRaoTest, HadriTest
from statsmodels_panelbreak.simulation import HadriRaoProcess

FINITE, FEW = {"inference": "finite"}, {"n_resamples": 19}
BOOTSTRAP = {"inference": "bootstrap", "n_resamples": 39}


def test_known_dates(rng):
    found = []
    for model in MODELS:
        process = HadriRaoProcess(5, 12, **model)
        options = model | {"break_dates": process.break_dates}
        found.append(rates(HadriRaoTest, process, 400, FINITE, rng, **options))
    assert_size(found, 400)


@pytest.mark.parametrize("model", MODELS)
def test_estimated_dates(model, rng):
    found = []
    for data in [{}, {"n_breaks": 0}, {"shift": (1, 2), "slope_change": (1, 2)}]:
        process = HadriRaoProcess(100, 25, **model, **data)
        found.append(rates(HadriRaoTest, process, 300, FINITE, rng, **model))
    assert_size(found, 300, 0.04, 0.06, each=(0.04, 0.07))


def test_each_entitys_pvalue_allows_for_the_search(rng):
    pvalues = (
        HadriRaoTest(rng.normal(size=(25, 20_000)), **MODELS[2])
        .fit("finite")
        .entities["pvalue"]
    )
    assert (pvalues <= 0.05).mean() == pytest.approx(0.05, abs=0.008)


@pytest.mark.parametrize(
    ("cells", "low"),
    [
        (
            [
                ({"n_breaks": 0}, {"trim": 0.25}),
                ({"n_breaks": 0, "ragged": 0.1}, {}),
                ({"n_breaks": 0}, {"n_breaks": 2}),
                ({"n_breaks": 2}, {"n_breaks": "bic"}),
            ],
            0.035,  # BIC is conservative
        ),
        (
            [
                (
                    {"n_breaks": 0, "sd": (0.3, 3)},
                    {"variance": "pooled", "moments": "asymptotic"},
                ),
                ({}, {"serial": "bartlett", "lags": 3}),
                ({}, {"serial": "qs", "variance": "pooled"}),
            ],
            0.04,
        ),
    ],
    ids=["searches", "scalings"],
)
def test_other_searches_and_scalings(cells, low, rng):
    found = [
        rates(
            HadriRaoTest, HadriRaoProcess(25, 30, **data), 300, FINITE, rng, **options
        )
        for data, options in cells
    ]
    assert_size(found, 300, low, 0.055, each=(0.03, 0.07))


def test_estimated_dates_with_regressors(rng):
    # Each panel needs a calibration of its own, so there are few, and wide.
    fits = []
    for _ in range(5):
        x = rng.normal(size=(20, 2000, 1)).cumsum(axis=0)
        y = rng.normal(size=(20, 2000)) + x[..., 0]
        fits.append(HadriRaoTest(y, x).fit("finite", 50, rng))
    assert max(res.statistic for res in fits) < -3.3  # what the paper's p-value sees
    pvalues = np.concatenate([res.entities["pvalue"] for res in fits])
    assert_size(rejected(pvalues), len(pvalues), 0.045, 0.055)
    z = norm.isf([res.pvalue for res in fits])
    assert abs(z.mean()) < 3.3 / np.sqrt(len(z))


def test_demeaning_few_entities(rng):
    process = HadriRaoProcess(3, 20, n_breaks=0, factor=0.5)
    assert_size(rates(HadriTest, process, 800, FINITE, rng, demean=True), 800)


def autoregressive_rates(known, n, rng):
    found = []
    for ar, lags in [(0, 1), (0.8, 1), ((0.5, 0.2), 2)]:
        process = HadriRaoProcess(25, 50, ar=ar)
        dates = process.break_dates if known else None
        options = {"serial": "ar", "lags": lags, "break_dates": dates}
        found.append(rates(HadriRaoTest, process, n, FINITE, rng, **options))
    return found


def test_autoregressive_errors_with_known_dates(rng):
    # With two lags the size is about 9%, as the manual's table shows.
    found = autoregressive_rates(True, 300, rng)
    assert_size(found, 300, 0.04, 0.06, each=(0.01, [0.06, 0.06, 0.09]))


def test_autoregressive_errors_with_estimated_dates(rng):
    assert_size(autoregressive_rates(False, 180, rng), 180, low=0.015)


@pytest.mark.parametrize(("known", "least"), [(True, 0.7), (False, 0.5)])
def test_power_against_random_walks(known, least):
    process = HadriRaoProcess(25, 50, ar=1, shift=5)
    dates = process.break_dates if known else None
    assert (
        rates(HadriRaoTest, process, 100, FINITE, serial="ar", break_dates=dates)["Z"]
        >= least
    )


def test_bootstrap_with_a_common_factor(rng):
    found = []
    for data, options in [
        ({}, {}),
        ({"ragged": 0.1}, {}),
        ({"ar": 0.5}, {"serial": "ar"}),
    ]:
        process = HadriRaoProcess(25, 30, factor=0.6, **data)
        found.append(rates(HadriRaoTest, process, 200, BOOTSTRAP, rng, **options))
    assert_size(found, 200, low=0.03, each=(0.03, 0.07))


def test_bootstrap_of_identical_entities_is_that_of_one(rng):
    y = rng.normal(size=(30, 1))
    many = HadriTest(y * np.arange(1, 10)).fit("bootstrap")
    one = HadriTest(y).fit("finite")
    assert many.critical_values["10%"] == pytest.approx(
        3 * one.critical_values["10%"], rel=0.2
    )


def test_the_default_near_white_noise(rng):
    found = []
    for model in (MODELS[0], MODELS[3]):
        for ar in (0, 0.1):
            process = HadriRaoProcess(50, 25, ar=ar, **model)
            found.append(rates(HadriRaoTest, process, 140, FEW, rng, **model))
    assert_size(found, 140, low=0.02)


def test_the_default_still_rejects_short_white_noise_with_large_breaks():
    process = HadriRaoProcess(100, 15, **MODELS[3])
    assert_size(rates(HadriRaoTest, process, 600, FEW, **MODELS[3]), 600, low=0.018)


def test_the_default_is_no_weaker_than_the_robust_pvalue():
    process = HadriRaoProcess(30, 20, walk_variance=0.1)
    auto, robust = (
        rates(HadriRaoTest, process, 100, FEW | {"inference": kind})["Z"]
        for kind in ("auto", "robust")
    )
    assert auto >= robust > 0.1


def test_the_default_with_every_fault_at_once_or_a_regressor(rng):
    faults = {"ar": (0.8, -0.2), "factor": 0.4, "sd": (0.3, 3), "skewed": True}
    cells = [
        (80, {"ragged": 0.15}, {}),
        (120, {"n_breaks": 2}, {"n_breaks": 2}),
        (80, {}, {"n_breaks": "bic"}),
        (140, {"n_breaks": 0}, {"break_dates": 15}),
    ]
    found = []
    for n, data, options in cells:
        process = HadriRaoProcess(15, 36, **faults, **data)
        found.append(rates(HadriRaoTest, process, n, FEW, rng, **options))

    x = rng.normal(size=(30, 15, 1)).cumsum(axis=0)

    def with_regressor(errors):
        return HadriRaoTest(errors.to_numpy() + x[..., 0], x)

    errors = HadriRaoProcess(15, 30, ar=0.6, factor=0.4)
    found.append(rates(with_regressor, errors, 120, FEW, rng))
    assert_size(found, [n for n, *_ in cells] + [120], low=0, each=(0, 0.06))
    walks = HadriRaoProcess(30, 36, ar=1, factor=0.1)
    assert rates(HadriRaoTest, walks, 40, FEW, rng)["Z"] > 0.15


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


def test_one_lag_holds_under_a_large_central_shift():
    rng, shift = np.random.default_rng(0), (np.arange(50) >= 25)[:, None]

    def process(root, size):
        noise = HadriRaoProcess(25, 50, n_breaks=0, ar=root)
        return lambda rng: noise(rng) + size * shift

    found = [
        rates(
            HadriRaoTest, process(*cell), 200, {"inference": "finite"}, rng, serial="ar"
        )
        for cell in [(0.3, 5), (0.6, 5), (0.8, 8)]
    ]
    assert_size(found, 200, low=0)
