"""The frequencies of a seasonal cycle: their regressors, names and filters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np


class Frequency(NamedTuple):
    """``cycles`` in one period, and the ``statistic`` that tests for a root there."""

    cycles: int
    period: int
    statistic: str

    def describe(self, cycle: str) -> str:
        """The frequency in words."""
        if not self.cycles:
            return "the long run"
        return f"{self.cycles} cycle{'s' * (self.cycles > 1)} {cycle}"

    @property
    def factor(self) -> list[float]:
        """The lag polynomial that removes the root."""
        if 2 * self.cycles % self.period == 0:
            return [1.0, 1.0 if self.cycles else -1.0]
        return [1.0, round(-2 * np.cos(2 * np.pi * self.cycles / self.period), 14), 1.0]


def n_pairs(period: int) -> int:
    """The number of complex pairs of roots."""
    return (period - 1) // 2


def frequencies(period: int) -> list[Frequency]:
    """Every frequency, from the lowest."""
    tests = ["t0", *(f"F_{k}" for k in range(1, n_pairs(period) + 1))]
    tests += ["t_nyquist"] * (period % 2 == 0)
    return [Frequency(k, period, name) for k, name in enumerate(tests)]


def tails(period: int) -> dict[str, str]:
    """Each statistic's name, in order, and the side on which it rejects."""
    sides = {"t0": "left"} | ({} if period % 2 else {"t_nyquist": "left"})
    pairs = range(1, n_pairs(period) + 1)
    for k in pairs:
        sides |= {f"t_alpha_{k}": "left", f"t_beta_{k}": "both"}
    return sides | dict.fromkeys(
        [*(f"F_{k}" for k in pairs), "F_seasonal", "F_all"], "right"
    )


@lru_cache(maxsize=16)
def weights(period: int) -> np.ndarray:
    """A row of weights on lags 1 to S for each t-statistic: (2.9) to (2.12)."""
    j = np.arange(1, period + 1)
    rows = [np.ones(period)] + [np.cos(np.pi * j)] * (period % 2 == 0)
    for k in range(1, n_pairs(period) + 1):
        angle = 2 * np.pi * k * j / period
        rows += [np.cos(angle), -np.sin(angle)]
    return np.array(rows)


def filter_coefficients(roots: Sequence[Frequency]) -> np.ndarray:
    """The product of the roots' factors, from lag zero up."""
    size = 1 + sum(len(root.factor) - 1 for root in roots)
    # Multiplying out long polynomials cancels badly; their transforms do not.
    spectrum = np.ones(size, dtype=complex)
    for root in roots:
        spectrum *= np.fft.fft(root.factor, size)
    return np.round(np.fft.ifft(spectrum).real, 10) + 0.0


def filter_text(roots: Sequence[Frequency], period: int) -> str:
    """The same filter as a formula, with whichever list of factors is shorter."""
    absent = [root for root in frequencies(period) if root not in roots]
    whole = f"(1 - L^{period})"
    if not absent:
        return whole
    if len(roots) > max(len(absent), 3):
        return f"{whole} / [{''.join(map(_factor_text, absent))}]"
    if len(roots) > 8:
        return "in results.differencing_filter"
    return "".join(map(_factor_text, roots))


def _factor_text(root: Frequency) -> str:
    slope = root.factor[1]
    size = "" if abs(abs(slope) - 1) < 1e-9 else f"{abs(slope):.4g}"
    linear = f" {'-' if slope < 0 else '+'} {size}L" if slope else ""
    return f"(1{linear}{' + L^2' * (len(root.factor) > 2)})"
