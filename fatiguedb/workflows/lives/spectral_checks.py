"""What is set beside a spectral life: a rainflow count, safety factors, and warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.progress import track
from fatiguedb.life.counting.methods import count_cycles
from fatiguedb.life.cycles import Cycles
from fatiguedb.life.miner import Life
from fatiguedb.life.spectral.damage import SpectralModel
from fatiguedb.life.spectral.methods import SpectralMethod
from fatiguedb.life.spectral.moments import Moments
from fatiguedb.life.spectral.psd import PSD
from fatiguedb.life.spectral.simulation import Sampled, gaussian_history
from fatiguedb.life.stress_damage import largest
from fatiguedb.workflows.lives.spectral_results import Deciding, SpectralMargins
from fitting.messages import Notice

# A Gaussian stress has no largest value. Static checks take this many times its rms.
PEAK_IN_RMS = 3.0
TOLERATED_CHANCE = 0.1
# Below this irregularity the methods were not checked against rainflow.
WIDEST = 0.15
# Above this slope Wirsching and Light's damage is mostly more than a fifth too low.
STEEPEST = 8.0
# A line at 0 Hz is a leaked mean if it stands so far above the next, with this share of m0.
SPIKE, STATIC_SHARE = 1.5, 0.05
# A history's own count may differ from its spectral life by this factor without a warning.
AGREEMENT = 1.5


def rainflow_per_second(histories: Sequence[Sampled], shares: Sequence[float]) -> Cycles:
    """Each history is counted as one that repeats, and weighted by its share of the time."""
    parts = []
    for history, share in zip(histories, shares, strict=True):
        cycles = count_cycles(history.values, residue="repeat")
        parts.append(replace(cycles, count=cycles.count * share / history.seconds))
    return reduce(add, parts)


def simulated_histories(
    psd: PSD, deciding: Deciding, seed: int, seconds: float | None
) -> tuple[list[Sampled], list[Notice]]:
    drawn = [gaussian_history(psd, i, seed, seconds) for i in track(deciding.indices, "Simulating")]
    notices = {notice.code: notice for _, doubts in drawn for notice in doubts}
    return [history for history, _ in drawn], [*notices.values()]


def spectral_margins(
    model: SpectralModel,
    method: SpectralMethod,
    psd: PSD,
    seconds: tuple[float, float | None],
    allowed_damage: float,
    uts: float | None,
) -> SpectralMargins:
    """`seconds` are the wanted life and the predicted one. The rms is that of the largest PSD."""
    (wanted, life), rms = seconds, float(psd.moments.rms.max())

    def survives(factor: float, on_mean: bool) -> bool:
        trial = replace(model, gain=model.gain * factor, mean=model.mean * factor**on_mean)
        if abs(trial.mean) + PEAK_IN_RMS * trial.gain * rms >= (uts or math.inf):
            return False
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                rates = trial.damage_rates(method, psd.moments)
                rate = rates @ psd.shares if psd.shares else rates.max()
        except FatigueError:
            return False
        return bool(rate * wanted <= allowed_damage)

    in_stress = largest(lambda factor: survives(factor, True))
    on_rms = largest(lambda factor: survives(factor, False)) if model.mean else in_stress
    return SpectralMargins(wanted, life and life / wanted, in_stress, on_rms * rms)


def about_strength(
    model: SpectralModel, deciding: Deciding, life: Life, uts: float | None
) -> Iterator[Notice]:
    """A level x is crossed upwards ν0·exp(−x²/2·rms²) times a second."""
    if uts is None or life.seconds is None:
        return
    moments = deciding.moments
    levels = (uts - abs(model.mean)) / (model.gain * moments.rms)
    crossings = life.seconds * deciding.shares @ (moments.crossing_rate * np.exp(-(levels**2) / 2))
    if (chance := -math.expm1(-crossings)) > TOLERATED_CHANCE:
        yield Notice(
            "may-break",
            f"Within this life a Gaussian stress passes the tensile strength with a chance of "
            f"{chance:.0%}. The part may break at one peak: check how high the real ones go.",
        )


def about_static_line(psd: PSD, index: int) -> Iterator[Notice]:
    hertz, (first, second) = psd.hertz, psd.rows[index, :2].tolist()
    share = first * hertz[1] / 2 / psd.moments.m0[index]
    if hertz[0] == 0 and first > SPIKE * second and share > STATIC_SHARE:
        yield Notice(
            "static-line",
            f"The line at 0 Hz holds {share:.0%} of the variance, which shortens the life. If it "
            "is a mean stress, set it to zero and give --mean.",
        )


def about_count(life: Life, counted: Life) -> Iterator[Notice]:
    """The tests of a history's shape can pass one that is not Gaussian, as a sine on noise."""
    if life.seconds and counted.seconds:
        ratio = counted.seconds / life.seconds
        if not 1 / AGREEMENT <= ratio <= AGREEMENT:
            yield Notice(
                "count-differs",
                f"The history's own rainflow life is {ratio:.2g} times this one. Either spectral "
                "methods do not hold for it, or it is short: compare `life stress --history`.",
            )


def about_method(
    model: SpectralModel, name: str, method: SpectralMethod, moments: Moments
) -> Iterator[Notice]:
    gamma = float(moments.irregularity.min())
    if gamma < WIDEST:
        yield Notice(
            "very-wide-band",
            f"At an irregularity of {gamma:.2g} the methods are unproven. Check that the highest "
            "frequencies are not noise, and compare --simulate.",
        )
    if name == "narrow-band" and gamma < 0.9:
        yield Notice(
            "not-narrow",
            f"At an irregularity of {gamma:.2f} the band is not narrow, and this life is too "
            "short. Compare --method dirlik.",
        )
    if method.factor and (slope := float(np.max(model.slopes(method, moments)))) > STEEPEST:
        yield Notice(
            "steep-curve",
            f"On a slope of {slope:.3g}, {method.title} can give too long a life. Compare "
            "--method all.",
        )
