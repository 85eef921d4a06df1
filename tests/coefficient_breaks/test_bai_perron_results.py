"""The Bai-Perron test's counts of breaks, tables, notes, plots and limits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from dummies import sample
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats
from sizes_bai_perron import Design

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation
from statsmodels_panelbreak.coefficient_breaks import limits, tabulate

FEW = {"n_resamples": 39}


def warnings_of(model):
    """Those that a rejection would get."""
    res = model.fit(**FEW)
    res.pvalue = 0.01
    return " ".join(res.notes)


def text(res):
    return " ".join(str(res.summary()).split())


def stepped(rng, slopes, lengths, **options):
    x, z, errors = rng.normal(size=(3, sum(lengths), 30))
    y = np.repeat(slopes, lengths)[:, None] * x + z + errors
    y = pd.DataFrame(y, range(1980, 1980 + len(y)))
    return pb.BaiPerronTest(y, np.dstack([x, z]), **{"fixed": "x2"} | options)


@pytest.fixture
def res(rng):
    return stepped(rng, [1, 2, 0.5], [12, 14, 14]).fit(**FEW)


def test_the_sequential_rule_counts_and_dates_the_breaks(res):
    assert res.n_breaks == 2
    assert list(res.breaks) == [
        *("entity", "date", "first_new", "x1_change"),
        *("ci_lower", "ci_upper", "ci_clipped"),
    ]
    assert res.breaks["date"].tolist() == [1991, 2005]
    assert_allclose(res.breaks["x1_change"], res.params["x1"].diff()[1:])
    assert list(res.params.index) == ["1980 to 1991", "1992 to 2005", "2006 to 2019"]
    assert_allclose(res.params, [[1, 1], [2, 1], [0.5, 1]], atol=0.15)
    pvalues = res.to_frame()["pvalue"]
    assert max(pvalues["UDmax"], pvalues["F(2|1)"]) <= 0.05 < pvalues["F(3|2)"]
    assert res.entities["statistic"].sum() == pytest.approx(res.statistic)
    assert_allclose(res.entities["rmse"], np.sqrt((res.resid**2).mean()))


def test_the_sequential_rule_stops_at_none_and_at_max_breaks(rng):
    stable = stepped(rng, [1], [40]).fit(**FEW)
    assert (stable.n_breaks, len(stable.breaks), len(stable.params)) == (0, 0, 1)
    assert "not rejected" in text(stable)
    assert (
        stepped(rng, [1, 4, 1, 2], [10] * 4, max_breaks=2).fit("asymptotic").n_breaks
        == 2
    )


def test_n_breaks_changes_the_fit_and_not_the_tests(rng):
    y, x = sample(rng, 5, 30)
    rules = (0, 3, "bic")
    fits = [pb.BaiPerronTest(y, x, n_breaks=rule).fit(**FEW) for rule in rules]
    assert [x.n_breaks for x in fits] == [0, 3, fits[2].partitions["bic"].idxmin()]
    for other in fits[1:]:
        pd.testing.assert_frame_equal(other.to_frame(), fits[0].to_frame())
    assert any("BIC assumes" in note for note in fits[2].notes)
    raised = pb.BaiPerronTest(y, x, n_breaks=3, max_breaks=1).fit(**FEW)
    assert list(raised.partitions.index) == [0, 1, 2, 3]


def test_a_lack_of_room_is_noted(rng):
    res = stepped(rng, [1, 3, 1], [13, 13, 14], trim=0.25).fit(**FEW)
    assert res.to_frame().loc["F(3|2)"].isna().all()
    assert res.n_breaks == 2
    summary = text(res)
    assert "max_breaks fell to 3" in summary
    assert "does not exist for l = 2" in summary
    assert "nan" not in summary.split()
    with pytest.raises(ValueError, match="no further break fits"):
        res.plot("null", statistic="F(3|2)")


def test_a_fixed_dummy_at_the_estimated_date_is_reported_missing(rng):
    x, errors = rng.normal(size=(2, 40, 8))
    late = np.repeat([0.0, 1.0], 20)[:, None] * np.ones(8)
    options = {"effects": "pooled", "fixed": "x2", "n_breaks": 1}
    model = pb.BaiPerronTest(5 * late * x + errors, np.dstack([x, late]), **options)
    res = model.fit(**FEW)
    assert res.breaks["date"].tolist() == [19]
    assert list(res.params.columns[res.params.isna().any()]) == ["x2"]
    assert "collinear with 'x2'" in text(res)
    assert "nan" not in text(res).split()


def test_confidence_intervals(res):
    wide, narrow = res.conf_int(), res.conf_int(0.2)
    assert_allclose(wide.mean(axis=1), res.params.stack())
    assert (wide["upper"] - res.params.stack() > 1.96 * res.bse.stack()).all()
    assert (narrow["upper"] < wide["upper"]).all()
    for bound in wide.loc[("1992 to 2005", "x1")]:
        assert f"{bound:.3f}" in text(res)
    with pytest.raises(ValueError, match="alpha"):
        res.conf_int(95)


def test_a_doubtful_date_widens_the_intervals(rng):
    y, x = Design(60, change=0.5)(rng)
    found = pb.BaiPerronTest(y, x, n_breaks=1).fit("asymptotic")
    given = pb.BaiPerronTest(y, x, break_dates=found.breaks["date"][0]).fit(
        "asymptotic"
    )
    assert_allclose(given.bse, found.bse)
    assert (found.conf_int()["upper"] > given.conf_int()["upper"]).all()


def test_the_summary_names_the_model(rng):
    res = stepped(rng, [1, 2], [15, 15], cce=True, break_dates="1994").fit(**FEW)
    for words in ("Chow test", "May break x1", "intercept, x2, each", "1 given date"):
        assert words in text(res)
    assert "x2 all" in text(res)
    assert pb.summary_table([res]).to_frame().loc["Break date"].tolist() == ["1994"]
    assert (res.entity_table().to_frame()["date"] == 1994).all()


def test_names_stay_text(rng):
    y, x = sample(rng, 1, 30)
    exog = pd.DataFrame(x[:, 0], columns=["<b>$a_1$", "=cost"])
    res = pb.BaiPerronTest(pd.Series(y[:, 0], name="$y^"), exog, n_breaks=1).fit(**FEW)
    assert "<b>" not in res.summary().as_html()
    assert r"\$a\_1\$" in res.summary().as_latex()
    assert "\n'=cost," in res.summary().as_csv()
    figure = res.plot()
    figure.canvas.draw()
    assert figure.axes[2].get_title() == r"Coefficient of <b>\$a_1\$"


def test_the_plot_shows_paths_bands_and_intervals(res):
    data, ax = res.plot().axes
    observed, fitted = (line.get_ydata() for line in data.lines[:2])
    assert_allclose(observed, res.model.endog.mean(axis=1))
    assert_allclose(fitted[~np.isnan(fitted)], res.fittedvalues.mean(axis=1))
    path, *marks = ax.lines
    assert path.get_xdata().tolist() == [1980, 1991, 1991, 2005, 2005, 2019]
    assert_allclose(path.get_ydata()[::2], res.params["x1"])
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert_allclose(np.unique(band), np.unique(res.conf_int().xs("x1", level="term")))
    ends = res.breaks[["ci_lower", "ci_upper"]].to_numpy()
    assert_allclose([mark.get_xdata() for mark in marks[1::2]], ends)


def test_the_other_plots(res, rng):
    assert len(res.plot("coefficients", terms=["x2", "x1"]).axes) == 2
    figure, ax = pyplot.subplots()
    assert res.plot(ax=ax, terms=["x1", "x2"]) is figure
    assert len(res.plot(entities=[0, 1]).axes) == 2
    ratios = res.plot("path").axes[0].lines[0].get_xydata()
    assert ratios[ratios[:, 1] == 0, 0].tolist() == [1991, 2005]
    assert "95% intervals" in res.plot("breaks").axes[0].get_title()
    with pytest.raises(ValueError, match="terms must be one of 'x1', 'x2'"):
        res.plot(terms="x3")
    levels = pb.BaiPerronTest(
        rng.normal(size=(20, 3)), effects="breaking", break_dates=9
    )
    levels = levels.fit("asymptotic")
    assert len(levels.plot().axes) == 3
    assert levels.plot("null").axes[0].get_xlabel() == "Chow"
    with pytest.raises(ValueError, match="kind='series'"):
        levels.plot("coefficients")
    with pytest.raises(ValueError, match="no search"):
        levels.plot("path")
    assert stepped(rng, [1], [30], n_breaks=0).fit(**FEW).plot().axes[0].lines


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (Design(40, ar=1), "a root near one"),
        (Design(40, 30, ar=0.95), "a root near one"),
        (Design(200, ar=0.8, ma=-0.5), "ARMA"),
        (Design(40, lagged=0.5), "'x2' fixed, but it is a lag"),
        (Design(40, 5, lagged=0.5, ragged=True), "lag of the dependent"),
    ],
)
def test_the_known_limits_get_a_warning(rng, design, words):
    assert words in warnings_of(pb.BaiPerronTest(*design(rng), max_breaks=1))


def test_growth_on_the_lagged_level_gets_the_warning(pwt):
    model = pb.BaiPerronTest.from_formula(
        "diff(np.log(gdp_pc)) ~ lag(np.log(gdp_pc))",
        pwt.query("iso == 'FRA'"),
        time="year",
    )
    assert "lag of the dependent" in warnings_of(model)


def test_a_plain_break_gets_no_warning(rng):
    res = pb.BaiPerronTest(*Design(100, change=3)(rng)).fit(**FEW)
    assert (res.n_breaks, res.notes) == (1, [])


def test_the_limit_says_what_it_assumes(rng):
    model = pb.BaiPerronTest(*Design(200, ar=0.8)(rng), n_breaks=0)
    summary = text(model.fit("asymptotic"))
    assert "assumes no autocorrelation" in summary
    assert "use inference='robust'" in summary
    assert "autocorrelation (allowed for)" in text(model.fit("robust", 19))


def test_twins_keep_the_regressors_and_the_options(rng):
    res = stepped(rng, [1, 2], [10, 10], max_breaks=1).fit(**FEW)
    table = res.size_and_power(20)
    assert table["rate"]["null"] <= 0.2
    assert table["rate"]["alternative"] == 1
    assert "after 1989" in table["description"]["alternative"]
    twin = simulation.TwinProcess(res, "alternative")(0)
    again = pb.BaiPerronTest(twin, res.model.exog, fixed="x2", n_breaks=1).fit(**FEW)
    assert_allclose(again.params, res.params, atol=0.2)


def test_a_pickle_leaves_out_the_searchs_tables(rng):
    res = pb.BaiPerronTest(*Design(300)(rng), n_breaks=1).fit("asymptotic")
    stored = pickle.dumps(res)
    assert len(stored) < 1e6
    pd.testing.assert_frame_equal(pickle.loads(stored).conf_int(), res.conf_int())


@pytest.mark.parametrize(
    ("n_regressors", "expected"),
    [(0, [8.61, 7.08, 8.85, 10.17]), (2, [4.66, 4.00, 4.74, 5.24])],
)
def test_the_limits_five_percent_points(rng, n_regressors, expected):
    y, x = rng.normal(size=100), rng.normal(size=(100, 2))
    res = pb.BaiPerronTest(y, x if n_regressors else None).fit("asymptotic")
    found = res.to_frame().loc[["supF(1)", "supF(2)", "UDmax", "F(2|1)"], "5%"]
    assert_allclose(found, expected, rtol=0.03)


@pytest.mark.parametrize("trim", limits.MOST_BREAKS)
def test_each_limit_is_a_distribution(trim):
    for n_terms in (1, 10):
        for count in (1, limits.MOST_BREAKS[trim]):
            null = limits.Limit(trim, limits.UD_MAX, count, n_terms, copies=count)
            assert null.pvalue(null.critical(0.05)) == pytest.approx(0.05)
            pvalues = null.pvalue(np.array([0, *np.geomspace(0.5, 1e6, 50)]))
            assert 0 < pvalues[-1] < 1e-200 < 0.999 < pvalues[0] <= 1
            assert (np.diff(pvalues) <= 0).all()
            x, density = null.density()
            assert density.sum() * (x[1] - x[0]) == pytest.approx(0.999, abs=1e-3)


@pytest.mark.parametrize(("trim", "count"), [(0.2, 4), (0.25, 3)])
def test_with_one_partition_the_limit_is_chi_square(trim, count):
    for n_terms in (1, 4, 10):
        null, df = limits.Limit(trim, limits.SUP_F, count, n_terms), count * n_terms
        assert null.critical(0.05) == pytest.approx(
            stats.chi2.isf(0.05, df) / df, rel=0.04
        )


def test_the_tables_draws_are_the_tests_statistic():
    draws = tabulate.draw_sup_f(0.2, np.random.default_rng(0), 1)[0]
    noise = np.random.default_rng(0).standard_normal((1000, 10), dtype=np.float32)
    for n_terms in (1, 3):
        model = pb.BaiPerronTest(noise[:, :n_terms], effects="breaking", trim=0.2)
        ssr = model.fit("asymptotic").partitions["ssr"].to_numpy()
        expected = (ssr[0] - ssr[1:]) / (n_terms * np.arange(1, 5))
        assert_allclose(draws[:, n_terms - 1], expected, rtol=1e-4)


def test_without_a_rejection_there_is_no_warning_of_rejecting_too_often(rng):
    walk = rng.normal(size=60).cumsum()
    res = pb.BaiPerronTest(walk).fit(**FEW)
    assert res.pvalue > 0.05
    assert "too often" not in text(res)
    ssr = res.partitions["ssr"]
    best = res.to_frame()["statistic"].filter(like="supF").argmax() + 1
    assert f"remove {1 - ssr[best] / ssr[0]:.0%} of the sum of squares" in text(res)
    noise = pb.BaiPerronTest(np.diff(walk)).fit(**FEW)
    assert "sum of squares." not in noise.summary().conclusion
