"""A few rows of the manual's studies, with few samples."""

import pytest
import sizes_bai_perron as studies
from support import assert_size


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(studies, "N_DRAWS", 39)


@pytest.mark.parametrize(
    ("study", "name"),
    [
        ("bai_perron", "T=20, AR 0.8"),
        ("bai_perron", "T=60, AR 0.5, s.d. falls to a third"),
        ("bai_perron", "T=20, N=100, common"),
        ("bai_perron_twins", "world prices, T=40"),
    ],
)
def test_the_default_holds_where_the_limit_does_not(study, name):
    rates = studies.GRIDS[study].rates(name, 120) / 100
    assert_size(rates[["default"]], 120, 0.01, 0.06)
    assert rates["asymptotic"] > 0.3


@pytest.mark.parametrize("name", ["unbalanced", "breaking"])
def test_the_other_statistics_hold(name):
    assert_size(studies.GRIDS["bai_perron_options"].rates(name, 80) / 100, 80, 0, 0.05)


@pytest.mark.parametrize(
    ("name", "least"),
    [("T=60, AR 0.5, change 1", 35), ("T=10, N=200, unequal, change 1", 85)],
)
def test_power_and_coverage(name, least):
    rates = studies.GRIDS["bai_perron_power"].rates(name, 100)
    assert rates["power"] >= least
    assert min(rates["date's interval"], rates["conf_int"]) >= 88
    assert rates["conf_int"] > rates["1.96 bse"]
