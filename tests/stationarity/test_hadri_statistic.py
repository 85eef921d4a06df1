import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.stattools import kpss
from support import MODELS, annihilator, design, reference

from statsmodels_panelbreak import HadriRaoTest, HadriTest
from statsmodels_panelbreak.simulation import HadriRaoProcess


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"trend": "c", "n_breaks": 0}, (0.175, 0.0195, 5.55931677e-3)),
        (
            {"trend": "ct", "n_breaks": 0},
            (0.07333333333, 1.461865079e-3, 8.843597884e-5),
        ),
        (MODELS[0], (0.1064814815, 5.082990398e-3, 7.091775255e-4)),
        (MODELS[1], (0.05816526611, 5.93281358e-4, 1.627997904e-5)),
        (MODELS[2], (0.05404092072, 6.359818214e-4, 2.511197118e-5)),
        (MODELS[3], (0.04666666667, 4.017195767e-4, 1.241075838e-5)),
    ],
)
def test_exact_cumulants(options, expected, rng):
    date = None if "n_breaks" in options else 5
    res = HadriRaoTest(rng.normal(size=20), break_dates=date, **options).fit("finite")
    mean, variance, third = expected
    assert res.entities.loc[0, ["mean", "sd"]].tolist() == pytest.approx(
        [mean, variance**0.5]
    )
    assert res.pvalue == pytest.approx(
        stats.pearson3.sf(res.statistic, third / variance**1.5)
    )


@pytest.mark.parametrize(
    ("model", "known", "estimated", "dates"),
    [
        (0, 73.345651, 76.405725, [1973, 1971, 1970, 1984, 1969, 1968, 1983]),
        (1, 70.777018, 46.195348, [1965, 1959, 1965, 2007, 1966, 1963, 2007]),
        (2, 57.183173, 30.572488, [1979, 1971, 1978, 2006, 1981, 1976, 2003]),
        (3, 57.436508, 39.899528, [1981, 1971, 1977, 2000, 1981, 1976, 2007]),
    ],
)
def test_reference_values(model, known, estimated, dates, g7):
    res = HadriRaoTest(g7, **MODELS[model]).fit()
    assert res.statistic == pytest.approx(estimated, abs=1e-6)
    assert res.breaks["date"].tolist() == dates
    given = HadriRaoTest(g7, break_dates=1973, **MODELS[model]).fit("finite")
    assert given.statistic == pytest.approx(known, abs=1e-6)
    again = HadriRaoTest(
        g7, break_dates=res.breaks.set_index("entity")["date"], **MODELS[model]
    )
    assert again.fit("finite").statistic == pytest.approx(res.statistic)


@pytest.mark.parametrize("row", list(reference("plm").itertuples()))
def test_equals_plm(row, g7):
    model = HadriTest(
        g7,
        trend="ct" if row.exo == "trend" else "c",
        moments="asymptotic",
        variance="individual" if row.Hcons else "pooled",
        df_correction=row.dfcor,
    )
    assert model.fit("asymptotic").statistic == pytest.approx(row.z, abs=1e-8, rel=0)


@pytest.mark.parametrize(
    ("key", "rows"),
    list(reference("strucchange").groupby(["variable", "model", "rule"])),
)
def test_dates_equal_strucchange(key, rows, pwt):
    variable, model, rule = key
    res = HadriRaoTest.from_formula(
        f"np.log(abs({variable}))",
        pwt[pwt["iso"].isin(rows["iso"])],
        entity="iso",
        time="year",
        n_breaks=rule if rule == "bic" else int(rule),
        max_breaks=4,
        **MODELS[model],
    ).fit("asymptotic")
    found = res.breaks.groupby("entity")["date"].agg(lambda d: " ".join(map(str, d)))
    assert found.to_dict() == rows.dropna().set_index("iso")["dates"].to_dict()


def test_direct_computation_with_regressors_and_unequal_breaks(rng):
    y, x = pd.DataFrame(rng.normal(size=(24, 3))), rng.normal(size=(24, 3, 2))
    y.iloc[:5, 1] = np.nan
    dates = {0: [14, 6], 1: 12, 2: []}
    res = HadriRaoTest(y, x, break_dates=dates, **MODELS[3]).fit()
    scores = []
    for entity, positions in {0: [7, 15], 1: [8], 2: []}.items():
        series = y[entity].dropna().to_numpy()
        n = len(series)
        z = np.c_[design(n, positions, **MODELS[3]), x[-n:, entity]]
        m, r = annihilator(z), n - z.shape[1]
        g = m @ np.tri(n).T @ np.tri(n) @ m / n
        mean = np.trace(g) / r
        variance = (np.trace(g) ** 2 + 2 * np.trace(g @ g)) / (r * (r + 2)) - mean**2
        scores.append(
            (series @ g @ series / (series @ m @ series) - mean) / variance**0.5
        )
    np.testing.assert_allclose(res.entities["score"], scores)
    assert res.statistic == pytest.approx(sum(scores) / 3**0.5)
    assert res.breaks["date"].tolist() == [6, 14, 12]


