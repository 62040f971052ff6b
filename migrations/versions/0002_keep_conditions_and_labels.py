"""Keep the conditions and labels of specimens, and give moments their own columns"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

CONDITIONS = {
    "kt": sa.Float,
    "held": sa.String,
    "held_at": sa.Float,
    "min_temperature": sa.Float,
    "max_temperature": sa.Float,
    "min_stress_ratio": sa.Float,
    "max_stress_ratio": sa.Float,
    "min_kt": sa.Float,
    "max_kt": sa.Float,
}
NEW_COLUMNS = {
    "test_series": CONDITIONS | {"old_fingerprint": sa.String},
    "property_set": CONDITIONS | {"mean_stress_rule": sa.String},
    "specimen": {
        "moment_amplitude": sa.Float,
        "mean_moment": sa.Float,
        "plastic_strain_amplitude": sa.Float,
        "stress_ratio": sa.Float,
        "temperature": sa.Float,
        "environment": sa.String,
        "kt": sa.Float,
        "lot": sa.String,
        "labels": sa.JSON,
    },
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, kind in columns.items():
            op.add_column(table, sa.Column(name, kind(), nullable=True))
    op.execute("UPDATE test_series SET old_fingerprint = fingerprint")
    op.create_index(op.f("ix_test_series_old_fingerprint"), "test_series", ["old_fingerprint"])
    with op.batch_alter_table("specimen") as specimen:
        specimen.drop_constraint(op.f("ck_specimen_amplitude"), type_="check")
        specimen.create_check_constraint(
            op.f("ck_specimen_amplitude"),
            "COALESCE(strain_amplitude, stress_amplitude, load_amplitude, moment_amplitude, 0) > 0",
        )
    _move_moments()


def _move_moments() -> None:
    """Format 0001 kept moments in the columns of forces, and said so among a series' doubts."""
    connection = op.get_bind()
    series = sa.table("test_series", sa.column("id"), sa.column("doubts", sa.JSON))
    move = sa.text(
        "UPDATE specimen SET moment_amplitude = load_amplitude, mean_moment = mean_load, "
        "load_amplitude = NULL, mean_load = NULL WHERE series_id = :id"
    )
    for id, doubts in connection.execute(sa.select(series)).all():
        if doubts.pop("moments", None):
            connection.execute(move, {"id": id})
            connection.execute(series.update().where(series.c.id == id).values(doubts=doubts))
