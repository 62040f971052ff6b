"""The options that describe a loading."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fatiguedb.cli.reading import Reading
from fatiguedb.core.units import QUANTITIES
from fatiguedb.life.counting.methods import COUNTING_METHODS
from fatiguedb.life.counting.rainflow import RESIDUES
from fatiguedb.life.loading import Loading

if TYPE_CHECKING:
    from fatiguedb.readers.cuts import Cut
    from fatiguedb.workflows.lives.loadings import Channel

GateOption = Annotated[
    str | None,
    Option(
        metavar="RANGE", help="Drop reversals smaller than this, or than 5% of the whole range."
    ),
]
DurationOption = Annotated[
    str | None, Option(metavar="TIME", help="How long one repeat takes, as 90s, 2h or 1day.")
]
RESIDUE_HELP = f"What stays open is counted as: {', '.join(RESIDUES)}."


@dataclass(frozen=True)
class HistoryReading(Reading):
    start: Annotated[
        str | None, Option(metavar="TIME", help="Read from 90s, 10:05:00 or 500samples on.")
    ] = None
    end: Annotated[str | None, Option(metavar="TIME", help="Read up to there.")] = None
    drop_missing: Annotated[
        bool, Option("--drop-missing", help="Leave out samples that are empty or NaN.")
    ] = False
    missing_value: Annotated[
        list[str] | None,
        Option(metavar="VALUE", help="Leave out those too that are this, as -9999."),
    ] = None

    def cut(self) -> "Cut":
        from fatiguedb.readers.cuts import Cut

        return Cut(
            start=self.start,
            end=self.end,
            drop_missing=self.drop_missing,
            missing_value=self.missing_value or (),
        )


@dataclass(frozen=True)
class ChannelOptions(HistoryReading):
    column: Annotated[
        str | None, Option(metavar="NAME", help="The channel, by header or number.")
    ] = None
    quantity: Annotated[
        str | None, Option(metavar="NAME", help=f"What the numbers are: {', '.join(QUANTITIES)}.")
    ] = None
    scale: Annotated[
        str | None,
        Option(metavar="FACTOR", help="Multiply the file. 2.5MPa: each of its units is this."),
    ] = None
    peak: Annotated[
        str | None, Option(metavar="VALUE", help="Scale the file to this largest magnitude.")
    ] = None

    def channel(self) -> "Channel":
        from fatiguedb.readers.options import ReadOptions
        from fatiguedb.workflows.lives.loadings import Channel

        reading = ReadOptions(**self.options())
        return Channel(
            column=self.column,
            quantity=self.quantity,
            scale=self.scale,
            peak=self.peak,
            reading=reading,
            cut=self.cut(),
        )


@dataclass(frozen=True)
class LoadingOptions:
    amplitude: Annotated[
        str | None, Option(metavar="VALUE", help="Half the range, as 200, 30ksi or 0.4%.")
    ] = None
    mean: Annotated[str | None, Option(metavar="VALUE", help="The mean, with an amplitude.")] = None
    max: Annotated[str | None, Option("--max", metavar="VALUE", help="The cycle's maximum.")] = None
    min: Annotated[str | None, Option("--min", metavar="VALUE", help="The cycle's minimum.")] = None
    blocks: Annotated[
        str | None, Option(metavar="FILE", help="A table of blocks, or a duty cycle.")
    ] = None
    history: Annotated[str | None, Option(metavar="FILE", help="Samples or turning points.")] = None
    gate: GateOption = None
    residue: Annotated[
        str, Option(metavar="NAME", help=f"{RESIDUE_HELP} Local strain takes only repeat.")
    ] = "repeat"
    counting: Annotated[
        str,
        Option(
            metavar="NAME", help=f"{', '.join(COUNTING_METHODS)}. Local strain takes only rainflow."
        ),
    ] = "rainflow"
    duration: DurationOption = None

    def loading(self, file: ChannelOptions, usual: str | None, **more: Any) -> Loading:
        """`usual` is the quantity of numbers that do not say."""
        from fatiguedb.workflows.lives.loading_requests import LoadingRequest

        return LoadingRequest(**vars(self), **more, channel=file.channel()).loading(usual)
