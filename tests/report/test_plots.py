import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import statsmodels_panelbreak as pb

TESTS = {
    "hadri": lambda y: pb.HadriRaoTest(y, trend="ct", break_in="both").fit(),
    "harris": lambda y: pb.HarrisTzavalisBreakTest(y, n_breaks=2).fit(n_resamples=99),
    "emerson": lambda y: pb.EmersonKaoTest(y).fit(n_resamples=99),
    "seasonal": lambda y: pb.NunesRodriguesTest(y, lags=0).fit(n_resamples=99),
}


@pytest.fixture
def wide(g7):
    # Broken mathematics would fail to draw, were it read as mathematics.
    names = [r"$\frac{$", "_hidden", *g7.columns[2:]]
    return pd.DataFrame(
        g7.values, pd.period_range("1990Q1", periods=68, freq="Q"), names
    )


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("kind", ["series", "breaks", "path", "null"])
def test_every_plot_draws_alone_or_in_given_axes(test, kind, wide):
    res = TESTS[test](wide)
    figure = res.plot(kind)
    assert isinstance(figure, Figure)
    figure.canvas.draw()
    figure, ax = pyplot.subplots()
    assert res.plot(kind, ax=ax) is figure
    assert ax.lines
    figure.canvas.draw()


def test_the_series_plot_shows_the_data_and_the_date(g7):
    res = TESTS["hadri"](g7)
    data, _, date = res.plot(entities="JPN").axes[0].lines
    np.testing.assert_array_equal(data.get_ydata(), g7["JPN"])
    assert date.get_xdata()[0] == 1976
    path = res.plot("path", entities="JPN").axes[0].lines[0]
    assert path.get_xdata()[path.get_ydata().argmin()] == 1976


def test_names_in_the_timeline_of_182_countries_do_not_overlap(pwt):
    res = pb.HadriRaoTest.from_formula(
        "gdp_pc", pwt, entity="country", time="year"
    ).fit()
    assert len(res.plot().axes) == 12
    figure = res.plot("breaks")
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert len(boxes) == 182
    assert boxes[0].y0 - boxes[1].y0 >= 0.95 * boxes[0].height


def test_the_estimator_plots(g7):
    res = pb.KivietPhillips(g7["USA"]).fit()
    np.testing.assert_allclose(
        res.plot().axes[0].lines[1].get_ydata()[1:], res.fittedvalues
    )


def test_bad_requests(g7, monkeypatch):
    res = pb.HadriTest(g7).fit()
    with pytest.raises(ValueError, match="no break"):
        res.plot("breaks")
    with pytest.raises(ValueError, match="no entity 'XXX'"):
        res.plot(entities=["USA", "XXX"])
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        res.plot()


def caption(figure):
    (legend,) = figure.legends
    names = [text.get_text() for text in legend.get_texts()]
    return names, " ".join(legend.get_title().get_text().split())


def test_a_figure_has_a_legend_and_names_whom_it_leaves_out(g7):
    wide = g7.copy()
    wide.loc[1960, "ITA"] = np.nan
    res = pb.HadriRaoTest(wide, missing="drop").fit("asymptotic")
    assert caption(res.plot(entities=["CAN", "DEU", "FRA", "GBR"])) == (
        ["Data", "Fitted", "Break date"],
        "Not shown: JPN, USA. Not tested: ITA.",
    )
    assert caption(res.plot("breaks")) == (
        ["Break date", "95% interval"],
        "Not tested: ITA.",
    )
    ax = res.plot(ax=pyplot.subplots()[1], entities="CAN").axes[0]
    assert "Not shown: DEU" in ax.get_xlabel()
    assert [x.get_text() for x in ax.get_legend().get_texts()][:2] == ["CAN", "Fitted"]


@pytest.mark.parametrize(
    "labels",
    [
        [str(year) for year in range(1953, 2021)],
        pd.period_range("1953", periods=68, freq="Y"),
        pd.period_range("2003-02", periods=68, freq="M"),
        pd.date_range("1953-12-31", periods=68, freq=pd.offsets.YearEnd()),
        pd.date_range("2003-02-03", periods=68, freq="21D"),
    ],
    ids=["text", "years", "months", "dates", "days"],
)
def test_the_axis_marks_round_years(labels, g7):
    ax = pb.HadriTest(g7["USA"].set_axis(labels)).fit("asymptotic").plot().axes[0]
    ticks = ax.get_xticks()
    assert 1900 < ticks[0] < ticks[-1] < 2050
    assert not (ticks % (10 if np.ptp(ticks) > 30 else 1)).any()
