"""A study reruns the very model that was fitted, however it was built."""

import numpy as np
import pandas as pd
import pytest

import statsmodels_panelbreak as pb


class Forwarding(pb.ImPesaranShinTest):
    def __init__(self, endog, **options):
        super().__init__(endog, **options)


class InLogs(pb.ImPesaranShinTest):
    def __init__(self, endog, terms, lags):
        super().__init__(np.log(endog), trend=terms, lags=lags)


def study(model):
    return model.fit("asymptotic").size_and_power(20, level=0.3)


@pytest.mark.parametrize(
    "build",
    [lambda y: Forwarding(y, trend="ct", lags=0), lambda y: InLogs(np.exp(y), "ct", 0)],
)
def test_a_subclass_studies_its_own_model(g7, build):
    expected = study(pb.ImPesaranShinTest(g7, trend="ct", lags=0))
    assert not expected.equals(study(pb.ImPesaranShinTest(g7)))
    pd.testing.assert_frame_equal(study(build(g7)), expected)


def test_options_are_recorded_as_they_were_given(g7):
    expected = study(pb.HadriRaoTest(g7, break_dates=[1973]))
    dates = {entity: [1973] for entity in g7}
    changed = pb.HadriRaoTest(g7, break_dates=dates)
    dates["USA"].append(1900)
    exhausted = pb.HadriRaoTest(g7, break_dates=iter([1973]))
    for model in (changed, exhausted):
        pd.testing.assert_frame_equal(study(model), expected)
