"""`life spectral`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from fatiguedb.cli.commands import command, group
from fatiguedb.cli.life_options import Properties, StressMethod
from fatiguedb.cli.loading import DurationOption, HistoryReading
from fatiguedb.cli.output import Tables
from fatiguedb.cli.reading import pairs
from fatiguedb.cli.spectrum_options import Seed, SpectrumOptions
from fatiguedb.life.spectral.methods import SPECTRAL_METHODS
from fatiguedb.report.files import CSV_SUFFIXES, require_writable, write_file
from fatiguedb.report.tables import columns_csv

app = group()


@dataclass(frozen=True)
class Service:
    history: Annotated[
        str | None, Option(metavar="FILE", help="Even samples, whose PSD is estimated.")
    ] = None
    rate: Annotated[
        str | None, Option(metavar="HZ", help="Its samples in a second, if it has no times.")
    ] = None
    segment: Annotated[
        int | None, Option(metavar="N", help="The samples in each of Welch's windows.")
    ] = None
    shares: Annotated[
        str | None,
        Option(metavar="LIST", help="Sum the PSDs as states of one life: 90%,10% or 9h,1h."),
    ] = None
    duration: DurationOption = None


@dataclass(frozen=True)
class SpectralMethod(StressMethod):
    method: Annotated[
        str, Option(metavar="NAME", help=f"{', '.join(SPECTRAL_METHODS)}, or all.")
    ] = "dirlik"
    simulate: Annotated[
        bool, Option("--simulate", help="Also count a simulated history, by rainflow.")
    ] = False
    simulated_time: Annotated[
        str | None, Option(metavar="TIME", help="Its length; else about 50,000 peaks.")
    ] = None
    seed: Seed = 0


@command(app, "spectral", "life spectral --material aisi-4340 --psd stress.csv --method all")
def spectral(
    properties: Properties,
    source: SpectrumOptions,
    service: Service,
    method: SpectralMethod,
    file: HistoryReading,
    output: Tables,
    densities: Annotated[
        Path | None, Option(metavar="FILE", help="Write the densities of ranges and peaks as CSV.")
    ] = None,
) -> None:
    """The life under random vibration, from the PSD of the stress."""
    from fatiguedb.report.spectral_tables import spectra_csv
    from fatiguedb.report.views.spectral_lives import spectral_view
    from fatiguedb.workflows.spectral.spectral_lives import spectral_life

    if densities:
        require_writable(densities, "--densities", CSV_SUFFIXES)
    spectrum, catalogue = source.spectrum(file, **vars(service), cut=file.cut()), output.catalogue()
    options = vars(method) | {"factors": pairs(method.factors, "--factor")}
    prediction = spectral_life(
        properties.taken_from(catalogue), spectrum, catalogue=catalogue, **options
    )
    output.write(lambda: spectra_csv(prediction))
    if densities:
        write_file(densities, columns_csv(prediction.densities()))
    output.show(prediction, spectral_view)
