"""Half-years, quarters and months written as text, such as ``1960Q1``."""

from __future__ import annotations

import re

import numpy as np

from .reading import (
    SEPARATOR,
    YEAR,
    Reading,
    from_parts,
    from_quarters_or_months,
    match_all,
)

_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS, 1)
    for length in (3, 4, None)
}
_NAME = rf"(?P<part>{'|'.join(_MONTH_NUMBERS)})"
# Each pattern names a part of a year, and says how many such parts a year has.
_PARTS = [
    (re.compile(pattern), per_year)
    for pattern, per_year in [
        (rf"(?:fy ?)?{YEAR}{SEPARATOR}(?:q|qtr){SEPARATOR}0?(?P<part>[1-4])", 4),
        (rf"q(?P<part>[1-4]){SEPARATOR}(?:fy ?)?{YEAR}", 4),
        (rf"(?P<part>[1-4])q{SEPARATOR}{YEAR}", 4),
        (rf"{YEAR}{SEPARATOR}[hs](?P<part>[12])", 2),
        (rf"{YEAR}(?:{SEPARATOR}m|[-/:])(?P<part>0?[1-9]|1[0-2])", 12),
        (rf"(?P<part>0?[1-9]|1[0-2])[-/]{YEAR}", 12),
        (rf"{_NAME}[-_/., ]*{YEAR}", 12),
        (rf"{YEAR}{SEPARATOR}{_NAME}", 12),
    ]
]
_QUARTER_OR_MONTH = re.compile(r"\d{4}[-/:][1-4]")
_DOTTED_MONTH = re.compile(rf"{YEAR}\.(?P<part>[1-9]|1[0-2])")


def _years_and_parts(matches: list[re.Match[str]]) -> tuple[np.ndarray, np.ndarray]:
    parts = [_MONTH_NUMBERS.get(m["part"]) or int(m["part"]) for m in matches]
    return np.array([int(m["year"]) for m in matches]), np.array(parts)


def read_text(texts: list[str]) -> Reading | None:
    """Read labels that all name a part of a year in one way."""
    for pattern, per_year in _PARTS:
        if matches := match_all(pattern, texts):
            year, part = _years_and_parts(matches)
            if per_year == 12 and match_all(_QUARTER_OR_MONTH, texts):
                return from_quarters_or_months(year, part)
            return from_parts(year, part, per_year)
    return None


def read_dotted_months(texts: list[str]) -> Reading | None:
    """Read ``"1960.9"``, ``"1960.10"``, where a number would lose October."""
    if matches := match_all(_DOTTED_MONTH, texts):
        year, part = _years_and_parts(matches)
        if 10 in part and part.min() < 10:
            return from_parts(year, part, 12)
    return None
