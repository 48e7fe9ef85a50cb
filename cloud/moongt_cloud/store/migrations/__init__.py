"""Brings a database to this version's schema. A script's name begins with its revision."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from moongt_schemas.errors import InputError

_FOLDER = Path(__file__).parent
_LOCK = int.from_bytes(b"moongt")


def migrate(connection: Connection, name: str) -> None:
    """Within the caller's transaction. `name` stands for the database in errors."""
    known = sorted(path.name[:4] for path in _FOLDER.glob("versions/[0-9]*.py"))
    if _revision(connection) == known[-1]:
        return
    # Slow to import, and seldom needed.
    from alembic import command
    from alembic.config import Config

    is_file = connection.dialect.name == "sqlite"
    lock = "BEGIN IMMEDIATE" if is_file else f"SELECT pg_advisory_xact_lock({_LOCK})"
    connection.exec_driver_sql(lock)
    revision = _revision(connection)
    if revision is not None and revision not in known:
        raise InputError(f"{name} was written by a newer moongt; upgrade this one")
    # A PostgreSQL database may be shared on purpose; a file is more likely named by mistake.
    if revision is None and is_file and inspect(connection).get_table_names():
        raise InputError(f"{name} holds another program's tables; name another file")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision
