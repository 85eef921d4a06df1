"""The bundled data as files reach users: read rightly, or refused with the cause."""

import io

import numpy as np
import pandas as pd
import pytest
from reading import assert_same, model

FORMULA = "diff(np.log(gdp_pc)) ~ lag(price_level)"


@pytest.fixture(scope="module")
def frame(pwt):
    chosen = pwt.query("iso in ['CIV', 'DEU', 'JPN', 'NAM'] and year >= 1980")
    return chosen.rename(columns={"iso": "firm"}).reset_index(drop=True)


def through_csv(frame, before="", after="", **options):
    text = before + frame.to_csv(index=False, **options) + after
    return pd.read_csv(io.BytesIO(text.encode()))


def with_cell(frame, column, text):
    return frame.assign(
        **{column: frame[column].astype(object).mask(frame.index == 0, text)}
    )


def through_excel(frame):
    buffer = io.BytesIO()
    frame.to_excel(buffer, index=False)
    return pd.read_excel(buffer)


def through_stata(frame):
    buffer = io.BytesIO()
    months = pd.period_range("1990-01", periods=38, freq="M").strftime("%b %Y")
    encoded = frame.assign(year=pd.Categorical(months[frame["year"] - 1980]))
    encoded.astype({"firm": "category"}).to_stata(buffer, write_index=False)
    return pd.read_stata(io.BytesIO(buffer.getvalue()))


HARMLESS = {
    "a byte-order mark": lambda f: through_csv(f, before="\ufeff"),
    "blank lines and a footer": lambda f: through_csv(
        f, after=",,,,\nSource: PWT,,,,\n"
    ),
    "everything quoted": lambda f: through_csv(f, quoting=1),
    "newest first": lambda f: through_csv(f[::-1]),
    "padded years": lambda f: f.assign(year=f["year"].map(" {} ".format)),
    "Excel": through_excel,
    "Stata's encode": through_stata,
}
HARMFUL = {
    "holds the text '3772,14'": lambda f: through_csv(f, decimal=","),
    "holds the text '#DIV/0!'": lambda f: through_csv(
        with_cell(f, "gdp_pc", "#DIV/0!")
    ),
    "'CIV' and 'civ' look alike": lambda f: through_csv(with_cell(f, "firm", "civ")),
    "only in their spaces": lambda f: through_csv(with_cell(f, "firm", " CIV")),
    "'Total'": lambda f: through_csv(f, after="Total,,,5e6,80\n"),
    "holds the text 'gdp_pc'": lambda f: through_csv(
        f, after=f[:0].to_csv(index=False)
    ),
    "'1980r'": lambda f: through_csv(with_cell(f, "year", "1980r")),
    "duplicate rows": lambda f: through_csv(pd.concat([f, f[-1:]])),
    "infinite": lambda f: through_csv(with_cell(f, "gdp_pc", np.inf)),
}


@pytest.mark.parametrize("export", HARMLESS)
def test_a_harmless_export_gives_the_same_panel(export, frame):
    assert_same(model(FORMULA, HARMLESS[export](frame)), model(FORMULA, frame))


@pytest.mark.parametrize("cause", HARMFUL)
def test_a_harmful_export_is_refused_with_its_cause(cause, frame):
    with pytest.raises(ValueError, match=cause):
        model(FORMULA, HARMFUL[cause](frame))
