import io

import numpy as np
import pandas as pd
import polars
import pyarrow
import pytest
from reading import assert_same, at, model, notes, shuffled

from statsmodels_panelbreak import HadriTest

TABLES = {
    "polars": polars.from_pandas,
    "lazy": lambda frame: polars.from_pandas(frame).lazy(),
    "arrow": lambda frame: pyarrow.Table.from_pandas(frame, preserve_index=False),
    "records": lambda frame: frame.to_records(index=False),
}


@pytest.fixture
def wide(long):
    return long.pivot(index="year", columns="firm", values="y")


@pytest.mark.parametrize("kind", TABLES)
def test_other_libraries_tables_meet_the_same_guards(kind, long, wide):
    convert = TABLES[kind]
    assert_same(
        model("diff(y) ~ x", convert(shuffled(long))), model("diff(y) ~ x", long)
    )
    found = HadriTest(convert(wide))
    assert_same(found, HadriTest(wide))
    assert list(found.fit("asymptotic").entities.index) == list(wide)
    with pytest.raises(ValueError, match="'jahr' holds periods"):
        HadriTest(convert(wide.rename_axis("jahr").reset_index()))
    with pytest.raises(ValueError, match="from_formula"):
        HadriTest(convert(long))


def test_polars_types(long):
    names = [f"FY{year % 100:02d}" for year in range(1990, 2020)]
    table = polars.from_pandas(long.assign(fy=[names[y - 1990] for y in long.year]))
    table = table.with_columns(
        polars.col("fy").cast(polars.Enum(names)),
        polars.col("firm").cast(polars.Categorical),
        day=polars.date("year", 12, 31),
        zoned=polars.datetime("year", 1, 1, time_zone="Asia/Tokyo"),
    )
    expected = model("y", long[long.year > 1995])
    for time in ("fy", "day", "zoned"):
        assert_same(model("y", table, time=time, subset=table["year"] > 1995), expected)


def test_polars_regressors_follow_their_columns(long, wide):
    x = long.pivot(index="year", columns="firm", values="x")
    found = HadriTest(polars.from_pandas(wide), polars.from_pandas(x.iloc[:, ::-1]))
    assert_same(found, HadriTest(wide, x))


PERIODS = {
    "years": np.arange(1990, 2020),
    "counter": np.arange(30) + 120,
    "weekly serials": 43_000 + 7 * np.arange(30),
    "monthly serials": (
        pd.date_range("1990", periods=30, freq="MS") - pd.Timestamp("1900")
    ).days,
    "year and month": pd.period_range("1990", periods=30, freq="M")
    .strftime("%Y%m")
    .astype(int),
    "fractions": 1990 + np.arange(30) / 4,
    "one absent": np.delete(np.arange(31) + 120, 9),
    "dates": pd.date_range("1990", periods=30, freq="QS"),
    "text": pd.period_range("1990", periods=30, freq="Q").astype(str),
}


@pytest.mark.parametrize("kind", PERIODS)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_a_time_column_in_any_place_and_order(kind, place, wide):
    frame = wide.reset_index(drop=True)
    frame.insert(place, "zeit", PERIODS[kind])
    for rows in (frame, shuffled(frame).reset_index(drop=True)):
        with pytest.raises(ValueError, match=r"set_index\('zeit'\)"):
            HadriTest(rows, missing="drop")


def test_a_counter_beside_an_index_of_periods_may_be_dropped(wide):
    for data in (wide.assign(t=np.arange(30)), np.c_[wide, np.arange(30)]):
        with pytest.raises(ValueError, match="counts the periods"):
            HadriTest(data)
        assert_same(HadriTest(data, missing="drop"), HadriTest(wide))


@pytest.mark.parametrize("n_periods", [5, 6, 8, 12, 20, 40])
@pytest.mark.parametrize("n_entities", [2, 3, 6, 40, 2000])
@pytest.mark.study
def test_counts_and_ratings_are_not_taken_for_keys_or_periods(
    n_periods, n_entities, rng
):
    shape = n_periods, n_entities
    for _ in range(3 if n_entities > 100 else 12):
        for values in (
            rng.integers(1, 6, shape),
            rng.poisson(2, shape).cumsum(axis=0),
            rng.poisson(2000, shape),
            rng.normal(2000, 20, shape).round(1),
        ):
            frame = pd.DataFrame(values).add_prefix("id")
            frame = frame.loc[:, frame.nunique() > 1]
            assert HadriTest(frame).endog.shape == frame.shape


@pytest.mark.parametrize("time", ["years", "counter", "year and month", "dates"])
@pytest.mark.parametrize("names", [[1, 2, 3, 4], [1001, 1950, 77, 8], list("wxyz")])
def test_a_long_frame_is_known_by_its_keys(time, names, long):
    frame = pd.DataFrame(
        {
            "wert": long.y,
            "zeit": np.asarray(PERIODS[time])[long.year - 1990],
            "x": long.x,
            "land": np.array(names)[long.firm.factorize()[0]],
        }
    )
    cure = "entity='land' and time='zeit'|reverse, if 'zeit' holds the periods"
    for rows in (frame, shuffled(frame).reset_index(drop=True)):
        with pytest.raises(ValueError, match=cure):
            HadriTest(rows)
        with pytest.raises(ValueError, match=cure):
            HadriTest.from_formula("wert", rows)
    assert_same(
        model("wert", frame, entity="land", time="zeit"),
        model("y", long.assign(firm=frame.land)),
    )


