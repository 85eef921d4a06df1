"""The short cuts for long series and many lengths equal the plain computations."""

import sys

import numpy as np
import pytest
from scipy.signal import lfilter

from statsmodels_panelbreak.numerics import autoregression as ar
from statsmodels_panelbreak.numerics import gram, lengths, progress
from statsmodels_panelbreak.numerics.resampling import Resampler


@pytest.mark.parametrize(
    ("n_draws", "n_periods", "order"),
    [(1, 50, 3), (2, 3, 5), (40, 333, 1), (40, 333, 14), (40, 333, 32), (40, 333, 40)],
)
def test_a_recursion_equals_scipys_filter(rng, n_draws, n_periods, order):
    shocks = rng.normal(size=(n_draws, 3, n_periods))
    coefs, before = rng.uniform(-1, 1, (3, order)) / order, shocks.copy()
    found = ar.recurse(shocks, coefs)
    for j in range(3):
        expected = lfilter([1], [1, *-coefs[j]], shocks[:, j])
        np.testing.assert_allclose(found[:, j], expected, atol=1e-11)
    np.testing.assert_array_equal(shocks, before)


@pytest.mark.parametrize("most", [0, 1, 5])
def test_products_of_lags_equal_inner_products(rng, most):
    series = list(rng.normal(size=(2, 7, 30)))
    columns = [x[:, most - j : 30 - j] for x in series for j in range(most + 1)]
    places = np.arange(len(columns)).reshape(2, -1).tolist()
    known = gram.lag_products(series, places)
    assert len({frozenset(pair) for pair in known}) == (most + 1) * (2 * most + 3)
    for (i, j), found in known.items():
        np.testing.assert_allclose(found, (columns[i] * columns[j]).sum(axis=1))


def test_an_outlier_at_the_end_leaves_the_earlier_products_exact():
    x = np.r_[np.full(19, 1e-3), 1e9][None]
    assert gram.lag_products([x], [[0, 1, 2]])[1, 1] == pytest.approx(18e-6, rel=1e-12)


def test_nested_fits_equal_least_squares(rng):
    columns = rng.normal(size=(5, 1, 30))
    ssr, slope, _ = gram.nested_fits(gram.cholesky(gram.cross_products(list(columns))))
    for j in range(4):
        x = columns[[*range(j), 3], 0].T
        coefs, (expected,), *_ = np.linalg.lstsq(x, columns[4, 0], rcond=None)
        assert (ssr[j, 0], slope[j, 0]) == pytest.approx((expected, coefs[-1]))


def test_anchors_span_the_lengths_and_are_never_more():
    assert lengths.anchors([40, 90]) == [40, 90]
    assert lengths.anchors(range(194, 241)) == [194, 240]
    known = lengths.anchors(range(30, 200), spent=12)
    assert known[:4] == [30, 31, 32, 33]
    assert len(known) < 15
    for n in range(30, 200):
        shares = lengths.weights(n, known, 12)
        mean = sum(w * np.log(at - 12) for at, w in shares.items())
        assert mean == pytest.approx(np.log(n - 12))


@pytest.mark.parametrize(
    ("wanted", "terminal", "shown"),
    [
        (None, True, True),
        (None, False, False),
        (False, True, False),
        (True, False, True),
    ],
)
def test_a_slow_loop_shows_a_bar_of_its_own(
    wanted, terminal, shown, capsys, monkeypatch
):
    monkeypatch.setattr(progress, "_LOOP_PATIENCE", -1)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with Resampler(progress=progress.Progress(wanted)):
        assert list(progress.paced(range(5))) == [0, 1, 2, 3, 4]
    assert ("Computing" in capsys.readouterr().err) == shown
    assert list(progress.paced("ab")) == ["a", "b"]
    assert ("Computing" in capsys.readouterr().err) == terminal


def test_the_bar_counts_one_simulation_or_those_announced_together(monkeypatch):
    bars, real = [], progress.tqdm
    monkeypatch.setattr(progress, "tqdm", lambda **x: bars.append(real(**x)) or bars[0])
    with Resampler(progress=progress.Progress(True)) as resampler:
        for count in (5000, 7):
            resampler.draw(lambda rng, size: np.zeros(size), count, 1)
        assert (bars[0].n, bars[0].total) == (7, 7)
        with resampler.progress.announce(30):
            resampler.draw(lambda rng, size: np.zeros(size), 10, 1)
            assert (bars[0].n, bars[0].total) == (10, 30)
