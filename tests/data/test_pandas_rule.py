"""A formula gives what pandas gives on the user's own frame, or it is refused."""

import re

import numpy as np
import pandas as pd
import patsy
import pytest
from reading import assert_same, at, model, notes, shuffled
from statsmodels.tsa.filters.bk_filter import bkfilter

from statsmodels_panelbreak.data.formula import read_formula


@pytest.fixture
def frame(long, rng):
    firm = long.firm.factorize()[0]
    return long.assign(
        region=np.array(["north", "north", "south", "south"])[firm],
        fips=np.array(["02", "06", "08", "10"])[firm],
        naics=np.array(["22", "22", "31-33", "31-33"])[firm],
        score=rng.integers(0, 12, len(long)),
        high=long.x > 5,
        late=long.year > 2005,
    )


def gives(code, frame, column):
    expected = model("made", frame.assign(made=column))
    assert_same(model(code, shuffled(frame), eval_env=2), expected)


def each_firm(frame, function, name="y"):
    return frame.groupby("firm")[name].transform(function)


def test_a_function_sees_the_users_own_column(frame):
    seen = []

    def look(column):
        seen.append(column)
        return column.notna()

    frame = shuffled(frame).astype({"x": "float32", "score": "Int64"})
    frame = frame.assign(region=pd.Categorical(frame.region)).set_index("year")
    for name in ("x", "score", "fips", "region", "high"):
        seen.clear()
        model(f"y * look({name})", frame)
        assert any(column.equals(frame[name]) for column in seen)


def test_a_function_may_read_the_frame(frame):
    def world_mean(values):
        return values.groupby(frame["year"]).transform("mean")

    def less_x(values):
        return values - frame.x

    gives("y - world_mean(x)", frame, frame.y - world_mean(frame.x))
    gives("less_x(y)", frame[frame.year > 1995], less_x(frame.y))


def test_a_function_may_group_by_the_index(frame):
    def stock(flow):
        return flow.groupby(level=0).cumsum()

    def relative(values):
        return values - values.groupby(level="year").transform("mean")

    frame = frame.set_index(["firm", "year"])
    gives("stock(x)", frame, stock(frame.x))
    gives("relative(y)", frame, relative(frame.y))
    gives("y - y.groupby(year).mean()", frame, relative(frame.y))


def test_the_index_is_the_frames(frame):
    frame = frame.set_index("year")
    made = np.where(frame.index >= 2000, frame.y / 10, frame.y)
    gives("np.where(y.index >= 2000, y / 10, y)", frame, made)
    gives("y - y[y.idxmax()]", frame, frame.y - frame.y.max())


def test_a_window_may_be_a_length_of_time(frame):
    frame = frame.assign(year=pd.to_datetime(frame.year.astype(str))).set_index("year")
    made = each_firm(frame, lambda y: y.rolling(3, min_periods=1).mean())
    gives("y.rolling('800D').mean()", frame, made)


@pytest.mark.parametrize("name", ["by_loop", "by_sorting", "renumbered"])
def test_row_numbers_do_not_lead_across_entities(name, frame):
    def by_loop(flow):
        total = flow.copy()
        for t in range(1, len(flow)):
            total[t] += total[t - 1]
        return total

    def by_sorting(flow):
        return flow.sort_index().cumsum()

    def renumbered(flow):
        return 0 * flow + pd.Series(np.cumsum(flow.to_numpy()))

    for rows in (frame, frame.reset_index(drop=True)):
        gives(f"{name}(x)", rows, each_firm(rows, "cumsum", "x"))


@pytest.mark.parametrize(
    "test",
    [
        "fips == '06'",
        "~(fips != '06')",
        "fips.isin(['06', '07'])",
        "fips.str.endswith('6')",
        "fips.map({'06': 'west'}).notna()",
        "fips.ffill() == '06'",
        "is_california(fips)",
        "fips.astype(str).str[1] == '6'",
        "(fips > '05') & (fips != '07') & (fips < '08')",
        "fips.isin(west.code)",
        "fips == 6",
        "fips.isin([6])",
        "(naics == '22') & (fips > 5)",
    ],
)
def test_codes_are_compared_as_they_are_written(test, frame):
    def is_california(code):
        return code == "06"

    west = pd.DataFrame({"code": ["06", "41"]})
    made = frame.x.where(frame.fips.isin(west.code), frame.y)
    gives(f"np.where({test}, x, y)", frame, made)


