"""The record, in SQLite or PostgreSQL: raw messages, and what is derived from them."""
