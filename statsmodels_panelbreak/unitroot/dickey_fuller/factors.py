"""Principal components of a balanced panel's differences, for many draws at once."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import centred_steps, dot
from ...numerics.gram import ratio

# The criterion overshoots when it may try a large share of all the components.
_MOST_FACTORS, _COMPONENTS_PER_FACTOR = 5, 4
# Eigenvectors of cross-products resolve no smaller share of a sum of squares.
_UNRESOLVED = 1e-14


class Components(NamedTuple):
    """Each draw's differences are ``loadings @ common + own``.

    Attributes
    ----------
    common : ndarray
        Draws by factors by differences, orthogonal and with mean squares of one.
    loadings : ndarray
        Draws by entities by factors, in the entities' units.
    own : ndarray
        Draws by entities by differences: the idiosyncratic part.
    shares : ndarray
        Draws by factors: the mean share of an entity's sum of squares.
    """

    common: np.ndarray
    loadings: np.ndarray
    own: np.ndarray
    shares: np.ndarray


def decompose(y: np.ndarray, degree: int, n_factors: int) -> Components:
    """Split the differences of draws by entities by periods."""
    x, spread = _standardised_steps(y, degree)
    n_entities, n_steps = x.shape[1:]
    common = x[:, :0]
    if n_factors:
        vectors = np.linalg.eigh(_smaller_square(x))[1][..., : -n_factors - 1 : -1]
        common = vectors.swapaxes(1, 2)
        if n_entities < n_steps:
            common = common @ x
        common = ratio(common, np.sqrt(dot(common, common) / n_steps)[..., None])
    loadings = x @ common.swapaxes(1, 2) / n_steps
    x -= loadings @ common
    x *= spread * (dot(x, x) > _UNRESOLVED * n_steps)[..., None]
    # A component's sign is arbitrary: make the entities move with it on the whole.
    sign = np.where(loadings.sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
    shares = (loadings**2).mean(axis=1)
    return Components(common * sign.swapaxes(1, 2), loadings * sign * spread, x, shares)


def count_factors(y: np.ndarray, degree: int) -> int:
    """The number that Bai and Ng's (2002) second criterion picks for one draw."""
    x, _ = _standardised_steps(y, degree)
    n_entities, n_steps = x.shape[1:]
    smaller = min(n_entities, n_steps)
    counts = np.arange(min(_MOST_FACTORS, smaller // _COMPONENTS_PER_FACTOR) + 1)
    ssr = np.linalg.eigvalsh(_smaller_square(x)[0]).cumsum()[::-1][counts]
    penalty = (n_entities + n_steps) / x.size * math.log(smaller)
    return int(np.argmin(np.log(ssr.clip(_UNRESOLVED * x.size)) + counts * penalty))


def _standardised_steps(y: np.ndarray, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Unscaled, the noisiest entities would pass for factors."""
    steps = centred_steps(y) if degree > 0 else np.diff(y)
    spread = np.sqrt(dot(steps, steps) / steps.shape[-1])[..., None]
    return ratio(steps, spread), spread


def _smaller_square(x: np.ndarray) -> np.ndarray:
    transposed = x.swapaxes(1, 2)
    return x @ transposed if x.shape[1] < x.shape[2] else transposed @ x