@pytest.mark.parametrize(
    "code",
    [
        "x + x",
        "2 * x",
        "np.maximum(x, y / 6)",
        "np.where(x > y / 6, x, y)",
        "x / x.max()",
        "x.cumsum()",
        "y + x.cummax()",
        "x.rank()",
        "x.shift() - x",
        "x.groupby(year).transform('sum')",
        "x.pipe(lambda s: s + s)",
        "x * 10**12",
        "x.pipe(lambda s: 10**12 * s)",
        "x - x[firm == 'oak'].mean()",
        "x / x.values[0]",
        "y ~ x.ffill()",
    ],
)
@pytest.mark.parametrize("dtype", [str, object, "Float64", "category"])
def test_arithmetic_reads_numbers_however_they_are_held(code, dtype, long):
    long = long.assign(x=2 * long.x)  # on both sides of 10, which sorts before 9
    if dtype != "category" or "~" not in code:
        assert_same(model(code, long.astype({"x": dtype})), model(code, long))


def test_a_dummy_held_as_text_is_a_condition(frame):
    text = frame.assign(d=(1 * frame.high).astype(str))
    gives("np.where(d, x, y)", text, frame.x.where(frame.high, frame.y))


def test_a_function_may_take_one_column_as_text_and_another_as_numbers(frame):
    def logged_in_california(values, code):
        return np.log(values).where(code == "06", 1.0 * values)

    text = frame.astype({"y": str})
    made = logged_in_california(frame.y, frame.fips)
    gives("logged_in_california(y, fips)", text, made)


def test_text_that_a_function_can_read_in_two_ways_is_refused(long):
    def ranks(values):
        return values.rank()

    text = long.assign(x=(2 * long.x).astype(str))
    with pytest.raises(ValueError, match=r"one result for text.*astype\(float\)"):
        model("ranks(x)", text)
    gives("ranks(x.astype(float))", text, long.x.rank())


def test_small_types_do_not_overflow_or_round(long):
    frame = long.assign(t=long.year.astype("int16"), big=(1e7 * long.y).astype(int))
    gives("t**2", frame, long.year**2.0)
    for code in ("big**3", "big.pow(3)"):
        gives(code, frame, frame.big**3.0)
    single = long.astype({"y": "float32"})
    y = single.y.astype(float)
    gives("np.log(y) - y.mean()", single, np.log(y) - y.mean())
    gives("y - y[firm == 'oak'].mean()", single, y - y[long.firm == "oak"].mean())


def test_truth_values_are_counted_after_a_product(frame):
    gives("x + (1 * high + late)", frame, frame.x + frame.high + frame.late)


def test_a_single_precision_threshold_is_pandas_own(long):
    frame = long.assign(share=np.where(long.year % 2, 0.1, 0.2).astype("float32"))
    gives("x + (share > 0.1)", frame, frame.x + (long.year % 2 == 0))


@pytest.mark.parametrize(
    "step",
    [
        "rolling(5, center=True, win_type='triang').mean()",
        "rolling(5, 5, True, 'triang').mean()",
        "rolling(5, win_type='gaussian').mean(std=2)",
        "rolling(3, closed='left').sum()",
    ],
)
def test_a_window_keeps_its_options(step, frame):
    gives(f"y.{step}", frame, each_firm(frame, eval(f"lambda y: y.{step}")))


def test_a_filter_may_return_fewer_periods(frame):
    cycle = pd.concat([bkfilter(y, 2, 8, 3) for _, y in frame.groupby("firm").y])
    gives("bkfilter(y, 2, 8, 3)", frame, cycle)
    gives("center(bkfilter(y, 2, 8, 3))", frame, cycle - cycle.mean())
    changes = frame.groupby("firm").y.diff().dropna().groupby(frame.firm)
    made = pd.concat([bkfilter(y, 2, 8, 3) for _, y in changes])
    gives("bkfilter(diff(y), 2, 8, 3)", frame, made)
    assert "lose 6 periods" in notes(model("bkfilter(y, 2, 8, 3)", frame))
    with pytest.raises(ValueError, match="do not fit the frame's"):
        model("y[year > 2000]", frame)


@pytest.mark.parametrize(
    "keys", ["['region', 'year']", "by=['region', year]", "[naics, 'year']", "names"]
)
def test_groups_may_be_named(keys, frame):
    names = ["region", "year"]
    made = frame.y - frame.groupby(names).y.transform("mean")
    gives(f"y - y.groupby({keys}).transform('mean')", frame, made)


def test_sorting_serves_the_operation_around_it(frame):
    gives("np.argsort(np.argsort(x))", frame, frame.x.rank() - 1)
    gives("y - y.sort_values().iloc[3]", frame, frame.y - np.sort(frame.y)[3])
    made = each_firm(frame, lambda y: y.expanding().mean())
    gives("y.cumsum() / np.arange(1, len(y) + 1)", frame, made)


