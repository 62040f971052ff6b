"""Any kind of life, from options by name: for a batch's rows, and for the server."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.life.loading import Loading
from fatiguedb.workflows.flat_options import Option, Pairs, Text, Texts, build, options_of
from fatiguedb.workflows.lives.constants import Constants, MaterialLike
from fatiguedb.workflows.lives.life_kinds import LIFE_KINDS
from fatiguedb.workflows.lives.loading_requests import SHEAR, LoadingRequest, usual_quantity
from fatiguedb.workflows.lives.predictions import Prediction
from fatiguedb.workflows.lives.sn_constants import load_quantity


def life_options(kind: str, file: Any = Text) -> dict[str, Option]:
    """Those of `fatiguedb life KIND`. `file` is the type that gives a file."""
    strays = ["runout_at"]
    strays += SHEAR * (kind != "stress") + ("strain_amplitude",) * (kind != "strain")
    options = {
        "material": Option(Texts, []),
        "set": Option(Pairs, {}),
        **options_of(_loading_request(kind), file, strays),
        **options_of(LIFE_KINDS[kind].options, file),
    }
    if "Y_table" in options:
        options["Y_table"] = Option(file | None, None)
    return options | ({"versus": Option(Texts, [])} if kind == "strain" else {})


@dataclass(frozen=True)
class LifeRequest:
    """`given` are checked `life_options`."""

    kind: str
    given: Mapping[str, Any]

    def material(self, catalogue: Catalogue) -> MaterialLike:
        keys, entered = self.given.get("material"), self.given.get("set", {})
        return catalogue.material(*keys, **entered) if keys else entered

    def loading(self, material: MaterialLike) -> Loading:
        request = build(_loading_request(self.kind), self.given)
        if self.kind == "spectral":
            return request.spectrum()
        return request.loading(self._usual(material))

    def loading_key(self, material: MaterialLike) -> str:
        """Alike for requests that make the same loading of the same file."""
        return repr((build(_loading_request(self.kind), self.given), self._usual(material)))

    def _usual(self, material: MaterialLike) -> str | None:
        if self.kind == "load":
            return load_quantity(Constants(material))
        return usual_quantity(self.kind, self.given)

    def options(self) -> dict[str, Any]:
        settings = build(LIFE_KINDS[self.kind].options, self.given)
        options = {each.name: getattr(settings, each.name) for each in fields(settings)}
        if options.get("Y_table") is not None:
            from fatiguedb.workflows.cracks.crack_shapes import load_factors

            options["Y_table"] = load_factors(options["Y_table"], options["width"])
        return options

    def predict(self, catalogue: Catalogue) -> Prediction:
        material, options = self.material(catalogue), self.options()
        if versus := self.given.get("versus"):
            options["versus"] = [*map(catalogue.material, versus)]
        return LIFE_KINDS[self.kind].function(
            material, self.loading(material), catalogue=catalogue, **options
        )


def _loading_request(kind: str) -> Any:
    if kind != "spectral":
        return LoadingRequest
    from fatiguedb.workflows.spectral.spectra import SpectrumRequest

    return SpectrumRequest
