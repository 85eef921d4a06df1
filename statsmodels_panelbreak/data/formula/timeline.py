"""The rows of a long frame in each entity's time order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..axis import TimeAxis, axis_of
from ..long import Rows
from ..panel import Fault
from .variable import ABSENT, BROKEN, OK, TRIMMED, Loss, is_missing, with_infinities


def _slots(axis: TimeAxis, positions: np.ndarray) -> np.ndarray:
    """Number the labels so that only consecutive periods differ by one."""
    numbers = np.cumsum(2 - axis.follows)
    return np.where(positions < 0, -1, numbers[positions])


def _calendar(rows: Rows, used: np.ndarray, fills: bool) -> np.ndarray:
    """Each time label's slot, or -1 for one that is no period of this variable.

    Empty rows for weekends, or for the years between censuses, are not gaps.
    """
    own, own_positions = axis_of(rows.times, used)
    own_slots = _slots(own, own_positions)
    if used.all():
        return own_slots
    try:
        slots = _slots(*axis_of(rows.times, np.ones_like(used)))
    except (TypeError, ValueError):  # an empty row's label need not be a period
        return own_slots
    if fills or len(own.gaps):
        return slots
    first, last = slots[used].min(), slots[used].max()
    inside = np.where(used, own_slots - own_slots[used].min() + first, -1)
    after = slots - last + inside.max()
    return np.select([slots < first, slots > last], [slots, after], inside)


@dataclass(frozen=True)
class Timeline:
    """Rows sorted by entity and time.

    Attributes
    ----------
    order : ndarray
        The frame's rows, in that order. The other arrays follow it.
    entity : ndarray
        Each one's entity.
    joined : ndarray
        Whether each is the period straight after the one before it, in one entity.
    """

    rows: Rows
    order: np.ndarray
    entity: np.ndarray
    joined: np.ndarray

    @classmethod
    def of(cls, rows: Rows, state: np.ndarray, fills: bool = False) -> Timeline:
        """Sort the rows on the calendar of a variable with that ``state``.

        If it ``fills`` missing values, empty periods count too.
        """
        present = (state == OK) | (state == BROKEN)
        slots = _calendar(rows, rows.periods_with(present), fills)
        width = int(slots.max()) + 2
        cells = slots[rows.time]
        cells += rows.entity * width
        order = np.arange(len(rows))
        if slots.min() < 0:
            order = np.flatnonzero(slots[rows.time] >= 0)
            cells = cells[order]
        if (steps := np.diff(cells)).min(initial=1) > 0:
            entity = rows.entity if len(order) == len(rows) else rows.entity[order]
            return cls(rows, order, entity, np.r_[False, steps == 1])
        # Filling a table is several times quicker than sorting.
        table = np.full(len(rows.entities) * width, -1, dtype=np.int32)
        table[cells] = order
        taken = table >= 0
        if np.count_nonzero(taken) < len(cells):
            rows.refuse_duplicate(order, cells)
        counts = np.count_nonzero(taken.reshape(-1, width), axis=1)
        entity = np.repeat(np.arange(len(counts)), counts)
        joined = np.r_[False, taken[:-1]][taken]
        return cls(rows, table[taken].astype(np.intp), entity, joined)

    def sources(self, lag: int) -> np.ndarray:
        """For each of the frame's rows, the one ``lag`` periods earlier, or -1."""
        n_rows, size = len(self.order), min(abs(lag), len(self.order))
        if size == 1:
            unbroken = self.joined[1:]
        else:
            run = np.cumsum(~self.joined)
            unbroken = run[: n_rows - size] == run[size:]
        earlier, later = self.order[: n_rows - size], self.order[size:]
        target, origin = (later, earlier) if lag > 0 else (earlier, later)
        sources = np.full(len(self.rows), -1, dtype=self.order.dtype)
        sources[target] = origin
        sources[target[np.flatnonzero(~unbroken)]] = -1
        return sources

    def runs(self, usable: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ``usable`` rows in order, and the number of each one's unbroken run."""
        kept = usable[self.order]
        starts = ~(self.joined & np.r_[False, kept[:-1]])
        return self.order[kept], np.cumsum(starts[kept])

    def _ends(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each entity's first and last of some positions. They cross if it has none."""
        first = np.full(len(self.rows.entities), len(self.order))
        last, owner = np.full(len(first), -1), self.entity[at]
        first[owner[::-1]], last[owner] = at[::-1], at
        return first, last

    def _span(self, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each entity's first and last position that is marked."""
        linked = marked[1:] & marked[:-1] & self.joined[1:]
        inner = np.r_[False, linked] & np.r_[linked, False]
        return self._ends(np.flatnonzero(marked & ~inner))

    def _inside(self, at: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The positions that lie from their entity's ``start`` to its ``end``."""
        owner = self.entity[at]
        return at[(at >= start[owner]) & (at <= end[owner])]

    @property
    def is_unbroken(self) -> bool:
        """Whether every entity is one run of periods, which hold all the rows."""
        whole = len(self.order) == len(self.rows)
        return whole and np.count_nonzero(~self.joined) == len(self.rows.entities)

    def classify(
        self, values: Any, before: np.ndarray, term: str
    ) -> tuple[np.ndarray, Loss]:
        """The states of an operation's result, given those ``before`` it.

        What is lost at an entity's edge is trimmed, unless a gap may be the cause.
        """
        missing = is_missing(values)
        was, lost = before[self.order], missing[self.order]
        sound = was == OK
        present = sound | (was == BROKEN)
        start, end = self._span(present)
        first, last = self._span(~lost)

        at = self._inside(np.flatnonzero(lost), start, end)
        # No run may begin between the entity's edge and its nearest result.
        begins = np.flatnonzero(~(self.joined & sound & np.r_[False, sound[:-1]]))
        first_break, last_break = self._ends(self._inside(begins, start + 1, end))
        clean_start = np.minimum(first, end) < first_break
        clean_end = np.maximum(last, start) >= last_break
        owner = self.entity[at]
        trimmed = (at < first[owner]) & clean_start[owner]
        trimmed |= (at > last[owner]) & clean_end[owner]
        state = np.maximum(before, ABSENT) * missing
        state[self.order[at]] = np.where(trimmed & sound[at], TRIMMED, BROKEN)

        gaps = self._inside(np.flatnonzero(~(self.joined & present)), start + 1, end)
        return with_infinities(state, values), self._gap_loss(gaps, term)

    def _gap_loss(self, gaps: np.ndarray, term: str) -> Loss:
        """Blame the period after the row that comes before each gap."""

        def describe(row: int) -> Fault:
            axis, positions = self._whole_axis
            after = min(positions[self.rows.time[row]] + 1, len(axis) - 1)
            period = axis.name(after)
            if not axis.follows[after]:
                period = f"the period after {self.rows.period(row)}"
            where = f": {period} is missing, and {term} cannot reach across it"
            return Fault("has a gap", where)

        return Loss(self.order[gaps - 1], describe, is_gap=True)

    @cached_property
    def _whole_axis(self) -> tuple[TimeAxis, np.ndarray]:
        used = np.zeros(len(self.rows.times), dtype=bool)
        used[self.rows.time[self.order]] = True
        return axis_of(self.rows.times, used)
