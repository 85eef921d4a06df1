import numpy as np
from verdicts import shares

N = 40


def slack(rate):
    return 3.3 * np.sqrt(rate * (1 - rate) / N)


def test_a_wrong_order_is_rare_on_twins():
    # A verdict takes several fits, so only a gross fault shows. The tests behind it
    # have size studies of their own.
    walks = shares("rich rates", "I(1)", N)
    assert walks[["I(0)", "I(0) with breaks"]].sum() <= 0.1 + slack(0.1)
    assert walks["I(1)"] >= 0.35 - slack(0.35)
    assert shares("rich output", "I(0) with breaks", N)["I(1)"] <= 0.05 + slack(0.05)
