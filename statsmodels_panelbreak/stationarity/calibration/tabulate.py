"""Remake a stored calibration: run with ``python -m``, and "white" or "serial".

After "serial", any names of searches remake only those.
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from ...numerics.search import BreakSearch
from ..ratio import RatioOptions
from . import stored


def remake_white() -> None:
    """The table for white noise and one break."""
    options = [RatioOptions(BreakSearch(design), True) for design in stored.MODELS]
    table = [
        [stored.compute_white(each, n).coefs for n in stored.WHITE_LENGTHS]
        for each in options
    ]
    np.save(stored.WHITE_FILE, np.array(table, dtype=np.float32))


def remake_serial(*names: str) -> None:
    """The table for autoregressive errors, on all cores."""
    jobs, table = {}, dict(np.load(stored.SERIAL_FILE)) if names else {}
    for name in names or stored.SERIAL_SEARCHES:
        search, longest, _ = stored.SERIAL_SEARCHES[name]
        chooses = name == stored.CHOSEN_MODEL
        options = RatioOptions(search, search.n_breaks > 0, "ar", "bic", chooses)
        # The shortest series that the tests accept.
        fixed = 0 if search.criterion else search.n_breaks
        shortest = search.design.size(fixed) + 2 + fixed
        for n in stored.SERIAL_LENGTHS:
            if shortest <= n <= longest:
                jobs[f"{name}, {n}"] = delayed(stored.compute_serial)(name, options, n)
    found = Parallel(-1)(jobs.values())
    coefs = [calibration.coefs.astype(np.float32) for calibration in found]
    np.savez_compressed(
        stored.SERIAL_FILE, **table | dict(zip(jobs, coefs, strict=True))
    )


if __name__ == "__main__":
    remake: Any = {"white": remake_white, "serial": remake_serial}[sys.argv[1]]
    remake(*sys.argv[2:])
