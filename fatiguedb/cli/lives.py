"""`life stress`, `life strain` and `life load`."""

from typing import Annotated, Any

from typer import Option

from fatiguedb.cli import cracks, spectral
from fatiguedb.cli.commands import command, group
from fatiguedb.cli.life_options import Miner, Properties, Shear, StrainMethod, StressMethod
from fatiguedb.cli.loading import ChannelOptions, LoadingOptions
from fatiguedb.cli.long_tables import write_table
from fatiguedb.cli.nodes import NodeOptions
from fatiguedb.cli.output import Tables
from fatiguedb.cli.reading import pairs
from fatiguedb.core.units import parse_quantity

app = group("life", "Predict a life, with the source of each property.")
app.add_typer(spectral.app)
app.add_typer(cracks.app)


@command(app, "stress", "life stress --material aisi-4340 --max 800 --min 0")
def stress(
    properties: Properties,
    loads: LoadingOptions,
    shear: Shear,
    method: StressMethod,
    places: NodeOptions,
    file: ChannelOptions,
    output: Tables,
) -> int | None:
    """The life by an S-N curve, from nominal stresses."""
    from fatiguedb.report.views.stress_lives import stress_view
    from fatiguedb.workflows.lives.stress_lives import stress_life

    usual = "stress" if places.nodes is None else None
    loading = loads.loading(places.for_loading(file, loads), usual, **vars(shear))
    catalogue = output.catalogue()
    options: dict[str, Any] = vars(method) | {
        "factors": pairs(method.factors, "--factor"),
        "catalogue": catalogue,
    }
    material = properties.taken_from(catalogue)
    if places.nodes is not None:
        return places.show_lives(material, loading, file, output, stress_view, **options)
    prediction = stress_life(material, loading, **options)
    write_table(output, prediction.cycles, prediction.parts)
    output.show(prediction, stress_view)
    return None


@command(app, "strain", "life strain --material man-ten --strain-amplitude 0.4%")
def strain(
    properties: Properties,
    loads: LoadingOptions,
    method: StrainMethod,
    places: NodeOptions,
    file: ChannelOptions,
    output: Tables,
    strain_amplitude: Annotated[
        str | None, Option(metavar="STRAIN", help="The local strain's amplitude, as 0.4%.")
    ] = None,
    versus: Annotated[
        list[str] | None,
        Option(metavar="KEY", help="Another material or set to compare. Can be repeated."),
    ] = None,
) -> int | None:
    """The life to a crack, from the stress and strain at the notch."""
    from fatiguedb.report.views.strain_lives import strain_view
    from fatiguedb.workflows.lives.loading_requests import usual_quantity
    from fatiguedb.workflows.lives.strain_lives import strain_life

    usual = usual_quantity("strain", vars(method)) if places.nodes is None else None
    loading = loads.loading(
        places.for_loading(file, loads), usual, strain_amplitude=strain_amplitude
    )
    catalogue = output.catalogue()
    levels = (
        [parse_quantity(each, "fraction", "--levels") for each in method.levels.split(",")]
        if method.levels
        else []
    )
    options: dict[str, Any] = vars(method) | {
        "levels": levels,
        "versus": [*map(catalogue.material, versus or ())],
        "catalogue": catalogue,
    }
    material = properties.taken_from(catalogue)
    if places.nodes is not None:
        options["kind"] = "strain"
        return places.show_lives(material, loading, file, output, strain_view, **options)
    prediction = strain_life(material, loading, **options)
    write_table(output, prediction.loops, prediction.parts)
    output.show(prediction, strain_view)
    return None


@command(app, "load", "life load --set load_A=200kN --set load_B=-0.2 --amplitude 20kN")
def load(
    properties: Properties,
    loads: LoadingOptions,
    miner: Miner,
    file: ChannelOptions,
    output: Tables,
) -> None:
    """The life by a component's own load-life curve, from forces or moments."""
    from fatiguedb.report.views.stress_lives import stress_view
    from fatiguedb.workflows.lives.constants import Constants
    from fatiguedb.workflows.lives.sn_constants import load_quantity
    from fatiguedb.workflows.lives.stress_lives import load_life

    catalogue = output.catalogue()
    material = properties.taken_from(catalogue)
    loading = loads.loading(file, load_quantity(Constants(material)))
    prediction = load_life(material, loading, catalogue=catalogue, **vars(miner))
    write_table(output, prediction.cycles, prediction.parts)
    output.show(prediction, stress_view)
