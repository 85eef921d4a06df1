"""After a huge common shock, the default tests the longest calm stretch."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from recent_panels import CUTTING_TESTS, series, with_crash, with_means, words
from support import long_frame

import statsmodels_panelbreak as pb

FEW = {"n_resamples": 39}
SET_ASIDE = "sets aside 2020Q2 to 2022Q4 and tests 2008Q1 to 2020Q1"


@pytest.fixture
def calm(rng):
    return series(rng, 60, 8)


@pytest.fixture
def crashed(rng, calm):
    return with_crash(rng, calm, -11)


def cut(results):
    return any("sets aside" in note for note in results.notes)


@pytest.mark.parametrize("test", CUTTING_TESTS)
def test_the_pvalue_is_that_of_the_calm_stretch_by_hand(test, crashed):
    model = test(crashed, seasonal=False)
    res, whole = model.fit(**FEW), model.fit(**FEW, keep_episodes=True)
    kind = "auto" if "Harris" in test.__name__ else "robust"
    by_hand = test(crashed[:"2020Q1"], seasonal=False).fit(kind, **FEW)
    assert res.pvalue == pytest.approx(by_hand.pvalue)
    assert (res.inference, res.nobs) == ("robust", 480)
    assert res.statistic == whole.statistic
    pd.testing.assert_series_equal(res.breaks["date"], whole.breaks["date"])
    np.testing.assert_array_equal(
        res.entities["statistic_robust"], by_hand.entities["statistic"]
    )
    if "pvalue" in by_hand.entities:
        pd.testing.assert_series_equal(
            res.entities["pvalue"], by_hand.entities["pvalue"]
        )
    assert model.fit("robust", **FEW).pvalue == res.pvalue
    loose, strict = res.critical_values["10%"], res.critical_values["5%"]
    beyond = (res.statistic - strict) * np.sign(strict - loose) > 0
    assert beyond == (res.pvalue <= 0.05)
    assert SET_ASIDE in words(res)
    assert f"the whole sample's is {whole.pvalue:.4f}" in words(res)
    assert not cut(whole)
    assert words(pickle.loads(pickle.dumps(res))) == words(res)


@pytest.mark.parametrize("test", [pb.HEGYTest, pb.NunesRodriguesTest])
def test_the_seasonal_tests_cut_too(test, rng, crashed):
    y = with_means(rng, crashed, 4)
    res = test(y, lags=1).fit(**FEW)
    by_hand = test(y[:"2020Q1"], lags=1).fit("robust", **FEW)
    assert SET_ASIDE in words(res)
    names = by_hand.to_frame().index
    np.testing.assert_allclose(
        res.to_frame().loc[names, "pvalue"], by_hand.to_frame()["pvalue"]
    )
    assert "nan" not in words(res).lower().split()
    assert len(res.entity_table().to_frame()) == 8


@pytest.mark.parametrize("kind", ["asymptotic", "finite", "bootstrap"])
def test_explicit_kinds_never_cut(kind, crashed):
    model = pb.ImPesaranShinTest(crashed)
    res = model.fit(kind, **FEW)
    assert not cut(res)
    assert res.pvalue == model.fit(kind, **FEW, keep_episodes=True).pvalue


def test_tests_for_breaks_never_cut(crashed):
    for model in (
        pb.EmersonKaoTest(crashed),
        pb.BaiPerronTest(crashed, effects="breaking", n_breaks=1),
    ):
        assert model.fit(**FEW).pvalue == model.fit(**FEW, keep_episodes=True).pvalue


@pytest.mark.parametrize("test", [pb.ImPesaranShinTest, pb.HadriRaoTest])
def test_a_calm_annual_panel_is_left_alone(test, rng):
    model = test(series(rng, 40, 10, freq="Y"))
    res, kept = model.fit(**FEW), model.fit(**FEW, keep_episodes=True)
    assert words(res) == words(kept)
    assert "statistic_robust" not in res.entities


@pytest.mark.parametrize(
    "test", [pb.HarrisTzavalisBreakTest, pb.HadriRaoTest, pb.PanelLMTest]
)
def test_a_huge_shift_is_a_break_for_a_model_that_has_one(test, rng):
    y = series(rng, 40, 12, root=0.5, freq="Y")
    y.iloc[24:] += 40
    assert not cut(test(y).fit(**FEW))
    assert cut(pb.ImPesaranShinTest(y).fit(**FEW))


def test_a_date_given_inside_the_episode_keeps_it_with_a_warning(crashed):
    res = pb.PanelLMTest(crashed, break_dates="2020Q1").fit(**FEW)
    assert not cut(res)
    assert "not set aside: break_dates puts a break there" in words(res)
    assert "read the notes first" in words(res)


@pytest.mark.parametrize("test", [pb.HarrisTzavalisBreakTest, pb.PanelLMTest])
def test_a_date_given_in_the_calm_stretch_is_used(test, crashed):
    options = {"break_dates": "2013Q2", "seasonal": False}
    kind = "auto" if "Harris" in test.__name__ else "robust"
    by_hand = test(crashed[:"2020Q1"], **options).fit(kind, **FEW)
    assert test(crashed, **options).fit(**FEW).pvalue == pytest.approx(by_hand.pvalue)


@pytest.mark.parametrize(
    "test", [pb.HarrisTzavalisBreakTest, pb.HadriRaoTest, pb.PanelLMTest]
)
def test_a_date_given_beyond_the_calm_stretch_is_not_needed(test, rng):
    y = with_crash(rng, series(rng, 80, 8), 45, 60)
    res = test(y, break_dates=y.index[68]).fit(**FEW)
    assert cut(res)
    assert set(res.breaks["date"]) == {y.index[68]}


def test_too_few_calm_periods_keep_the_sample_with_a_warning(rng):
    y = with_crash(rng, series(rng, 20, 15, freq="Y"), 8, 60)
    res = pb.ImPesaranShinTest(y).fit(**FEW)
    assert "too few calm periods would remain" in words(res)
    assert res.pvalue == pb.ImPesaranShinTest(y).fit(**FEW, keep_episodes=True).pvalue


def test_the_later_stretch_is_tested_if_it_is_longer(rng, calm):
    res = pb.ImPesaranShinTest(with_crash(rng, calm, 5)).fit(**FEW)
    assert re.search(r"aside 2008Q1 to \w+ and tests 201[12]Q. to 2022Q4", words(res))


def test_one_series_needs_a_larger_shock(rng, calm):
    assert cut(pb.HadriTest(with_crash(rng, calm, -11, 60)["unit 0"]).fit(**FEW))
    assert not cut(pb.HadriTest(with_crash(rng, calm, -11, 5)["unit 0"]).fit(**FEW))


def test_a_shock_to_a_few_entities_is_no_episode(calm, crashed):
    calm.iloc[:, :2] = crashed.iloc[:, :2]
    assert not cut(pb.ImPesaranShinTest(calm).fit(**FEW))


@pytest.mark.parametrize("test", [pb.ImPesaranShinTest, pb.HadriTest])
def test_an_entity_without_calm_periods_is_named(test, crashed):
    crashed.loc[:"2019Q4", "unit 3"] = np.nan
    crashed.loc[:"2010Q2", "unit 5"] = np.nan
    res = test(crashed).fit(**FEW)
    assert res.entities["pvalue"].isna().tolist() == [i == 3 for i in range(8)]
    assert "The p-value leaves out 'unit 3'" in words(res)
    assert res.dropped == []
    assert "nan" not in res.entity_table().as_text().split()


def test_a_regressor_that_is_idle_in_the_calm_stretch_is_left_out(rng, calm):
    frame = long_frame(with_crash(rng, calm.diff().dropna(), -11, 60))
    frame["x"] = rng.normal(size=len(frame))
    frame["late"] = 1.0 * (frame["time"] > pd.Period("2021Q4"))

    def fit(formula, data):
        keys = {"entity": "unit", "time": "time", "seasonal": False}
        return pb.HadriTest.from_formula(formula, data, **keys).fit("robust", **FEW)

    by_hand = fit("y ~ x", frame[frame["time"] <= pd.Period("2020Q1")])
    assert fit("y ~ x + late", frame).pvalue == pytest.approx(by_hand.pvalue)


@pytest.mark.parametrize(
    "change",
    [lambda y: y * -3e200, lambda y: y + 1e5, lambda y: y.iloc[::-1, ::-1]],
    ids=["scale", "shift", "order"],
)
def test_invariance(change, rng, crashed):
    y = with_means(rng, crashed, 4)
    for test in (pb.ImPesaranShinTest, pb.HadriRaoTest):
        found, expected = (test(x).fit(**FEW).to_frame() for x in (change(y), y))
        pd.testing.assert_frame_equal(found, expected, rtol=1e-5)


@pytest.mark.parametrize("kind", ["series", "breaks", "path"])
def test_plots_shade_what_is_set_aside(kind, crashed):
    model = pb.HadriRaoTest(crashed)
    ax = model.fit(**FEW).plot(kind, entities="unit 0").axes[0]
    (shade,) = ax.patches
    ends = shade.get_path().get_extents(shade.get_patch_transform()).intervalx
    assert ends == pytest.approx([2020.125, 2022.875])
    kept = model.fit(**FEW, keep_episodes=True)
    assert not kept.plot(kind, entities="unit 0").axes[0].patches


def test_a_table_cuts_all_its_tests_alike(crashed):
    def table(**options):
        keys = {"entity": "unit", "time": "time", "differences": False}
        return pb.integration_table(long_frame(crashed), "y", **keys, **FEW, **options)

    assert all(SET_ASIDE in words(x) for x in table().results.values())
    assert " ".join(table().notes).count("set aside 2020Q2 to 2022Q4") == 1
    assert not any(map(cut, table(keep_episodes=True).results.values()))


def test_a_table_cuts_a_shock_unless_all_its_breaks_explain_it(rng):
    def cuts(y):
        table = pb.integration_table(y, differences=False, n_resamples=19)
        return set(map(cut, table.results.values()))

    y = series(rng, 40, 12, root=0.5, freq="Y")
    fading = 12 * 0.85 ** np.arange(40 - 8)
    assert cuts(y.add(40.0 * (np.arange(40) >= 24), axis=0)) == {False}
    assert cuts(y.cumsum().add(np.r_[np.zeros(8), 3 * fading], axis=0)) == {True}


def test_twins_keep_the_footprint(crashed):
    res = pb.ImPesaranShinTest(crashed).fit("asymptotic")
    for hypothesis in ("null", "alternative"):
        twins = pb.simulation.TwinProcess(res, hypothesis)
        for seed in range(3):
            steps = twins(seed).diff().mean(axis=1)
            assert steps["2020Q2"] < -20
            assert steps["2020Q3"] > 8


@pytest.mark.parametrize("keep", [False, True])
def test_size_and_power_repeats_the_choice(keep, crashed, monkeypatch):
    res = pb.ImPesaranShinTest(crashed).fit(**FEW, keep_episodes=keep)
    fit, reruns = pb.ImPesaranShinTest.fit, []

    def spy(model, **settings):
        reruns.append(fit(model, **settings))
        return reruns[-1]

    monkeypatch.setattr(pb.ImPesaranShinTest, "fit", spy)
    res.size_and_power(2)
    assert list(map(cut, reruns)) == [not keep] * 4


def test_keep_episodes_must_be_a_flag(calm):
    with pytest.raises(TypeError, match="keep_episodes"):
        pb.HadriTest(calm).fit(keep_episodes="yes")
