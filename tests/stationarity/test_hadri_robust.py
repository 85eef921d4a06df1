import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import MODELS, reference

from statsmodels_panelbreak import HadriRaoTest, HadriTest
from statsmodels_panelbreak.numerics.resampling import CACHE
from statsmodels_panelbreak.simulation import HadriRaoProcess


def words(res):
    return " ".join(str(res.summary()).split())


def test_the_statistic_and_dates_stay_the_papers(g7):
    model = HadriRaoTest(g7, **MODELS[3])
    res, paper = model.fit(), model.fit("asymptotic")
    assert (res.inference, res.statistic) == ("robust", paper.statistic)
    assert res.breaks["date"].equals(paper.breaks["date"])
    table = res.to_frame()
    assert table.loc["Z", "pvalue"] == pytest.approx(table.loc["Z_robust", "pvalue"])
    assert "autocorrelation and of common shocks" in words(res)


def test_the_robust_score_is_the_statistic_with_chosen_lags(g7):
    robust = HadriRaoTest(g7, **MODELS[3]).fit("robust")
    chosen = HadriRaoTest(g7, serial="ar", lags="bic", **MODELS[3]).fit("finite")
    assert robust.to_frame().loc["Z_robust", "statistic"] == chosen.statistic
    np.testing.assert_allclose(robust.entities["pvalue"], chosen.entities["pvalue"])
    pd.testing.assert_frame_equal(robust.breaks, chosen.breaks)


def test_the_autoregression_solves_yule_and_walkers_equations(g7):
    res = HadriTest(g7, trend="ct").fit()
    for name, row in res.entities.iterrows():
        u, order = res.resid[name].to_numpy(), int(row["lags"])
        gamma = np.correlate(u, u, "full")[len(u) - 1 :]
        matrix = gamma[np.abs(np.subtract.outer(range(order), range(order)))]
        np.testing.assert_allclose(
            row.filter(regex=r"^ar\d").iloc[:order].astype(float),
            np.linalg.solve(matrix, gamma[1 : order + 1]),
        )


def test_robust_intervals_are_wider_under_autocorrelation(g7):
    model = HadriRaoTest(g7, **MODELS[3])
    wide, narrow = (model.fit(kind).breaks for kind in ("robust", "finite"))
    assert (wide["ci_lower"] < narrow["ci_lower"]).any()
    assert (wide["ci_lower"] <= narrow["ci_lower"]).all()
    assert (wide["ci_upper"] >= narrow["ci_upper"]).all()


@pytest.mark.parametrize(
    ("data", "kind"),
    [({}, "finite"), ({"ar": 0.3}, "robust"), ({"factor": 0.3}, "robust")],
)
def test_the_choice_follows_the_residuals(data, kind):
    assert HadriRaoTest(HadriRaoProcess(30, 30, **data)(1)).fit().inference == kind


def test_copies_of_an_entity_add_no_evidence(g7):
    one = HadriTest(g7["GBR"], trend="ct").fit("robust")
    copies = HadriTest(np.outer(g7["GBR"], np.arange(1, 10)), trend="ct").fit("robust")
    assert copies.pvalue == pytest.approx(one.pvalue, abs=0.01)


def test_the_stored_calibration_serves_every_length(pwt):
    CACHE.clear()
    res = HadriRaoTest.from_formula(
        "np.log(gdp_pc)", pwt, entity="iso", time="year", missing="drop", **MODELS[3]
    ).fit()
    assert res.entities["nobs"].nunique() > 10
    assert CACHE.nbytes == 0


def test_too_few_periods_are_refused_or_noted(rng):
    model = HadriRaoTest(rng.normal(size=(9, 20)).cumsum(axis=0))
    with pytest.raises(ValueError, match=r"too short.*has 9 periods.*needs 10"):
        model.fit("robust")
    res = model.fit()
    assert (res.n_entities, res.dropped) == (20, [])
    assert "assumes no autocorrelation" in words(res)
    assert model.fit("bootstrap").statistic == model.fit("finite").statistic
    assert HadriRaoTest(rng.normal(size=(10, 20))).fit("robust").inference == "robust"


