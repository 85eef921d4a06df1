import numpy as np
import pandas as pd
import pytest
from reading import assert_same, at, model, notes, shuffled
from scipy.stats import zscore
from statsmodels.tsa.filters.hp_filter import hpfilter

from statsmodels_panelbreak import HadriTest


def growth(series):
    return series / series.shift() - 1


def within(function, column="y"):
    return lambda f: f.groupby("firm")[column].transform(function)


def by_firm(frame, values):
    return values.groupby(frame["firm"])


# Each expression, and the same column made on a sorted frame with pandas alone.
EXPRESSIONS = {
    "np.log(y) - np.log(x)": lambda f: np.log(f.y / f.x),
    "y + x": lambda f: f.y + f.x,
    "100 * y / x - 1": lambda f: 100 * f.y / f.x - 1,
    "-y ** 2": lambda f: -(f.y**2),
    "y / y.mean()": lambda f: f.y / f.y.mean(),
    "y / len(y)": lambda f: f.y / len(f),
    "center(y)": lambda f: f.y - f.y.mean(),
    "y.rank()": lambda f: f.y.rank(),
    "y - y[y.idxmax()]": lambda f: f.y - f.y.max(),
    "y - y[firm == 'oak'].mean()": lambda f: f.y - f.y[f.firm == "oak"].mean(),
    "y - y.groupby(year).transform('mean')": lambda f: (
        f.y - f.groupby("year").y.transform("mean")
    ),
    "np.where(x > 5, np.log(x - 5), y)": lambda f: np.log((f.x - 5).abs()).where(
        f.x > 5, f.y
    ),
    "[v * v for v in y]": lambda f: f.y**2,
    "y.apply(lambda x: 2 * x)": lambda f: 2 * f.y,
    "diff(y)": within(pd.Series.diff),
    "diff(y, k=4)": within(lambda y: y.diff(4)),
    "diff(diff(np.log(y)))": within(lambda y: np.log(y).diff().diff()),
    "lag(y, 0)": lambda f: f.y,
    "lag(y, -2)": within(lambda y: y.shift(-2)),
    "y - lag(y)": within(pd.Series.diff),
    "y.diff().dropna()": within(pd.Series.diff),
    "y.diff(periods=2)": within(lambda y: y.diff(2)),
    "y.shift(1, fill_value=50)": within(lambda y: y.shift(1, fill_value=50)),
    "y.diff().fillna(0)": within(lambda y: y.diff().fillna(0)),
    "y.pct_change()": within(growth),
    "growth(y)": within(growth),
    "y.transform(lambda s: s.diff())": within(pd.Series.diff),
    "y.groupby(firm).diff()": within(pd.Series.diff),
    "y.groupby('firm').cumsum()": within(pd.Series.cumsum),
    "y.groupby(firm).rolling(3).mean()": within(lambda y: y.rolling(3).mean()),
    "y.rolling(3, center=True).median()": within(
        lambda y: y.rolling(3, center=True).median()
    ),
    "y.ewm(span=4).mean()": within(lambda y: y.ewm(span=4).mean()),
    "y.expanding().std()": within(lambda y: y.expanding().std()),
    "y.rolling(4).apply(np.ptp)": within(lambda y: y.rolling(4).apply(np.ptp)),
    "np.cumsum(y.values)": within(pd.Series.cumsum),
    "np.gradient(y)": within(np.gradient),
    "np.r_[np.nan, np.diff(y)]": within(pd.Series.diff),
    "hpfilter(y, 6.25)[0]": within(lambda y: hpfilter(y, 6.25)[0]),
    "y / y.iloc[0]": within(lambda y: y / y.iloc[0]),
    "y * np.arange(len(y))": within(lambda y: y * np.arange(len(y))),
    "(x - x.mean()).cumsum()": lambda f: by_firm(f, f.x - f.x.mean()).cumsum(),
    "y.diff() / y.mean()": lambda f: by_firm(f, f.y).diff() / f.y.mean(),
    "diff(y - y.groupby(year).transform('mean'))": lambda f: by_firm(
        f, f.y - f.groupby("year").y.transform("mean")
    ).diff(),
    "center(diff(y))": lambda f: (d := by_firm(f, f.y).diff()) - d.mean(),
    "zscore(diff(y))": lambda f: zscore(by_firm(f, f.y).diff(), nan_policy="omit"),
    "np.where(lag(x) > 5, y, 0)": lambda f: (
        f.y * ((x := by_firm(f, f.x).shift()) > 5) + 0 * x
    ),
}


@pytest.mark.parametrize("code", EXPRESSIONS)
def test_an_expression_equals_the_column_made_with_groupby(code, long):
    made = long.assign(made=EXPRESSIONS[code](long), z=np.sin(long.index)).dropna()
    for frame in (long, shuffled(long)):
        assert_same(model(code, frame), model("made", made))
        right = model(f"z ~ I({code})", frame.assign(z=np.sin(frame.index)))
        assert_same(right, model("z ~ made", made))


@pytest.mark.parametrize(
    "code",
    ["diff(y)", "y.cumsum()", "growth(y)", "y.ewm(span=3).mean()", "hpfilter(y)[0]"],
)
def test_empty_cells_before_and_after_an_entity_do_no_harm(code, long):
    index = pd.MultiIndex.from_product([long.firm.unique(), range(1985, 2023)])
    padded = long.set_index(["firm", "year"]).reindex(index)
    padded = padded.rename_axis(["firm", "year"]).reset_index()
    assert_same(model(code, shuffled(padded)), model(code, long))


