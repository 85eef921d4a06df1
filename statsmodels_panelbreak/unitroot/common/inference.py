"""Choose and simulate the null distribution of a test that combines t-ratios."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.record import Inference
from ...numerics.distributions import Simulated
from ...numerics.null_walks import Draws, NullWalks
from ...numerics.resampling import Resampler
from ...numerics.sample import Sample
from .record import TRatioRecord

# With fewer periods, common signs have too few patterns to reject reliably.
FEWEST_FOR_BOOTSTRAP = 9
_DESCRIPTIONS = {
    "finite": "panels of Gaussian walks",
    "bootstrap": "sign flips of autoregressive shocks, alike for all entities",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class TRatioInference(Inference):
    """An inference that also covers the single t-ratios.

    Attributes
    ----------
    own_pvalues : ndarray
        A p-value for each entity, and then for any factors.
    n_flips : int
        The number of bootstrap draws behind each; zero for the other kinds.
    """

    own_pvalues: np.ndarray
    n_flips: int = 0


def simulate(record: TRatioRecord, kind: str, resampler: Resampler) -> TRatioInference:
    """The statistics' distributions, of any kind but ``"asymptotic"``."""
    kind, reason, notes = _choose(kind, int(record.panel.lengths.max()))
    statistics, pvalues = _draw(record, kind, resampler)
    n_draws = statistics.shape[1]
    return TRatioInference(
        kind=kind,
        statistics=record.statistics,
        nulls={
            name: Simulated(values, record.tail(name))
            for name, values in zip(record.statistics, statistics, strict=True)
        },
        description=f"{n_draws:,} {_DESCRIPTIONS[kind]}",
        reason=reason,
        notes=notes,
        own_pvalues=pvalues,
        n_flips=n_draws if kind == "bootstrap" else 0,
    )


def _choose(kind: str, longest: int) -> tuple[str, str, tuple[str, ...]]:
    """The kind to use, why ``"auto"`` took it, and what to beware of."""
    if kind == "finite":
        return kind, "", ()
    if longest >= FEWEST_FOR_BOOTSTRAP:
        reason = "the default, which allows for autocorrelation and common shocks"
        return "bootstrap", reason if kind == "auto" else "", ()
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
    return "finite", shortage, (note,)


def _draw(record: TRatioRecord, kind: str, resampler: Resampler) -> Draws:
    def evaluate(sample: Sample, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        outcome = record.evaluate(sample, sample.demeaned(y) if record.demeaned else y)
        return np.array(list(outcome.statistics.values())), outcome.t

    walks, panel = (
        NullWalks(record.sample, evaluate, record.observed.t[0]),
        record.panel,
    )
    if kind == "finite":
        return walks.gaussian(record.pools, resampler)
    first = panel.values[np.arange(len(panel)), panel.start] / panel.scale
    return walks.bootstrap(record.fit_sieve(), first, resampler)
