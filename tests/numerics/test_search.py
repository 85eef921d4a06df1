from itertools import combinations

import numpy as np
import pytest
from support import MODELS, design, ssr

from statsmodels_panelbreak.base.breaks import broken_design
from statsmodels_panelbreak.numerics.detrend import detrend
from statsmodels_panelbreak.numerics.search import BreakSearch


def brute_force(y, model, count, shortest, exog=None):
    n = len(y)
    extra = np.empty((n, 0)) if exog is None else exog.T
    allowed = (
        dates
        for dates in combinations(range(1, n), count)
        if np.diff([0, *dates, n]).min() >= shortest
    )
    return min(allowed, key=lambda d: ssr(y, np.c_[design(n, d, **model), extra]))


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("n", "trim"), [(11, 0.0), (30, 0.15), (340, 0.01)])
@pytest.mark.parametrize("n_exog", [0, 2])
def test_one_break_is_the_least_squares_date(model, n, trim, n_exog, rng):
    y = rng.normal(size=(6, n)).cumsum(axis=1)
    exog = rng.normal(size=(6, n_exog, n)) if n_exog else None
    search = BreakSearch(broken_design(**model), trim=trim)
    for row, found in enumerate(search.find(y, exog)):
        own = exog[row] if n_exog else None
        assert tuple(found) == brute_force(y[row], model, 1, search.shortest(n), own)


@pytest.mark.parametrize("model", [MODELS[0], MODELS[3]])
@pytest.mark.parametrize("count", [2, 3])
def test_several_breaks_are_the_global_optimum(model, count, rng):
    y = rng.normal(size=(10, 21))
    found = BreakSearch(broken_design(**model), count).find(y)
    assert list(map(tuple, found)) == [brute_force(x, model, count, 3) for x in y]


@pytest.mark.parametrize("model", MODELS[1:3])
def test_the_descent_mostly_finds_the_optimum(model, rng):
    y = rng.normal(size=(40, 24)) + 3 * design(24, [7, 16], **model).sum(axis=1)
    found = BreakSearch(broken_design(**model), 2).find(y)
    same = [
        tuple(d) == brute_force(x, model, 2, 3) for x, d in zip(y, found, strict=True)
    ]
    assert np.mean(same) >= 0.85


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("count", [1, 2])
def test_a_large_offset_or_trend_changes_nothing(model, count, rng):
    y = np.round(rng.normal(size=(50, 60)) * 1024) / 1024
    far = y + 2.0**40 + 2.0**24 * np.arange(60) * (model["trend"] == "ct")
    search = BreakSearch(broken_design(**model), count)
    np.testing.assert_array_equal(search.find(far), search.find(y))


def test_ties_go_to_the_earliest_date():
    y = np.array([[0.0, 0, 0, 1, 1, 1, 1, 0, 0, 0]]) * 0.1 + 0.7
    assert BreakSearch(broken_design("c", "level")).find(y).item() == 3


def test_the_trim_is_guarded_against_rounding():
    assert int(0.29 * 100) == 28
    search = BreakSearch(broken_design("c", "level"), trim=0.29)
    assert search.candidates(100) == range(29, 72)


def test_changes_and_gains_match_least_squares(rng):
    y, x = rng.normal(size=30), design(30, [8, 19], **MODELS[3])
    fit = detrend(y[None], broken_design(**MODELS[3]), np.array([[8, 19]]))
    np.testing.assert_allclose(
        fit.changes.ravel(), np.linalg.lstsq(x, y, rcond=None)[0][2:]
    )
    without = [ssr(y, design(30, [b], **MODELS[3])) for b in (19, 8)]
    np.testing.assert_allclose(fit.gains[0], np.array(without) - ssr(y, x))
