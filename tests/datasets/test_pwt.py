from importlib import resources

from statsmodels_panelbreak import datasets


def test_contents(pwt):
    assert list(pwt) == ["iso", "country", "year", "gdp_pc", "price_level"]
    assert (len(pwt), pwt["iso"].nunique()) == (9985, 182)
    assert pwt.query("price_level < 0")["iso"].tolist() == ["BMU"] * 4


def test_credit_ships_with_the_data():
    notice = (resources.files(datasets) / "NOTICE").read_text()
    assert "CC BY 4.0" in notice
    assert "Feenstra" in notice
