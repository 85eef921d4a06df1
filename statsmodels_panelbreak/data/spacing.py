"""How periods are spaced: their step, their seasonal cycle and their gaps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .labels import Reading
from .labels.weeks import skipped_week_note
from .naming import counted, show

# The most days in a row that may be holidays. No market closes for three weeks,
# and what is recorded on weekends too does not stop for more than one.
_LONGEST_CLOSURE, _LONGEST_PAUSE = 20, 7
_USUAL_CLOSURE = 9
# So many periods in a row show that the step is real, however many gaps there are.
_SHORTEST_RHYTHM = 8


@dataclass(frozen=True)
class Spacing:
    """What the steps between sorted, distinct periods show.

    ``gaps`` marks the steps that pass over a period.
    """

    reading: Reading
    step: Any
    gaps: np.ndarray
    period: int | None = None
    cycle: str = "year"
    note: str | None = None


def find_spacing(labels: pd.Index, reading: Reading) -> Spacing:
    """Find the step of labels that are in time order."""
    keys, unit, _ = reading
    steps = np.diff(keys)
    if not len(steps):
        return Spacing(reading, 1, steps > 0)
    step = steps.min()
    if unit == "day" and np.median(steps) <= 4 and step == 1:
        return _of_days(reading, steps)
    if unit == "day" and np.median(steps) == 7:
        # A holiday can move a week's date by a day or two.
        return Spacing(reading, 7, np.abs(steps - 7) > 3, 52)
    # Fractions of a year are usually rounded; whole numbers never are.
    gaps = steps > step + (0.2 * step if np.any(keys % 1) else 0)
    if unit == "month":
        return _of_months(reading, step, gaps)
    if unit == "second" and 86_400 % step == 0:
        return Spacing(reading, step, gaps, int(86_400 // step), "day")
    if unit == "week" and step == 1:
        return Spacing(reading, step, gaps, 52, note=skipped_week_note(labels, keys))
    if unit == "day" and step in (14, 28, 91):
        return Spacing(reading, step, gaps, int(364 // step))
    return Spacing(reading, step, gaps)


def _of_months(reading: Reading, step: int, gaps: np.ndarray) -> Spacing:
    keys, unit, width = reading
    if width == 1 and not np.any(np.diff(keys) % step) and step % 3 == 0:
        width = 3 if step % 12 else 12  # a date stands for its quarter or year
        reading = Reading(keys - keys % width, unit, width)
    return Spacing(reading, step, gaps, None if 12 % step or step == 12 else 12 // step)


def _of_days(reading: Reading, steps: np.ndarray) -> Spacing:
    keys, holes = reading.keys, steps - 1
    by_weekday = np.bincount(keys % 7, minlength=7)
    every_day = by_weekday.min() >= by_weekday.max() / 2
    gaps = holes > (_LONGEST_PAUSE if every_day else _LONGEST_CLOSURE)
    holes[gaps] = 0
    if not holes.any():
        return Spacing(reading, 1, gaps, 7, "week")
    days = keys.astype("datetime64[D]")
    whole_weeks = np.is_busday(days).all() and np.all(
        gaps | (np.busday_count(days[:-1], days[1:]) == 1)
    )
    at = holes.argmax()
    longest = f"{days[at] + 1}" + (f" to {days[at + 1] - 1}" if holes[at] > 1 else "")
    note = f"No entity has data on {counted(int(holes.sum()), 'day')}"
    if every_day:
        note += f", though weekends have data. The longest hole is {longest}."
    elif holes[at] > _USUAL_CLOSURE:
        note += f". The hole from {longest} is long for a holiday: check it."
    else:
        note += ", taken to be weekends or holidays."
    note += " The other days count as consecutive."
    return Spacing(reading, 1, gaps, 5 if whole_weeks else None, "week", note)


def name_period(key: Any, reading: Reading, step: Any) -> str:
    """A period that has no label, as the subject of a sentence."""
    if reading.unit == "month":
        year, month = 1970 + int(key) // 12, int(key) % 12
        width = 3 if step == 3 else max(reading.width, step)
        if width % 12 == 0:
            return f"Period {year}"
        part = f"Q{month // 3 + 1}" if width == 3 else f"-{month + 1:02d}"
        return f"Period {year}{part}"
    if reading.unit == "day":
        return f"Period {np.datetime64(int(key), 'D')}"
    if reading.unit == "week":
        year, week = divmod(int(key) - 1, 52)
        return f"Period {year}-W{week + 1:02d}"
    return f"Period {show(key)}" if reading.unit == "number" else "A period"


def explain_unevenness(reading: Reading, gaps: np.ndarray) -> str | None:
    """Say why labels have gaps, if the cause is not simply an absent period."""
    keys, unit, _ = reading
    if unit == "day" and (last := pd.to_datetime(keys, unit="D").day.max()) <= 12:
        return (
            f"No date is past day {last} of its month, so the day and the month may "
            "have been swapped: see dayfirst in pd.to_datetime."
        )
    two_digits = unit == "number" and keys[0] == 0 and keys[-1] == 99
    if two_digits and np.diff(keys).max() > 10:
        return "If these are years, write them with four digits."
    longest_run = np.diff(np.flatnonzero(np.r_[True, gaps, True])).max()
    scattered = gaps.mean() > 0.3 and longest_run < _SHORTEST_RHYTHM
    if not (scattered or (unit == "second" and gaps.sum() > 2)):
        return None
    cure = "convert the labels to dates or periods, or number them 1, 2, 3."
    if unit == "second":
        cure = "convert the labels to dates in their own time zone, or number them."
    return (
        "The labels are unevenly spaced. If the periods are consecutive all the same, "
        + cure
    )
