from functools import partial

import pytest
from support import assert_size, rates

from statsmodels_panelbreak import EmersonKaoTest
from statsmodels_panelbreak.simulation import EmersonKaoProcess

FEW = {"n_resamples": 39}


@pytest.mark.parametrize("ar", [0, 0.8, 1])
def test_size_of_the_default(ar, rng):
    process = EmersonKaoProcess(10, 25, ar=ar, slope=(0, 2))
    assert_size(rates(EmersonKaoTest, process, 600, rng=rng), 600)


def test_size_of_finite(rng):
    fit = FEW | {"inference": "finite"}
    found = [
        rates(
            EmersonKaoTest, EmersonKaoProcess(12, 40, ar=ar), 140, fit, rng, **options
        )
        for ar, options in [
            (0, {"order": 2}),
            (0.5, {"errors": "stationary"}),
            (1, {"errors": "integrated"}),
            (0.75, {"errors": "local", "local_to_unity": -10}),
        ]
    ]
    assert_size(found, 140, each=(0.03, 0.06))


def test_size_of_the_bootstrap(rng):
    fit, found = FEW | {"inference": "bootstrap"}, []
    for ar, errors in [(0.5, "stationary"), (1, "integrated")]:
        process = EmersonKaoProcess(12, 40, ar=ar, factor=0.5)
        found.append(rates(EmersonKaoTest, process, 280, fit, rng, errors=errors))
    assert_size(found, 280, low=0.02, each=(0.03, 0.07))


def test_the_default_under_common_shocks(rng):
    processes = [EmersonKaoProcess(15, 40, ar=ar, factor=0.4) for ar in (0, 0.8, 1)]
    found = [rates(EmersonKaoTest, process, 180, FEW, rng) for process in processes]
    assert_size(found, 180, low=0.02, each=(0, 0.065))


def test_an_outlier_near_an_end_does_not_pass_for_a_change_of_slope(rng):
    def series(at, rng):
        y = rng.normal(size=50)
        y[at] *= 10
        return y

    found = [
        rates(EmersonKaoTest, partial(series, at), 280, FEW, rng) for at in (2, -3)
    ]
    assert_size(found, 280, low=0)
    changed = EmersonKaoProcess(1, 50, slope_change=1)
    assert rates(EmersonKaoTest, changed, 40, FEW, rng)["mean_wald"] > 0.7


@pytest.mark.parametrize("factor", [0, 0.4])
def test_power_of_the_default(factor):
    process = EmersonKaoProcess(25, 50, factor=factor, slope_change=0.3)
    assert rates(EmersonKaoTest, process, 60, {"n_resamples": 99})["mean_wald"] > 0.8
