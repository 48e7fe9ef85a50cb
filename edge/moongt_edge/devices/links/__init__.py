"""Byte streams to devices. Every wait on one has a deadline."""
