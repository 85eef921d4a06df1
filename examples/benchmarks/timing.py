"""Time work with every cache emptied first."""

import sys
import time

from statsmodels_panelbreak.numerics.resampling import CACHE


def empty_caches():
    CACHE.clear()
    for name, module in list(sys.modules.items()):
        if name.startswith("statsmodels_panelbreak."):
            for member in vars(module).values():
                if hasattr(member, "cache_clear"):
                    member.cache_clear()


def timed(work, repeats=3, cold=True):
    """The median time of some runs, and the last one's result."""
    seconds = []
    for _ in range(repeats):
        if cold:
            empty_caches()
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)[repeats // 2], result
