"""A loading as people ask for it: numbers with units, or a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fatiguedb.core.errors import FatigueError
from fatiguedb.core.units import QUANTITIES, dimension_of, optional_quantity, parse_quantity
from fatiguedb.life.crack_geometry import shape_named
from fatiguedb.life.loading import ConstantAmplitude, Loading
from fatiguedb.readers.files import FileLike
from fatiguedb.workflows.lives.loadings import Channel, load_blocks, load_history

SHEAR = ("shear_amplitude", "shear_mean")


@dataclass(frozen=True, kw_only=True)
class LoadingRequest:
    amplitude: str | None = None
    mean: str | None = None
    max: str | None = None
    min: str | None = None
    strain_amplitude: str | None = None
    shear_amplitude: str | None = None
    shear_mean: str | None = None
    blocks: FileLike | None = None
    history: FileLike | None = None
    gate: str | None = None
    residue: str = "repeat"
    counting: str = "rainflow"
    duration: str | None = None
    channel: Channel = field(default_factory=Channel)

    def loading(self, usual: str | None) -> Loading:
        """`usual` is the quantity of numbers that do not say."""
        ways = {
            "--amplitude": self.amplitude,
            "--strain-amplitude": self.strain_amplitude,
            "--max with --min": self.max or self.min,
            "--blocks": self.blocks,
            "--history": self.history,
        }
        given = [way for way, value in ways.items() if value is not None]
        if not given and (self.shear_amplitude or self.shear_mean):
            return replace(self, amplitude="0").loading(usual)
        if given[1:]:
            raise FatigueError(f"Give one loading, not {' and '.join(given)}.")
        if not given:
            raise FatigueError(
                "Give one loading, as --amplitude, --max with --min, --blocks or --history."
            )
        self._refuse_strays(given[0])
        if self.blocks is not None or self.history is not None:
            return self._from_file(usual)
        return self._one_cycle(self.channel.quantity or usual or "stress")

    def _refuse_strays(self, way: str) -> None:
        """An option that did nothing would leave the user trusting the wrong life."""
        of_files = {"duration", "scale", "peak", *vars(self.channel.reading)}
        names = set(SHEAR) if way in ("--blocks", "--history") else of_files
        names |= (
            set()
            if way == "--history"
            else {"gate", "residue", "counting", "column", *vars(self.channel.cut)}
        )
        names |= set() if way.endswith("amplitude") else {"mean"}
        values, defaults = self._flat(), LoadingRequest()._flat()
        if strays := sorted(name for name in names if values[name] != defaults[name]):
            option = {"columns": "map", "units": "column_unit"}.get(strays[0], strays[0])
            raise FatigueError(
                f"--{option.replace('_', '-')} does not go with {way}. Leave it out."
            )

    def _flat(self) -> dict[str, Any]:
        return vars(self) | vars(self.channel) | vars(self.channel.reading) | vars(self.channel.cut)

    def _from_file(self, usual: str | None) -> Loading:
        duration = optional_quantity(self.duration, "time", "--duration")
        if self.blocks is not None:
            return load_blocks(self.blocks, self.channel, usual, duration)
        counting = {"residue": self.residue, "counting": self.counting}
        return load_history(
            self.history or "", self.channel, usual, self.gate, duration, **counting
        )

    def _one_cycle(self, usual: str) -> ConstantAmplitude:
        shear: dict[str, Any] = {
            name: parse_quantity(text, "stress", f"--{name.replace('_', '-')}")
            for name in SHEAR
            if (text := getattr(self, name))
        }
        if self.strain_amplitude is not None:
            strain = parse_quantity(self.strain_amplitude, "strain", "--strain-amplitude")
            return self._about_mean(strain, "strain", shear)
        if self.amplitude is not None:
            quantity = _quantity(usual, {"--amplitude": self.amplitude})
            return self._about_mean(
                parse_quantity(self.amplitude, quantity, "--amplitude"), quantity, shear
            )
        if self.max is None or self.min is None:
            raise FatigueError("Give --max and --min together.")
        ends = {"--max": self.max, "--min": self.min}
        quantity = _quantity(usual, ends)
        high, low = (parse_quantity(text, quantity, option) for option, text in ends.items())
        return ConstantAmplitude.between(high, low, quantity=quantity, **shear)

    def _about_mean(
        self, amplitude: float, quantity: str, shear: dict[str, Any]
    ) -> ConstantAmplitude:
        mean = self.mean or "0"
        if quantity == "strain" and _quantity("stress", {"--mean": mean}) == "stress":
            stress = parse_quantity(mean, "stress", "--mean")
            if 0 < abs(stress) < 1:
                raise FatigueError(f"--mean: {mean} could be a stress or a strain. Add MPa or %.")
            return ConstantAmplitude(
                amplitude, quantity=quantity, stable_mean_stress=stress or None
            )
        return ConstantAmplitude(
            amplitude, parse_quantity(mean, quantity, "--mean"), quantity=quantity, **shear
        )


def usual_quantity(kind: str, options: Mapping[str, Any]) -> str | None:
    """What bare numbers are, for this kind of life with these options. None if it must be said.

    A load life is not asked about: its curve tells forces from moments.
    """
    geometry = options.get("geometry")
    if options.get("calibration") or (geometry and shape_named(geometry).needs_force):
        return "load"
    has_notch = options.get("kf") is not None or options.get("kt") is not None
    return "stress" if kind != "strain" or has_notch else None


def _quantity(usual: str, texts: dict[str, str]) -> str:
    stated = (dimension_of(text, QUANTITIES, option) for option, text in texts.items())
    return next(filter(None, stated), usual)
