import numpy as np
import pytest
from sizes import turbulent_start
from support import assert_size, rates

from statsmodels_panelbreak import HEGYTest, NunesRodriguesTest
from statsmodels_panelbreak.simulation import SeasonalProcess


@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
@pytest.mark.parametrize(("period", "n"), [(4, 70), (7, 90), (12, 130)])
def test_size_of_every_statistic(test, period, n, rng):
    # Entities are tested one by one, so a wide panel is a size study.
    y = SeasonalProcess(3000, n, period=period)(0)
    y += rng.normal(size=period)[np.arange(n) % period, None] * 10
    entities = test(y, period=period).fit("finite", 5999).entities
    found = (entities.filter(regex="^[tF].*_pvalue") <= 0.05).mean()
    assert_size(found, 1500)


@pytest.mark.parametrize(
    ("count", "data", "options", "fit"),
    [
        (1500, {"ar": 0.8}, {"n_breaks": "pretest"}, {"n_resamples": 2999}),
        (1500, {"slope_change": 2}, {}, {"n_resamples": 2999}),
        (1500, {}, {"lags": 0}, {"inference": "asymptotic", "n_resamples": 2999}),
        (400, {}, {"break_method": "min", "lags": 0}, {}),
        (
            400,
            {"ar": 0.5, "skewed": True},
            {"lags": 1},
            {"inference": "bootstrap", "n_resamples": 99},
        ),
    ],
)
def test_size_of_the_options(count, data, options, fit):
    y = SeasonalProcess(count, 100, **data)(0)
    entities = (
        NunesRodriguesTest(y, period=4, **options)
        .fit(**{"inference": "finite"} | fit)
        .entities
    )
    assert_size(
        (entities[["pvalue", "F_seasonal_pvalue"]] <= 0.05).mean(),
        count // 2,
        0.04,
        0.06,
    )


def test_size_of_fishers_combination():
    found = rates(
        HEGYTest, SeasonalProcess(5, 60), 300, {"inference": "finite"}, period=4, lags=0
    )
    assert_size(found, 300)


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


@pytest.mark.parametrize("test", [NunesRodriguesTest, HEGYTest])
def test_the_default_under_common_shocks(test):
    process = SeasonalProcess(8, 48, factor=0.8)
    found = rates(test, process, 150, {"n_resamples": 39}, period=4, lags=0)
    assert_size(found, 150, 0.02, 0.06)


def test_a_panels_default_allows_for_a_changing_variance(rng):
    few = {"n_resamples": 19}
    found = rates(HEGYTest, lambda g: turbulent_start(g, 6, 3), 60, few, period=4)
    assert_size(found, 60, low=0)
    steady = HEGYTest(turbulent_start(rng, 300, factor=1), period=4).fit(**few)
    assert steady.inference == "finite"


def test_one_series_is_warned_of_a_changing_variance_and_the_cure_holds(rng):
    models = [HEGYTest(turbulent_start(rng, factor=3), period=4) for _ in range(60)]
    rejected = [res for m in models if (res := m.fit(n_resamples=999)).pvalue <= 0.05]
    warned = [res for res in rejected if "variance changes" in " ".join(res.notes)]
    assert len(warned) > 0.8 * len(rejected) > 15
    assert np.mean([m.fit("robust", 39).pvalue <= 0.05 for m in models]) < 0.15