def test_one_series_needs_no_time_only_if_its_rows_are_in_order(long):
    one = (
        long[long.firm == "oak"].rename(columns={"year": "jahr"}).reset_index(drop=True)
    )
    expected = HadriTest(one.y)
    assert_same(HadriTest.from_formula("y", one), expected)
    seasons = one.assign(jahr=1990 + one.index // 4, quartal=one.index % 4 + 1)
    assert_same(HadriTest.from_formula("y", seasons), expected)
    for rows in (one[::-1], one.drop(9)):
        with pytest.raises(ValueError, match="time='jahr'"):
            HadriTest.from_formula("y", rows.reset_index(drop=True))
    with pytest.raises(ValueError, match="Pass time="):
        HadriTest.from_formula(
            "y", long[long.firm < "f"].drop(columns="year"), entity="firm"
        )


@pytest.mark.parametrize("form", ["{}", "y{}", "{0} [YR{0}]", "{}-12-31", "{0}-{0}"])
def test_a_transposed_frame(form, wide):
    frame = wide.drop(2000).rename(form.format).rename_axis(None).T
    coded = frame.reset_index(drop=True)
    for table in (
        frame,
        frame.reset_index(),
        coded,
        coded.rename_axis("id").reset_index(),
    ):
        with pytest.raises(ValueError, match="transposed"):
            HadriTest(table)


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("oak", "OAK"),
        ("oak", "Oak "),
        ("USA", "U.S.A."),
        ("Côte", "Cote"),
        (7, "7"),
        ("007", "7"),
        ("a", "\ufeffa"),
    ],
)
@pytest.mark.parametrize("years", [range(2005, 2020), [2000]])
def test_one_entity_under_two_spellings(name, twin, years, long):
    frame = long.assign(firm=long.firm.astype(object).replace("oak", name))
    split = frame.assign(firm=frame.firm.mask(at(frame, name, *years), twin))
    with pytest.raises(ValueError, match="look alike"):
        model("y", split, missing="drop")
    with pytest.raises(ValueError, match="look alike"):
        HadriTest(split.pivot_table("y", "year", "firm", sort=False))


def test_lookalikes_may_be_two_entities(long):
    beside = long.replace({"firm": {"ash": "OAK"}})
    assert model("y", beside).endog.shape[1] == 4
    apart = long.assign(firm=long.firm.mask(at(long, "oak", *range(2010, 2020)), "OAK"))
    apart = apart[~at(apart, "oak", *range(2000, 2010))]
    assert "'OAK' and 'oak'" in notes(model("y", apart))


@pytest.mark.parametrize("first", ["firm", "year", "y", "x"])
@pytest.mark.parametrize("options", [{}, {"keep_default_na": False}, {"dtype": str}])
def test_a_footer_in_any_column_is_quoted_and_ignored(first, options, long):
    text = long[[first, *long.columns.drop(first)]].to_csv(index=False)
    text += ",,,\nSource: a survey,,,\nUpdated: 1 May 2024,,,\n"
    found = model("diff(y) ~ x", pd.read_csv(io.StringIO(text), **options))
    assert_same(found, model("diff(y) ~ x", long))
    assert "'Source: a survey'" in notes(found)


def test_a_total_is_not_a_footer(long):
    frame = pd.concat([long, pd.DataFrame({"firm": ["Total"], "y": [9.5]})])
    with pytest.raises(ValueError, match=r"time label is missing .*'Total'") as error:
        model("y", frame)
    assert "ffill" not in str(error.value)


@pytest.mark.parametrize("cast", ["float32", "Float32", "float32[pyarrow]"])
def test_single_precision(cast, wide):
    frame = wide.assign(line=3.3 + 0.1 * np.arange(30)).astype(cast)
    for data in (frame, frame.astype(float), frame.astype(float).unstack()):
        with pytest.raises(ValueError, match="'line' is fitted exactly"):
            HadriTest(data, trend="ct")
    assert HadriTest((wide + 1e4).astype(cast), trend="ct").endog.shape[1] == 4


def test_large_whole_numbers_are_exact(rng):
    assert HadriTest(10**7 + rng.integers(0, 2, (30, 3))).endog.shape == (30, 3)


def test_numbers_with_signs_are_not_categories(long):
    frame = long.assign(rate=np.where(long.year % 2, "5%", "7%"))
    with pytest.raises(ValueError, match="holds the text '7%'"):
        model("y ~ rate", frame)


@pytest.mark.parametrize("dtype", ["int8", "int64", "uint8", "Int16"])
@pytest.mark.parametrize("ids", [[3, 4, 5, 6], [1, 9, 40, 100], [0, 1, 2, 127]])
def test_whole_numbers_of_any_type_are_labels(dtype, ids, long):
    coded = long.assign(
        firm=np.array(ids)[long.firm.factorize()[0]], year=long.year - 1900
    )
    found = model("diff(y)", shuffled(coded).astype({"firm": dtype, "year": dtype}))
    assert_same(found, model("diff(y)", long))
    assert list(found.fit("asymptotic").entities.index) == ids
