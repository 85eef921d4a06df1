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


def test_a_lost_value_is_a_fault_even_where_a_lag_would_trim_it(long):
    long.loc[at(long, "elm", 1994), "y"] = -1
    with pytest.raises(ValueError, match=r"'elm' has NaN .* at 1994, from y = -1"):
        model("diff(np.log(y))", long)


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


def test_the_callers_lag_comes_first_but_a_number_does_not(long):
    def lag(series):
        return series.shift(2)

    diff = 3
    assert_same(model("lag(y)", long), model("y.shift(2)", long))
    assert_same(model("diff(y, diff)", long), model(f"y.diff({diff})", long))
    assert lag(long.y).isna().sum() == 2


@pytest.mark.parametrize("name", ["Q", "C", "I", "np", "lag", "diff", "center", "abs"])
def test_a_column_hides_no_function(name, long):
    formula = "diff(np.log(abs(`{0}`))) ~ I(center(lag({0})) ** 2) + C(year > 2000)"
    renamed = long.rename(columns={"y": name})
    assert_same(model(formula.format(name), renamed), model(formula.format("y"), long))


@pytest.mark.parametrize(
    "right",
    [
        "x + x**2",
        "(x)**3",
        "x*x",
        "x:z:x",
        "x - z",
        "1 - x",
        "x + (z - 1)",
        "2 * x",
        "x^2",
    ],
)
def test_nothing_on_the_right_is_discarded(right, long):
    with pytest.raises(ValueError, match=r"I\("):
        model(f"y ~ {right}", long.assign(z=np.sin(long.index)))


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("(x + z)**2", ["x", "z", "x:z"]),
        ("x*z - x:z", ["x", "z"]),
        ("x + z - z + 1", ["x"]),
        ("I(x - 1e-3) + np.power(z, 2)", ["I(x - 1e-3)", "np.power(z, 2)"]),
        ("I(~(x > 5))", ["I( ~(x > 5))[T.True]"]),
        ("C(x > 5, Sum)", ["C(x > 5, Sum)[S.False]"]),
        ("bs(x, df=3)", [f"bs(x, df=3)[{j}]" for j in range(3)]),
    ],
)
def test_patsys_own_operators_still_work(right, names, long):
    assert model(f"y ~ {right}", long.assign(z=np.sin(long.index))).exog_names == names


def test_a_ratio_on_the_right_is_explained(long):
    assert "write I(x / z)" in notes(
        model("y ~ x / z", long.assign(z=np.sin(long.index)))
    )


@pytest.mark.parametrize("name", ["a~b", "a-b", "GDP (%)", "it's #1", " y ", "yield"])
def test_any_name_can_be_written(name, long):
    frame = long.rename(columns={"y": name})
    for formula in (name, f"`{name}` ~ 1", f"I(Q({name!r})) ~ 1"):
        assert_same(model(formula, frame), model("y", long))


def test_the_callers_data_align(long):
    frame = shuffled(long)
    prices, array = long.x, frame.x.to_numpy()
    keyed, changes = long.set_index(["year", "firm"]).x, long.groupby("firm").x.diff()
    late = frame.year > 1995
    for code in ("prices", "long.x", "long['x']", "array", "keyed", "np.abs(prices)"):
        for pattern in ("y ~ {}", "y - {}", "y ~ diff({})", "{}.cumsum()"):
            found = model(pattern.format(code), frame, subset=late)
            assert_same(found, model(pattern.format("x"), frame[late]))
    for code in ("changes", "changes.dropna()", "frame.groupby('firm').x.diff()"):
        assert_same(model(f"y - {code}", frame), model("y - diff(x)", long))
    assert len(prices) == len(array) == len(keyed) == len(changes)


def test_the_callers_tables_are_not_aligned(long):
    oil = long[long.firm == "oak"].set_index("year").x

    def look_up(labels, table):
        return table.loc[labels].to_numpy()

    expected = model("y ~ x", long.assign(x=look_up(long.year, oil)))
    for code in ("oil", "year.map(oil)", "oil.loc[year]", "look_up(year, oil)"):
        assert_same(model(f"y ~ {code}", shuffled(long)), expected)
    assert_same(model("y / oil.loc[2000]", long), model(f"y / {oil[2000]}", long))


def test_a_repeated_index_aligns_only_with_itself(long):
    frame = long.set_axis(long.groupby("firm").cumcount())
    assert_same(
        model("y ~ frame.x", frame, subset=frame.year > 1995),
        model("y ~ x", frame[frame.year > 1995]),
    )
    with pytest.raises(ValueError, match="does not fit"):
        model("y ~ frame.x", shuffled(frame))


