"""The tables of the record. A change here needs a migration."""

from datetime import UTC, datetime

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
)


class UtcDateTime(TypeDecorator[datetime]):
    """Aware times in and out, although SQLite keeps no zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


# SQLite numbers rows by itself only in a column of type INTEGER, which has 64 bits there.
RowId = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

stations = Table(
    "stations",
    metadata,
    Column("id", Text, primary_key=True),
    # The last Status as JSON, and when it arrived by the consumer's clock. Null before the first.
    Column("status", Text),
    Column("heard_utc", UtcDateTime),
    # The newest valid result, which is the retained one.
    Column("latest_result_id", BigInteger),
)

observations = Table(
    "observations",
    metadata,
    Column("id", RowId, primary_key=True),
    Column("station", Text, ForeignKey("stations.id"), nullable=False),
    Column("observation_id", Text, nullable=False),
    Column("stream_id", Text, nullable=False),
    # Null until the setup has arrived.
    Column("time_utc", UtcDateTime),
    Column("setup_sequence", BigInteger),
    # Null until the closing has arrived.
    Column("closing_sequence", BigInteger),
    Column("readings_taken", Integer),
    Column("readings_received", Integer, nullable=False),
    Column("messages_received", Integer, nullable=False),
    # When its last new message arrived, by the consumer's clock.
    Column("heard_utc", UtcDateTime, nullable=False),
    # True while it holds messages that no result has taken into account.
    Column("pending", Boolean, nullable=False),
    # A JSON object of Station keys that replace those in the setup.
    Column("correction", Text),
    UniqueConstraint("station", "observation_id", name="observations_by_name"),
    Index("observations_by_closing", "station", "stream_id", "closing_sequence"),
)
Index(
    "observations_pending",
    observations.c.station,
    sqlite_where=observations.c.pending == True,  # noqa: E712 (SQL, and as queries spell it)
    postgresql_where=observations.c.pending,
)

# Each message as it arrived, with any fields that this version does not know. Never changed.
raw = Table(
    "raw",
    metadata,
    Column("observation", BigInteger, ForeignKey("observations.id"), primary_key=True),
    Column("sequence", BigInteger, primary_key=True),
    Column("payload", LargeBinary, nullable=False),
)

results = Table(
    "results",
    metadata,
    Column("id", RowId, primary_key=True),
    Column("station", Text, ForeignKey("stations.id"), nullable=False),
    Column("observation_id", Text, nullable=False),
    Column("time_utc", UtcDateTime, nullable=False),
    Column("source", Text, nullable=False),
    Column("model_version", Text, nullable=False),
    Column("valid", Boolean, nullable=False),
    Column("gt_dbk", Double),
    Column("gt_ref_dbk", Double),
    Column("clear_gt_dbk", Double),
    Column("uncertainty_db", Double),
    Column("repeatability_db", Double),
    Column("margin_db", Double),
    # The whole Result as JSON.
    Column("document", Text, nullable=False),
    Column("computed_utc", UtcDateTime, nullable=False),
    # The observation's correction when this was computed.
    Column("correction", Text),
    # Each observation has at most one result that is not superseded. Most queries want only those.
    Column("superseded", Boolean, nullable=False, default=False),
    # True until the broker has it.
    Column("unpublished", Boolean, nullable=False, default=False),
    Index("results_by_time", "station", "time_utc"),
    Index("results_by_observation", "station", "observation_id"),
)
Index(
    "results_unpublished",
    results.c.id,
    sqlite_where=results.c.unpublished == True,  # noqa: E712
    postgresql_where=results.c.unpublished,
)

# Messages that can never be accepted.
rejects = Table(
    "rejects",
    metadata,
    Column("id", RowId, primary_key=True),
    # Of topic and payload, so that a repeat is kept once.
    Column("digest", Text, nullable=False),
    Column("topic", Text, nullable=False),
    Column("received_utc", UtcDateTime, nullable=False),
    Column("reason", Text, nullable=False),
    Column("payload", LargeBinary, nullable=False),
    UniqueConstraint("digest", name="rejects_by_digest"),
)

# One row: which consumer does the work that must happen in one place, and until when.
lease = Table(
    "lease",
    metadata,
    Column("id", Integer, primary_key=True, autoincrement=False),
    Column("holder", Text, nullable=False),
    Column("expires_utc", UtcDateTime, nullable=False),
)
