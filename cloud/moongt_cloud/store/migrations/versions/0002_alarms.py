"""Alarms, their deliveries, the engine's state and maintenance windows."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "alarms",
        sa.Column("alarm_id", sa.Text, primary_key=True),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("open", sa.Boolean, nullable=False, index=True),
        sa.Column("raised_utc", TIME, nullable=False),
        sa.Column("alarm", sa.Text, nullable=False),
        sa.Index("ix_alarms_station", "station", "kind"),
    )
    op.create_table(
        "alarm_deliveries",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("target", sa.Text, nullable=False),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("alarm", sa.Text, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        sa.Column("due_utc", TIME),
        sa.Index("ix_alarm_deliveries_queue", "target", "station", "kind"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "alarm_watches",
        sa.Column("station", sa.Text, primary_key=True),
        sa.Column("not_before_utc", TIME),
        sa.Column("latest_valid_utc", TIME),
        sa.Column("latest_loss_db", sa.Double),
        sa.Column("held", sa.Boolean, nullable=False, index=True),
        sa.Column("release_utc", TIME),
        sa.Column("baseline", sa.Text),
        sa.Column("state", sa.Text),
    )
    op.create_table(
        "alarm_pulses",
        sa.Column("station", sa.Text, primary_key=True),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("heard_utc", TIME, nullable=False),
        sa.Column("silent_at_utc", TIME, index=True),
    )
    op.create_table(
        "maintenance_windows",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("station", sa.Text, nullable=False, index=True),
        sa.Column("start_utc", TIME, nullable=False),
        sa.Column("end_utc", TIME, nullable=False),
        sa.Column("note", sa.Text, nullable=False),
    )
