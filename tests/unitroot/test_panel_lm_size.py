"""Quick checks of the panel LM test's size and power. The manual has the tables."""

import numpy as np
import pytest
from real_panels import PANELS, other_panels
from scipy.signal import lfilter
from support import assert_size, rates

from statsmodels_panelbreak import PanelLMTest
from statsmodels_panelbreak.simulation import (
    HadriRaoProcess,
    HarrisTzavalisProcess,
    TwinProcess,
)

FEW = {"n_resamples": 19}
PAPER = {"inference": "asymptotic"}
each_model = pytest.mark.parametrize("break_in", ["level", "both"])


def broken(break_in, **errors):
    sizes = {"trend": "ct", "break_in": break_in, "shift": 5, "slope_change": 1}
    return HadriRaoProcess(20, 40, **sizes, **errors)


@each_model
@pytest.mark.parametrize("given", [False, True])
def test_the_default_holds_with_breaks_a_factor_and_unequal_spans(break_in, given):
    process = broken(break_in, ar=(1.3, -0.3), factor=0.5, sd=(0.5, 2), ragged=0.04)
    options = {
        "break_in": break_in,
        "break_dates": process.break_dates if given else None,
    }
    assert_size(rates(PanelLMTest, process, 100, FEW, **options), 100, low=0)


def test_a_level_shift_does_not_hide_the_persistence_of_the_differences():
    fertility = other_panels()["fertility"][0]
    twins = TwinProcess(
        PanelLMTest(fertility, n_breaks=0).fit(**PAPER), shocks="normal"
    )
    assert_size(rates(PanelLMTest, twins, 200, FEW), 200, low=0)


def test_a_common_slump_near_the_end_does_not_pass_for_reversion():
    def walks(rng):
        shocks = rng.normal(size=(40, 20)) + rng.normal(size=(40, 1))
        shocks[-3] *= 8
        return lfilter([1], [1, -1.2, 0.2], shocks, axis=0)

    assert_size(rates(PanelLMTest, walks, 100, FEW, break_in="both"), 100, low=0)


def test_the_default_has_power():
    assert rates(PanelLMTest, broken("level", ar=0.6), 20, FEW)["tau_bar"] >= 0.7


def test_the_paper_fails_on_twins_of_real_output_where_the_default_holds():
    twins = TwinProcess(PanelLMTest(PANELS["rich output"][0], n_breaks=0).fit(**PAPER))
    assert rates(PanelLMTest, twins, 60, PAPER, break_in="both")["tau_bar"] > 0.25
    assert_size(rates(PanelLMTest, twins, 100, FEW, break_in="both"), 100, low=0)


@pytest.mark.parametrize(
    "options",
    [
        {"break_in": "both", "n_breaks": 2, "demean": True},
        {"break_method": "min", "lags": 0},
    ],
)
def test_finite_is_exact_for_independent_gaussian_walks(options):
    process = HarrisTzavalisProcess(4, 16)
    fits = (
        PanelLMTest(process(seed), **options).fit("finite", 9, rng=seed)
        for seed in range(200)
    )
    below = np.mean([fit.pvalue <= 0.5 for fit in fits])
    assert below == pytest.approx(0.5, abs=3.3 * np.sqrt(0.25 / 200))


def test_maic_lessens_the_harm_of_a_negative_moving_average():
    process = broken("level", ar=1.0, ma=-0.5)
    aic, maic = (rates(PanelLMTest, process, 80, FEW, lags=x) for x in ("aic", "maic"))
    assert maic["tau_bar"] < aic["tau_bar"] - 0.1
