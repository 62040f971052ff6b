"""The forms that an S-N line can take."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats


class SNForm(NamedTuple):
    """A form of S-N line, in which log10 cycles is straight in `axis(amplitude)`."""

    equation: str
    constants: tuple[str, str]
    axis: Callable[[Floats], Floats]
    amplitude: Callable[[Floats], Floats]


SN_FORMS = {
    "basquin": SNForm("amplitude = A·cycles^B", ("sn_A", "sn_B"), np.log10, lambda x: 10.0**x),
    "log-linear": SNForm("amplitude = C + D·log10 cycles", ("sn_C", "sn_D"), np.array, np.array),
}


RANDOM_LIMIT = ("rfl_beta0", "rfl_beta1", "rfl_sigma", "rfl_mu_gamma", "rfl_sigma_gamma")
# Every form that can be fitted, with its equation.
EQUATIONS = {
    **{name: form.equation for name, form in SN_FORMS.items()},
    "knee": "amplitude = A·cycles^B, and past the knee its exponent is B2",
    "random-limit": "ln cycles = β0 + β1·ln(amplitude − γ) + σ·ε, with ln γ normal",
    "woehler": "amplitude = A·cycles^B down to the fatigue strength, with k = −1/B",
}
RATIO_EQUATIONS = {
    "walker": "maximum·((1 − R)/2)^γ = A·cycles^B",
    "equivalent-stress": "log10 cycles = A1 + A2·log10(maximum·(1 − R)^A3 − A4)",
}
STAIRCASE_METHODS = {
    "dixon-mood": "Dixon and Mood's sums, for even steps",
    "probit": "P(fails) = Φ(log10(amplitude/limit)/s), for any steps in any order",
}


def basquin_on_cycles(sigma_f: float, b: float) -> dict[str, float]:
    """Restate amplitude = σf′(2N)^b on cycles: A = σf′·2^b and B = b.

    >>> basquin_on_cycles(1000.0, -1.0)
    {'sn_A': 500.0, 'sn_B': -1.0}
    """
    return {"sn_A": sigma_f * 2**b, "sn_B": b}
