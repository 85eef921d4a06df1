"""Time the panel LM test beside Im, Pesaran and Shin's, and as the panel grows."""

from functools import partial

import pandas as pd
from dickey_fuller import growth
from scale import seconds, walks

import statsmodels_panelbreak as pb

# The options, and how many times the other test's cost they may take.
CALLS = {
    "level, one break": ({}, 3),
    "both, one break": ({"break_in": "both"}, 3),
    "level, two breaks": ({"n_breaks": 2}, 10),
    "both, two breaks": ({"break_in": "both", "n_breaks": 2}, 10),
}
# A shared machine's speed drifts, so the tests take turns.
ROUNDS = 7


def main():
    y = walks(40, 60)
    tests = {name: partial(pb.PanelLMTest, **call[0]) for name, call in CALLS.items()}
    tests["Im-Pesaran-Shin"] = pb.ImPesaranShinTest
    rounds = [
        {name: seconds(test, y, 1) for name, test in tests.items()}
        for _ in range(ROUNDS)
    ]
    table = pd.DataFrame({"seconds": pd.DataFrame(rounds).min()})
    table["ratio"] = table["seconds"] / table.loc["Im-Pesaran-Shin", "seconds"]
    table["at most"] = pd.Series({name: most for name, (_, most) in CALLS.items()})
    print(table.round(2).to_string(na_rep=""), end="\n\n")
    slow = seconds(partial(pb.PanelLMTest, break_method="min"), y, 1)
    print(f'break_method="min": {slow:.1f} seconds', end="\n\n")
    print(pd.Series(growth(pb.PanelLMTest)).round(2).to_string())


if __name__ == "__main__":
    main()
