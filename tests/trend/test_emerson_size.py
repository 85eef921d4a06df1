import pytest
from support import assert_size, rates

from statsmodels_panelbreak import EmersonKaoTest
from statsmodels_panelbreak.simulation import EmersonKaoProcess

FEW = {"n_resamples": 99}


@pytest.mark.parametrize("ar", [0, 0.8, 1])
def test_size_of_the_default(ar):
    assert_size(
        rates(EmersonKaoTest, EmersonKaoProcess(10, 25, ar=ar, slope=(0, 2)), 600), 600
    )


@pytest.mark.parametrize(
    ("data", "options", "inference"),
    [
        ({}, {"order": 2}, "finite"),
        ({"ar": 0.5}, {"errors": "stationary"}, "finite"),
        ({"ar": 1}, {"errors": "integrated"}, "finite"),
        ({"ar": 0.75}, {"errors": "local", "local_to_unity": -10}, "finite"),
        ({"ar": 0.5, "factor": 0.5}, {"errors": "stationary"}, "bootstrap"),
        ({"ar": 1, "factor": 0.5}, {"errors": "integrated"}, "bootstrap"),
    ],
)
def test_size_of_the_others(data, options, inference):
    fit = FEW | {"inference": inference}
    found = rates(
        EmersonKaoTest, EmersonKaoProcess(12, 40, **data), 200, fit, **options
    )
    assert_size(found, 200, 0.03, 0.07)


@pytest.mark.parametrize("ar", [0, 0.8, 1])
def test_the_default_under_common_shocks(ar):
    process = EmersonKaoProcess(15, 40, ar=ar, factor=0.4)
    assert_size(rates(EmersonKaoTest, process, 200, FEW), 200, 0, 0.07)


@pytest.mark.parametrize("at", [2, -3])
def test_an_outlier_near_an_end_does_not_pass_for_a_change_of_slope(at):
    def series(rng):
        y = rng.normal(size=50)
        y[at] *= 10
        return y

    assert_size(rates(EmersonKaoTest, series, 150, FEW), 150, low=0)


@pytest.mark.parametrize("factor", [0, 0.4])
def test_power_of_the_default(factor):
    process = EmersonKaoProcess(25, 50, factor=factor, slope_change=0.3)
    assert rates(EmersonKaoTest, process, 60, FEW)["mean_wald"] > 0.8
