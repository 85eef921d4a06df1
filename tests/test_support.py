"""The check behind every size study."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from support import assert_size, rates, rejected

from statsmodels_panelbreak import HadriTest


def passes(*args, **options):
    try:
        assert_size(*args, **options)
    except AssertionError:
        return False
    return True


@pytest.mark.study
@pytest.mark.parametrize(
    ("n", "low", "high"), [(540, 0.05, 0.05), (540, 0.02, 0.05), (860, 0.04, 0.06)]
)
def test_a_true_size_passes_and_neither_ten_percent_nor_none_does(n, low, high):
    kept = [k for k in range(n // 8) if passes(k / n, n, low, high)]
    assert min(binom.pmf(kept, n, size).sum() for size in (low, high)) > 0.997
    assert binom.pmf(kept, n, 0.1).sum() < 0.1
    assert 0 not in kept


@pytest.mark.parametrize(
    ("n", "low", "high", "message"),
    [
        (500, 0.05, 0.05, "10%"),
        (500, 0, 0.01, "10%"),
        (1000, 0.05, 0.07, "10%"),
        (600, 0.01, 0.05, "tell 0%"),
    ],
)
def test_too_few_replications_are_refused(n, low, high, message):
    with pytest.raises(ValueError, match=message):
        assert_size(high, n, low, high)


def test_the_pool_sees_what_no_cell_can():
    assert passes([0.05] * 6, 100)
    assert not passes([0.1] * 6, 100)
    assert not passes([0.0] * 6, 100)
    assert passes([0.0] * 6, 100, low=0)


def test_cells_weigh_by_their_replications():
    assert passes([0.05, 0.11], [900, 100], each=(0, 0.1))
    assert not passes([0.05, 0.11], [100, 900], each=(0, 0.1))


def test_one_broken_cell_cannot_hide():
    cells = [0.03] * 5 + [0.15]
    assert not passes(cells, 100)
    assert passes(cells, 100, each=(0, [0.05] * 5 + [0.15]))
    assert not passes([0.06, 0.06, 0.06, 0.0], 400)


def test_every_statistic_must_be_there_and_hold():
    good = pd.Series({"a": 0.05, "b": 0.05})
    assert passes([good, good], 300)
    assert not passes(good * [1, 2], 600)
    assert not passes([good, good[["a"]]], 300)
    assert not passes(good[[]], 600)


def test_a_pvalue_of_five_percent_rejects():
    assert rejected([1 / 20, 2 / 20]).tolist() == [0.5]


def test_samples_share_neither_their_data_nor_their_few_draws(rng):
    seeds, samples = set(), set()

    class Spy(HadriTest):
        def fit(self, **settings):
            seeds.add(settings["rng"])
            samples.add(self.endog.tobytes())
            return super().fit(**settings)

    def walks(rng):
        return rng.normal(size=(30, 20)).cumsum(axis=0)

    fit = {"inference": "asymptotic", "n_resamples": 19}
    found = [rates(Spy, walks, n, fit, rng)["Z"] for n in (23, 2)]
    np.testing.assert_array_equal(found, 1)
    assert len(seeds) == len(samples) == 25
