"""The main job on real data: import, fit, check, save, predict."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.core.results import Result
from fatiguedb.life.loading import ConstantAmplitude, History
from fatiguedb.spec.curation import ImportTests
from fatiguedb.spec.fits import FitStrainLife
from fatiguedb.spec.lives import StrainLife
from fatiguedb.spec.option import build
from fatiguedb.spec.running import DemoOptions
from fatiguedb.workflows.fits.results import Fitted
from fatiguedb.workflows.fits.strain_life import AnyStrainFit, fit_strain_table
from fatiguedb.workflows.imports.results import Imported
from fatiguedb.workflows.imports.series import import_tests
from fatiguedb.workflows.lives.predict import predict
from fatiguedb.workflows.lives.strain import StrainPrediction
from fatiguedb.workflows.seeding import seed_file, starter_series
from fitting.arrays import Floats


@dataclass(frozen=True)
class Demo(Result):
    catalogue: str
    report: str = field()  # type: ignore[assignment]
    imported: Imported
    fitted: Fitted[AnyStrainFit]
    constant_amplitude: StrainPrediction
    variable_amplitude: StrainPrediction
    synthetic_history: Floats = field(repr=False)
    _view = "report.views.demo:demo_view"


def run_demo(catalogue: Catalogue, options: DemoOptions) -> Demo:
    (about,) = (row for row in starter_series() if row["key"] == "sae-1137")
    tests = ImportTests(
        file=seed_file(about["file"]), material="demo-steel", source=about["source"], E=about["E"]
    )
    imported = import_tests(catalogue, tests)
    fitted: Any = fit_strain_table(
        lambda: catalogue, FitStrainLife(file=imported.ids[0], save=True)
    )

    def life(**given: Any) -> Any:
        return predict(catalogue, build(StrainLife, {"material": [fitted.saved], **given}))

    history = synthetic_history()
    steady = life(loading=ConstantAmplitude(0.004, quantity="strain"))
    service = life(loading=History(history, quantity="stress"), kf=2.5, mean_stress="swt")
    report = str(options.out / "report.html")
    return Demo(catalogue.name, report, imported, fitted, steady, service, history)


def synthetic_history(samples: int = 3000, seed: int = 7) -> Floats:
    """Made-up nominal stresses in MPa: smoothed noise, on a mean that swings slowly."""
    noise = np.convolve(np.random.default_rng(seed).normal(size=samples), np.hanning(9), "same")
    return np.round(
        40 + 45 * np.sin(np.linspace(0, 6 * np.pi, samples)) + 60 * noise / noise.std(), 1
    )
