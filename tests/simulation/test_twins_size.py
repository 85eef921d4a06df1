"""The plain calls on twins of real panels."""

import pytest
from real_panels import PANELS
from support import assert_size, rates

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import TwinProcess

FEW = {"n_resamples": 39}


def twin_rates(test, panel, hypothesis, count, rng):
    frame, options = PANELS[panel]
    if test is not pb.HadriRaoTest:
        options = {} if test is pb.EmersonKaoTest else {"trend": options["trend"]}
    twins = TwinProcess(test(frame, **options).fit(**FEW), hypothesis)
    return rates(test, twins, count, FEW, rng, **options)


@pytest.mark.parametrize(
    "test", [pb.HadriRaoTest, pb.HarrisTzavalisBreakTest, pb.EmersonKaoTest]
)
def test_size(test, rng):
    found = [twin_rates(test, panel, "null", 110, rng) for panel in PANELS]
    assert_size(found, 110, low=0, each=(0, 0.08))
    assert (twin_rates(test, "growth", "alternative", 20, rng) >= 0.4).all()


@pytest.mark.parametrize(("panel", "least"), [("world rates", 0.7), ("growth", 0.9)])
def test_hadri_raos_power(panel, least, rng):
    assert twin_rates(pb.HadriRaoTest, panel, "alternative", 40, rng)["Z"] >= least
