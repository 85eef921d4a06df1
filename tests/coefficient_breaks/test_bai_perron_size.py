"""A few rows of the manual's studies, with few samples."""

import pytest
import sizes_bai_perron as studies
from support import assert_size


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(studies, "N_DRAWS", 39)


def test_the_default_holds_where_the_limit_does_not():
    found = [
        studies.GRIDS[study].rates(name, 140) / 100
        for study, name in [
            ("bai_perron", "T=20, AR 0.8"),
            ("bai_perron", "T=60, AR 0.5, s.d. falls to a third"),
            ("bai_perron", "T=20, N=100, common"),
            ("bai_perron_twins", "world prices, T=40"),
        ]
    ]
    default = [rates[["default"]] for rates in found]
    assert_size(default, 140, low=0.03, each=(0.01, 0.063))
    assert min(rates["asymptotic"] for rates in found) > 0.3


def test_the_other_statistics_hold():
    study = studies.GRIDS["bai_perron_options"]
    found = [study.rates(name, 100) / 100 for name in ("unbalanced", "breaking")]
    # Each statistic is a cell: they test different hypotheses, and seldom err together.
    cells = [rate for rates in found for rate in rates]
    assert_size(cells, 100, low=0.025, each=(0, 0.055))


@pytest.mark.parametrize(
    ("name", "least"),
    [("T=60, AR 0.5, change 1", 35), ("T=10, N=200, unequal, change 1", 85)],
)
def test_power_and_coverage(name, least):
    rates = studies.GRIDS["bai_perron_power"].rates(name, 100)
    assert rates["power"] >= least
    assert min(rates["date's interval"], rates["conf_int"]) >= 88
    assert rates["conf_int"] > rates["1.96 bse"]