def test_one_short_entity_does_not_stop_the_robust_pvalue(g7):
    y = g7.copy()
    y.loc[:2009, "ITA"] = np.nan
    res = HadriRaoTest(y, **MODELS[3]).fit()
    assert (res.inference, res.n_entities) == ("robust", 7)
    assert np.isfinite(res.entities["pvalue"]).all()


def test_the_summary_says_when_there_are_too_many_entities(rng):
    for count, warned in ((100, False), (2000, True)):
        text = " ".join(HadriRaoTest(rng.normal(size=(12, count))).fit("finite").notes)
        assert ("not trustworthy" in text) == warned
    assert "about 200 entities" in words(
        HadriTest(rng.normal(size=(12, 300))).fit("robust")
    )


def test_cd_equals_plm(g7):
    found = HadriTest(g7, trend="ct").fit().diagnostics
    assert found.loc["cross_dependence", "statistic"] == pytest.approx(
        reference("plm_cd")["cd"].item()
    )


@pytest.mark.parametrize("model", MODELS)
def test_over_differenced_series_are_stationary(model, pwt):
    output = np.log(pwt.pivot(index="year", columns="iso", values="gdp_pc"))
    y = output.loc[1960:].dropna(axis=1).diff().diff().dropna()
    assert HadriRaoTest(y, **model).fit("robust", 19).pvalue > 0.1


def test_the_size_of_a_break_at_a_given_date_changes_nothing(rng):
    y, after = rng.normal(size=(24, 5)), np.maximum(np.arange(24) - 9, 0)[:, None]
    plain, broken = (
        HadriRaoTest(x, break_dates=9, **MODELS[3]).fit("robust", 19)
        for x in (y, y + 30 * (after > 0) - 4 * after)
    )
    pd.testing.assert_frame_equal(broken.to_frame(), plain.to_frame(), rtol=1e-4)


@pytest.mark.parametrize("n_breaks", [0, 1])
def test_a_regressors_coefficient_changes_nothing(n_breaks, rng):
    y, x = rng.normal(size=(24, 5)), rng.standard_t(2, size=(24, 5, 1)).cumsum(axis=0)
    plain, loaded = (
        HadriRaoTest(y + slope * x[..., 0], x, n_breaks=n_breaks).fit("robust", 19)
        for slope in (0, 20)
    )
    pd.testing.assert_frame_equal(loaded.to_frame(), plain.to_frame(), rtol=1e-4)


def test_a_slow_decay_is_named_with_its_cure():
    y = HadriRaoProcess(150, 50, ar=(0.3, 0.2, 0.2))(0)
    res = HadriRaoTest(y).fit(n_resamples=19)
    assert res.pvalue <= 0.05
    assert "serial='ar', lags=3" in words(res)
    assert HadriRaoTest(y, serial="ar", lags=3).fit(n_resamples=19).pvalue > 0.05
    assert "dies out" not in words(
        HadriRaoTest(HadriRaoProcess(50, 50, ar=1)(0)).fit(n_resamples=19)
    )


@pytest.mark.parametrize("year", [1987, 2020])
def test_a_huge_shock_near_an_end_misleads_only_if_it_is_kept(year, rng):
    years = pd.RangeIndex(1983, 2023)
    shocks = rng.normal(size=(40, 25)) * np.where(years == year, 8, 1)[:, None]
    y = pd.DataFrame(lfilter([1], [1, -0.8], shocks, axis=0), years)
    model = HadriRaoTest(y, **MODELS[3])
    assert model.fit(n_resamples=19, keep_episodes=True).pvalue <= 0.05
    res = model.fit(n_resamples=19)
    assert res.pvalue > 0.05
    assert f"the changes in {year} are" in words(res)


@pytest.mark.parametrize("n_periods", [3, 4])
def test_the_shortest_entities_score_like_any_other(rng, n_periods):
    y = rng.normal(size=(30, 1001))
    y[n_periods:, :500] = np.nan
    res = HadriTest(y).fit("robust", n_resamples=19)
    assert 0 < res.pvalue < 1
    assert abs(res.entities["score_robust"][:500].mean()) < 0.25
