"""Alembic migrations. `open_database` applies them; a released one never changes."""