def first_ranks(values, groups):
    return values.groupby(groups).rank(method="first")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("score.groupby(year).rank(method='first')", "breaks ties"),
        ("first_ranks(score, year)", "breaks ties"),
        ("score.rank(method='first')", "breaks ties"),
        ("diff(score).rank(method='first')", "breaks ties"),
        ("score.cummax().rank(method='first')", "breaks ties"),
        ("y.groupby(year).cumsum()", "compares entities"),
        ("y.groupby(region).cumsum()", "compares entities"),
        ("y.groupby(region).transform('first')", "compares entities"),
        ("(high + late)", "means 'or' to pandas"),
        ("(year == '2000')", "compares numbers with text"),
        ("y[0]", "picks one labelled row"),
    ],
)
def test_a_doubt_is_refused_with_the_line_that_makes_the_column(code, cause, frame):
    frame = frame.reset_index(drop=True)
    with pytest.raises(ValueError, match=cause) as refusal:
        model(f"x + {code}", shuffled(frame))
    names = {"diff": lambda x: x.groupby(frame.firm).diff(), "first_ranks": first_ranks}
    by_hand = code.replace("score.cummax()", "score.groupby(firm).cummax()")
    expected = model("made", frame.assign(made=frame.x + eval(by_hand, names, frame)))
    line = re.search("run (.*) and use that column", str(refusal.value))[1]
    exec(line, names | {"frame": frame})
    assert_same(model("x + made", frame), expected)


def test_ranks_are_given_where_no_tie_is_in_doubt(frame):
    gives("y + first_ranks(x, year)", frame, frame.y + first_ranks(frame.x, frame.year))
    gives("first_ranks(score, firm)", frame, first_ranks(frame.score, frame.firm))
    made = each_firm(frame, lambda y: y / y[frame.year == 2000].iloc[0])
    gives("y / y[year == 2000].iloc[0]", frame, made)


def test_a_note_names_each_term_that_follows_time(frame):
    found = notes(model("y.cumsum() ~ center(x) + lag(score, 2)", frame))
    assert "within each entity, in time order: y.cumsum(); lag(score, 2)." in found
    assert "time order" not in notes(model("y - y.mean() ~ x.rank()", frame))


def regressors(right, frame):
    """The columns of a right side, at the rows of a sorted frame."""
    env = patsy.EvalEnvironment([{}])
    panel = read_formula(f"y ~ {right}", frame, None, "firm", "year", env, True)
    columns = panel.exog.swapaxes(1, 2)[~np.isnan(panel.values)]
    return pd.DataFrame(columns, columns=panel.exog_names)


@pytest.mark.parametrize(
    "right",
    ["x:high", "high + x:high", "high:late", "x:C(naics)", "x:C(fips)", "x + C(score)"],
)
@pytest.mark.parametrize("nullable", [False, True])
def test_categories_are_coded_as_in_patsy(right, nullable, frame):
    expected = patsy.dmatrix(right, frame, return_type="dataframe").iloc[:, 1:]
    found = regressors(right, frame.convert_dtypes() if nullable else frame)
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True))


def test_truth_values_with_their_main_effects_keep_one_plain_name(frame):
    found = regressors("x*high", frame)
    assert list(found) == ["x", "high", "x:high"]
    np.testing.assert_allclose(found["x:high"], frame.x * frame.high)
    assert len(regressors("x:lag(high)", frame).columns) == 2


def test_categories_of_digits_follow_their_numbers(frame):
    text = frame.astype({"score": str})
    for right in ("C(score)", "C(score, Treatment(5))"):
        np.testing.assert_array_equal(regressors(right, text), regressors(right, frame))
    with pytest.raises(ValueError, match=r"'31-33' for entity 'fir'.* C\(\.\.\.\)"):
        regressors("x:naics", frame)
    holed = frame.assign(naics=frame.naics.mask(frame.firm == "ash"))
    np.testing.assert_array_equal(
        regressors("x:C(naics.fillna('22'))", holed), regressors("x:C(naics)", frame)
    )
    np.testing.assert_array_equal(
        regressors("x:C(naics.bfill())", holed[holed.firm != "ash"]),
        regressors("x:C(naics)", frame[frame.firm != "ash"]),
    )


@pytest.mark.parametrize("right", ["x + x:I(firm == 'Oak')", "x:I(firm == 'Oak')"])
def test_a_category_with_one_level_is_noted(right, frame):
    found = model(f"y ~ {right}", frame)
    assert_same(found, model("y ~ x", frame))
    assert "I(firm == 'Oak') is False on every row" in notes(found)


def test_an_unknown_condition_is_missing(frame):
    frame = frame.assign(high=frame.high.astype("boolean").mask(at(frame, "oak", 2000)))
    for code in ("np.where(high, x, y)", "y ~ high", "y ~ I(~high)"):
        with pytest.raises(ValueError, match=r"'oak' has .*2000"):
            model(code, frame)
    gives("y + (high | (x > 0))", frame, frame.y + 1)