@pytest.mark.parametrize("model", MODELS)
def test_asymptotic_moments_are_the_limit_of_the_exact(model, rng):
    y, dates = rng.normal(size=50_000), [9_999, 34_999]
    exact, limit = (
        HadriRaoTest(y, break_dates=dates, moments=kind, **model)
        .fit()
        .entities[["mean", "sd"]]
        for kind in ("exact", "asymptotic")
    )
    np.testing.assert_allclose(limit, exact, rtol=1e-3)
    shares = np.array([0.2, 0.5, 0.3])
    if closed := {"c level": (1 / 6, 1 / 45), "ct both": (1 / 15, 11 / 6300)}.get(
        " ".join(model.values())
    ):
        expected = closed[0] * (shares**2).sum(), (closed[1] * (shares**4).sum()) ** 0.5
        np.testing.assert_allclose(limit.iloc[0], expected)


@pytest.mark.parametrize("df_correction", [False, True])
@pytest.mark.study
def test_pooled_exact_moments_standardise(df_correction, rng):
    process = HadriRaoProcess(4, 12, n_breaks=0, ragged=0.2)
    options = {"trend": "ct", "variance": "pooled", "df_correction": df_correction}
    z = np.array(
        [HadriTest(process(rng), **options).fit("finite").statistic for _ in range(800)]
    )
    assert abs(z.mean()) < 3.3 / 800**0.5
    assert z.std() == pytest.approx(1, abs=0.11)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", [0, 4, 30, None])
def test_bartlett_equals_statsmodels(trend, lags, g7):
    res = HadriTest(g7, trend=trend, serial="bartlett", lags=lags).fit("asymptotic")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        expected = [
            kpss(g7[c], trend, int(n))[0] for c, n in res.entities["lags"].items()
        ]
    np.testing.assert_allclose(res.entities["statistic"], expected, rtol=1e-10)
    assert any("size" in note for note in res.notes)


def test_demeaning(g7):
    by_hand = HadriTest(g7.sub(g7.mean(axis=1), axis=0)).fit()
    assert HadriTest(g7, demean=True).fit().statistic == pytest.approx(
        by_hand.statistic
    )


def test_entities_show_who_drives_a_rejection(rng):
    y = rng.normal(size=(60, 12))
    y[:, 4] = y[:, 4].cumsum()
    entities = HadriTest(y).fit("finite").entities
    assert entities.index[entities["pvalue_adjusted"] < 0.05].tolist() == [4]
    assert entities["pvalue_adjusted"][4] == pytest.approx(12 * entities["pvalue"][4])


@pytest.mark.parametrize("rule", ["bic", "lwz"])
def test_the_number_of_breaks_is_chosen_zero_included(rule, rng):
    y = rng.normal(size=(120, 3))
    y[30:, 1:] += 6
    y[80:, 2] -= 6
    res = HadriRaoTest(y, n_breaks=rule).fit("asymptotic")
    assert res.entities["n_breaks"].tolist() == [0, 1, 2]
    assert res.breaks["date"].tolist() == [29, 29, 79]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("count", [1, 2])
def test_intervals_cover(model, count):
    process = HadriRaoProcess(
        1000, 50, n_breaks=count, shift=2, slope_change=0.3, **model
    )
    breaks = HadriRaoTest(process(0), n_breaks=count, **model).fit("asymptotic").breaks
    true = np.ravel(list(process.break_dates.values()))
    assert ((breaks["ci_lower"] <= true) & (true <= breaks["ci_upper"])).mean() >= 0.9


def test_intervals_are_clipped_and_flagged(rng):
    y = rng.normal(size=(40, 2))
    y[20:, 0] += 20
    breaks = HadriRaoTest(y).fit().breaks
    assert breaks["ci_clipped"].tolist() == [False, True]
    assert breaks.loc[0, ["ci_lower", "ci_upper"]].tolist() == [19, 19]
    assert 0 < breaks["ci_lower"][1] < breaks["ci_upper"][1] < 39


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"break_in": "slope"}, "needs trend='ct'"),
        ({"break_dates": 1950}, "'CAN'.*too near.*1951 to 2015"),
        ({"break_dates": 20}, "not a period.*1951 to 2015"),
        ({"break_dates": [1973, 1974]}, "2 periods apart"),
        ({"break_dates": {"CAN": 1973}}, "no date for 'DEU'"),
        ({"n_breaks": 6}, "at most 5"),
        ({"n_breaks": "aic"}, "'bic', 'lwz'"),
        ({"trim": 0.5}, "below 0.5"),
        ({"lags": 2}, "needs serial"),
        ({"serial": "ar", "variance": "pooled"}, "variance='individual'"),
        ({"serial": "bartlett", "lags": 70}, "at least 72"),
    ],
)
def test_bad_options(options, message, g7):
    with pytest.raises(ValueError, match=message):
        HadriRaoTest(g7, **options)
