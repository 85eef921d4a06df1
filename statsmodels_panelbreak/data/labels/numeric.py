"""Numbers: counts, years, and codes such as ``196001`` and ``1960.25``."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from . import timestamps, weeks
from .reading import Reading, from_parts, from_quarters_or_months, match_all

_NUMBERED = re.compile(r"(\D*)(\d+)(?: \[yr\d+\])?")


def read_text(texts: list[str]) -> Reading | None:
    """Read numbers that were saved as text."""
    values = pd.to_numeric(np.array(texts, dtype=object), errors="coerce")
    return None if np.isnan(values).any() else read_numbers(values.astype(float))


def read_numbered(texts: list[str]) -> Reading | None:
    """Read numbers after one word, such as ``"wave 3"``."""
    matches = match_all(_NUMBERED, texts)
    if len({m[1] for m in matches}) != 1:
        return None
    return _read_integers(np.array([int(m[2]) for m in matches]))


def read_numbers(values: np.ndarray) -> Reading:
    """Read numbers as dates where all of them follow one code."""
    if not np.isfinite(values).all():
        raise ValueError("A time label is infinite.")
    if np.all((values == np.round(values)) & (np.abs(values) < 2**62)):
        return _read_integers(values.astype(np.int64))
    if values.min() >= 1000 and values.max() < 3000:
        for per_year in (2, 4, 12):
            count = np.round(values * per_year)
            # Two decimals are enough to tell the months apart.
            if np.abs(values - count / per_year).max() < 0.004:
                return from_parts(count // per_year, count % per_year + 1, per_year)
        year = np.floor(values)
        for digits, most in ((10, 4), (100, 12)):
            part = np.round((values - year) * digits, 1)
            if np.isin(part, np.arange(1, most + 1)).all():
                return from_parts(year, part, most)
    return Reading(values, "number")


def _read_integers(values: np.ndarray) -> Reading:
    for digits, most in ((10, 4), (100, 12)):
        year, part = np.divmod(values, digits)
        if np.all((year >= 1000) & (year < 3000) & (part >= 1) & (part <= most)):
            if most == 4:
                return from_parts(year, part, 4)
            return from_quarters_or_months(year, part)
    if values.min() >= 10_000_101 and values.max() <= 29_991_231:
        dates = pd.to_datetime(values.astype(str), format="%Y%m%d", errors="coerce")
        if not dates.hasnans:
            return timestamps.read_index(dates)
    return _read_six_digits(values) or Reading(values, "number")


def _read_six_digits(values: np.ndarray) -> Reading | None:
    """Read codes that jump at each new year, and are not all months."""
    year, part = np.divmod(values, 100)
    if year.min() < 1800 or year.max() > 2100 or not np.ptp(year):
        return None
    if np.ptp(np.diff(np.unique(values))) == 0 or np.mean(part > 53) > 0.1:
        return None
    if weeks.are_likely(part):
        return weeks.read_numbers(year, part, values.tolist())
    odd = values[(part < 1) | (part > 12)].min()
    raise ValueError(
        f"The time label '{odd}' is no month, though the others are a year and a "
        "month. Remove its rows if it stands for a whole year or an unknown month. If "
        "your years have more periods, number them 1, 2, 3."
    )
