"""Remake a stored calibration: run with ``python -m``, and "white" or "serial"."""

from __future__ import annotations

import sys

import numpy as np
from joblib import Parallel, delayed

from ...numerics.search import BreakSearch
from ..ratio import RatioOptions
from . import stored


def remake_white() -> None:
    """The table for white noise and one break."""
    options = [RatioOptions(BreakSearch(design), True) for design in stored.DESIGNS]
    table = [
        [stored.compute_white(each, n).coefs for n in stored.WHITE_LENGTHS]
        for each in options
    ]
    np.save(stored.WHITE_FILE, np.array(table, dtype=np.float32))


def remake_serial() -> None:
    """The table for autoregressive errors, on all cores."""
    jobs = {}
    for name, (search, longest, _) in stored.SERIAL_SEARCHES.items():
        options = RatioOptions(search, search.n_breaks > 0, "ar", "bic")
        # The shortest series that the tests accept.
        fixed = 0 if search.criterion else search.n_breaks
        shortest = search.design.size(fixed) + 2 + fixed
        for n in stored.SERIAL_LENGTHS:
            if shortest <= n <= longest:
                jobs[f"{name}, {n}"] = delayed(stored.compute_serial)(name, options, n)
    found = Parallel(-1)(jobs.values())
    coefs = [calibration.coefs.astype(np.float32) for calibration in found]
    np.savez_compressed(stored.SERIAL_FILE, **dict(zip(jobs, coefs, strict=True)))


if __name__ == "__main__":
    {"white": remake_white, "serial": remake_serial}[sys.argv[1]]()
