"""The plain calls on twins of real panels."""

import pytest
from real_panels import PANELS
from support import assert_size, rates

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import TwinProcess

FEW = {"n_resamples": 39}


def twin_rates(test, panel, hypothesis, count):
    frame, options = PANELS[panel]
    if test is not pb.HadriRaoTest:
        options = {} if test is pb.EmersonKaoTest else {"trend": options["trend"]}
    twins = TwinProcess(test(frame, **options).fit(**FEW), hypothesis)
    return rates(test, twins, count, FEW, **options)


@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.parametrize(
    "test", [pb.HadriRaoTest, pb.HarrisTzavalisBreakTest, pb.EmersonKaoTest]
)
def test_size(test, panel):
    assert_size(twin_rates(test, panel, "null", 80), 80, 0, 0.07)


@pytest.mark.parametrize(("panel", "least"), [("world rates", 0.7), ("growth", 0.9)])
def test_hadri_raos_power(panel, least):
    assert twin_rates(pb.HadriRaoTest, panel, "alternative", 40)["Z"] >= least
