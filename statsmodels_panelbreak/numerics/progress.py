"""One progress bar for all the simulations of a call, and for any other long loop."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from tqdm.auto import tqdm

# A call shorter than this many seconds shows no bar unless asked to.
_PATIENCE = 2.0
# So does one loop inside it, unless that would take as long as this.
_LOOP_PATIENCE = 5.0

T = TypeVar("T")
# The bars of the calls that are under way, outermost first.
_active: list[Progress] = []


def someone_is_watching() -> bool:
    """Whether a bar would reach a terminal or a notebook, and not a log file."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel") or getattr(sys.stderr, "isatty", bool)()


class Progress:
    """Counts draws. Their cost differs by simulation, so each one starts anew."""

    def __init__(
        self, wanted: bool | None = False, task: str = "Simulating", unit: str = "draws"
    ) -> None:
        self._task, self._unit = task, unit
        self._shown = someone_is_watching() if wanted is None else wanted
        self._not_before = time.monotonic() + (0 if wanted else _PATIENCE)
        self._total = self._done = 0
        self._announced = False
        self._bar: Any = None

    def __enter__(self) -> Progress:
        _active.append(self)
        return self

    def __exit__(self, *error: object) -> None:
        _active.remove(self)
        self.close()

    @property
    def leaves_a_gap(self) -> bool:
        """Whether a bar is welcome, and this one has no estimate to show."""
        return self._shown and not (
            self._bar is not None and 0 < self._done < self._total
        )

    def expect(self, count: int) -> None:
        """Start to count so many draws, unless they were announced with others."""
        if not self._announced:
            self._total, self._done = count, 0
            if self._bar is not None:
                self._bar.reset(count)
            self.advance(0)

    @contextmanager
    def announce(self, count: int) -> Iterator[None]:
        """Count the draws of several like simulations together."""
        self.expect(count)
        self._announced = True
        try:
            yield
        finally:
            self._announced = False

    def advance(self, count: int) -> None:
        """Count draws that are done."""
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif self._shown and time.monotonic() >= self._not_before:
            self._bar = tqdm(
                total=self._total,
                initial=self._done,
                desc=self._task,
                unit=f" {self._unit}",
                leave=False,
            )

    def close(self) -> None:
        """Remove the bar."""
        if self._bar is not None:
            self._bar.close()
        self._bar, self._shown = None, False


def paced(items: Sequence[T]) -> Iterator[T]:
    """The items, with a bar of their own if they are slow and no other covers them.

    Some options make the statistic itself slow, before any draw is made.
    """
    start, rest = time.monotonic(), iter(items)
    for done, item in enumerate(rest, 1):
        yield item
        if time.monotonic() - start > _LOOP_PATIENCE:
            wanted = _active[0].leaves_a_gap if _active else someone_is_watching()
            if wanted and threading.current_thread() is threading.main_thread():
                rest = tqdm(rest, "Computing", len(items), leave=False, initial=done)
            yield from rest
