"""The tests of cointegration with a regressor built in, for the shared contracts."""

from dataclasses import replace

import numpy as np

import statsmodels_panelbreak as pb
from statsmodels_panelbreak.data.wide import read_panel


class OnOneWalk:
    """Gives all entities the same drifting walk, unless the data bring a regressor."""

    def __init__(self, endog, **options):
        panel = read_panel(endog)
        if panel.exog is None:
            walk = np.random.default_rng(1).normal(0.5, size=100).cumsum()
            exog = np.tile(walk[-len(panel.time) :], (len(panel), 1, 1))
            panel = replace(panel, exog=exog, exog_names=("walk",))
        super().__init__(panel, **options)


class Pedroni(OnOneWalk, pb.PedroniTest):
    pass


class Kao(OnOneWalk, pb.KaoTest):
    pass


class Westerlund(OnOneWalk, pb.WesterlundTest):
    pass


class Edgerton(OnOneWalk, pb.WesterlundEdgertonTest):
    pass
