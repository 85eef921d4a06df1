"""What the tests of cointegration refuse, warn of, allow for and report."""

import numpy as np
import pandas as pd
import pytest
from recent_panels import words
from sizes_cointegration import Relations, build

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.simulation import TwinProcess

PEDRONI, KAO = pb.PedroniTest, pb.KaoTest
WESTERLUND, EDGERTON = pb.WesterlundTest, pb.WesterlundEdgertonTest
TESTS = [PEDRONI, KAO, WESTERLUND, EDGERTON]
QUARTERS = {"n_entities": 8, "n_periods": 80, "quarterly": True}


@pytest.fixture
def frame(rng):
    return Relations(6, 40)(rng).rename(index=dict(enumerate("abcdef")), level=0)


def fit(test, frame, **options):
    return build(test, frame, **options).fit(n_resamples=19)


def changed(frame, entity, **columns):
    inside = frame.index.get_level_values(0) == entity
    return frame.mask(np.tile(inside, (frame.shape[1], 1)).T, frame.assign(**columns))


@pytest.mark.parametrize("cls", [*TESTS, pb.DynamicOLS])
def test_regressors_must_be_there_and_be_numbers(cls, frame):
    with pytest.raises(ValueError, match="needs a regressor"):
        cls(frame["y"])
    with pytest.raises(ValueError, match="needs a regressor"):
        cls.from_formula("y ~ 1", frame)
    frame["era"] = np.where(frame.index.codes[1] < 20, "early", "late")
    with pytest.raises(ValueError, match=r"dummies 'era.*Leave their term out"):
        cls.from_formula("y ~ x1 + era", frame)
    assert cls.from_formula("y ~ x1", frame).exog_names == ["x1"]


@pytest.mark.parametrize("cls", [*TESTS, pb.DynamicOLS])
def test_an_entity_without_a_relation_is_refused_by_name_or_dropped(cls, frame, rng):
    frame["x2"] = rng.normal(size=len(frame)).cumsum()
    t, redundant = frame.index.codes[1], "has the redundant regressor 'x2' from 0 to 39"
    for data, why in [
        (changed(frame, "c", x2=4.0), redundant),
        (changed(frame, "c", x2=0.1 * t).astype("float32"), redundant),
        (changed(frame, "c", x2=2 * frame.x1 + t), redundant),
        (changed(frame, "c", y=frame.x1 - frame.x2), "is fitted exactly from 0 to 39"),
        (changed(frame, "c", x1=frame.x1.mask(t == 7)), "has no finite .* 'x1' at 7"),
        (changed(frame, "c", y=frame.y.mask(t > 12)), "is too short: .* least 14"),
    ]:
        with pytest.raises(ValueError, match=f"Entity 'c' {why}.*missing='drop'"):
            build(cls, data)
        assert list(build(cls, data, missing="drop")._panel.dropped) == ["c"]


def test_a_common_regressor_cannot_be_demeaned(frame):
    frame["x1"] = np.tile(frame.loc["a", "x1"], 6)
    with pytest.raises(ValueError, match=r"redundant regressor 'x1' .* once demeaned"):
        build(PEDRONI, frame, demean=True)
    assert fit(PEDRONI, frame).n_entities == 6


@pytest.mark.parametrize(("test", "most"), [(PEDRONI, 7), (WESTERLUND, 6)])
def test_the_papers_tables_limit_the_regressors(test, most, rng):
    frame = Relations(3, 40, most + 1)(rng)
    with pytest.raises(ValueError, match=f"up to {most} regressors.*KaoTest"):
        build(test, frame)
    for results in (fit(test, frame.iloc[:, :-1]), fit(KAO, frame)):
        assert np.isfinite(results.to_frame()["statistic"]).all()


@pytest.mark.parametrize(
    ("test", "options", "error", "message"),
    [
        (PEDRONI, {"trend": "n"}, ValueError, "trend must be"),
        (PEDRONI, {"lags": "maic"}, ValueError, "'aic', 'bic'"),
        (PEDRONI, {"lags": 18}, ValueError, "'a' is too short.* 41"),
        (PEDRONI, {"bandwidth": 1.5}, TypeError, "bandwidth"),
        (PEDRONI, {"bandwidth": 39}, ValueError, "'a' is too short"),
        (KAO, {"lags": {"a": 1}}, TypeError, "lags"),
        (KAO, {"trend": "ct"}, TypeError, "trend"),
        (WESTERLUND, {"leads": -1}, ValueError, "leads"),
        (WESTERLUND, {"leads": 17}, ValueError, "'a' is too short"),
        (EDGERTON, {"n_breaks": 2}, ValueError, "at most 1"),
        (EDGERTON, {"break_in": "slope"}, ValueError, "'level', 'both'"),
        (EDGERTON, {"break_dates": 1}, ValueError, "'a' cannot break.* 2 to 36"),
        (EDGERTON, {"n_factors": 6}, ValueError, "below 6"),
    ],
)
def test_bad_options(frame, test, options, error, message):
    with pytest.raises(error, match=message):
        build(test, frame, **options)


