import numpy as np
import pytest
from support import assert_size, rejected

import statsmodels_panelbreak as pb
from statsmodels_panelbreak import simulation as sim


def advice(res):
    return " ".join(
        note for note in res.notes if note.startswith(("The resid", "The entit"))
    )


@pytest.mark.study
def test_the_checks_hold_their_size_despite_detrending(rng):
    options, found = {"trend": "ct", "break_in": "both", "break_dates": 8}, []
    for ragged in (0, 0.2):
        process = sim.HadriRaoProcess(40, 16, n_breaks=0, ragged=ragged)
        models = (pb.HadriRaoTest(process(rng), **options) for _ in range(270))
        checks = [model.fit("finite").diagnostics for model in models]
        z = np.array([check["statistic"] for check in checks])
        assert np.abs(z.mean(axis=0)).max() < 3.3 * 1.2 / 200**0.5
        np.testing.assert_allclose(z.std(axis=0), 1, atol=0.3)
        found.append(rejected([check["pvalue"] for check in checks]))
    assert_size([rates["autocorrelation"] for rates in found], 270, low=0.02)
    # The check for common shocks rejects about 9% of panels this short.
    assert 0.02 < np.mean([rates["cross_dependence"] for rates in found]) < 0.13


def test_hadri_names_the_option_until_it_is_used():
    y = sim.HadriRaoProcess(40, 60, n_breaks=0, ar=(0.3, 0.4), factor=0.4)(0)
    assert "autocorrelated" in advice(pb.HadriTest(y).fit("bootstrap", 19))
    assert not advice(pb.HadriTest(y).fit())
    first_order = advice(pb.HadriTest(y, serial="ar").fit("finite"))
    assert "lags=2" in first_order
    assert "inference='robust'" in first_order
    assert not advice(pb.HadriTest(y, serial="ar", lags=2).fit("bootstrap", 19))


def test_demeaning_alone_raises_no_alarm(rng):
    assert not advice(pb.HadriTest(rng.normal(size=(80, 10)), demean=True).fit())


@pytest.mark.parametrize("rho", [0.5, 0.9, 1])
def test_harris_tzavalis_tells_autocorrelation_from_reversion(rho):
    plain = sim.HarrisTzavalisProcess(300, 20, rho=rho)(0)
    assert not advice(pb.HarrisTzavalisTest(plain).fit())


def test_harris_tzavalis_reports_both_faults():
    y = sim.HarrisTzavalisProcess(300, 20, ma=-0.5)(0)
    assert "autocorrelated" in advice(pb.HarrisTzavalisTest(y).fit("finite", 19))
    assert not advice(pb.HarrisTzavalisTest(y).fit("robust", 19))
    y = sim.HarrisTzavalisProcess(300, 20, factor=0.3)(0)
    assert "robust" in advice(pb.HarrisTzavalisTest(y).fit("finite", 19))


def test_emerson_kao_tells_common_shocks_from_persistence():
    independent, common = (
        sim.EmersonKaoProcess(20, 50, ar=1, factor=f)(0) for f in (0, 0.3)
    )
    assert not advice(pb.EmersonKaoTest(independent).fit())
    clustered = pb.EmersonKaoTest(common, errors="cluster")
    assert "inference='robust'" in advice(clustered.fit())
    assert not advice(clustered.fit("robust"))
