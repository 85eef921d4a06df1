"""The moments of the KPSS ratio under Gaussian white noise, for any design."""

from __future__ import annotations

import numpy as np

from ..numerics.arrays import cumulate, dot, inner
from ..numerics.designs import Design, orthonormalize, waves

_LONG = 2000


def traces(bases: np.ndarray) -> np.ndarray:
    """The traces of G, G^2 and G^3, for G = M L'L M / T.

    M is the identity less the low-rank projection on a basis, and L is a
    running sum, so each trace expands into small matrices.
    """
    n = bases.shape[-1]
    angles = np.arange(1, 2 * n, 2) * np.pi / (4 * n + 2)
    eigenvalues = 1 / (4 * np.sin(angles) ** 2)  # of L'L
    once = cumulate(bases)
    twice = cumulate(once, reverse=True)
    thrice = cumulate(twice)
    h1, h2 = (x @ x.swapaxes(-1, -2) for x in (once, twice))

    g1 = eigenvalues.sum() - inner(once, once)
    g2 = (eigenvalues**2).sum() - 2 * inner(twice, twice) + inner(h1, h1)
    g3 = (
        (eigenvalues**3).sum() - 3 * inner(thrice, thrice) + inner(h1, 3 * h2 - h1 @ h1)
    )
    return np.stack([g1 / n, g2 / n**2, g3 / n**3], axis=-1)


def cumulants(g: np.ndarray, df: np.ndarray | float) -> np.ndarray:
    """The ratio's mean, variance and third cumulant, from its traces."""
    g1, g2, g3 = np.moveaxis(g, -1, 0)
    mean = g1 / df
    # Centring the traces first avoids subtracting nearly equal raw moments.
    c2 = g2 - mean * g1
    c3 = g3 - 3 * mean * g2 + 2 * mean**2 * g1
    scale = df * (df + 2.0)
    return np.stack([mean, 2 * c2 / scale, 8 * c3 / (scale * (df + 4))], axis=-1)


def limits(design: Design, fractions: np.ndarray) -> np.ndarray:
    """The mean and variance as T grows, with breaks at these shares of the sample.

    The sums in `traces` become integrals of piecewise polynomials, which
    Gaussian quadrature within each regime gives exactly.
    """
    legendre = np.polynomial.legendre
    nodes, weights = legendre.leggauss(5)
    # Row j integrates a polynomial from a regime's start up to node j.
    antiderivatives = legendre.legval(nodes, legendre.legint(np.eye(5), lbnd=-1)).T
    partial = antiderivatives @ np.linalg.inv(legendre.legvander(nodes, 4))

    edges = np.pad(fractions, ((0, 0), (1, 1)), constant_values=(0, 1))
    half = np.diff(edges)[..., None] / 2
    x = (edges[:, :-1, None] + half * (nodes + 1)).reshape(len(edges), 1, -1)
    root = np.sqrt(half * weights).reshape(x.shape)
    since = x - fractions[..., None]
    columns = [x**power for power in range(design.degree + 1)]
    columns += [(since > 0) * since**power for power in design.changes]
    basis, _ = orthonormalize(
        np.concatenate(columns, axis=1) * root, np.empty((0, x.shape[-1]))
    )

    def integrate(f: np.ndarray) -> np.ndarray:
        pieces = (f / root).reshape(*f.shape[:2], -1, 5) * half[:, None]
        totals = pieces @ weights
        before = totals.cumsum(axis=-1) - totals
        return (pieces @ partial.T + before[..., None]).reshape(f.shape) * root

    once = integrate(basis)
    twice = dot(once, root)[..., None] * root - integrate(once)
    h1 = once @ once.swapaxes(1, 2)
    mean = 1 / 2 - dot(once, once).sum(axis=1)
    g2 = 1 / 6 - 2 * dot(twice, twice).sum(axis=1) + (h1**2).sum(axis=(1, 2))
    return np.stack([mean, 2 * g2], axis=-1)


def limits_with_wave(design: Design, frequency: int) -> np.ndarray:
    """The same with a Fourier wave and no break, from a series long enough to do."""
    n_periods = max(_LONG, 100 * frequency)
    trend = design.basis(n_periods)
    basis = np.vstack([trend, orthonormalize(waves(n_periods, frequency), trend)[0]])
    return cumulants(traces(basis), n_periods - len(basis))[:2]
