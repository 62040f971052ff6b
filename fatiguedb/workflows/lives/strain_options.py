"""The options of a strain life, and the model that they make."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fatiguedb.core.errors import FatigueError, choose
from fatiguedb.core.units import parse_quantity
from fatiguedb.life.loading import ConstantAmplitude, Loading
from fatiguedb.life.local_strain import StrainModel
from fatiguedb.life.miner import require_allowed_sum
from fatiguedb.life.notch_rules import NOTCH_RULES, Calibration
from fatiguedb.life.strain_damage import STRAIN_RULES
from fatiguedb.workflows.lives.constants import Constants
from fatiguedb.workflows.lives.notches import Notch
from fatiguedb.workflows.lives.reliability import DesignOptions
from fitting.life_methods import LIFE_METHODS
from fitting.strain_curves import StrainCurves

METHOD_NAMES = (*map(str, LIFE_METHODS), "all")


@dataclass(frozen=True, kw_only=True)
class StrainOptions(Notch, DesignOptions):
    """`calibration` is c1, c2 and d: as text with units, or as numbers in newtons."""

    notch_rule: str = "neuber"
    calibration: str | Sequence[str | float] | None = None
    method: int | str = 1
    mean_stress: str | None = None
    allow_inconsistent: bool = False
    allowed_damage: float = 1.0
    sensitivity: bool = False
    levels: Sequence[float] = ()

    def settled(self) -> "StrainOptions":
        """Checked, and with the defaults that depend on each other filled in."""
        name = str(self.method)
        choose(dict.fromkeys(METHOD_NAMES), name, "method")
        choose(NOTCH_RULES, self.notch_rule, "notch rule")
        rule = self.mean_stress or ("morrow" if name == "1" else "none")
        choose(STRAIN_RULES, rule, "mean-stress rule")
        require_allowed_sum(self.allowed_damage)
        if name != "1" and rule != "none":
            raise FatigueError(
                f"Only method 1 takes a mean-stress rule. Leave out --method {name}, or "
                f"--mean-stress {rule}."
            )
        if self.wants_design and (name != "1" or self.levels):
            raise FatigueError(
                "A reliability is for one life by method 1. Leave out --method and --levels."
            )
        levels = tuple(sorted(map(float, self.levels)))
        if not all(0 < level < 1e3 for level in levels):
            raise FatigueError("--levels: give factors on the load, as 0.5,0.75,1,1.25.")
        return replace(
            self, method=name if name == "all" else int(name), mean_stress=rule, levels=levels
        )

    @property
    def methods(self) -> list[int]:
        return [*LIFE_METHODS] if self.method == "all" else [int(self.method)]

    def quantity_of(self, loading: Loading) -> str:
        if loading.quantity:
            return loading.quantity
        if self.calibration is not None:
            return "load"
        if self.has_notch or isinstance(loading, ConstantAmplitude):
            return "stress"
        raise FatigueError(
            "The loading does not say what it is. Give --kf for a nominal stress, or "
            "--quantity strain. For a load, give --calibration, and its unit as --scale 1kN."
        )

    def model(self, curves: StrainCurves, quantity: str, constants: Constants) -> StrainModel:
        model = StrainModel(curves, rule=self.mean_stress or "none", notch_rule=self.notch_rule)
        kf = self.notch_factor(constants)
        if (quantity == "load") != (self.calibration is not None):
            raise FatigueError(
                f"The loading is a {quantity}. A load needs --calibration C1,C2,D, and nothing "
                "else takes one."
            )
        if quantity == "stress":
            return replace(
                model,
                kf=kf or constants.note("kf", 1.0, "derived", "no notch factor was given", unit=""),
            )
        if kf not in (None, 1) or self.notch_rule != "neuber":
            raise FatigueError(
                "The local strain is given, so --kf does not apply, nor does a notch rule. Leave "
                "them out, or give the nominal stress."
            )
        return replace(model, calibration=self._calibration(constants))

    def _calibration(self, constants: Constants) -> Calibration | None:
        if self.calibration is None:
            return None
        parts = (
            self.calibration.split(",") if isinstance(self.calibration, str) else self.calibration
        )
        dimensions = ("load", "load", "number")
        values = [
            parse_quantity(p, d, "--calibration") for p, d in zip(parts, dimensions, strict=False)
        ]
        if len(parts) != 3 or min(values) <= 0 or not 0.02 <= values[2] <= 1:
            raise FatigueError(
                "--calibration: give c1, c2 and d of εa = Pa/c1 + (Pa/c2)^(1/d), as "
                "1410kip,66.7kip,0.39. d is from 0.02 to 1."
            )
        for name, value, unit in zip(Calibration._fields, values, ("N", "N", ""), strict=True):
            constants.enter(f"calibration_{name}", value, unit)
        return Calibration(*values)
