import datetime as dt

import numpy as np
import pandas as pd
import pytest
from support import long_frame

from statsmodels_panelbreak import HadriRaoTest, HadriTest, HEGYTest

N = 36
MONTHS = pd.period_range("1960-01", periods=N, freq="M")
QUARTERS = pd.period_range("1960Q1", periods=N, freq="Q")
YEARS = np.arange(1960, 1960 + N)
STARTS = MONTHS.to_timestamp()

# Each form, with the seasonal period that it shows.
FORMS = {
    "1960Q1": (QUARTERS.astype(str), 4),
    "1960q1": (QUARTERS.strftime("%Yq%q"), 4),
    "1960-Q1": (QUARTERS.strftime("%Y-Q%q"), 4),
    "Q1 1960": (QUARTERS.strftime("Q%q %Y"), 4),
    "1960:1": (QUARTERS.strftime("%Y:%q"), 4),
    "19601": (QUARTERS.year * 10 + QUARTERS.quarter, 4),
    "1960.25": (1960 + np.arange(N) / 4, 4),
    "1960.1": (QUARTERS.year + QUARTERS.quarter / 10, 4),
    "quarter ends": (QUARTERS.to_timestamp(how="end").normalize(), 4),
    "1960m1": ([f"{p.year}m{p.month}" for p in MONTHS], 12),
    "1960M01": (MONTHS.strftime("%YM%m"), 12),
    "1960-01": (MONTHS.astype(str), 12),
    "Jan 1960": (MONTHS.strftime("%b %Y"), 12),
    "January 1960": (MONTHS.strftime("%B %Y"), 12),
    "196001": (MONTHS.year * 100 + MONTHS.month, 12),
    "'196001'": (MONTHS.strftime("%Y%m"), 12),
    "19600101": (STARTS.strftime("%Y%m%d").astype(int), 12),
    "1960.083": (np.round(1960 + np.arange(N) / 12, 3), 12),
    "01jan1960": (STARTS.strftime("%d%b%Y").str.lower(), 12),
    "1960-01-31": (MONTHS.strftime("%Y-%m-%d"), 12),
    "31/01/1960": (MONTHS.strftime("%d/%m/%Y"), 12),
    "periods": (MONTHS, 12),
    "month ends": (MONTHS.to_timestamp(how="end").normalize(), 12),
    "last working days": (STARTS + pd.offsets.BMonthEnd(), 12),
    "time zone": (STARTS.tz_localize("Asia/Tokyo"), 12),
    "dates": ([dt.date(p.year, p.month, 15) for p in MONTHS], 12),
    "half years": ([f"{1960 + i // 2}H{i % 2 + 1}" for i in range(N)], 2),
    "days": (pd.date_range("2020-03-10", periods=N, tz="Europe/Paris"), 7),
    "weekdays": (pd.bdate_range("2020-01-01", periods=N), 5),
    "weeks": (pd.date_range("2020-01-01", periods=N, freq="W"), 52),
    "2019w30": ([f"{2019 + i // 52}w{i % 52 + 1}" for i in range(30, 30 + N)], 52),
    "hours": (pd.date_range("2020-03-28", periods=N, freq="h", tz="Europe/Paris"), 24),
    "'1' to '36'": ([str(i + 1) for i in range(N)], None),
    "wave 1": ([f"wave {i + 1}" for i in range(N)], None),
    "five-yearly": (1800 + 5 * np.arange(N), None),
    "float years": (YEARS.astype(float), None),
    "fiscal years": ([f"{y}/{(y + 1) % 100:02d}" for y in YEARS], None),
    "World Bank": ([f"{y} [YR{y}]" for y in YEARS], None),
    "year ends": ([pd.Timestamp(y, 12, 31) for y in YEARS], None),
    "categories": (pd.Categorical([str(i) for i in range(N)]), None),
}


@pytest.fixture
def values(rng):
    return rng.normal(size=(N, 3))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result_under_its_own_labels(form, values):
    labels, period = pd.Index(FORMS[form][0]), FORMS[form][1]
    clean = HadriRaoTest(values).fit()
    wide = pd.DataFrame(values, labels)
    shuffled = long_frame(wide).sample(frac=1, random_state=0)
    for model in (
        HadriRaoTest(wide.sample(frac=1, random_state=0)),
        HadriRaoTest.from_formula("y", shuffled, entity="unit", time="time"),
    ):
        res = model.fit()
        assert res.statistic == pytest.approx(clean.statistic)
        assert list(res.resid.index) == list(labels)
        assert list(res.breaks["date"]) == list(labels[clean.breaks["date"]])
        assert model._panel.time.period == period
    assert HadriRaoTest(wide, break_dates=labels[9]).fit().statistic == pytest.approx(
        HadriRaoTest(values, break_dates=9).fit().statistic
    )


