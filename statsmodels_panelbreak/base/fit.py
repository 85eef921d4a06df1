"""The ``fit`` method of every test."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from ..numerics.resampling import Resampler
from . import options
from .model import PanelModel
from .recorded_call import RecordsItsCall
from .study import Call

R = TypeVar("R")

KINDS = ("auto", "asymptotic", "finite", "bootstrap", "robust")


class PanelTest(RecordsItsCall, PanelModel, Generic[R]):
    """A model whose constructor fixes a statistic, and ``fit`` its distribution."""

    def fit(
        self,
        inference: str = "auto",
        n_resamples: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> R:
        """Find the statistic's null distribution.

        Parameters
        ----------
        inference : {"auto", "robust", "bootstrap", "finite", "asymptotic"}
            ``"robust"`` allows for autocorrelation and common shocks together.
            ``"bootstrap"`` resamples, which survives common shocks except in the
            seasonal tests, where each entity is resampled alone. ``"finite"`` is
            right at this N and T for independent entities, and
            ``"asymptotic"`` is the paper's limit. ``"auto"`` takes ``"robust"``
            unless the residuals show that a sharper choice is safe.
        n_resamples : int, optional
            The number of simulated samples. The default suits the method.
        rng : int, Generator or None
            Whatever ``numpy.random.default_rng`` takes. The default is a fixed
            seed, so a report reruns to the same digits.
        n_jobs : int or None
            The number of joblib workers; None leaves it to
            ``joblib.parallel_config``. It does not change the result.
        progress : bool, optional
            Whether to show a progress bar. By default a long run does, on a
            terminal or in a notebook.

        Returns
        -------
        Results
            The statistics, p-values and critical values, with ``summary()``.
        """
        options.choice("inference", inference, KINDS)
        with options.resampler(n_resamples, rng, n_jobs, progress) as resampler:
            seed = rng if isinstance(rng, int) else resampler.seed
            how = {"inference": inference, "n_resamples": n_resamples, "rng": seed}
            call = Call(self._rebuilt, how)
            return self._fit(inference, resampler, call)

    def _fit(self, kind: str, resampler: Resampler, call: Call) -> R:
        """Hand the family's results this model's record and its inference."""
        raise NotImplementedError
