"""Inner products with the errors that each period's shocks set off.

The shocks of period s, alone, give the errors rho^(t - s) shocks[:, s] at every t from
s on. Working with those in closed form takes a few matrix products, where refitting
them would take T regressions.
"""

from __future__ import annotations

import numpy as np

from .design import PanelRegression, RegressionFit
from .errors import Errors


def _decay(rho: float, n_periods: int) -> np.ndarray:
    """Entry [t, s] is what remains at t of a shock at s."""
    periods = np.arange(n_periods)
    return np.tril((rho**periods)[np.abs(periods[:, None] - periods)])


def design_coordinates(
    fit: RegressionFit, shocks: np.ndarray, rho: float
) -> np.ndarray:
    """Those errors' coordinates on an orthonormal basis of all the fit's columns.

    ``shocks`` is a batch of panels. The result has a row for each vector of the
    basis, and a column for each period and then panel.
    """
    effects, (n_panels, _, n_periods) = fit.effects, shocks.shape
    own, shared = effects.own, fit.basis
    if rho:
        decay = _decay(rho, n_periods)
        own, shared = (np.tensordot(x, decay, 1) for x in (own, shared))
    width = n_periods * n_panels
    parts = [
        np.einsum("ndt,jnt->ndtj", own, shocks).reshape(-1, width),
        np.einsum("knt,jnt->ktj", shared, shocks).reshape(-1, width),
    ]
    if effects.periods:
        totals = np.einsum("nt,jns->tsj", effects.present, shocks, optimize=True)
        totals = (totals * _decay(rho, n_periods)[..., None]).reshape(-1, width)
        totals -= effects.own.reshape(-1, n_periods).T @ parts[0]
        parts.append(effects.period_root @ totals)
    return np.concatenate(parts)


def transfer_matrix(
    regression: PanelRegression, errors: Errors, bases_on_design: np.ndarray
) -> np.ndarray:
    """Row s holds the projected residuals, on refitting, of period s's errors.

    A draw is linear in its signs, so it is their product with this matrix.
    """
    rho, n_periods = errors.rho.item(), regression.n_periods
    direct = np.tensordot(regression.period_bases, errors.shocks, 1)
    direct *= _decay(rho, n_periods)[:, None]
    fitted = design_coordinates(regression.no_break, errors.shocks[None], rho)
    return direct.reshape(-1, n_periods).T - fitted.T @ bases_on_design
