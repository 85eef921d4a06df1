"""The estimates that a score's null distribution may depend on, as regressors."""

from __future__ import annotations

import numpy as np

from ...ratio import RatioOptions
from ..basis import products, tents
from ..estimates import SeriesEstimates

# Knots are close where a break is hard to tell from noise, for the mean bends there.
_STRENGTH_KNOTS = (1, 1.7, 2.3, 2.9, 3.6, 4.5, 6, 9, 16, 50)
_JUMP_KNOTS = (0.1, 0.4, 0.9, 1.6, 2.6, 4, 7)
# About the mean of a centred place's square. Less it, the square is nearly
# uncorrelated with the constant, so the ridge penalty treats the two apart.
_MEAN_SQUARE = 0.4
# Keeps a place finite when the trimming leaves almost no choice of date.
_LEAST_RANGE = 0.1


def describe(
    estimates: SeriesEstimates, options: RatioOptions, n_periods: int
) -> np.ndarray:
    """Reduce each series to a column of a few numbers.

    They are how much of the low frequencies its design absorbs, and each break's
    strength, jump and place. A place runs from 0, if a regime is as short as
    allowed, to 1 in the middle, and is -1 for a break that is absent.
    """
    rows = [estimates.absorbed[:, None]]
    if options.estimated:
        width = options.search.n_breaks  # whatever the length has room for
        dates, strength, jump = (
            np.pad(x, ((0, 0), (0, width - x.shape[1])))
            for x in (estimates.dates, estimates.strength, estimates.jump)
        )
        edges = np.where(dates > 0, dates, n_periods)
        regimes = np.diff(edges, prepend=0, append=n_periods)
        shorter = np.minimum(regimes[:, :-1], regimes[:, 1:])
        least = options.search.shortest(n_periods)
        place = np.log(np.maximum(shorter, least) / least)
        place /= max(np.log(n_periods / 2 / least), _LEAST_RANGE)
        rows += [strength, jump, np.where(dates > 0, place, -1)]
    return np.concatenate(rows, axis=1).T


def expand(summary: np.ndarray) -> np.ndarray:
    """Features by series, the constant first."""
    summary = summary.astype(np.float32)
    absorbed, breaks = summary[0], summary[1:]
    features = [np.stack([np.ones_like(absorbed), absorbed, absorbed**2])]
    strength, jump, place = breaks.reshape(3, len(breaks) // 3, len(absorbed))
    if len(place):
        features.append(_by_break(strength, np.abs(jump), place))
    if len(place) > 1:
        features += _between_breaks(strength, jump, place >= 0)
    return np.concatenate(features)


def _by_break(strength: np.ndarray, jump: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Each break's size times its place, summed over the breaks."""
    total = np.zeros((1, strength.shape[1]), dtype=np.float32)
    for w, j, p in zip(strength, jump, place, strict=True):
        present, centred = (p >= 0).astype(np.float32), 2 * p - 1
        where = present * np.stack(
            [present, centred, centred**2 - _MEAN_SQUARE, p == 0]
        )
        by_strength = products(tents(w, _STRENGTH_KNOTS), where)
        by_jump = products(tents(j, _JUMP_KNOTS), where[:2])
        total = total + np.concatenate([by_strength, by_jump])
    return total


def _between_breaks(
    strength: np.ndarray, jump: np.ndarray, present: np.ndarray
) -> list[np.ndarray]:
    """The number of breaks, the weakest, and whether neighbours go the same way."""
    counts = present.sum(axis=0) == np.arange(len(present) + 1)[:, None]
    weakest = np.where(present, strength, np.inf).min(axis=0)
    # Two shifts the same way blur into a trend; two opposed make a plateau.
    weaker = np.minimum(strength[1:], strength[:-1])
    pairs = zip(weaker, np.sign(jump[1:] * jump[:-1]), strict=True)
    return [
        counts.astype(np.float32),
        tents(weakest, _STRENGTH_KNOTS) * counts[2:].any(axis=0),
        np.sum([tents(w, _STRENGTH_KNOTS) * turn for w, turn in pairs], axis=0),
    ]
