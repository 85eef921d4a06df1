import numpy as np
import pytest
from verdicts import shares

N = 40


@pytest.mark.parametrize(
    ("panel", "truth", "wrong", "most"),
    [
        ("rich rates", "I(1)", ["I(0)", "I(0) with breaks"], 0.1),
        ("rich output", "I(0) with breaks", ["I(1)"], 0.05),
    ],
)
def test_a_wrong_order_is_rare_on_twins(panel, truth, wrong, most):
    rate = shares(panel, truth, N)[wrong].sum()
    assert rate <= most + 3.3 * np.sqrt(most * (1 - most) / N)
