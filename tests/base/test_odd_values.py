"""Filled-in, idle and wild series are named, and do not rule the default p-value."""

import re

import numpy as np
import pandas as pd
import pytest
from recent_panels import SEASONAL_TESTS, series, words
from support import long_frame

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.base.odd_values import find_odd_values
from statsmodels_panelbreak.data.wide import read_panel

FEW = {"n_resamples": 39}
KEYS = {"entity": "unit", "time": "time"}
T_RATIO_TESTS = SEASONAL_TESTS[:7]


def annual(rng, n_periods=41, n_entities=10, root=1.0):
    return series(rng, n_periods, n_entities, root, "Y").reset_index(drop=True)


def surveyed(frame, step=5):
    return frame.where(pd.Series(frame.index % step == 0), axis=0)


def pegged(frame, after=5):
    frame.iloc[after:, 0] = frame.iloc[after, 0]
    return frame


def odd(frame):
    return find_odd_values(read_panel(frame, None))


FILLS = {
    "lines": lambda y: surveyed(y).interpolate(),
    "every second": lambda y: surveyed(y, 2).interpolate(),
    "three censuses": lambda y: surveyed(y, 20).interpolate(),
    "rounded": lambda y: surveyed(y).interpolate().round(2),
    "single precision": lambda y: surveyed(y + 50).interpolate().astype("float32"),
    "logs": lambda y: np.log(surveyed(y + 100).interpolate()),
    "early half": lambda y: surveyed(y).interpolate()[:20].combine_first(y),
}


@pytest.mark.parametrize("fill", FILLS)
def test_interpolated_series_are_found(fill, rng):
    found = odd(FILLS[fill](annual(rng, n_entities=50)))
    assert found.interpolated.mean() >= 0.9
    assert not found.carried.any()


@pytest.mark.parametrize("digits", [0, 9])
def test_series_that_were_carried_forward_are_found(digits, rng):
    y = 5 * annual(rng, n_entities=50)
    assert odd(surveyed(y).ffill().round(digits)).carried.mean() >= 0.95
    irregular = y.loc[[0, 3, 10, 14, 22, 25, 31, 37]].reindex(y.index).ffill()
    assert odd(irregular.round(digits)).carried.mean() >= 0.75


