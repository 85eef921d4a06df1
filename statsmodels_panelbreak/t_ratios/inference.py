"""Choose and simulate the null distribution of a test that combines t-ratios."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.record import Choice, Inference
from ..numerics.distributions import Simulated
from ..numerics.resampling import Resampler
from ..numerics.seasons import mean_weights, seasonal_means
from .layout import SampleLayout
from .null_walks import Draws, NullWalks
from .record import TRatioRecord

# With fewer periods, common signs have too few patterns to reject reliably.
FEWEST_FOR_BOOTSTRAP = 9
_DESCRIPTIONS = {
    "finite": "{draws} panels of Gaussian walks",
    "bootstrap": "{draws} sign flips of autoregressive shocks, alike for all entities",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class TRatioInference(Inference):
    """Adds a p-value for each entity's t-ratio, and then for any factors'."""

    own_pvalues: np.ndarray


def simulate(record: TRatioRecord, kind: str, resampler: Resampler) -> TRatioInference:
    """The statistics' distributions, of any kind but ``"asymptotic"``."""
    choice = _choose(kind, int(record.panel.lengths.max()))
    statistics, pvalues = _draw(record, choice.kind, resampler)
    found = TRatioInference(
        kind=choice.kind,
        statistics=record.statistics,
        nulls={
            name: Simulated(values, record.tail(name))
            for name, values in zip(record.statistics, statistics, strict=True)
        },
        description=_DESCRIPTIONS[choice.kind],
        n_draws=statistics.shape[1],
        own_pvalues=pvalues,
    )
    return choice.explain(found)


def _choose(kind: str, longest: int) -> Choice:
    if kind == "finite":
        return Choice(kind)
    if longest >= FEWEST_FOR_BOOTSTRAP:
        reason = "the default, which allows for autocorrelation and common shocks"
        return Choice("bootstrap", reason if kind == "auto" else "")
    shortage = (
        f"the bootstrap needs {FEWEST_FOR_BOOTSTRAP} periods, and no entity has more "
        f"than {longest}"
    )
    if kind != "auto":
        raise ValueError(
            f"inference={kind!r} is not possible: {shortage}. Use 'finite' or "
            "'asymptotic'."
        )
    note = (
        "The panel is too short for the bootstrap, so this p-value assumes "
        "independent entities with uncorrelated shocks of constant variance."
    )
    return Choice("finite", shortage, (note,))


def _draw(record: TRatioRecord, kind: str, resampler: Resampler) -> Draws:
    panel, seasons = record.panel, []
    if (terms := panel.seasonal_terms) is not None:
        for rows, start, stop in panel.spans():
            own = terms[:, start:stop]
            seasons.append((rows, slice(start, stop), own, mean_weights(own, True)))

    def evaluate(sample: SampleLayout, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        for rows, periods, own, weights in seasons:  # the draws lose what the data did
            y[:, rows, periods] -= seasonal_means(y[:, rows, periods], own, weights)
        outcome = record.evaluate(sample, sample.demeaned(y) if record.demeaned else y)
        return np.array(list(outcome.statistics.values())), outcome.t

    walks = NullWalks(record.sample, evaluate, record.observed.t[0])
    if kind == "finite":
        return walks.gaussian(record.pools, resampler)
    first = panel.values[np.arange(len(panel)), panel.start] / panel.scale
    return walks.bootstrap(record.fit_sieve(), first, resampler)
