"""One progress bar for all the simulations of a call."""

from __future__ import annotations

import sys
import time
from typing import Any

from tqdm.auto import tqdm

# A call shorter than this many seconds shows no bar unless asked to.
_PATIENCE = 2.0


def someone_is_watching() -> bool:
    """Whether a bar would reach a terminal or a notebook, and not a log file."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel") or getattr(sys.stderr, "isatty", bool)()


class Progress:
    """Counts draws. Each simulation adds to the total when it starts."""

    def __init__(
        self, wanted: bool | None = False, task: str = "Simulating", unit: str = "draws"
    ) -> None:
        self._task, self._unit = task, unit
        self._shown = someone_is_watching() if wanted is None else wanted
        self._not_before = time.monotonic() + (0 if wanted else _PATIENCE)
        self._total = self._done = 0
        self._bar: Any = None

    def expect(self, count: int) -> None:
        """Announce more draws."""
        self._total += count
        self.advance(0)

    def advance(self, count: int) -> None:
        """Count draws that are done."""
        self._done += count
        if self._bar is not None:
            self._bar.total = self._total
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