ORDINARY = {
    "walks": lambda y: y,
    "short walks": lambda y: y[:10],
    "noise": lambda y: y.diff().dropna(),
    "smooth": lambda y: y.cumsum(),
    "smooth and short": lambda y: y.cumsum()[:15],
    "heavy tails": lambda y: (y.diff().dropna() ** 3).cumsum(),
    "rounded": lambda y: y.round(),
    "smooth and rounded": lambda y: (y.cumsum() / 3).round(),
    "three shifts": lambda y: y.diff().dropna().add(10 * (y.index[1:] // 11), axis=0),
}


@pytest.mark.parametrize("kind", ORDINARY)
@pytest.mark.study
def test_ordinary_panels_get_no_note(kind, rng):
    found = [odd(ORDINARY[kind](annual(rng, n_entities=20))) for _ in range(60)]
    assert sum(x.filled for x in found) <= 3


def test_real_panels_get_no_note(pwt):
    for name in ("gdp_pc", "price_level"):
        wide = pwt.pivot(index="year", columns="iso", values=name).dropna(axis=1)
        assert not np.any(odd(wide))


@pytest.mark.parametrize("test", [*SEASONAL_TESTS, pb.HEGYTest, pb.BaiPerronTest])
def test_every_test_names_them_and_the_cure_works(test, rng):
    options = {
        pb.HEGYTest: {"period": 2, "lags": 0},
        pb.BaiPerronTest: {"effects": "breaking", "n_breaks": 1},
    }.get(test, {})
    y = annual(rng, 61, 6)
    y["unit 1"] = surveyed(y, 3)["unit 1"].interpolate()
    y["unit 4"] = surveyed(y, 3)["unit 4"].ffill()
    res = test(y, **options).fit(n_resamples=19)
    for text in (words(res), " ".join(res.entity_table().notes)):
        assert "values of 'unit 1' look interpolated" in text
        assert "values of 'unit 4' look carried forward" in text
    assert "Some values look filled in" in words(res)
    assert "filled in" not in words(test(y[::3], **options).fit(n_resamples=19))


def test_demeaning_does_not_hide_them(rng):
    y = pegged(annual(rng))
    y["unit 1"] = surveyed(y)["unit 1"].interpolate()
    text = words(pb.HadriTest(y, demean=True).fit("asymptotic"))
    assert "'unit 1' look interpolated" in text
    assert "'unit 0' are the same in most periods" in text


def test_the_estimator_names_them_too(rng):
    y = surveyed(annual(rng))["unit 0"].interpolate()
    assert "look interpolated" in " ".join(pb.KivietPhillips(y).fit().notes)


@pytest.mark.parametrize("test", T_RATIO_TESTS)
def test_one_early_peg_does_not_hide_the_others(test, rng):
    found = []
    for _ in range(8):
        y = annual(rng, 80, 15, root=0.7)
        y.iloc[4:, 0] = y.iloc[4, 0] + 1e-4 * rng.normal(size=76).cumsum()
        found.append(test(y).fit(**FEW).pvalue <= 0.05)
    assert sum(found) >= 6


def test_a_wild_t_ratio_is_named_and_bounded_but_stays_in_the_statistic(rng):
    y = annual(rng)
    y.iloc[1:, 0] = y.iloc[0, 0] + 5 + 1e-4 * rng.normal(size=40)
    model = pb.ImPesaranShinTest(y, lags=0)
    res, plain = model.fit(**FEW), model.fit("bootstrap", **FEW)
    assert res.statistic == plain.statistic < -100
    assert abs(res.to_frame().loc["W_robust", "statistic"]) < 6
    assert "t-ratios of 'unit 0' reach" in words(res)
    assert "does not bound" in words(plain)


@pytest.mark.parametrize("n_periods", [20, 40])
def test_data_that_are_mostly_zeros_are_stationary(n_periods, rng):
    def rejected():
        shape = n_periods, 30
        y = (rng.random(shape) < 0.15) * rng.lognormal(0, 2, shape)
        return pb.HadriTest(y, missing="drop").fit("robust", 19).pvalue <= 0.05

    assert sum(rejected() for _ in range(20)) <= 2


@pytest.mark.parametrize("n_periods", [6, 8, 10])
@pytest.mark.parametrize("test", [*SEASONAL_TESTS, pb.BaiPerronTest])
def test_advice_in_a_short_panel_can_be_followed(test, n_periods, rng):
    options = {"effects": "pooled", "n_breaks": 1} if test is pb.BaiPerronTest else {}
    common = annual(rng, n_periods, 1).to_numpy()
    followed = 0
    for y in (
        annual(rng, n_periods, 60) + 2 * common,
        annual(rng, n_periods, 60, -0.5),
    ):
        try:
            model = test(y, **options)
        except ValueError as error:
            assert re.search("too short|periods", str(error))
            return
        texts = []
        for kind in ("auto", "asymptotic", "finite", "bootstrap", "robust"):
            try:
                texts += model.fit(kind, 19).notes
            except ValueError as error:
                texts.append(str(error).partition(". ")[2])
        for kind in set(re.findall(r"inference='(\w+)", " ".join(texts))):
            followed += model.fit(kind, 19).pvalue > 0
    assert followed or "too short" in " ".join(texts)


def test_cips_says_that_all_entities_are_one_series(rng):
    y = pd.DataFrame(np.outer(annual(rng)["unit 0"], [1, 1, 2, 3]) + np.arange(4))
    with pytest.raises(ValueError, match=r"follow the same series .* FisherADFTest"):
        pb.CIPSTest(y)
    assert pb.FisherADFTest(y[0]).fit(**FEW).pvalue > 0


@pytest.fixture
def regression(rng):
    frame = long_frame(annual(rng, 40, 8, root=0))
    return frame.assign(income=rng.normal(size=320), hydro=rng.random(320))


@pytest.mark.parametrize("test", [pb.HadriTest, pb.HadriRaoTest])
def test_the_regressor_at_fault_is_named(test, regression):
    own = regression["unit"] == "unit 3"
    for values, cause in (
        (0.0, "no variation in the regressor 'hydro'"),
        (2 * regression["income"], "regressor, 'hydro', that is collinear"),
    ):
        frame = regression.assign(hydro=regression["hydro"].mask(own, values))
        with pytest.raises(ValueError, match=f"'unit 3' has .*{cause}"):
            test.from_formula("y ~ income + hydro", frame, **KEYS)
        model = test.from_formula("y ~ income + hydro", frame, **KEYS, missing="drop")
        assert model.fit("asymptotic").dropped == ["unit 3"]


@pytest.mark.parametrize("fixed", [None, ["C(time)"]])
def test_period_dummies_point_to_time_effects(fixed, regression):
    with pytest.raises(ValueError, match=r"C\(time\).* time_effects=True"):
        pb.BaiPerronTest.from_formula(
            "y ~ income + C(time)", regression, fixed=fixed, **KEYS
        )
    model = pb.BaiPerronTest.from_formula(
        "y ~ income", regression, time_effects=True, **KEYS
    )
    assert model.fit(n_resamples=19).pvalue > 0
