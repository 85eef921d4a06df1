"""The ``fit`` method of every test."""

from __future__ import annotations

from typing import Any, Generic, TypeVar

from ..numerics.resampling import Resampler
from . import options
from .model import PanelModel

R = TypeVar("R")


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
            Whether to show a progress bar. By default a long run does, on a
            terminal or in a notebook.

        Returns
        -------
        Results
            The statistics, p-values and critical values, with ``summary()``.
        """
        kinds = ("auto", "asymptotic", "finite", "bootstrap")
        inference = options.choice("inference", inference, kinds)
        with options.resampler(n_resamples, rng, n_jobs, progress) as resampler:
            return self._fit(inference, resampler)

    def _fit(self, inference: str, resampler: Resampler) -> R:
        """Hand the family's results this model's record and its inference."""
        raise NotImplementedError
