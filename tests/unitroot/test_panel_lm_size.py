"""Quick checks of the panel LM test's size and power. The manual has the tables."""

import numpy as np
import pytest
from real_panels import PANELS, other_panels
from scipy.signal import lfilter
from support import assert_size, rates, rejected

from statsmodels_panelbreak import PanelLMTest
from statsmodels_panelbreak.simulation import (
    HadriRaoProcess,
    HarrisTzavalisProcess,
    TwinProcess,
)

FEW = {"n_resamples": 19}
PAPER = {"inference": "asymptotic"}


def broken(break_in, **errors):
    sizes = {"trend": "ct", "break_in": break_in, "shift": 5, "slope_change": 1}
    return HadriRaoProcess(20, 40, **sizes, **errors)


def test_the_default_holds_with_breaks_a_factor_and_unequal_spans(rng):
    found, counts = [], []
    for model in ("level", "both"):
        process = broken(model, ar=(1.3, -0.3), factor=0.5, sd=(0.5, 2), ragged=0.04)
        for dates, n in [(None, 100), (process.break_dates, 170)]:
            options = {"break_in": model, "break_dates": dates}
            found.append(rates(PanelLMTest, process, n, FEW, rng, **options))
            counts.append(n)
    assert_size(found, counts, low=0)
    assert rates(PanelLMTest, broken("level", ar=0.6), 20, FEW, rng)["tau_bar"] >= 0.7


def twins_of(frame, **options):
    return TwinProcess(PanelLMTest(frame, n_breaks=0).fit(**PAPER), **options)


def late_slump(rng):
    shocks = rng.normal(size=(40, 20)) + rng.normal(size=(40, 1))
    shocks[-3] *= 8
    return lfilter([1], [1, -1.2, 0.2], shocks, axis=0)


def test_the_default_holds_on_twins_and_with_a_slump_where_the_paper_fails(rng):
    output = twins_of(PANELS["rich output"][0])
    found = [
        rates(PanelLMTest, process, 200, FEW, rng, break_in=break_in)
        for process, break_in in [
            # A level shift must not hide the persistence of the differences.
            (twins_of(other_panels()["fertility"][0], shocks="normal"), "level"),
            # A common slump near the end must not pass for reversion.
            (late_slump, "both"),
            (output, "both"),
        ]
    ]
    assert_size(found, 200, low=0)
    assert (
        rates(PanelLMTest, output, 120, PAPER, rng, break_in="both")["tau_bar"] > 0.25
    )
    reverting = broken("level", ar=0.3)
    assert rates(PanelLMTest, reverting, 20, FEW, rng, break_in="both")["tau_bar"] > 0.2


def test_finite_is_exact_for_independent_gaussian_walks(rng):
    process, found = HarrisTzavalisProcess(4, 16), []
    for options in [
        {"break_in": "both", "n_breaks": 2, "demean": True},
        {"break_method": "min", "lags": 0},
    ]:
        models = (PanelLMTest(process(rng), **options) for _ in range(270))
        pvalues = np.array([model.fit("finite", 19, rng).pvalue for model in models])
        below = (pvalues <= 0.5).mean()
        assert below == pytest.approx(0.5, abs=3.3 * np.sqrt(0.25 / 270))
        found.append(rejected(pvalues))
    assert_size(found, 270)


def test_maic_lessens_the_harm_of_a_negative_moving_average():
    process = broken("level", ar=1.0, ma=-0.5)
    aic, maic = (rates(PanelLMTest, process, 80, FEW, lags=x) for x in ("aic", "maic"))
    assert maic["tau_bar"] < aic["tau_bar"] - 0.1
