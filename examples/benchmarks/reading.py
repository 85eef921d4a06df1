"""Time the reading of a long frame of 10,000 entities, as ratios within one run.

Run ``python examples/benchmarks/reading.py [FOLDER]``. If FOLDER holds another
version of the package, that version's reading is timed in turn with this one's.
"""

import importlib
import importlib.util
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import patsy

N_ENTITIES, N_PERIODS, REPEATS = 10_000, 50, 30
PLAIN = ["y", "np.log(y)", "y ~ x"]
ORDERED = ["diff(y)", "y.diff()", "y ~ lag(x)", "y.cumsum()"]


def frames():
    rng = np.random.default_rng(0)
    size = N_ENTITIES * N_PERIODS
    numbered = pd.DataFrame(
        {
            "firm": np.repeat(np.arange(N_ENTITIES), N_PERIODS),
            "year": np.tile(np.arange(N_PERIODS) + 1970, N_ENTITIES),
            "y": rng.lognormal(size=size),
            "x": rng.normal(size=size),
        }
    )
    named = numbered.assign(firm="firm " + numbered["firm"].astype(str))
    return {
        "numbered": numbered,
        "named": named,
        "named, shuffled": named.sample(frac=1, random_state=0),
    }


def reader(package):
    """Everything that a model does before it computes its statistic."""
    formulas = importlib.import_module(f"{package}.data.formula")
    checks = importlib.import_module(f"{package}.data.checks")
    env = patsy.EvalEnvironment([{"np": np}])

    def read(formula, frame):
        panel = formulas.read_formula(formula, frame, None, "firm", "year", env, True)
        return checks.check_variation(checks.check_values(panel, "raise"), "raise")

    return read


def load_other(folder):
    start = Path(folder, "statsmodels_panelbreak", "__init__.py")
    spec = importlib.util.spec_from_file_location("other_version", start)
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return spec.name


def best_times(jobs):
    """Each job's shortest time. They take turns, so a busy machine slows all alike."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(REPEATS):
        for name, job in jobs.items():
            start = time.process_time()
            job()
            best[name] = min(best[name], time.process_time() - start)
    return best


def main():
    read = reader("statsmodels_panelbreak")
    other = reader(load_other(sys.argv[1])) if len(sys.argv) > 1 else None
    table = {}
    for label, frame in frames().items():
        jobs = {x: partial(read, x, frame) for x in PLAIN + ORDERED}
        if other:
            jobs |= {f"other {x}": partial(other, x, frame) for x in PLAIN + ORDERED}
        best = best_times(jobs)
        table[label] = {"y, in ms": 1000 * best["y"]}
        table[label] |= {f"{x} over y": best[x] / best["y"] for x in ORDERED}
        if other:
            table[label] |= {
                f"{x} over the other's": best[x] / best[f"other {x}"]
                for x in PLAIN + ORDERED
            }
    print(pd.DataFrame(table).round(2))


if __name__ == "__main__":
    main()
