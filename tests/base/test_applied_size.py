"""The default holds its size with the options of applied papers, and has power."""

import numpy as np
import sizes_applied as designs
from support import assert_size, rates

FEW = {"n_resamples": 19}


def rate(cell, count, rng):
    found = rates(cell.test, cell.process, count, FEW, rng, **cell.options)
    return {"headline": found.iloc[0]}


def test_the_options():
    rng = np.random.default_rng(0)
    names = ['Hadri-Rao, "bic"', 'IPS, "t-stat"', "IPS, fourier=1", "Hadri, fourier=1"]
    cells = [designs.study(**designs.CALLS[name], data="plain") for name in names]
    assert_size([rate(cell, 140, rng) for cell in cells], 140, low=0)
    waves = designs.study(**designs.CALLS["IPS, fourier=1"], data="power")
    assert rate(waves, 20, rng)["headline"] >= 0.7


def test_dependence():
    rng = np.random.default_rng(0)
    *nulls, power = (
        designs.dependence(**x, fit=FEW) for x in designs.DEPENDENCE.values()
    )
    assert_size([rate(cell, 100, rng) for cell in nulls], 100)
    assert rate(power, 40, rng)["headline"] >= 0.6
