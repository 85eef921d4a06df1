"""Shorthands for the tests of reading data."""

import numpy as np
import pandas as pd

from statsmodels_panelbreak import HadriTest


def model(formula, frame, **options):
    options = {"entity": "firm", "time": "year", "eval_env": 1} | options
    return HadriTest.from_formula(formula, frame, **options)


def notes(found):
    return " ".join(found.fit("asymptotic").notes)


def assert_same(found, expected):
    """Two models hold the same data."""
    np.testing.assert_allclose(found.endog, expected.endog, rtol=1e-9, atol=1e-11)
    assert (found.exog is None) == (expected.exog is None)
    if found.exog is not None:
        used = ~np.isnan(found.endog)
        np.testing.assert_allclose(found.exog[used], expected.exog[used], atol=1e-9)


def shuffled(frame, seed=0):
    return frame.sample(frac=1, random_state=seed)


def at(frame, firm, *years):
    return (frame["firm"] == firm) & frame["year"].isin(years)


def series_with(labels):
    """Three series under some labels, with the rows in time order."""
    values = np.random.default_rng(3).normal(size=(len(labels), 3))
    return pd.DataFrame(values, pd.Index(labels), list("abc"))
