"""How often a test rejects, on data that the user describes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base import options
from ..base.fit import PanelTest
from ..base.results import PanelResults
from ..numerics.arrays import chunks

# Replications in a batch share the seed of their null distribution, so a cached
# one is simulated once a batch. Several batches average out its error.
_BATCHES = 20

Generate = Callable[[np.random.Generator], Any]


def rejection_rates(
    test: Callable[..., Any],
    process: Generate | Sequence[Generate] | Mapping[Any, Generate],
    *,
    n_replications: int = 1000,
    levels: float | Sequence[float] = 0.05,
    fit_options: Mapping[str, Any] | None = None,
    rng: Any = 0,
    n_jobs: int = 1,
    progress: bool | None = None,
    **test_options: Any,
) -> pd.DataFrame:
    """Simulate a test's size or power.

    Parameters
    ----------
    test : class or callable
        A test of this package, or any function from data to an unfitted one.
    process : callable, list or dict
        A generator such as `HadriRaoProcess`, or any function from a numpy
        ``Generator`` to data. A list or a dict runs each in turn.
    n_replications : int
        The number of samples from each.
    levels : float or list of float
        The significance levels.
    fit_options : dict, optional
        Passed to ``fit``, such as ``{"inference": "asymptotic"}``.
    rng : int, Generator or None
        The study's seed.
    n_jobs : int
        The number of joblib workers. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal
        or in a notebook.
    **test_options
        Passed to ``test``, such as ``trend="ct"``.

    Returns
    -------
    DataFrame
        A row per ``process``, ``statistic`` and ``level``, with the rejection
        ``rate``, its simulation error ``std_error``, and ``n_replications``.

    Examples
    --------
    >>> from statsmodels_panelbreak import HadriTest, simulation
    >>> walks = simulation.HadriRaoProcess(20, 15, n_breaks=0, walk_variance=0.1)
    >>> table = simulation.rejection_rates(HadriTest, walks, n_replications=100)
    >>> bool(table["rate"].iloc[0] > 0.9)
    True
    """
    count = options.integer("n_replications", n_replications, 1, options.MAX_RESAMPLES)
    resampler = options.resampler(None, rng, n_jobs, progress)
    wanted = [options.real("levels", level) for level in np.atleast_1d(levels).tolist()]
    if not all(0 < level < 1 for level in wanted):
        raise ValueError(
            f"levels must lie between 0 and 1, as 0.05 does, not {levels}."
        )
    if not isinstance(process, Mapping):
        listed = list(process) if isinstance(process, Sequence) else [process]
        process = {getattr(each, "__name__", repr(each)): each for each in listed}
        if len(process) < len(listed):
            process = dict(enumerate(listed))
    rows = []
    parts = list(chunks(count, 1, -(-count // _BATCHES)))
    run_batch = partial(_run_batch, partial(test, **test_options), fit_options or {})
    with resampler:
        outcomes = {
            name: list(resampler.run(partial(run_batch, generate), parts, "processes"))
            for name, generate in process.items()
        }
    for name, batches in outcomes.items():
        for statistic in batches[0]:
            for level in wanted:
                rejected = [np.array(each[statistic]) <= level for each in batches]
                rows.append((name, statistic, level, *_rate(rejected), count))
    columns = ["process", "statistic", "level", "rate", "std_error", "n_replications"]
    return pd.DataFrame(rows, columns=columns)


def _run_batch(
    test: Callable[[Any], Any],
    fit_options: Mapping[str, Any],
    generate: Generate,
    rng: np.random.Generator,
    size: int,
) -> dict[str, list[float]]:
    settings = {"rng": int(rng.integers(2**31)), "progress": False, **fit_options}
    pvalues: dict[str, list[float]] = {}
    for _ in range(size):
        model = test(generate(rng))
        if not isinstance(model, PanelTest):
            raise TypeError(
                "test must build one of this package's tests, not yet fitted, but it "
                f"gave a {type(model).__name__}."
            )
        results: PanelResults = model.fit(**settings)
        # to_frame() would also find every critical value, in every replication.
        for name, pvalue in results._inference.pvalues.items():  # noqa: SLF001
            pvalues.setdefault(name, []).append(pvalue)
    return pvalues


def _rate(batches: list[np.ndarray]) -> tuple[float, float]:
    """The rate, and its error: binomial, or more if the batches differ by more."""
    count = sum(map(len, batches))
    rate = sum(int(batch.sum()) for batch in batches) / count
    between = (
        sum((batch.sum() - rate * len(batch)) ** 2 for batch in batches) / count**2
    )
    return rate, float(np.sqrt(max(rate * (1 - rate) / count, between)))
