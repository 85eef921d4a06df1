"""The public test for a change in a panel's trend."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..base import options
from ..base.breaks import BreakMixin, blocks
from ..base.model import PanelTest
from ..base.results import Inference
from ..data import checks
from ..data.panel import Panel
from ..numerics.arrays import dot
from ..numerics.distributions import Null, Simulated
from ..numerics.resampling import Resampler
from .cluster import Clustered
from .errors import Errors
from .paths import MAX_OPERATOR_CELLS, NAMES, Trend, trend_search
from .results import EmersonKaoResults

_KINDS = ("auto", "cluster", "stationary", "integrated", "local")
# Fewer entities have too few sign patterns for an accurate test.
_ENOUGH_TO_CLUSTER = 10


class EmersonKaoTest(BreakMixin, PanelTest[EmersonKaoResults]):
    """Test that the slope of a panel's trend never changes.

    Parameters
    ----------
    endog : DataFrame, Series or array_like
        Periods by entities, a Series indexed by (entity, time), or one series.
        The panel must be balanced.
    order : int
        The degree of the polynomial trend.
    errors : {"auto", "cluster", "stationary", "integrated", "local"}
        What is assumed of the errors. ``"cluster"`` assumes only that entities are
        independent. ``"auto"`` takes it from ten entities, and ``"stationary"``
        with fewer.
    local_to_unity : float, optional
        For ``errors="local"``, the c in a root of 1 + c / T.
    trim : float
        The least share of the periods on each side of a candidate date.
    missing : {"raise", "drop"}
        What to do with an entity that cannot be tested.

    Notes
    -----
    The statistics are ``fluctuation``, ``sup_wald``, ``mean_wald`` (the headline)
    and ``exp_wald``. Large values reject. ``"cluster"`` has only
    ``inference="finite"``, which flips the sign of each entity's path. The other
    kinds have all three, and their ``"bootstrap"`` survives common shocks.

    References
    ----------
    Emerson and Kao (2000), "Testing for Structural Change of a Time Trend
    Regression in Panel Data".

    Examples
    --------
    >>> from statsmodels_panelbreak import EmersonKaoTest, datasets
    >>> pwt = datasets.load_pwt().query("iso in ['FRA', 'ITA', 'JPN']")
    >>> res = EmersonKaoTest.from_formula(
    ...     "np.log(gdp_pc)", pwt, entity="iso", time="year", errors="integrated"
    ... ).fit()
    >>> res.pvalue < 0.05
    True
    """

    _resid: np.ndarray

    def __init__(
        self,
        endog: Any,
        *,
        order: int = 1,
        errors: str = "auto",
        local_to_unity: float | None = None,
        trim: float = 0.15,
        missing: str = "raise",
    ) -> None:
        self.order = options.integer("order", order, 1, 1000)
        self.errors = options.choice("errors", errors, _KINDS)
        if (errors == "local") != (local_to_unity is not None):
            raise ValueError(
                "errors='local' and local_to_unity go together: the root is 1 + c / T, "
                "so pass both, as in local_to_unity=-5. If c is unknown, use "
                "errors='cluster'."
            )
        self.local_to_unity = local_to_unity
        search = trend_search(self.order, 0)
        self._set_breaks(search.design, None, 1, trim, search.margins)
        panel = checks.check_variation(self._read(endog, None, missing), self.missing)
        checks.check_balanced(panel)
        self._check_length(len(panel.time))
        self._trend = Trend(len(panel.time), self.order, self.trim)
        self._settle(panel, self._analyse)
        self._compute()

    def _check_length(self, n_periods: int) -> None:
        if n_periods < 2 * self.order + 4:
            most = (n_periods - 4) // 2
            raise ValueError(
                f"order={self.order} needs at least {2 * self.order + 4} periods, and "
                f"the panel has {n_periods}."
                + (f" The highest order that fits is {most}." if most > 0 else "")
            )
        cells = n_periods * len(self._search.candidates(n_periods)) * (self.order + 1)
        if self.order > 1 and cells > MAX_OPERATOR_CELLS:
            raise ValueError(
                f"{n_periods:,} periods are too many for order={self.order}. Use "
                "order=1, which has no limit, or data at a lower frequency."
            )
        if self.local_to_unity is not None:
            c = options.real("local_to_unity", self.local_to_unity)
            if not -min(n_periods, 500) <= c <= 10:
                raise ValueError(
                    f"local_to_unity must lie from {-min(n_periods, 500)} to 10, for a "
                    f"root 1 + c / T near one, not {c}."
                )

    def _analyse(self, panel: Panel) -> Panel:
        self._resid = np.empty_like(panel.values)
        for rows, y, _ in blocks(panel):
            self._resid[rows] = self._trend.design.remove(y)
        ssr = dot(self._resid, self._resid)
        self._resid *= (panel.scale / panel.scale.max())[:, None]
        return self._refuse_exact(panel, ssr)

    def _compute(self) -> None:
        count, trend = len(self._panel), self._trend
        if self.errors == "auto":
            enough = count >= max(_ENOUGH_TO_CLUSTER, 2 * self.order)
            self.errors = "cluster" if enough else "stationary"
        c = 0.0 if self.errors == "integrated" else self.local_to_unity
        self._errors = Errors(trend, c, self._resid)
        self._date = int(trend.best_date(self._errors.total))
        if self.errors != "cluster":
            self._paths = trend.scaled(
                self._errors.total, self._errors.variances.mean()
            )
            return
        if count <= self.order:
            raise ValueError(
                f"errors='cluster' needs more entities than the order, {self.order}, "
                f"and there are {count}. Use errors='stationary' or 'integrated'."
            )
        self._clustered = Clustered(trend, self._resid)
        self._paths = self._clustered.paths(self._resid.sum(axis=0))

    def _best_inference(self) -> str:
        few = len(self._panel) < _ENOUGH_TO_CLUSTER
        return "bootstrap" if few and self.errors == "stationary" else "finite"

    def _fit(self, inference: str, resampler: Resampler) -> EmersonKaoResults:
        notes: tuple[str, ...] = ()
        if self.errors == "cluster":
            if len(self._panel) < 6:
                notes = (
                    f"{len(self._panel)} entities have too few sign patterns to reject "
                    "at 5%. Use errors='stationary' or 'integrated'.",
                )
            if inference != "finite":
                raise ValueError(
                    f"errors='cluster' has only inference='finite', not {inference!r}. "
                    "errors='stationary', 'integrated' and 'local' have 'asymptotic', "
                    "'finite' and 'bootstrap'."
                )
            draws, how = (
                self._clustered.flipped(resampler),
                "sign flips of whole entities",
            )
        elif inference == "asymptotic":
            draws, how = self._errors.limit(resampler), "draws from the limit"
        elif inference == "finite":
            draws = self._errors.pooled(resampler)
            how = "panels of independent entities that share one error process"
        else:
            draws = self._errors.sieve(resampler)
            how = "draws from an autoregression fitted to the mean series"
        nulls: dict[str, Null] = {
            n: Simulated(x) for n, x in zip(NAMES, draws.T, strict=True)
        }
        return EmersonKaoResults(
            self, Inference(inference, nulls, f"{len(draws):,} {how}", notes)
        )