@pytest.mark.parametrize(
    "formula",
    ["diff(y)", "y.cumsum()", "growth(y)", "y.rolling(3, 1).mean()", "y ~ lag(x)"],
)
@pytest.mark.parametrize("year", [1991, 2003, 2018])
@pytest.mark.parametrize("absent", [True, False])
def test_no_term_hides_or_bridges_a_gap(formula, year, absent, long):
    hole = at(long, "oak", year)
    frame = (
        long[~hole] if absent else long.assign(y=long.y.mask(hole), x=long.x.mask(hole))
    )
    with pytest.raises(ValueError, match=f"'oak' has a gap: {year}"):
        model(formula, frame)
    others = long[long.firm != "oak"]
    assert_same(model(formula, frame, missing="drop"), model(formula, others))
    run = long.year > year if year < 2005 else long.year < year
    kept = long[(long.firm != "oak") | run]
    assert_same(model(formula, frame, missing="longest"), model(formula, kept))


@pytest.mark.parametrize("year", [1991, 2003, 2018])
def test_a_difference_does_not_hide_a_year_missing_for_all(year, long):
    for frame in (
        long[long.year != year],
        long.assign(y=long.y.mask(long.year == year)),
    ):
        with pytest.raises(ValueError, match=f"{year} is missing"):
            model("diff(y)", frame)


def fill(series):
    return series.interpolate(limit_area="inside")


@pytest.mark.parametrize(
    "code", ["y.ffill()", "y.bfill()", "y.interpolate()", "fill(y)"]
)
def test_filling_stays_within_the_entity(code, long):
    holes = at(long, "elm", 1994, 2000) | at(long, "fir", 2015) | (long.year == 2005)
    frame = long.assign(y=long.y.mask(holes))
    made = within(lambda y: eval(code, {"y": y, "fill": fill}))(frame)
    expected = model("made", frame.assign(made=made))
    assert_same(model(code, shuffled(frame)), expected)
    indexed = frame.set_index(["firm", "year"])[["y"]]
    assert_same(HadriTest.from_formula(code, shuffled(indexed)), expected)


def test_empty_rows_for_weekends_are_no_gaps(long):
    days = pd.Timestamp("2021-03-01") + pd.to_timedelta(long.year - 1990, "D")
    frame = long.assign(year=days, y=long.y.mask(days.dt.day_of_week > 4))
    trading = frame.dropna()
    made = trading.assign(y=trading.groupby("firm").y.diff())
    assert_same(model("diff(y)", frame), model("y", made))


def test_a_lag_uses_the_regressors_own_earlier_periods(long):
    frame = long.assign(
        y=long.y.mask(long.year < 1996), x=long.x.mask(long.year == 2019)
    )
    found = model("y ~ lag(x)", frame)
    assert_same(found, model("y ~ x", frame.assign(x=long.groupby("firm").x.shift())))
    assert "trimmed" not in notes(found)


def test_trimming_is_noted(long):
    assert "lose 2 periods at the edge of each of 4 entities" in notes(
        model("diff(y) ~ lag(x, 2)", long)
    )


def test_subset_comes_first(long):
    late = long.year > 1999
    for subset in (late, late.to_numpy(), long.index[late], lambda f: f.year > 1999):
        assert_same(model("diff(y)", long, subset=subset), model("diff(y)", long[late]))


@pytest.mark.parametrize("value", [-1, 0, np.inf])
@pytest.mark.parametrize(
    "code", ["diff(np.log(y))", "np.log(y).rolling(3).mean()", "x ~ lag(np.log(y))"]
)
def test_a_lost_value_is_a_fault_even_where_a_lag_would_trim_it(code, value, long):
    long.loc[at(long, "elm", 1994), "y"] = value
    with pytest.raises(ValueError, match=f"'elm' has .* at 1994, from y = {value}"):
        model(code, long)


def test_a_lost_value_may_be_replaced(long):
    frame = long.assign(y=long.y.mask(at(long, "elm", 2000), 0))
    expected = model("diff(np.log(y))", frame.replace({"y": {0: 1}}))
    for code in ("np.log(y).clip(lower=0)", "np.where(y > 0, np.log(y), 0)"):
        assert_same(model(f"diff({code})", frame), expected)


def test_an_entity_shorter_than_the_lag(long):
    frame = long[(long.firm != "elm") | (long.year < 1996)]
    for formula in ("diff(y, 2)", "y ~ lag(x, 2)"):
        with pytest.raises(ValueError, match="'elm' is too short"):
            model(formula, frame)
    with pytest.raises(ValueError, match="too short"):
        model("diff(y, 50)", long)


def test_duplicates_are_refused_before_a_lag(long):
    with pytest.raises(ValueError, match="duplicate rows for entity 'ash' at 1992"):
        model("diff(y)", pd.concat([long, long.iloc[[2]]]))


def test_a_function_that_works_in_place_changes_nothing(long):
    def doubled(series):
        series *= 2
        return series

    before = long.copy()
    assert_same(model("doubled(y) - y", long), model("y", long))
    pd.testing.assert_frame_equal(long, before)


def test_order_dependence_is_seen_at_any_level_and_rounding_is_not(long):
    frame = shuffled(long).assign(y=long.x + 1e9)
    made = frame.sort_index().groupby("firm").y.transform(lambda y: np.roll(y, 1))
    assert np.array_equal(
        model("np.roll(y, 1)", frame).endog,
        model("y", frame.assign(y=made)).endog,
        equal_nan=True,
    )
    pooled = long.x - np.polyval(np.polyfit(long.year, long.x, 2), long.year)
    found = model("x - np.polyval(np.polyfit(year, x, 2), year)", long)
    assert_same(found, model("x", long.assign(x=pooled)))
