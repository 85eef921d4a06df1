"""The null distribution of a test of cointegration."""

from __future__ import annotations

import numpy as np

from ..numerics.distributions import Simulated
from ..numerics.resampling import Resampler
from ..t_ratios.inference import TRatioInference, seasonal_remover
from ..t_ratios.layout import SampleLayout
from ..t_ratios.null_walks import Draws, NullWalks
from .record import CointegrationRecord


def infer(
    record: CointegrationRecord, kind: str, resampler: Resampler
) -> TRatioInference:
    """The statistics' distributions, of the kind asked for."""
    statistics, n_entities = record.statistics, len(record.panel)
    if kind == "finite":
        raise ValueError(
            "A test of cointegration has no inference='finite', because its null "
            "depends on the drifts. Use 'auto', 'robust', 'bootstrap' or 'asymptotic'."
        )
    if kind == "asymptotic":
        return TRatioInference(
            kind=kind,
            statistics=statistics,
            nulls={x: record.method.textbook_null(x, n_entities) for x in statistics},
            description="the paper's normal limit",
            notes=(
                "The paper's p-value ignores drifts and the choice of lags, and often "
                "rejects most true nulls. The default allows for both.",
            ),
            own_pvalues=np.empty(0),
        )
    draws = _bootstrap(record, resampler)
    reason = "the default, which allows for drifts, autocorrelation and common shocks"
    return TRatioInference(
        kind="bootstrap",
        statistics=statistics,
        nulls={
            name: Simulated(values, record.tail(name))
            for name, values in zip(statistics, draws.statistics, strict=True)
        },
        description="{draws} sign flips of vector autoregressions' shocks, alike for "
        "all entities",
        n_draws=draws.statistics.shape[1],
        reason=reason if kind == "auto" else "",
        own_pvalues=draws.pvalues,
    )


def _bootstrap(record: CointegrationRecord, resampler: Resampler) -> Draws:
    panel, remove_means = record.panel, seasonal_remover(record.panel)

    def evaluate(sample: SampleLayout, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z = z.reshape(len(z), *record.z.shape)
        for y in np.moveaxis(z, 2, 0):  # each variable loses what it did in the data
            remove_means(y)
            if record.demeaned:
                y[:] = sample.demeaned(y)
        outcome = record.evaluate(sample, z)
        return np.array(list(outcome.statistics.values())), outcome.t

    first = record.z[np.arange(len(panel)), :, panel.start].ravel()
    walks = NullWalks(record.sample, evaluate, record.observed.t[0])
    return walks.bootstrap(record.fit_sieve(), first, resampler)
