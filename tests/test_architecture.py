import ast
import subprocess
import sys
from pathlib import Path

import statsmodels_panelbreak

ROOT = Path(statsmodels_panelbreak.__file__).parent
BELOW_BASE = {"data", "numerics", "report"}
FAMILIES = {"stationarity", "unitroot", "trend", "seasonal", "bias"}
MAY_IMPORT = {
    "data": set(),
    "datasets": set(),
    "numerics": set(),
    "report": {"data"},
    "base": BELOW_BASE,
    **dict.fromkeys(FAMILIES, BELOW_BASE | {"base"}),
    "simulation": BELOW_BASE | FAMILIES | {"base"},
}


def test_imports_go_one_way():
    for path in ROOT.glob("*/*.py"):
        imported = {
            node.module.split(".")[0]
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom) and node.level == 2
        }
        assert imported <= MAY_IMPORT[path.parent.name], path


def test_importing_the_package_loads_nothing_slow():
    code = "import sys, statsmodels_panelbreak; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    assert not {"matplotlib", "statsmodels.api", "scipy.signal"} & set(
        run.stdout.split()
    )