def test_categories(long):
    words = pd.Series(np.array(["left", "right", "green"])[long.year % 3], long.index)
    frame = long.assign(party=words)
    expected = model("y ~ party", frame[frame.firm != "oak"])
    for hole in (None, "", " "):
        for dtype in (object, "string"):
            holed = frame.assign(
                party=words.mask(at(long, "oak", 2000), hole).astype(dtype)
            )
            for term in ("party", "C(party)"):
                with pytest.raises(ValueError, match=r"'oak' has no finite .* at 2000"):
                    model(f"y ~ {term}", holed)
                assert_same(model(f"y ~ {term}", holed, missing="drop"), expected)
    unused = frame.assign(
        party=pd.Categorical(words, ["a", "green", "left", "right", "z"])
    )
    assert_same(model("y ~ party", unused), model("y ~ party", frame))
    lagged = frame.assign(party=frame.groupby("firm").party.shift()).dropna()
    assert_same(model("y ~ lag(party)", shuffled(unused)), model("y ~ party", lagged))


@pytest.mark.parametrize("lone", ["a reference", "zzz"])
def test_a_category_leaves_with_its_entity(lone, long):
    frame = long.assign(party=np.where(long.year % 2, "left", "right"))
    frame.loc[at(long, "oak", 1999), "party"] = lone
    found = model("y ~ party", frame[~at(long, "oak", 2005)], missing="drop")
    expected = model("y ~ party", frame[frame.firm != "oak"])
    assert found.fit("asymptotic").statistic == pytest.approx(
        expected.fit("asymptotic").statistic
    )


def test_a_comparison_with_a_missing_value_is_missing(long):
    frame = long.assign(x=long.x.mask(at(long, "oak", 2000)))
    for code in ("I(x > 5)", "np.where(x > 5, 1, 0)", "x.gt(5).astype(int)"):
        with pytest.raises(ValueError, match=r"'oak' has no finite .* at 2000"):
            model(f"y ~ {code}", frame)
    expected = model("y ~ I(x.fillna(0) > 5)", frame)
    assert_same(model("y ~ I(x.notna() & (x > 5))", frame), expected)


def test_dummies_are_limited(long, rng):
    for term in ("firm", "C(firm)"):
        with pytest.raises(ValueError, match=r"firm.* own constant"):
            model(f"y ~ x + {term}", long)
    wide = pd.DataFrame(rng.normal(size=(4000, 10)))
    frame = wide.stack().rename_axis(["firm", "year"]).to_frame("y")
    for term in ("C(firm):year", "C(y)"):
        with pytest.raises(ValueError, match="The limit is 500 dummies"):
            model(f"y ~ {term}", frame)


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize(
    "code", ["diff(y)", "diff(np.log(z))", "np.log(p) - np.log(x)"]
)
def test_what_is_left_of_rounding_is_not_tested(code, dtype, long):
    oak, t = long.firm == "oak", long.year - 1990
    frame = long.assign(
        y=long.y.mask(oak, 330.3 + 0.1 * t),
        z=long.y.mask(oak, 900 * 1.002**t),
        p=long.y.mask(oak, 1.0001 * long.x),
    ).astype(dict.fromkeys("yzpx", dtype))
    with pytest.raises(ValueError, match=r"'oak' is (constant|fitted exactly)"):
        model(code, frame)
    assert model(code, frame, missing="drop").endog.shape[1] == 3


def test_a_function_that_works_in_place_changes_nothing(long):
    def doubled(series):
        series *= 2
        return series

    before = long.copy()
    assert_same(model("doubled(y) - y", long), model("y", long))
    pd.testing.assert_frame_equal(long, before)


def test_a_column_of_truth_values_is_a_number_and_a_condition(long):
    frame = long.assign(late=long.year > 2005, high=long.x > 5)
    for written, meant in [
        ("y ~ I(late & ~high)", "y ~ I((year > 2005) & (x <= 5))"),
        ("y ~ I(late - high)", "y ~ I(1 * (year > 2005) - (x > 5))"),
        ("y.where(late, x)", "np.where(year > 2005, y, x)"),
        ("y / y[late].mean()", "y / y[year > 2005].mean()"),
    ]:
        assert_same(model(written, frame), model(meant, frame))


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


def test_the_regressor_that_lacks_a_value_is_the_one_named(long):
    frame = long.assign(z=np.sin(long.index), party=np.where(long.year % 2, "a", "b"))
    for name in ("x", "z", "party"):
        holed = frame.assign(**{name: frame[name].mask(at(frame, "oak", 2000))})
        with pytest.raises(ValueError, match=f"'oak' .* regressor '{name}.* at 2000"):
            model("y ~ x + party + z", holed)


def test_a_condition_that_never_holds_is_not_discarded(long):
    with pytest.raises(ValueError, match="never changes"):
        model("y ~ x + I(year > 2500)", long)
