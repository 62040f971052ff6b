"""Which of a material's sets its key alone can choose."""

from sqlalchemy import ColumnElement, and_, exists, or_
from sqlalchemy.orm import aliased
from sqlmodel import col

from fatiguedb.catalogue.tables import (
    SetRow,
)


def is_in_use() -> ColumnElement[bool]:
    """The condition for a set in use: it is approved, or else its kind's newest draft."""
    rival = aliased(SetRow)
    is_outranked = exists().where(
        col(rival.material_id) == SetRow.material_id,
        col(rival.kind) == SetRow.kind,
        or_(
            col(rival.status) == "approved",
            and_(col(rival.status) == "draft", col(rival.number) > SetRow.number),
        ),
    )
    return or_(col(SetRow.status) == "approved", and_(col(SetRow.status) == "draft", ~is_outranked))
