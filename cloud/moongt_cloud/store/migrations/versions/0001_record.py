"""Stations, observations, raw messages, results, rejects and the lease."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ROW_ID = sa.BigInteger().with_variant(sa.Integer, "sqlite")
TIME = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "stations",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("status", sa.Text),
        sa.Column("heard_utc", TIME),
        sa.Column("latest_result_id", sa.BigInteger),
    )
    _create_observations()
    _create_results()
    op.create_table(
        "rejects",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("received_utc", TIME, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("payload", sa.LargeBinary, nullable=False),
        sa.UniqueConstraint("digest", name="rejects_by_digest"),
    )
    op.create_table(
        "lease",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("holder", sa.Text, nullable=False),
        sa.Column("expires_utc", TIME, nullable=False),
    )


def _create_observations() -> None:
    op.create_table(
        "observations",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("station", sa.Text, sa.ForeignKey("stations.id"), nullable=False),
        sa.Column("observation_id", sa.Text, nullable=False),
        sa.Column("stream_id", sa.Text, nullable=False),
        sa.Column("time_utc", TIME),
        sa.Column("setup_sequence", sa.BigInteger),
        sa.Column("closing_sequence", sa.BigInteger),
        sa.Column("readings_taken", sa.Integer),
        sa.Column("readings_received", sa.Integer, nullable=False),
        sa.Column("messages_received", sa.Integer, nullable=False),
        sa.Column("heard_utc", TIME, nullable=False),
        sa.Column("pending", sa.Boolean, nullable=False),
        sa.Column("correction", sa.Text),
        sa.UniqueConstraint("station", "observation_id", name="observations_by_name"),
        sa.Index("observations_by_closing", "station", "stream_id", "closing_sequence"),
        sa.Index(
            "observations_pending",
            "station",
            sqlite_where=sa.text("pending = 1"),
            postgresql_where=sa.text("pending"),
        ),
    )
    op.create_table(
        "raw",
        sa.Column("observation", sa.BigInteger, sa.ForeignKey("observations.id"), primary_key=True),
        sa.Column("sequence", sa.BigInteger, primary_key=True),
        sa.Column("payload", sa.LargeBinary, nullable=False),
    )


def _create_results() -> None:
    op.create_table(
        "results",
        sa.Column("id", ROW_ID, primary_key=True),
        sa.Column("station", sa.Text, sa.ForeignKey("stations.id"), nullable=False),
        sa.Column("observation_id", sa.Text, nullable=False),
        sa.Column("time_utc", TIME, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("model_version", sa.Text, nullable=False),
        sa.Column("valid", sa.Boolean, nullable=False),
        sa.Column("gt_dbk", sa.Double),
        sa.Column("gt_ref_dbk", sa.Double),
        sa.Column("clear_gt_dbk", sa.Double),
        sa.Column("uncertainty_db", sa.Double),
        sa.Column("repeatability_db", sa.Double),
        sa.Column("margin_db", sa.Double),
        sa.Column("document", sa.Text, nullable=False),
        sa.Column("computed_utc", TIME, nullable=False),
        sa.Column("correction", sa.Text),
        sa.Column("superseded", sa.Boolean, nullable=False),
        sa.Column("unpublished", sa.Boolean, nullable=False),
        sa.Index("results_by_time", "station", "time_utc"),
        sa.Index("results_by_observation", "station", "observation_id"),
        sa.Index(
            "results_unpublished",
            "id",
            sqlite_where=sa.text("unpublished = 1"),
            postgresql_where=sa.text("unpublished"),
        ),
    )