@pytest.mark.parametrize("form", [f for f in FORMS if "days" not in f or "last" in f])
def test_a_period_missing_for_all_is_an_error(form, values):
    wide = pd.DataFrame(values, pd.Index(FORMS[form][0]))
    with pytest.raises(ValueError, match="missing for all entities"):
        HadriTest(wide.iloc[np.arange(N) != 5], missing="drop")


@pytest.mark.parametrize(
    ("labels", "name"), [(YEARS, "1965"), (QUARTERS, "1961Q2"), (STARTS, "1960-06")]
)
def test_the_missing_period_is_named(labels, name, values):
    wide = pd.DataFrame(values, labels)
    wide.iloc[5] = np.nan
    with pytest.raises(ValueError, match=f"Period {name} is missing"):
        HadriTest(wide)


@pytest.mark.parametrize(
    "labels",
    [
        YEARS,
        YEARS.astype(str),
        FORMS["year ends"][0],
        pd.period_range("1960", periods=N, freq="Y"),
    ],
)
@pytest.mark.parametrize(
    "date", [1973, "1973", 1973.0, pd.Period("1973"), pd.Timestamp("1973-06-30")]
)
def test_any_spelling_finds_the_year(labels, date, values):
    wide = pd.DataFrame(values, labels)
    assert (
        HadriRaoTest(wide, break_dates=date).fit().breaks["date"][0] == wide.index[13]
    )


@pytest.mark.parametrize("form", ["1960Q1", "1960.25", "quarter ends", "19601"])
def test_quarters_are_found_and_a_year_is_ambiguous(form, values):
    wide = pd.DataFrame(values, pd.Index(FORMS[form][0]))
    assert (
        HadriRaoTest(wide, break_dates="1962q2").fit().breaks["date"][0]
        == wide.index[9]
    )
    with pytest.raises(ValueError, match="covers several periods"):
        HadriRaoTest(wide, break_dates=pd.Period("1962"))


def test_trading_days_count_as_consecutive_with_a_note(values):
    days = pd.bdate_range("2020-12-01", periods=N + 2).delete([18, 23])
    res = HadriTest(pd.DataFrame(values, days)).fit()
    assert res.statistic == HadriTest(values).fit().statistic
    assert any("holidays" in note for note in res.notes)
    with pytest.raises(ValueError, match="period="):
        HEGYTest(pd.DataFrame(values, days))


def test_a_day_and_month_that_could_be_swapped_are_reported(values):
    text = STARTS.strftime("%d/%m/%Y")
    with pytest.raises(ValueError, match=r"could be swapped.*'01/02/1960'"):
        HadriTest(pd.DataFrame(values, text))
    with pytest.raises(ValueError, match="may have been swapped"):
        HadriTest(pd.DataFrame(values, pd.to_datetime(text, dayfirst=False)))


def test_the_unreadable_label_is_named(values):
    with pytest.raises(ValueError, match="'Total'"):
        HadriTest(pd.DataFrame(values, [*map(str, YEARS[1:]), "Total"]))
    with pytest.raises(TypeError, match="Time labels"):
        HadriTest(pd.DataFrame(values, [*YEARS[1:], dt.date(2000, 1, 1)]))


def test_ordered_categories_give_the_order():
    words = ["one", "two", "three", "four", "five", "six"]
    series = pd.Series([1.0, 3, 2, 5, 4, 9], pd.CategoricalIndex(words, words, True))
    assert list(HadriTest(series.iloc[::-1]).fit().resid.index) == words


@pytest.mark.parametrize(
    ("labels", "date", "position"),
    [
        (QUARTERS, "1962:3", 10),
        (QUARTERS, 1962.5, 10),
        (MONTHS, 1961.25, 15),
        (pd.period_range("1960Q1", periods=N, freq="Q-MAR"), "1962q2", 9),
        (pd.period_range("1960", periods=N, freq=pd.offsets.YearEnd(month=6)), 1970, 10),
        (QUARTERS.year * 100 + QUARTERS.quarter, "196203", 10),
        (QUARTERS.strftime("%Y-%q"), "1962Q3", 10),
    ],
)
def test_a_date_is_read_as_the_axis_is_written(labels, date, position, values):
    res = HadriRaoTest(pd.DataFrame(values, labels), break_dates=date).fit()
    assert res.breaks["date"][0] == labels[position]


def test_an_ambiguous_decimal_date_is_refused(values):
    with pytest.raises(ValueError, match="not a period"):
        HadriRaoTest(pd.DataFrame(values, MONTHS), break_dates="1961.08")
