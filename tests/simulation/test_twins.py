import numpy as np
import pandas as pd
import pytest

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim


def shocks_of(errors, real):
    """What drives ``errors``, under the real residuals' own second-order fit."""
    a = np.linalg.lstsq(np.c_[real[1:-1], real[:-2]], real[2:], rcond=None)[0]
    return errors[2:] - np.c_[errors[1:-1], errors[:-2]] @ a


def test_a_sign_twin_flips_whole_periods_of_the_real_shocks():
    y = sim.HadriRaoProcess(3, 200, ar=(0.9, -0.4), skewed=True)(0)
    res = pb.HadriRaoTest(y).fit("asymptotic")
    errors = sim.TwinProcess(res)(1) - res.fittedvalues
    real = {name: u.to_numpy() for name, u in res.resid.items()}
    flips = np.array(
        [shocks_of(errors[k].to_numpy(), u) / shocks_of(u, u) for k, u in real.items()]
    )
    np.testing.assert_allclose(flips, np.sign(flips[:1]).repeat(3, axis=0))
    assert abs(flips.mean()) < 0.25


def test_a_normal_twin_keeps_the_covariance():
    y = sim.HadriRaoProcess(4, 3000, n_breaks=0, factor=0.6, sd=(1, 2), skewed=True)(0)
    twin = sim.TwinProcess(pb.HadriTest(y).fit("asymptotic"), shocks="normal")(1)
    np.testing.assert_allclose(twin.cov(), y.cov(), rtol=0.15)
    assert twin.skew().abs().max() < 0.2 < y.skew().min()


def test_the_hypothesis_is_made_true(rng):
    res = pb.HadriTest(rng.normal(size=(2000, 3)).cumsum(axis=0)).fit("asymptotic")
    null, other = (
        sim.TwinProcess(res, hypothesis, shocks="normal")(0).apply(pd.Series.autocorr)
        for hypothesis in ("null", "alternative")
    )
    np.testing.assert_allclose(null, 0.8, atol=0.06)
    assert (other > 0.98).all()


@pytest.mark.parametrize("hypothesis", ["null", "alternative"])
@pytest.mark.parametrize("test", [pb.HadriRaoTest, pb.HarrisTzavalisBreakTest])
def test_a_twin_keeps_labels_and_spans(test, hypothesis, g7):
    y = g7.copy()
    y.loc[:1959, "DEU"] = y.loc[2011:, "ITA"] = np.nan
    twin = sim.TwinProcess(test(y).fit("asymptotic"), hypothesis)(0)
    pd.testing.assert_frame_equal(twin.isna(), y.isna())


def test_size_and_power_is_the_study_of_those_twins(g7):
    res = pb.HadriRaoTest(g7, break_dates=1973, trend="ct").fit("finite")
    table = res.size_and_power(40, level=0.1)
    assert table["n_replications"].tolist() == [40, 40]
    # The call assumes white noise, so it rejects these persistent twins.
    assert table["rate"].tolist() == [1, 1]
    assert "stationary" in table.loc["null", "description"]
    assert "unit root" in table.loc["alternative", "description"]


def test_size_and_power_does_not_depend_on_the_workers(g7):
    res = pb.HarrisTzavalisTest(g7, trend="ct").fit(n_resamples=19)
    table = res.size_and_power(30)
    pd.testing.assert_frame_equal(res.size_and_power(30, n_jobs=2), table)
    assert table.loc["null", "rate"] < table.loc["alternative", "rate"]


def test_a_failure_to_reject_points_to_the_twins(g7):
    text = " ".join(
        str(pb.HarrisTzavalisTest(g7).fit(n_resamples=99).summary()).split()
    )
    assert "not evidence for the null: results.size_and_power()" in text


def test_bad_input(g7):
    model = pb.HadriTest(g7)
    with pytest.raises(TypeError, match="fit"):
        sim.TwinProcess(model)
    with pytest.raises(ValueError, match="'signs', 'normal'"):
        model.fit("finite").size_and_power(shocks="wild")
