"""Remake the stored calibrations. Run this module with ``python -m``."""

from __future__ import annotations

import numpy as np

from ..calibration import stored
from ..numerics.search import BreakSearch
from .ratio import RatioOptions

if __name__ == "__main__":
    searches = [RatioOptions(BreakSearch(design), True) for design in stored.DESIGNS]
    table = [[stored.compute(x, n).coefs for n in stored.LENGTHS] for x in searches]
    np.save(stored.FILE, np.array(table, dtype=np.float32))
