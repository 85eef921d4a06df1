"""The bases of every model: reading data, and the shape of ``fit``."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd
import patsy
from statsmodels.base.model import Model

from ..data import checks
from ..data.formula import read_formula
from ..data.panel import Panel
from ..data.wide import read_panel
from ..numerics.resampling import Resampler
from . import options

M = TypeVar("M", bound="PanelModel")
R = TypeVar("R")


class PanelModel(Model):
    """A statsmodels model that holds one validated panel."""

    _takes_regressors: ClassVar[bool] = False
    _panel: Panel
    demean = False
    formula: str | None = None

    @classmethod
    def from_formula(
        cls: type[M],
        formula: str,
        data: pd.DataFrame,
        subset: Any = None,
        *,
        entity: Any = None,
        time: Any = None,
        eval_env: int | patsy.EvalEnvironment = 0,
        **options: Any,
    ) -> M:
        """Build the model from a formula and a long frame.

        Parameters
        ----------
        formula : str
            A patsy formula, such as ``"np.log(gdp) ~ 1"``. ``"y"`` means
            ``"y ~ 1"``. Put a name with spaces in backticks or in ``Q("...")``.
        data : DataFrame
            A row per entity and period.
        subset : array_like, optional
            A mask, or index labels, of the rows to use.
        entity, time : str, optional
            Columns or index levels. The default is a two-level index. Without
            ``entity`` the frame is one series.
        eval_env : int or patsy.EvalEnvironment
            Where to look up other names: 0 is the caller's scope.
        **options
            The constructor's options.

        Returns
        -------
        Model
            An instance of the class, ready to ``fit``.
        """
        env = patsy.EvalEnvironment.capture(eval_env, reference=1)
        env = env.with_outer_namespace({"np": np})
        panel = read_formula(
            formula, data, subset, entity, time, env, cls._takes_regressors
        )
        model = cls(panel, **options)
        model.formula = formula
        return model

    def _read(self, endog: Any, exog: Any, missing: str, presample: int = 0) -> Panel:
        """Read the data, and deal with gaps and values that are not finite."""
        self.missing = options.choice("missing", missing, ("raise", "drop"))
        return checks.check_values(read_panel(endog, exog), self.missing, presample)

    def _settle(self, panel: Panel, analyse: Callable[[Panel], Panel]) -> None:
        """Compute on the entities that can be tested, and keep them.

        ``analyse`` returns its panel less any entity that it cannot handle.
        Leaving one out changes the cross-section mean, so all is then redone.
        """
        panel = checks.check_variation(panel, self.missing)
        while True:
            used = kept = panel.demeaned() if self.demean else panel
            if self.demean:
                kept = checks.check_variation(used, self.missing, " once demeaned")
            if kept is used:
                kept = analyse(used)
            if kept is used:
                break
            panel = _keep_only(panel, kept)
        self._panel = used
        super().__init__(used.values.T)
        self.endog = used.values.T
        self.exog = None if used.exog is None else used.exog.transpose(2, 0, 1)

    def _refuse_exact(self, panel: Panel, ssr: np.ndarray) -> Panel:
        """Refuse or drop entities whose ``ssr``, in their own scale, is rounding."""
        return panel.exclude(
            panel.is_rounding(np.sqrt(ssr / panel.lengths)),
            lambda row: (
                f"is fitted exactly from {panel.span(row)}, which leaves no "
                "variation to test"
            ),
            self.missing,
        )

    @property
    def endog_names(self) -> str:
        """The variable's name."""
        return self._panel.name

    @property
    def exog_names(self) -> list[str] | None:
        """The regressors' names."""
        return list(self._panel.exog_names) or None


def _keep_only(panel: Panel, kept: Panel) -> Panel:
    """Drop from a panel what was dropped from its demeaned version."""
    gone = ~panel.entities.isin(kept.entities)
    return panel.exclude(gone, lambda row: kept.dropped[panel.entities[row]], "drop")


class PanelTest(PanelModel, Generic[R]):
    """A model whose constructor fixes a statistic, and ``fit`` its distribution."""

    def fit(
        self,
        inference: str = "auto",
        n_resamples: int | None = None,
        rng: Any = 0,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> R:
        """Find the statistic's null distribution.

        Parameters
        ----------
        inference : {"auto", "finite", "bootstrap", "asymptotic"}
            ``"finite"`` is right at this N and T for independent entities,
            ``"bootstrap"`` also survives dependence, and ``"asymptotic"`` is the
            paper's limit. ``"auto"`` picks the best calibrated.
        n_resamples : int, optional
            The number of simulated samples. The default suits the method.
        rng : int, Generator or None
            Whatever ``numpy.random.default_rng`` takes. The default is a fixed
            seed, so a report reruns to the same digits.
        n_jobs : int
            The number of joblib workers. It does not change the result.
        progress : bool, optional
            Whether to show a progress bar. By default only long runs do.

        Returns
        -------
        Results
            The statistics, p-values and critical values, with ``summary()``.
        """
        kinds = ("auto", "asymptotic", "finite", "bootstrap")
        inference = options.choice("inference", inference, kinds)
        resampler = options.resampler(n_resamples, rng, n_jobs, progress)
        if inference == "auto":
            inference = self._best_inference()
        return self._fit(inference, resampler)

    def _best_inference(self) -> str:
        return "finite"

    def _fit(self, inference: str, resampler: Resampler) -> R:
        raise NotImplementedError
