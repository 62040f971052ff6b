"""A look at a table before it is read, for someone who may want to say what its columns are."""

from dataclasses import dataclass, replace
from itertools import islice

from fatiguedb.core.errors import TooLarge
from fatiguedb.core.records import FileLike
from fatiguedb.readers.headers import Vocabulary
from fatiguedb.readers.numbers import cell_text
from fatiguedb.readers.table import InputTable
from fatiguedb.spec.reading import ReadOptions

FIRST_CELLS = 3


@dataclass(frozen=True)
class ColumnPreview:
    """`number` counts from 1. `name` and `unit` are what the header says, if it says them."""

    number: int
    header: str
    name: str | None
    unit: str | None
    cells: tuple[str, ...]


def preview(
    file: FileLike, vocabulary: Vocabulary, options: ReadOptions, most: int
) -> list[ColumnPreview]:
    table = InputTable(
        file, vocabulary, replace(options, columns={}, units={}, where={}, ignore=())
    )
    columns = []
    for place, header in enumerate(table.headers):
        cells = tuple(islice(filter(None, map(cell_text, table.cells_at(place))), FIRST_CELLS))
        heading = vocabulary.read(header)
        name, unit = (heading.field, heading.unit) if heading else (None, None)
        if header or cells:
            columns.append(ColumnPreview(place + 1, header, name, unit, cells))
        if len(columns) > most:
            raise TooLarge(
                f"{table.name} has over {most} columns. Give each specimen a row, and remove the "
                "columns that are not needed."
            )
    return columns
