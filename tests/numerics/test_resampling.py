import sys
import time
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

from statsmodels_panelbreak.numerics import progress
from statsmodels_panelbreak.numerics.distributions import Pearson, Simulated, holm
from statsmodels_panelbreak.numerics.resampling import Cache, Resampler


def means(rng, size):
    return rng.normal(size=(size, 1000)).mean(axis=1)


def test_memory_does_not_grow_with_the_draws():
    peaks = []
    for count in (500, 20_000):
        tracemalloc.start()
        Resampler().draw(means, count, 1000)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 8 * 20_000 + 100_000


def test_the_cache_is_bounded_and_keeps_what_is_recent():
    cache = Cache(max_bytes=2000)
    first = cache.get("first", lambda: np.zeros(100))
    for key in range(10):
        cache.get(key, lambda: np.ones(100))
        assert cache.get("first", lambda: np.ones(100)) is first
    assert cache.nbytes == 1600


@pytest.mark.parametrize(
    ("wanted", "terminal", "patience", "shown"),
    [
        (True, False, 60, True),
        (False, True, 0, False),
        (None, True, 60, False),
        (None, True, 0, True),
        (None, False, 0, False),
    ],
)
def test_only_long_runs_on_a_terminal_show_a_bar(
    wanted, terminal, patience, shown, capsys, monkeypatch
):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with Resampler(progress=progress.Progress(wanted)) as resampler:
        resampler.draw(means, 10, 1000)
    assert ("Simulating" in capsys.readouterr().err) == shown


def test_a_notebook_is_watched(monkeypatch):
    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(
        sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell)
    )
    assert progress.someone_is_watching()


def test_holm_matches_statsmodels(rng):
    pvalues = np.r_[rng.random(30) ** 4, 0.01, 0.01]
    np.testing.assert_allclose(holm(pvalues), multipletests(pvalues, method="holm")[1])


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_stops_the_work_and_caches_nothing(n_jobs):
    calls = []

    def interrupted(rng, size):
        calls.append(size)
        time.sleep(0.002)
        if len(calls) >= 3:
            raise KeyboardInterrupt
        return np.zeros(size)

    resampler = Resampler(n_jobs=n_jobs)
    with pytest.raises(KeyboardInterrupt):
        resampler.cached(
            ("stop", n_jobs), lambda: resampler.draw(interrupted, 1000, 2**17)
        )
    assert len(calls) < 50
    assert resampler.cached(("stop", n_jobs), lambda: np.ones(1)).item() == 1


def test_few_sign_patterns_are_all_used():
    flips = Resampler().flip(lambda signs: signs, 4, 1999, 4)
    assert (
        len({tuple(row * row[0]) for row in [*flips, np.ones(4)]})
        == len(flips) + 1
        == 8
    )


@pytest.mark.parametrize("skew", [0, 0.01, 0.5, 2.5])
def test_pearson_matches_scipy(skew):
    null = Pearson(1.0, 2.0, skew)
    x = np.array([-9.0, 0.5, 4, 12])
    np.testing.assert_allclose(null.pvalue(x), stats.pearson3.sf(x, skew, 1, 2))
    assert null.pvalue(null.critical(0.05)) == pytest.approx(0.05)
    assert Pearson.chi_square(6).pvalue(9.0) == pytest.approx(stats.chi2.sf(9, 6))


@pytest.mark.parametrize(("tail", "sign"), [("right", 1), ("left", -1), ("both", -1)])
def test_simulated_pvalues_agree_with_their_critical_values(tail, sign, rng):
    null = Simulated(rng.normal(size=199), tail)
    critical = null.critical(0.05)
    assert null.pvalue(critical * (1 + 1e-6)) == 0.05
    assert null.pvalue(critical * (1 + 1e-13)) == 0.055
    assert null.pvalue(sign * 99) == 1 / 200
    assert np.isinf(null.critical(0.001))


def test_draws_that_would_exhaust_memory_are_refused_with_a_count_that_fits():
    def draw(rng, size):
        return np.zeros((size, 2**17))

    with pytest.raises(ValueError, match=r"limit of 1 GiB.*at most 1,024"):
        Resampler().draw(draw, 1025, 2**17)