@pytest.mark.parametrize(
    ("test", "lags"), [(PEDRONI, 17), (KAO, 17), (WESTERLUND, 10), (EDGERTON, 17)]
)
def test_the_most_lags_and_the_shortest_single_series_work(frame, test, lags):
    one = frame.loc["a"].iloc[:12]
    for results in (fit(test, frame, lags=lags), fit(test, one)):
        assert np.isfinite(results.to_frame().to_numpy()[:, :2]).all()
        assert "nan" not in words(results).split()


def test_factors_need_equal_spans_and_there_is_no_finite_pvalue(frame):
    with pytest.raises(ValueError, match="all share is 1 to 39"):
        build(EDGERTON, frame.iloc[1:], n_factors=1)
    model = build(EDGERTON, frame.drop(0, level=1), n_factors=1)
    assert "only up to the factors" in words(model.fit("asymptotic"))
    with pytest.raises(ValueError, match="'bootstrap' or 'asymptotic'"):
        model.fit("finite")


def test_the_summary_shows_both_pvalues(frame):
    for test in TESTS:
        ours, paper = fit(test, frame), build(test, frame).fit("asymptotic")
        assert ours.inference == "bootstrap"
        assert f"{ours.pvalue:.4f}; the paper's is {paper.pvalue:.4f}" in words(ours)
        assert ours.notes == []
        assert "pvalue" not in paper.entities
        assert "for the panel only" in " ".join(str(paper.entity_table()).split())


def test_the_summary_warns_of_each_limit(frame, rng):
    noisy = Relations(ma=-0.5)(rng)
    assert "lags=3 lessens" in words(fit(WESTERLUND, noisy))
    assert "treat a rejection with caution" in words(fit(WESTERLUND, noisy, lags=3))
    short = frame[frame.index.codes[1] < 20]
    assert "Confirm a rejection with PedroniTest" in words(fit(KAO, short))
    assert "Confirm" not in words(fit(PEDRONI, short))
    for name in frame:
        data = frame.assign(**{name: rng.normal(size=len(frame))})
        assert f"look stationary in {name!r}." in words(fit(PEDRONI, data))
    table = pb.integration_table(data, "x1", differences=False, n_resamples=39)
    assert table.to_frame()["verdict"].iloc[0] == "I(0)"


def test_tables_and_plots_keep_the_users_names(frame):
    frame = frame.set_axis(["<y>", "level"], axis=1)
    results = fit(EDGERTON, frame, break_in="both")
    assert list(results.breaks)[3:] == ["level_change", "level_slope_change"]
    assert "Slope" not in str(results.entity_table())
    frame.columns = ["<y>", "a&b_c"]
    results, slopes = fit(EDGERTON, frame), build(pb.DynamicOLS, frame).fit()
    table = pb.summary_table([results, slopes])
    assert table.to_frame().loc["Regressors", "(1)"] == "a&b_c"
    for report in (results.summary(), slopes.summary(), table):
        assert "a&amp;b_c" in report.as_html()
        assert r"a\&b\_c" in report.as_latex()
    assert "long-run relation" in results.plot().get_suptitle()
    x, y = results.plot("path", entities="b").axes[0].lines[0].get_data()
    assert x[np.argmin(y)] == results.breaks["date"][1]


def test_an_entitys_pvalue_singles_it_out(frame, rng):
    frame = changed(frame, "d", y=frame.x1 + rng.normal(size=len(frame)))
    results = build(PEDRONI, frame).fit(n_resamples=199)
    assert results.entities["pvalue"].idxmin() == "d"
    y, x = frame.loc["d"].to_numpy().T
    line = np.polyval(np.polyfit(x, y, 1), x)
    np.testing.assert_allclose(results.fittedvalues["d"], line)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("variable", ["y", "x1"])
def test_seasonal_means_in_any_variable_leave_the_pvalue_alone(test, variable, rng):
    frame = Relations(**QUARTERS)(rng)
    wave = np.array([3, -1, 2, -4])[frame.index.codes[1] % 4]
    first, second = (
        fit(test, frame.assign(**{variable: frame[variable] + size * wave}))
        for size in (1, 3)
    )
    assert "without seasonal means" in words(first)
    assert first.statistic != pytest.approx(second.statistic)
    robust = [x.to_frame().filter(like="_robust", axis=0) for x in (first, second)]
    pd.testing.assert_frame_equal(*robust)
    inside = fit(
        test, frame.assign(**{variable: frame[variable] + wave}), seasonal=True
    )
    assert inside.statistic == pytest.approx(robust[0].iloc[0, 0])


