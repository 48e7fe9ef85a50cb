"""The tables of the alert engine. It keeps no state elsewhere."""

from sqlalchemy import Boolean, Column, Double, Index, Integer, Table, Text

from moongt_cloud.store.tables import UtcDateTime, metadata

alarms = Table(
    "alarms",
    metadata,
    Column("alarm_id", Text, primary_key=True),
    Column("station", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("open", Boolean, nullable=False, index=True),
    Column("raised_utc", UtcDateTime, nullable=False),
    Column("alarm", Text, nullable=False),
    Index("ix_alarms_station", "station", "kind"),
)
"""Every alarm in its latest state."""

alarm_deliveries = Table(
    "alarm_deliveries",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("target", Text, nullable=False),
    Column("station", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("alarm", Text, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("due_utc", UtcDateTime),
    Index("ix_alarm_deliveries_queue", "target", "station", "kind"),
    sqlite_autoincrement=True,
)
"""Changes that a target has yet to accept. They are queued in the transaction that makes them."""

alarm_watches = Table(
    "alarm_watches",
    metadata,
    Column("station", Text, primary_key=True),
    Column("not_before_utc", UtcDateTime),
    Column("latest_valid_utc", UtcDateTime),
    Column("latest_loss_db", Double),
    Column("held", Boolean, nullable=False, index=True),
    Column("release_utc", UtcDateTime),
    Column("baseline", Text),
    Column("state", Text),
)
"""What a station's results have shown. `state` is the engine's; the rest is there for queries."""

alarm_pulses = Table(
    "alarm_pulses",
    metadata,
    Column("station", Text, primary_key=True),
    Column("state", Text, nullable=False),
    Column("heard_utc", UtcDateTime, nullable=False),
    Column("silent_at_utc", UtcDateTime, index=True),
)
"""What a station's heartbeats have shown. `silent_at_utc` is null once it has been reported."""

maintenance_windows = Table(
    "maintenance_windows",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("station", Text, nullable=False, index=True),
    Column("start_utc", UtcDateTime, nullable=False),
    Column("end_utc", UtcDateTime, nullable=False),
    Column("note", Text, nullable=False),
)
