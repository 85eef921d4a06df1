import numpy as np
import pandas as pd
import pytest
from reading import assert_same, model, notes, series_with, shuffled

from statsmodels_panelbreak import HadriRaoTest, HadriTest

STARTS = range(1950, 2020, 5)
ISO = pd.date_range("2020-07-06", periods=60, freq="7D").isocalendar()
ISO = list(zip(ISO.year, ISO.week, strict=True))
PLAIN = [(2018 + i // 52, i % 52 + 1) for i in range(30, 90)]
MONTHS = pd.period_range("1990-01", periods=36, freq="M")


def declared(labels):
    return pd.Categorical(labels, labels, ordered=True)


def alphabetical(labels):
    return pd.Categorical(labels, sorted(labels), ordered=True)


def saturdays_nearest(dates):
    return dates + pd.to_timedelta((5 - dates.day_of_week + 3) % 7 - 3, "D")


FORMS = {
    "1960-64": [f"{y}-{(y + 4) % 100:02d}" for y in STARTS],
    "1960 en dash 1964": [f"{y}\u2013{y + 4}" for y in STARTS],
    "1960 to 1965": [f"{y} to {y + 5}" for y in STARTS],
    "a short last range": [f"{y}-{min(y + 4, 2017) % 100:02d}" for y in STARTS],
    "ranges that could be months": [
        f"{y}-{y % 100 + 1:02d}" for y in range(2000, 2012)
    ],
    "months that could be ranges": [f"{y}-06" for y in range(1995, 2012)],
    "a short first range": [f"{max(y, 1952)}-{y + 4}" for y in STARTS],
    "decades": [f"{y}s" for y in range(1880, 2020, 10)],
    "FY1990/91": [f"FY{y}/{(y + 1) % 100:02d}" for y in range(1990, 2010)],
    "cut": pd.cut(range(1952, 2015, 5), STARTS),
    "cut with the lowest": pd.cut(range(1952, 2015, 5), STARTS, include_lowest=True),
    "cut in equal bins": pd.cut(np.arange(12), 12, right=False),
    "cut as text": pd.cut(range(1952, 2015, 5), STARTS).astype(str),
    "closed intervals": [pd.Interval(y, y + 4, "both") for y in STARTS],
    "intervals of dates": pd.interval_range(
        pd.Timestamp("2000"), periods=14, freq="MS"
    ),
    "202053": [100 * y + w for y, w in ISO],
    "201852": [100 * y + w for y, w in PLAIN],
    "2020-W53": [f"{y}-W{w:02d}" for y, w in ISO],
    "2020-53": [f"{y}-{w:02d}" for y, w in ISO],
    "Week 52 2018": [f"Week {w} {y}" for y, w in PLAIN],
    **{
        f"every {days} days": pd.date_range("2000-04-01", periods=60, freq=f"{days}D")
        for days in (10, 14, 28, 30, 35, 91, 182, 364)
    },
    "years of 52 or 53 weeks": saturdays_nearest(
        pd.date_range("1990", periods=20, freq="YS")
    ),
    "quarters of 13 or 14 weeks": saturdays_nearest(
        pd.date_range("1990", periods=40, freq="QS")
    ),
    "1990.10 as text": [f"{p.year}.{p.month}" for p in MONTHS],
    "declared fiscal years": declared([f"FY{y % 100:02d}" for y in range(1990, 2015)]),
    "declared short years": declared([y % 100 for y in range(1990, 2015)]),
    "declared months": declared(MONTHS.strftime("%b-%y")),
    "declared countdown": declared([f"t-{k}" for k in range(12, 0, -1)]),
    "letters": alphabetical([f"wave {letter}" for letter in "ABCDEFGHIJKL"]),
    "padded counts": alphabetical([f"{k:02d} visit" for k in range(14)]),
    "encoded waves": alphabetical([f"wave {k}" for k in range(1, 14)]),
    "encoded months": alphabetical(MONTHS.strftime("%b %Y")),
}


@pytest.mark.parametrize("form", FORMS)
def test_labels_are_put_in_time_order_and_name_a_break(form):
    wide = series_with(FORMS[form])
    found = HadriRaoTest(shuffled(wide), break_dates=wide.index[5])
    expected = HadriRaoTest(wide.to_numpy(), break_dates=5)
    assert_same(found, expected)
    results = found.fit("asymptotic")
    assert results.statistic == pytest.approx(expected.fit("asymptotic").statistic)
    assert list(results.resid.index) == list(wide.index)
    assert str(wide.index[-1]).split(" 00:")[0] in " ".join(
        str(results.summary()).split()
    )


@pytest.mark.parametrize("form", FORMS)
def test_an_absent_period_is_seen(form):
    wide = series_with(FORMS[form])
    with pytest.raises(ValueError, match="missing for all entities"):
        HadriTest(wide.iloc[np.arange(len(wide)) != 5])


@pytest.mark.parametrize(
    "labels",
    [
        MONTHS.strftime("%b-%y"),
        MONTHS.to_timestamp().strftime("%d/%m/%Y"),
        MONTHS[:12].strftime("%B"),
        [f"{k} months" for k in range(12)],
        [f"1990p{k}" for k in range(1, 14)],
        [
            f"{year} {season}"
            for year in (1990, 1991)
            for season in ("spring", "autumn")
        ],
        [f"{y % 100:02d}Q{q}" for y in (1999, 2000) for q in (1, 2, 3, 4)],
    ],
)
def test_the_alphabet_is_not_trusted(labels):
    with pytest.raises(ValueError, match="alphabetical order"):
        HadriTest(series_with(alphabetical(labels)))


def test_the_calendar_overrules_a_declared_order_with_a_note():
    wide = series_with(declared(range(2019, 1999, -1)))
    found = HadriTest(wide)
    assert_same(found, HadriTest(wide.to_numpy()[::-1]))
    assert "calendar's order" in notes(found)


def test_a_break_date_is_never_a_categorys_position():
    with pytest.raises(ValueError, match="not a period"):
        HadriRaoTest(series_with(FORMS["declared months"]), break_dates=9)


@pytest.mark.parametrize(
    ("labels", "odd"),
    [
        (FORMS["202053"], 202099),
        (FORMS["202053"], 202100),
        (FORMS["2020-W53"], "2021-W53"),
        (FORMS["2020-W53"], "2021-W00"),
        (MONTHS.year * 100 + MONTHS.month, 199113),
        (MONTHS.strftime("%YM%m"), "1991M13"),
        (FORMS["1960-64"], "2020-29"),
    ],
)
def test_an_impossible_code_is_refused_by_its_label(labels, odd):
    with pytest.raises(ValueError, match=f"'{odd}'"):
        HadriTest(series_with([*labels, odd]))


@pytest.mark.parametrize("form", ["{}-W{:02d}", "{}{:02d}", "{}w{}"])
def test_a_skipped_53rd_week_is_noted_unless_the_weeks_are_statas(form):
    found = HadriTest(series_with([form.format(y, w) for y, w in ISO if w < 53]))
    assert ("2020-W53" in notes(found)) == (form != "{}w{}")


def test_holes_in_daily_data():
    days, weekdays = (
        pd.date_range("2021-03-01", periods=90),
        pd.bdate_range("2021-03-01", periods=90),
    )
    with pytest.raises(ValueError, match="2021-03-31 is missing for all"):
        HadriTest(series_with(days.delete(range(30, 40))))
    short = notes(HadriTest(series_with(days.delete([30, 31]))))
    assert "2021-03-31 to 2021-04-01" in short
    assert "holiday" not in short
    closed = notes(HadriTest(series_with(weekdays.delete(range(22, 34)))))
    assert "2021-03-31 to 2021-04-15 is long for a holiday" in closed


@pytest.mark.parametrize("freq", ["D", "MS", "YS"])
def test_local_midnights_are_one_period(freq, long):
    zones = {
        "ash": "Asia/Tokyo",
        "elm": "UTC",
        "fir": "America/Panama",
        "oak": "Asia/Dubai",
    }
    days = pd.date_range("1990", periods=30, freq=freq)[long.year - 1990]
    stamps = list(map(pd.Timestamp.tz_localize, days, long.firm.map(zones)))
    for formula in ("y", "diff(y)"):
        assert_same(model(formula, long.assign(year=stamps)), model(formula, long))


@pytest.mark.parametrize("missing", ["raise", "drop", "longest"])
@pytest.mark.parametrize("formula", ["y", "diff(y)"])
@pytest.mark.parametrize(
    ("freq", "shift", "cause"),
    [
        ("YS", pd.DateOffset(months=6), "fiscal years"),
        ("YS", pd.DateOffset(months=2), "fiscal years"),
        ("QS", pd.DateOffset(months=1), "fiscal quarters"),
        ("MS", pd.offsets.MonthEnd(), "months are dated"),
        ("W-MON", pd.DateOffset(days=4), "weeks are dated"),
        ("D", pd.DateOffset(hours=8), "time zones"),
        ("D", pd.DateOffset(hours=12), "time zones"),
    ],
)
def test_entities_on_dates_of_their_own(freq, shift, cause, formula, missing, long):
    dates = pd.Series(
        pd.date_range("1990", periods=30, freq=freq)[long.year - 1990], long.index
    )
    frame = long.assign(year=dates.mask(long.firm == "fir", dates + shift))
    with pytest.raises(ValueError, match=cause):
        model(formula, frame, missing=missing)
    with pytest.raises(ValueError, match=cause):
        HadriTest(
            frame.pivot(index="year", columns="firm", values="y"), missing=missing
        )


@pytest.mark.parametrize(
    ("labels", "date", "position"),
    [
        (MONTHS.strftime("%Y.%m").astype(float), "1990.10", 9),
        (MONTHS.strftime("%Y.%m").astype("float32"), "1991.10", 21),
        (MONTHS.strftime("%Y.%m").astype(float), "1990-10", 9),
        (MONTHS.strftime("%Y.%m"), 1990.10, 9),
        (FORMS["1990.10 as text"], "1990.10", 9),
        (FORMS["1990.10 as text"], "1991.1", 12),
        (FORMS["202053"], "2021-W02", 27),
        (FORMS["201852"], "2019-01-09", 23),
    ],
)
def test_other_spellings_of_a_break_date(labels, date, position):
    wide = series_with(labels)
    results = HadriRaoTest(wide, break_dates=date).fit("asymptotic")
    assert results.breaks["date"][0] == wide.index[position]


def test_a_long_run_among_scattered_years():
    years = [*range(1900, 1960, 4), *range(1960, 1980)]
    found = HadriTest(series_with(years)["a"], missing="longest")
    assert_same(found, HadriTest(series_with(years)["a"].loc[1960:]))
