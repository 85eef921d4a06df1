"""The plain call holds its size under seasons and a crash, and keeps its power."""

import numpy as np
import pytest
import sizes_seasons as designs
from support import assert_size, rates

# Pooled over the three designs, and for each null over its tests.
EACH = 70
NULLS = {
    "unit root": ["IPS", "Panel LM", "Harris-Tzavalis"],
    "stationary": ["Hadri", "Hadri-Rao", "Emerson-Kao"],
}


def rate(design, column, count, rng, off=False):
    cell = designs.study(**designs.DESIGNS[design], **designs.COLUMNS[column], off=off)
    fit = cell.fit | {"n_resamples": 19}
    return rates(cell.test, cell.process, count, fit, rng, **cell.options).iloc[0]


@pytest.mark.parametrize("null", NULLS)
def test_the_default_holds_its_size(null):
    rng = np.random.default_rng(0)
    found = [
        {"headline": rate(design, column, EACH, rng)}
        for design in designs.DESIGNS
        for column in NULLS[null]
    ]
    assert_size(found, EACH, low=0)


def test_ignoring_them_rejects_true_nulls_and_the_default_has_power():
    assert rate("months, a wave", "IPS", 20, 0, off=True) >= 0.5
    for design in designs.DESIGNS:
        assert rate(design, "Hadri: power", 20, 0) >= 0.4
