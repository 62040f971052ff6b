"""The strain-life curve, the cyclic curve, and the six lives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from matplotlib.axes import Axes

from fatiguedb.core.records import Specimen
from fatiguedb.report.display import Display, number
from fatiguedb.report.document import Panel
from fatiguedb.report.plots.axes import GUIDE, POINTS, REVERSALS, RUNOUTS, STAR, STRAIN, finish
from fitting.consistency import CHECKED_REVERSALS
from fitting.life_methods import LIFE_METHODS, six_log_reversals
from fitting.strain_curves import BareCurve, StrainCurves, implied_cyclic

DASHES = ("-", "--", "-.", ":", (0, (6, 2)), (0, (3, 1, 1, 1, 1, 1)))


@dataclass(frozen=True)
class StrainPlots:
    """`rivals` are other curves to draw beside these. `mark` is a point: reversals and strain."""

    name: str
    curves: StrainCurves
    display: Display
    specimens: Sequence[Specimen] = ()
    rivals: Mapping[str, StrainCurves] = field(default_factory=dict)
    mark: tuple[float, float] | None = None
    is_cyclic_derived: bool = False

    def panels(self) -> list[Panel]:
        curves: list[Panel] = [self.strain_life, self.cyclic]
        return curves if self.is_cyclic_derived else [*curves, self.six_lives]

    def strain_life(self, axes: Axes) -> None:
        lives = [2 * each.cycles for each in self.specimens] + list(self.mark or ())[:1]
        reversals = np.geomspace(min([200, *lives]) / 2, min(max([5e6, *lives]) * 2, 1e30), 200)
        total = 100 * self.curves.strain_at_life(reversals)
        axes.plot(reversals, total, linewidth=2, label="total")
        axes.plot(reversals, 100 * self.curves.elastic_line(reversals), "--", label="elastic")
        axes.plot(reversals, 100 * self.curves.plastic_line(reversals), "-.", label="plastic")
        for name, rival in self.rivals.items():
            axes.plot(reversals, 100 * rival.strain_at_life(reversals), ":", label=f"{name}, total")
        transition = self.curves.transition_reversals
        if reversals[0] < transition < reversals[-1]:
            axes.axvline(transition, **GUIDE, label=f"transition, 2N = {number(transition)}")
        for runout, style, label in ((False, POINTS, "specimens"), (True, RUNOUTS, "run-outs")):
            if points := [
                (2 * each.cycles, 100 * each.strain_amplitude)
                for each in self.specimens
                if each.runout == runout and each.strain_amplitude
            ]:
                axes.plot(*zip(*points, strict=True), **style, label=label)
        if self.mark:
            axes.plot(self.mark[0], 100 * self.mark[1], **STAR, label="this life")
        axes.set_ylim(total[-1] / 5, total[0] * 1.5)
        finish(axes, f"Strain-life curve: {self.name}", REVERSALS, STRAIN, "xy")

    def cyclic(self, axes: Axes) -> None:
        points = [
            (100 * each.strain_amplitude, self.display.convert(each.stress_amplitude, "stress"))
            for each in self.specimens
            if each.strain_amplitude and each.stress_amplitude
        ]
        strain = np.linspace(1e-6, 1.2 * max((x / 100 for x, _ in points), default=0.0125), 200)
        implied = replace(self.curves, **implied_cyclic(vars(self.curves)))
        lines = {
            "as given": (self.curves, "-"),
            "implied by the strain-life curve": (implied, "--"),
        }
        if self.is_cyclic_derived:
            del lines["as given"]
        for label, (curves, dashes) in lines.items():
            stress = self.display.convert(curves.stress_at_strain(strain), "stress")
            strength = self.display.quantity(curves.K_prime, "stress")
            constants = f"K′ = {strength}, n′ = {curves.n_prime:.3g}"
            axes.plot(100 * strain, stress, dashes, linewidth=2, label=f"{label}: {constants}")
        if points:
            axes.plot(*zip(*points, strict=True), **POINTS, label="specimens")
        finish_cyclic(axes, f"Cyclic curve: {self.name}", self.display)

    def six_lives(self, axes: Axes) -> None:
        strain = self.curves.strain_at_life(CHECKED_REVERSALS)
        lives = np.exp(np.clip(six_log_reversals(self.curves, strain), -30, 70))
        for (method, about), life, dashes in zip(LIFE_METHODS.items(), lives, DASHES, strict=True):
            axes.plot(life, 100 * strain, linestyle=dashes, label=f"{method} {about.title}")
        finish(axes, f"The six lives: {self.name}", REVERSALS, STRAIN, "xy")


def bare_curve(
    name: str,
    curve: BareCurve,
    reversals: tuple[float, float],
    axes: Axes,
    mark: tuple[float, float] | None = None,
) -> None:
    """A curve with no stresses, over the `reversals` that it holds for, and on to the `mark`."""
    lives = np.geomspace(*reversals, 200)
    axes.plot(lives, 100 * curve.strain_at_life(lives), linewidth=2, label="median")
    if mark and mark[0] < 1e30:
        if not reversals[0] <= mark[0] <= reversals[1]:
            lives = np.geomspace(np.clip(mark[0], *reversals), mark[0], 50)
            axes.plot(lives, 100 * curve.strain_at_life(lives), "C0:", label="extrapolated")
        axes.plot(mark[0], 100 * mark[1], **STAR, label="this life")
    finish(axes, f"Strain-life curve: {name}", REVERSALS, STRAIN, "xy")


def finish_cyclic(axes: Axes, title: str, display: Display) -> None:
    axes.set(xlim=(0, None), ylim=(0, None))
    finish(axes, title, STRAIN, display.labelled("Stress amplitude", "stress"))
