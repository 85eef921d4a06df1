"""The estimates that a score's null distribution may depend on, as regressors."""

from __future__ import annotations

import numpy as np

from .interface import Estimates, Procedure

_STRENGTH_KNOTS = np.array([1, 1.7, 2.3, 2.9, 3.6, 4.5, 6, 9, 16, 50])
_JUMP_KNOTS = np.array([0.1, 0.4, 0.9, 1.6, 2.6, 4, 7])
_COARSE_STRENGTH = np.array([1.5, 2.5, 4, 7, 15])
_COARSE_JUMP = np.array([0.7, 1.5, 3, 6])
_STEP_AT_BREAK = np.array([1, 2.5, 4, 6])
_STEP_ELSEWHERE = np.array([3, 4.5, 7])
_PERSISTENCE_KNOTS = np.array([-0.7, -0.35, 0, 0.25, 0.45, 0.6, 0.72, 0.82, 0.9, 0.96])


def describe(estimates: Estimates, procedure: Procedure, n_periods: int) -> np.ndarray:
    """Reduce each series to a column of a few numbers.

    They are: how much of the low frequencies its design absorbs; its partial
    autocorrelations and largest steps; and each break's strength, jump and
    place, from 0 if a regime is as short as allowed to 1 in the middle.
    """
    rows = [estimates.absorbed[:, None]]
    if procedure.order:
        rows.append(estimates.partials)
        if procedure.estimated:
            rows.append(estimates.steps)
    if procedure.estimated:
        width = procedure.search.n_breaks  # whatever the length has room for
        dates, strength, jump = (
            np.pad(x, ((0, 0), (0, width - x.shape[1])))
            for x in (estimates.dates, estimates.strength, estimates.jump)
        )
        edges = np.where(dates > 0, dates, n_periods)
        regimes = np.diff(edges, prepend=0, append=n_periods)
        shorter = np.minimum(regimes[:, :-1], regimes[:, 1:])
        least = procedure.search.shortest(n_periods)
        place = np.log(np.maximum(shorter, least) / least)
        place /= max(np.log(n_periods / 2 / least), 0.1)
        rows += [strength, jump, np.where(dates > 0, place, -1)]
    return np.concatenate(rows, axis=1).T


def _tents(x: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """A basis of piecewise linear functions, flat beyond the knots."""
    steps = np.arange(len(knots), dtype=np.float32)
    position = np.interp(x, knots, steps).astype(np.float32)
    return np.maximum(1 - np.abs(position - steps[:, None]), 0)


def _products(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return (a[:, None] * b).reshape(-1, a.shape[-1])


def expand(summary: np.ndarray, procedure: Procedure) -> np.ndarray:
    """Features by series, the constant first."""
    summary = summary.astype(np.float32)
    one, absorbed = np.ones_like(summary[0]), summary[0]
    partials, breaks = summary[1 : 1 + procedure.order], summary[1 + procedure.order :]
    if procedure.order and procedure.estimated:
        steps, breaks = breaks[:2], breaks[2:]
    features = [np.stack([one, absorbed, absorbed**2])]
    strength, jump, place = breaks.reshape(3, len(breaks) // 3, len(one))
    turns, jump = np.sign(jump[1:] * jump[:-1]), np.abs(jump)
    if procedure.order:
        total = np.arctanh(partials).sum(axis=0)
        strength = strength * np.exp(-total)  # now against the long-run deviation
        traits = [one, absorbed]
        if len(breaks):
            count = np.maximum((place >= 0).sum(axis=0, dtype=np.float32), 1)
            traits += list(_tents(strength.sum(axis=0) / count, _COARSE_STRENGTH)[1:])
            traits += list(_tents(jump.sum(axis=0) / count, _COARSE_JUMP)[1:])
            traits += list(_tents(steps[0], _STEP_AT_BREAK)[1:])
            traits += list(_tents(steps[1], _STEP_ELSEWHERE)[1:])
        features += _persistence_features(np.tanh(total), partials[1:], traits)
    if len(breaks):
        features += _break_features(strength, jump, place)
    if len(turns):
        # Two steps the same way blur into a trend; two opposed make a plateau.
        weaker = np.minimum(strength[1:], strength[:-1])
        pairs = zip(weaker, turns, strict=True)
        features.append(
            np.sum([_tents(w, _STRENGTH_KNOTS) * turn for w, turn in pairs], 0)
        )
    return np.concatenate(features)


def _persistence_features(
    persistence: np.ndarray, later: np.ndarray, traits: list[np.ndarray]
) -> list[np.ndarray]:
    """``persistence`` is the AR(1) root with the fitted long-run variance."""
    powers = [persistence, persistence**2, persistence**3]
    return [
        _products(_tents(persistence, _PERSISTENCE_KNOTS), np.stack(traits)),
        _products(np.concatenate([later, later**2]), np.stack(traits + powers)),
    ]


def _break_features(
    strength: np.ndarray, jump: np.ndarray, place: np.ndarray
) -> list[np.ndarray]:
    total = np.zeros((1, strength.shape[1]), dtype=np.float32)
    for w, j, p in zip(strength, jump, place, strict=True):
        present = (p >= 0).astype(np.float32)
        centred = 2 * p - 1
        where = present * np.stack([present, centred, centred**2 - 0.4, p == 0])
        by_strength = _products(_tents(w, _STRENGTH_KNOTS), where)
        by_jump = _products(_tents(j, _JUMP_KNOTS), where[:2])
        total = total + np.concatenate([by_strength, by_jump])
    if len(place) == 1:
        return [total]
    present = place >= 0
    counts = present.sum(axis=0) == np.arange(len(place) + 1)[:, None]
    weakest = np.where(present, strength, np.inf).min(axis=0)
    return [
        total,
        counts.astype(np.float32),
        _tents(weakest, _STRENGTH_KNOTS) * (counts[2:].any(axis=0)),
    ]
