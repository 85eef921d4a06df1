"""The public bias-corrected autoregression."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base import options
from ..base.model import PanelModel
from ..data import checks
from ..data.panel import Panel, list_labels
from ..numerics.arrays import cumulate
from ..numerics.designs import invert_triangle, orthonormalize, residuals
from ..numerics.resampling import normals
from .correction import estimate, unit_root_fit
from .expansions import Expansion
from .moments import METHODS, SPARE_PERIODS, root_moments
from .results import KivietPhillipsResults

_N_DRAWS = 4000


class KivietPhillips(PanelModel):
    """A first-order autoregression, corrected for its bias under a unit root.

    Parameters
    ----------
    endog : Series or array_like
        One series. Its first period only supplies the first lag.
    exog : DataFrame, Series or array_like, optional
        Strongly exogenous regressors, a row for each period of ``endog``, with no
        constant or trend. The first row is not used.
    trend : {"c", "ct"}
        A constant, or a constant and a trend that is 1 in the second period.
    missing : {"raise", "drop"}
        Accepted as in the tests. With one series there is nothing to drop, so a
        gap is an error either way.

    See Also
    --------
    unit_root_moments : The bias, variance and MSE at given true values.

    Notes
    -----
    The drift and the errors' variance come from the regression in differences, the
    root's bias at those values is subtracted, and the other coefficients are
    refitted given the corrected root. All this presumes that the true root is one.

    References
    ----------
    Kiviet and Phillips (2003).

    Examples
    --------
    >>> from statsmodels_panelbreak import KivietPhillips, datasets
    >>> usa = datasets.load_pwt().query("iso == 'USA'")
    >>> res = KivietPhillips.from_formula("np.log(gdp_pc)", usa, time="year").fit()
    >>> bool(res.params.iloc[0] > res.params_ols.iloc[0])
    True
    """

    _takes_regressors = True

    def __init__(
        self, endog: Any, exog: Any = None, *, trend: str = "c", missing: str = "raise"
    ) -> None:
        self.trend = options.choice("trend", trend, ("c", "ct"))
        panel = self._read(endog, exog, missing, presample=1)
        if len(panel) + len(panel.dropped) > 1:
            raise ValueError(
                "KivietPhillips models one series, not a panel of the entities "
                f"{list_labels([*panel.entities, *panel.dropped])}. Fit each alone."
            )
        self._names = ["const", "trend"][: len(trend)] + list(panel.exog_names)
        needed = len(self._names) + SPARE_PERIODS + 1
        self._settle(checks.check_lengths(panel, needed, self.missing), self._analyse)

    def _analyse(self, panel: Panel) -> Panel:
        self._y = panel.values / panel.scale
        n = self._y.shape[1] - 1
        x = np.arange(1.0, n + 1) ** np.arange(len(self.trend))[:, None]
        if panel.exog is not None:
            x = np.vstack([x, panel.exog[0, :, 1:]])
        size = np.maximum(np.abs(x).max(axis=1, keepdims=True), 1e-300)
        self._basis, triangle = orthonormalize(x / size, np.empty((0, n)))
        if not np.diag(triangle).all():
            name = self._names[int(np.diag(triangle).argmin())]
            raise ValueError(
                f"The regressor {name!r} is collinear with those before it, from "
                f"{panel.span(0)}. The constant and the trend come from trend= alone."
            )
        self._to_coefs = invert_triangle(triangle) / size * panel.scale
        # The lag must vary beyond the regressors, and the difference beyond both.
        both = residuals(np.vstack([self._y[:, :-1], np.diff(self._y)]), self._basis)
        both[1] -= both[0] * (both[0] @ both[1]) / max(both[0] @ both[0], 1e-300)
        return self._refuse_exact(panel, (both**2).sum(axis=1).min(keepdims=True))

    def _params(self, estimates: np.ndarray) -> np.ndarray:
        return np.column_stack([estimates[:, 0], estimates[:, 1:] @ self._to_coefs.T])

    def fit(
        self,
        method: str = "exact",
        *,
        n_resamples: int | None = None,
        rng: Any = 0,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> KivietPhillipsResults:
        """Estimate and correct.

        Parameters
        ----------
        method : {"exact", "large-T", "small-sigma", "small-drift"}
            How the bias is computed, as in `unit_root_moments`.
        n_resamples, rng, n_jobs, progress
            They steer the simulation behind ``bse`` and ``mse``, as in the tests.

        Returns
        -------
        KivietPhillipsResults
            The corrected and the plain estimates, with ``summary()``.
        """
        options.choice("method", method, METHODS)
        resampler = options.resampler(n_resamples, rng, n_jobs, progress)
        y, basis = self._y, self._basis
        (drift,), (sigma,) = unit_root_fit(y, basis)
        moments, integrals = root_moments(
            Expansion(basis, drift @ basis / sigma), drift / sigma, method
        )

        def bias(drifts: np.ndarray) -> np.ndarray | float:
            # Re-evaluated in every draw, an expansion would explode in some.
            return (
                integrals.bias(drifts)
                if integrals and method == "exact"
                else moments.bias
            )

        def draw(rng: np.random.Generator, size: int) -> np.ndarray:
            steps = drift @ basis + sigma * normals(rng, size, basis.shape[1])
            ols, corrected = estimate(
                y[0, 0] + cumulate(np.pad(steps, ((0, 0), (1, 0)))), basis, bias
            )
            return np.column_stack([ols[:, 0], corrected])

        count = resampler.count(int(np.clip(2e7 / y.size, 200, _N_DRAWS)))
        draws = resampler.draw(
            draw, options.integer("n_resamples", count, 2), y.size + 241
        )
        ols, corrected = estimate(y, basis, bias)
        fitted = (
            corrected[0, 0] * y[0, :-1] + corrected[0, 1:] @ basis
        ) * self._panel.scale
        errors = self._params(draws[:, 1:] - np.r_[1, drift])
        as_low = float(np.mean(draws[:, 0] <= ols[0, 0]))
        return KivietPhillipsResults(
            self,
            self._params(corrected)[0],
            self._params(ols)[0],
            errors,
            fitted,
            moments,
            as_low,
        )