@pytest.mark.parametrize("test", TESTS)
def test_an_episode_in_a_regressor_is_set_aside(test, rng):
    frame = Relations(**QUARTERS, crash=40)(rng)
    results, calm = fit(test, frame), fit(test, frame[frame.index.codes[1] < 68])
    assert "sets aside 2017Q1 to 2019Q4" in words(results)
    assert results.to_frame()["pvalue"].iloc[0] == calm.pvalue
    assert results.entities["pvalue"].equals(calm.entities["pvalue"])
    kept = build(test, frame).fit(n_resamples=19, keep_episodes=True)
    assert "sets aside" not in words(kept)


def test_an_episode_in_both_variables_is_named_once_even_among_seasons(rng):
    frame = Relations(**QUARTERS, crash=40, wave=5)(rng)
    text = words(fit(PEDRONI, frame.assign(y=frame.y + frame.x1)))
    assert text.count("times their usual size") == 1
    assert "calm stretch, without seasonal means" in text


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (KAO, {"demean": True, "seasonal": True}),
        (WESTERLUND, {"lags": 1, "leads": 1}),
        (EDGERTON, {"break_dates": "2008Q1", "break_in": "both"}),
    ],
)
def test_options_survive_seasons_an_episode_and_unequal_spans(test, options, rng):
    frame = Relations(**QUARTERS, root=0.3, crash=150, wave=5, ragged=True)(rng)
    results = fit(test, frame, **options)
    assert results.pvalue <= 0.1
    for each in (results, fit(test, TwinProcess(results)(0), **options)):
        assert "sets aside 2017Q1" in words(each)


def test_lags_reach_a_year_or_else_the_yearly_lag_is_filtered_out(rng):
    frame = Relations(10, 72, yearly=0.6)(rng)
    assert "with up to 5 lags" in words(fit(PEDRONI, frame, period=4))
    frame = Relations(10, 24, yearly=0.7)(rng)
    assert "yearly lag filtered out" in words(fit(PEDRONI, frame, period=4))


def steps(frame):
    return frame.groupby(level=0).diff().dropna()


@pytest.mark.parametrize("shocks", ["signs", "normal"])
def test_twins_keep_spans_drifts_and_cross_lags(rng, shocks):
    frame = Relations(100, 60, endogenous=0.7, feedback=0.4, ragged=True)(rng)
    process = TwinProcess(build(PEDRONI, frame).fit("asymptotic"), shocks=shocks)
    twins = [process(seed) for seed in range(5)]
    assert twins[0].index.equals(frame.index)
    assert list(twins[0]) == ["y", "x1"]
    assert not np.allclose(twins[0]["x1"], frame["x1"])

    def moments(data):
        now = steps(data)
        lagged = pd.concat([now, now.groupby(level=0).shift()], axis=1)
        return np.r_[now.mean(), now.std(), lagged.corr().to_numpy().ravel()]

    found = np.mean([moments(twin) for twin in twins], axis=0)
    np.testing.assert_allclose(found, moments(frame), rtol=0.1, atol=0.1)


def test_twins_get_back_the_regressors_seasons_and_episode(rng):
    frame = Relations(**QUARTERS, crash=40, wave=5)(rng)
    twin = TwinProcess(fit(PEDRONI, frame))(0)
    real, drawn = (steps(x)["x1"].groupby(level=1).mean() for x in (frame, twin))
    assert abs(drawn - real).max() < 3 < 30 < -drawn.min()


def test_twins_keep_the_breaks(rng):
    frame = Relations(10, 60, breaks=True)(rng)
    results = fit(EDGERTON, frame, break_in="both")
    twin = TwinProcess(results, "alternative")(0)
    dates = results.breaks.set_index("entity")["date"]
    again = fit(EDGERTON, twin, break_in="both", break_dates=dates)
    for name in ("level_change", "x1_change"):
        assert (again.breaks[name] - results.breaks[name]).abs().mean() < 1
    assert again.breaks["x1_change"].mean() > 0.7


def test_twins_of_the_alternative_are_cointegrated_with_common_slopes(rng):
    table = fit(KAO, Relations(20, 50)(rng)).size_and_power(5)
    assert table.loc["null", "rate"] <= 0.4 < 0.8 <= table.loc["alternative", "rate"]
