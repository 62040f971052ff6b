"""`--nodes`: one loading at many places."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from fatiguedb.cli.loading import ChannelOptions, LoadingOptions
from fatiguedb.cli.output import Tables
from fatiguedb.core.errors import FatigueError
from fatiguedb.life.loading import Loading
from fatiguedb.report.display import Display
from fatiguedb.report.document import Document

if TYPE_CHECKING:
    from fatiguedb.workflows.lives.constants import MaterialLike


@dataclass(frozen=True)
class NodeOptions:
    nodes: Annotated[
        str | None,
        Option(metavar="FILE", help="A table of node and stress per unit load: a life for each."),
    ] = None
    node_column: Annotated[
        str | None, Option(metavar="NAME", help="Its column of stresses, by header or number.")
    ] = None
    node_unit: Annotated[
        str | None, Option(metavar="UNIT", help="The unit of that column, as MPa/kN.")
    ] = None
    node_sheet: Annotated[
        str | None, Option(metavar="NAME", help="Its sheet, if it is a workbook.")
    ] = None
    node_skip_rows: Annotated[
        str | None, Option(metavar="ROWS", help="Its rows to leave out, as for --skip-rows.")
    ] = None

    def __post_init__(self) -> None:
        if self.nodes is None and (given := [name for name, each in vars(self).items() if each]):
            option = f"--{given[0].replace('_', '-')}"
            raise FatigueError(f"{option} goes with --nodes. Add that, or leave it out.")

    def for_loading(self, file: ChannelOptions, loads: LoadingOptions) -> ChannelOptions:
        """If the table of nodes is the only file, --decimal and --encoding are for it alone."""
        if self.nodes is not None and loads.blocks is None and loads.history is None:
            return replace(file, decimal=None, encoding=None)
        return file

    def show_lives(
        self,
        material: "MaterialLike",
        loading: Loading,
        file: ChannelOptions,
        output: Tables,
        view: Callable[[Any, Display], Document],
        **options: Any,
    ) -> int:
        """The exit status is 1 if a node fails statically."""
        from fatiguedb.report.views.node_lives import nodes_csv, nodes_view
        from fatiguedb.workflows.lives.node_lives import node_lives
        from fatiguedb.workflows.lives.node_tables import load_nodes

        reading = file.channel().reading
        nodes = load_nodes(
            self.nodes or "",
            loading,
            self.node_column,
            self.node_unit,
            reading,
            self.node_sheet,
            self.node_skip_rows,
        )
        result = node_lives(material, loading, nodes, **options)
        output.write(lambda: nodes_csv(result))
        output.show(result, partial(nodes_view, view))
        return int(result.static_failures > 0)
