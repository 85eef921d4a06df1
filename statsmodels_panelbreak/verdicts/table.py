"""The public table of tests on several variables."""

from __future__ import annotations

import numbers
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import patsy
from joblib import Parallel, delayed

from ..base import options as checked
from ..base.diagnostics import drifts
from ..base.fit import ADJUSTING, KINDS, PanelTest, share_episodes
from ..data.panel import Panel
from ..numerics.progress import Progress
from ..report.journal import check_digits
from .battery import choose_tests, options_by_variable, run
from .grid import CellKey
from .results import IntegrationTable
from .variables import LEVELS, labelled, read_variables


def integration_table(
    data: Any,
    variables: Any,
    *,
    entity: Any = None,
    time: Any = None,
    tests: Any = None,
    differences: bool = True,
    title: str = "Panel unit-root and stationarity tests",
    digits: int = 3,
    inference: str = "auto",
    n_resamples: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = 1,
    progress: bool | None = None,
    keep_episodes: bool = False,
    **options: Any,
) -> IntegrationTable:
    """Test several variables in levels and first differences, and judge each.

    Parameters
    ----------
    data : DataFrame
        A row per entity and period, as for ``from_formula``.
    variables : list or dict
        Names of columns, or expressions such as ``"np.log(gdp)"``. A dict's keys
        are the labels to print.
    entity, time : str, optional
        Columns or index levels. The default is a two-level index.
    tests : list or dict, optional
        Test classes, or a dict from headings to classes or to functions that build
        a test from a frame of periods by entities. The default is
        `ImPesaranShinTest`, `HadriTest`, `PanelLMTest` and `HadriRaoTest`.
    differences : bool
        Whether to test the first differences too, with the same options.
    title : str
        The table's title.
    digits : int
        The number of decimals.
    inference, n_resamples, rng, keep_episodes
        As in ``fit``, for every test. With a whole number as ``rng``, each cell is
        what that test gives alone, except that the tests in a row all set the same
        episodes aside.
    n_jobs : int or None
        The number of tests to run at once. It does not change the result.
    progress : bool, optional
        Whether to show a progress bar. By default a long run does, on a terminal or
        in a notebook.
    **options
        Such as ``trend="ct"`` or ``missing="drop"``. Each goes to the tests that
        take it. ``trend``, ``break_in`` and ``seasonal`` may be dicts by variable, and
        a variable that they leave out has the tests' defaults. The Hadri tests take
        ``lags`` only together with ``serial``.

    Returns
    -------
    IntegrationTable
        A statsmodels ``Summary`` with ``verdicts``, ``results``, ``to_frame``,
        ``as_text``, ``as_latex``, ``as_html``, ``as_markdown`` and ``as_csv``. A
        test that cannot run on a variable leaves a marked cell, and its reason.

    See Also
    --------
    summary_table : Sets results that you have fitted side by side.

    Notes
    -----
    The verdict is "I(0)", "I(0) with breaks", "I(1)", "conflicting" or
    "uninformative". The manual's page on reports has the rule and its error rates.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from statsmodels_panelbreak import integration_table
    >>> noise = np.random.default_rng(0).normal(size=(20, 50))
    >>> data = pd.DataFrame(
    ...     {"noise": noise.ravel(), "walk": noise.cumsum(axis=1).ravel()},
    ...     pd.MultiIndex.from_product([range(20), range(1971, 2021)]),
    ... )
    >>> integration_table(data, ["noise", "walk"]).verdicts.to_dict()
    {'noise': 'I(0)', 'walk': 'I(1)'}
    """
    digits, differences = check_digits(digits), checked.flag("differences", differences)
    wishes = checked.resampler(n_resamples, rng, n_jobs, progress)
    fit = {
        "inference": checked.choice("inference", inference, KINDS),
        "n_resamples": n_resamples,
        # A Generator is drawn from once, or the order of the runs would matter.
        "rng": rng if isinstance(rng, numbers.Integral) else wishes.seed,
    }
    if keep_episodes := checked.flag("keep_episodes", keep_episodes):
        fit["keep_episodes"] = True
    variables = labelled(variables)
    if isinstance(tests, Iterator):
        tests = list(tests)
    entries = {
        label: choose_tests(tests, own)
        for label, own in options_by_variable(options, list(variables)).items()
    }
    env = patsy.EvalEnvironment.capture(0, reference=1)
    readings = read_variables(data, variables, entity, time, differences, env)
    jobs = {}
    for (variable, form), panel in readings.items():
        row = {entry.name: entry.prepare(panel) for entry in entries[variable]}
        if inference in ADJUSTING and not keep_episodes:
            share_episodes([x for x in row.values() if isinstance(x, PanelTest)])
        for name, test in row.items():
            jobs[CellKey(variable, form, name)] = delayed(run)(test, fit)
    pool = Parallel(wishes.n_jobs, prefer="threads", return_as="generator")
    outcomes = {}
    with closing(Progress(progress, "Testing", "tests")) as bar:
        bar.expect(len(jobs))
        for key, outcome in zip(jobs, pool(jobs.values()), strict=True):
            outcomes[key] = outcome
            bar.advance(1)
    drifting = [
        variable
        for (variable, form), panel in readings.items()
        if form == LEVELS and isinstance(panel, Panel) and drifts(panel)
    ]
    return IntegrationTable(outcomes, drifting, title, digits)
