import numpy as np
import pytest
from sizes import turbulent_start
from support import assert_size, rates, rejected

from statsmodels_panelbreak import HEGYTest, NunesRodriguesTest
from statsmodels_panelbreak.simulation import SeasonalProcess


@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
@pytest.mark.parametrize(("period", "n"), [(4, 70), (7, 90), (12, 130)])
def test_size_of_every_statistic(test, period, n, rng):
    # Entities are tested one by one, so a wide panel is a size study.
    y = SeasonalProcess(3000, n, period=period)(0)
    y += rng.normal(size=period)[np.arange(n) % period, None] * 10
    entities = test(y, period=period).fit("finite", 5999).entities
    # They share their draws, so they count as fewer.
    assert_size(rejected(entities.filter(regex="^[tF].*_pvalue")), 1500)


def test_size_of_the_options(rng):
    finite = {"inference": "finite", "n_resamples": 5999}
    cells = [
        (3000, {"ar": 0.8}, {"n_breaks": "pretest"}, finite),
        (3000, {"slope_change": 2}, {}, finite),
        # The limit is in T, and at 100 quarters it still rejects about 8%.
        (3000, {"n_periods": 600}, {"lags": 0}, finite | {"inference": "asymptotic"}),
        (400, {}, {"break_method": "min", "lags": 0}, {"inference": "finite"}),
        (
            400,
            {"ar": 0.5, "skewed": True},
            {"lags": 1},
            {"inference": "bootstrap", "n_resamples": 39},
        ),
    ]
    found = []
    for count, data, options, fit in cells:
        y = SeasonalProcess(count, **data)(rng)
        entities = (
            NunesRodriguesTest(y, period=4, **options).fit(rng=rng, **fit).entities
        )
        found.append(rejected(entities[["pvalue", "F_seasonal_pvalue"]]))
    assert_size(found, [count // 2 for count, *_ in cells], 0.04, 0.06)


def test_size_of_fishers_combination(rng):
    process, fit = SeasonalProcess(5, 60), {"inference": "finite"}
    assert_size(rates(HEGYTest, process, 600, fit, rng, period=4, lags=0), 600)


@pytest.mark.parametrize(
    ("test", "date", "published"),
    [
        (NunesRodriguesTest, 50, [-3.10, -1.99, 3.23, 2.91, 3.86]),
        (NunesRodriguesTest, None, [-3.14, -1.99, 3.27, 2.92, 3.88]),
        (HEGYTest, 50, [-4.00, -2.86, 7.04, 6.35, 7.71]),
        (HEGYTest, None, [-4.37, -2.86, 7.03, 6.35, 8.54]),
    ],
)
def test_table_4_1(test, date, published):
    model = test(
        SeasonalProcess()(0), period=4, n_breaks=1, break_dates=date, max_lags=5
    )
    found = model.fit().to_frame()["5%"][
        ["t0", "t_nyquist", "F_1", "F_seasonal", "F_all"]
    ]
    np.testing.assert_allclose(found, published, rtol=0.05)


def test_the_default_under_common_shocks(rng):
    process, few = SeasonalProcess(8, 48, factor=0.8), {"n_resamples": 19}
    found = [
        rates(test, process, 360, few, rng, period=4, lags=0)
        for test in (NunesRodriguesTest, HEGYTest)
    ]
    assert_size(found, 360, 0.04, 0.055, each=(0.02, 0.07))


def test_a_panels_default_allows_for_a_changing_variance(rng):
    few = {"n_resamples": 19}
    found = rates(HEGYTest, lambda g: turbulent_start(g, 6, 3), 540, few, rng, period=4)
    assert_size(found["F_seasonal"], 540, low=0.03)
    # With so few entities the zero frequency's size is about 10%, and F_all's 8%.
    assert found.between(0.005, 0.143).all(), found
    steady = HEGYTest(turbulent_start(rng, 300, factor=1), period=4).fit(**few)
    assert steady.inference == "finite"


def test_one_series_is_warned_of_a_changing_variance_and_the_cure_holds(rng):
    models = [HEGYTest(turbulent_start(rng, factor=3), period=4) for _ in range(540)]
    fits = (model.fit(n_resamples=999) for model in models[:100])
    misled = [res for res in fits if res.pvalue <= 0.05]
    warned = [res for res in misled if "variance changes" in " ".join(res.notes)]
    assert len(warned) > 0.8 * len(misled) > 25
    cured = [model.fit("robust", 19, rng).pvalue for model in models]
    assert_size(rejected(cured), 540, low=0.03)
