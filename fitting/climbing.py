"""The peak of a log-likelihood that need not be concave, by Newton's method within bounds."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fitting.arrays import Floats

MOST_STEPS = 60
# In log-likelihood: a step that promises less is not worth taking.
SMALLEST_GAIN = 1e-9
FIRST_REACH, SMALLEST_REACH = 2.0, 1e-6
DAMPINGS = np.geomspace(1e-9, 1e12, 160)[:, None]


class Point(NamedTuple):
    theta: Floats
    value: float
    gradient: Floats
    information: Floats


def climb(
    likelihood: Callable[[Floats], tuple[float, Floats, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
    scale: Floats,
) -> Point:
    """Climb from `start`. The `likelihood` gives its value, gradient and information matrix.

    No step is longer than the reach, in units of `scale`, within which the last one's promise held.
    """
    theta = np.clip(start, low, high)
    point, reach = Point(theta, *likelihood(theta)), FIRST_REACH
    for _ in range(MOST_STEPS):
        theta, value, gradient, information = point
        is_held = np.where(gradient < 0, theta <= low, theta >= high)
        free = np.where(is_held, 0, scale)
        step, length, promise = _step(gradient * free, information * free * free[:, None], reach)
        if promise < SMALLEST_GAIN or reach < SMALLEST_REACH:
            break
        theta = np.minimum(np.maximum(theta + step * free, low), high)
        trial = Point(theta, *likelihood(theta))
        gain = trial.value - value
        if gain > 0:
            point = trial
        if not gain > promise / 4:
            reach = length / 3
        elif gain > promise * 3 / 4:
            reach = max(reach, 2 * length)
    return point


def _step(gradient: Floats, information: Floats, reach: float) -> tuple[Floats, float, float]:
    """The best step within reach, its length, and the gain that it promises."""
    curvatures, axes = np.linalg.eigh(information)
    slopes = gradient @ axes
    # Adding to every curvature shortens Newton's step, and turns it towards the gradient.
    added = max(-curvatures[0], 0) + DAMPINGS
    steps = slopes / (curvatures + added)
    lengths = np.sqrt(np.vecdot(steps, steps))
    best = np.argmax(lengths <= reach)
    step = steps[best]
    return axes @ step, float(lengths[best]), float(step @ (slopes - curvatures * step / 2))
